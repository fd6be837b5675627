//! The calls at some stops that come next after a time, or last before it.

use jiff::Timestamp;
use jiff::civil::Date;
use stoop_model::ids::{SequenceId, StopId};
use stoop_model::terms::Terms;
use stoop_model::time::{Clock, DAY, Direction, SUPPORTED_DATES, Time, add_days, dates};
use stoop_model::timetable::{self, Timing};
use stoop_model::updates::{RunName, Status};

use crate::error::Result;
use crate::network::{Network, Passenger};

/// How many days a board looks ahead.
pub const DAYS: i32 = 8;

/// What a board lists. By default it is the departures of its place.
#[derive(Clone, Copy, Debug, Default)]
pub struct Listing {
    pub of_arrivals: bool,
    /// Adds the stops within this distance of the place.
    pub metres: Option<f64>,
    /// Adds all that are one place with any of those.
    pub has_whole_places: bool,
    /// Whether the calls at the time of the last one are listed beyond the count, so that the next page can begin a
    /// second later.
    pub keeps_ties: bool,
}

/// The seconds between the board's time and a call, its run and its position.
pub type Call = (i64, RunName, usize);

pub struct NextCalls<'a> {
    pub terms: &'a Terms<'a>,
    pub stops: &'a [StopId],
    pub passenger: Passenger,
    pub listing: Listing,
    pub count: usize,
    pub instant: Timestamp,
    pub direction: Direction,
    pub calls: Vec<Call>,
}

impl Listing {
    /// Whether passengers can use a call at `position` of `len` in the way that is listed.
    fn has(self, call: timetable::Call, position: usize, len: usize) -> bool {
        if self.of_arrivals {
            call.can_alight && position > 0
        } else {
            call.can_board && position + 1 < len
        }
    }

    fn time(self, timing: Timing) -> Time {
        if self.of_arrivals { timing.arrival } else { timing.departure }
    }
}

impl NextCalls<'_> {
    pub fn find(&mut self, network: &Network) -> Result<()> {
        let (zone, longest) = (network.time_zone(), network.data().manifest.latest_trip_time);
        let (today, before) = (zone.to_datetime(self.instant).date(), longest / DAY + 2);
        // No zone begins its service date a day before ours does, or a day after.
        let (span, nearest) = match self.direction {
            Direction::Forward => ([-before, DAYS], -DAY),
            Direction::Backward => ([-DAYS - before, 2], longest + 2 * DAY),
        };
        let mut dates = Vec::from_iter(dates(add_days(today, span[0])..=add_days(today, span[1])));
        if self.direction == Direction::Backward {
            dates.reverse();
        }
        self.add_changed();
        for date in dates.into_iter().filter(|date| SUPPORTED_DATES.contains(date)) {
            self.keep_nearest();
            let nearest = self.distance(Clock::new(zone, date).instant(nearest).as_second());
            if self.calls.get(self.count - 1).is_some_and(|last| last.0 < nearest) {
                break;
            }
            self.add_timetabled(network, date)?;
        }
        self.keep_nearest();
        Ok(())
    }

    fn distance(&self, unix: i64) -> i64 {
        let ahead = unix - self.instant.as_second();
        if self.direction == Direction::Forward { ahead } else { -ahead }
    }

    fn add(&mut self, unix: i64, name: RunName, position: usize) {
        let route = &self.terms.timetable.routes[self.terms.route(name.0)];
        let distance = self.distance(unix);
        // Live data may know of later days, but a board that listed those would have gaps.
        if (0..=i64::from(DAYS * DAY)).contains(&distance)
            && self.passenger.vehicles.is_none_or(|wanted| wanted.admits(route.route_type))
        {
            self.calls.push((distance, name, position));
        }
    }

    fn keep_nearest(&mut self) {
        self.calls.sort_unstable();
        let last =
            self.calls.get(self.count - 1).filter(|_| self.listing.keeps_ties).map(|last| last.0);
        let kept =
            last.map_or(self.count, |last| self.calls.partition_point(|call| call.0 <= last));
        self.calls.truncate(kept);
    }

    fn add_timetabled(&mut self, network: &Network, date: Date) -> Result<()> {
        let Self { terms, stops, listing, .. } = *self;
        let (timetable, callings) = (terms.timetable, network.data().callings()?);
        let zero = |zone| Clock::new(&timetable.zone(zone), date).instant(0).as_second();
        let zeros = Vec::from_iter((0..timetable.zones.len()).map(zero));
        let is_listed = |sequence: SequenceId, position: usize| {
            let calls = &timetable.sequences[sequence];
            listing.has(calls[position], position, calls.len())
        };
        for (id, position) in stops.iter().flat_map(|&stop| callings.at(stop, is_listed)) {
            let trip = &timetable.trips[id];
            if timetable.services[trip.service].runs_on(date) {
                let zero = zeros[timetable.routes[trip.route].zone as usize]
                    + i64::from(listing.time(timetable.profiles[trip.profile][position]));
                for start in timetable.starts[id].iter().flat_map(|starts| starts.times()) {
                    if terms.updates.is_none_or(|updates| updates.find((id, date, start)).is_none())
                    {
                        self.add(zero + i64::from(start), (id, date, start), position);
                    }
                }
            }
        }
        Ok(())
    }

    /// Adds the calls that live data has at the stops, or has moved away from them.
    fn add_changed(&mut self) {
        let Self { terms, stops, listing, .. } = *self;
        let changes = terms.updates.into_iter().flat_map(|updates| updates.changes().iter());
        for change in changes.filter(|change| change.status != Status::Deleted) {
            for (position, own) in change.calls.iter().enumerate() {
                let usual = || {
                    let trip = change.follows.map(|trip| &terms.timetable.trips[trip]);
                    let open = timetable::Call { can_board: true, can_alight: true, ..own.call };
                    trip.map_or(open, |trip| terms.timetable.sequences[trip.sequence][position])
                };
                let has = |call| listing.has(call, position, change.calls.len());
                if [own.call.stop, own.scheduled_stop].iter().any(|stop| stops.contains(stop))
                    && (has(own.call) || own.is_skipped && has(usual()))
                {
                    self.add(
                        change.zero + i64::from(listing.time(own.expected)),
                        change.name,
                        position,
                    );
                }
            }
        }
    }
}
