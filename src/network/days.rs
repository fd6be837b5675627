//! Getting the layout for a query: the timetable's own, unless live data touches it.

use std::sync::Arc;

use jiff::Timestamp;
use stoop_model::terms::Terms;
use stoop_model::time::{Clock, Direction, Seconds};

use super::day::{Day, DayKey, not_covered};
use super::handle::Network;
use super::laid_out::Passenger;
use super::season::{self, Season};
use crate::error::Result;

impl Network {
    /// The terms of a passenger, with the live data.
    pub(crate) fn terms(&self, passenger: Passenger) -> Result<Terms<'_>> {
        Ok(Terms {
            updates: self.live().map(|live| &live.updates),
            ..self.data().terms(passenger)?
        })
    }

    /// The layout for journeys that begin, or backward end, at `instant` or up to `window` beyond it.
    /// Fails, naming the dates covered, if none of them can meet the timetable.
    pub(crate) fn day_at(
        &self,
        instant: Timestamp,
        window: Seconds,
        direction: Direction,
        passenger: Passenger,
    ) -> Result<Arc<Day>> {
        let (data, longest) = (self.data(), self.data().manifest.settings.max_duration);
        let (date, coverage) = (data.zone.to_datetime(instant).date(), data.coverage()?);
        if !coverage.meets(instant, window + longest, direction) {
            return Err(not_covered(&data.manifest, date));
        }
        let live = self.live.as_ref().and_then(|live| {
            let clock = Clock::new(&data.zone, date);
            live.touching(&clock, &clock.window(direction, longest))
        });
        let terms = Terms { updates: live.map(|live| &live.updates), ..data.terms(passenger)? };
        let is_today = |key: &DayKey| {
            key.passenger == data.usual_passenger(key.passenger.mode)
                && key.date == terms.timetable.today()
        };
        let (days, key) =
            (live.map_or(&data.days, |live| &live.days), DayKey { date, direction, passenger });
        Ok(days.get(key, is_today, || Day::new(&data.manifest, &terms, coverage, key)))
    }

    /// The season for the queries of a date.
    pub(crate) fn season(&self, day: &Day) -> Result<Arc<Season>> {
        let (data, timetabled) = (self.data(), self.data().terms(day.key.passenger)?);
        let days = *data.block_days.get_or_init(|| season::block_days(timetabled.timetable));
        let key = Season::key(day.key, days);
        let (clock, window) = Season::span(&data.manifest, key, days);
        let live = self.live.as_ref().and_then(|live| live.touching(&clock, &window));
        let terms = Terms { updates: live.map(|live| &live.updates), ..timetabled };
        let seasons = live.map_or(&data.seasons, |live| &live.seasons);
        Ok(seasons.get(key, |_| false, || Season::new(&data.manifest, &terms, key, days)))
    }
}
