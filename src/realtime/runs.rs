//! Finding the run that a trip update is about.

use jiff::Timestamp;
use jiff::civil::Date;
use stoop_model::ids::{FeedId, RouteId, TripId};
use stoop_model::time::{DAY, HOUR, SUPPORTED_DATES, Time, add_days};
use stoop_model::timetable::Starts;
use stoop_model::updates::{RunName, Updates};

use super::feeds::Feeds;
use super::findings::{
    AMBIGUOUS_TRIP, FOUND_BY_START, Kind, NO_START, NOT_RUNNING, PREVIOUS_DATE, TripLog,
    UNKNOWN_TRIP,
};
use super::wire::{self, StopUpdate, TripUpdate, text};

/// Without a date, a run must be under way this near the update's time.
const FURTHEST: i64 = 12 * HOUR as i64;
/// An update without times is about a run this near its message, and otherwise about that of the same day. Producers
/// announce the evening's cancellations in the morning, and keep the morning's until night.
const AT_HAND: i64 = 4 * HOUR as i64;

/// A run that an update is about.
#[derive(Clone, Copy, Debug)]
pub struct Found {
    pub name: RunName,
    /// The start that the update's delays count from. Only by frequency can it differ from the name's.
    pub start: Time,
}

/// One update, on its way to a run.
pub struct Finder<'a> {
    pub feeds: &'a Feeds<'a>,
    pub feed: FeedId,
    pub update: &'a TripUpdate,
    /// The Unix time of its message.
    pub made: i64,
}

impl Finder<'_> {
    /// The timetabled trip that has its `trip_id`.
    pub fn named_trip(&self) -> Option<TripId> {
        self.feeds.of(self.feed).trips.get(&*text(&self.update.trip.trip_id)?).copied()
    }

    /// Its `start_time`, as a start of `trip` in the network.
    pub fn stated_start(&self, trip: TripId) -> Option<Time> {
        Some(wire::time(&self.update.trip.start_time)? + self.feeds.lead(trip))
    }

    /// Whether it is for a trip by frequency, and names none of that trip's starts.
    pub fn is_off_beat(&self) -> bool {
        self.named_trip().is_some_and(|trip| {
            self.feeds.terms.timetable.has_frequencies(trip) && !self.names_a_start(trip)
        })
    }

    pub fn names_a_start(&self, trip: TripId) -> bool {
        self.stated_start(trip).is_some_and(|stated| self.start_like(trip, stated).is_some())
    }

    /// The start of `trip` that `stated` stands for. Some write 00:30 for 24:30.
    fn start_like(&self, trip: TripId, stated: Time) -> Option<Time> {
        let has = |&time: &Time| {
            self.feeds.terms.timetable.starts[trip].iter().any(
                |&Starts { first, headway, count }| {
                    let since = time - first;
                    since == 0
                        || since > 0
                            && headway > 0
                            && since % headway == 0
                            && since / headway < count as Time
                },
            )
        };
        [stated, stated + DAY].into_iter().find(has)
    }

    /// `taken` are the runs that other updates are about.
    pub fn run(&self, taken: &Updates, log: &mut TripLog) -> Result<Found, Kind> {
        let trip = match self.named_trip() {
            Some(trip) => trip,
            None if text(&self.update.trip.trip_id).is_none() => self.by_start()?,
            None => self.by_start().inspect(|_| log.add(FOUND_BY_START))?,
        };
        let starts = &self.feeds.terms.timetable.starts[trip];
        let stated = self.stated_start(trip);
        let exact = match starts {
            [Starts { first, count: 1, .. }] => Some(*first),
            _ => stated.and_then(|stated| self.start_like(trip, stated)),
        };
        let Some(start) = exact.or(stated) else { return self.by_times(trip) };
        let date = self.service_date(trip, start).ok_or(NOT_RUNNING)?;
        if wire::date(&self.update.trip.start_date).is_some_and(|stated| stated != date) {
            log.add(PREVIOUS_DATE);
        }
        // A vehicle that keeps no exact times stands for the nearest run that no other does. Failing that,
        // it is one more.
        let is_free = |&time: &Time| {
            let change = taken.find((trip, date, time)).map(|id| &taken.changes()[id]);
            change.is_none_or(|change| change.calls[0].scheduled.departure == start)
        };
        let near = starts
            .iter()
            .flat_map(|all| all.times().filter(|time| (time - start).abs() <= all.headway));
        let nearest = || near.filter(is_free).min_by_key(|time| (time - start).abs());
        Ok(Found { name: (trip, date, exact.or_else(nearest).unwrap_or(start)), start })
    }

    /// The only trip with the update's route, direction and start that runs then.
    pub fn by_start(&self) -> Result<TripId, Kind> {
        let (ids, timetable, stated) =
            (self.feeds.of(self.feed), self.feeds.terms.timetable, &self.update.trip);
        let route =
            text(&stated.route_id).and_then(|id| ids.routes.get(&*id)).ok_or(UNKNOWN_TRIP)?;
        let fits = |&trip: &TripId| {
            let start = self.stated_start(trip).and_then(|stated| self.start_like(trip, stated));
            self.feeds.goes(trip, stated.direction_id)
                && start.is_some_and(|start| self.service_date(trip, start).is_some())
        };
        let mut trips = Vec::from_iter(self.feeds.trips_of(*route).iter().copied().filter(fits));
        // Branches of a line may start together, and a network may not know directions.
        let sites =
            self.update.stops.iter().filter_map(|stop| ids.sites.get(&*text(&stop.stop_id)?));
        let followed = |&trip: &TripId| {
            let mut calls = timetable.sequences[timetable.trips[trip].sequence].iter();
            sites
                .clone()
                .take_while(|&&site| calls.any(|call| self.feeds.is_near(call.stop, site)))
                .count()
        };
        let most = trips.iter().map(followed).max();
        trips.retain(|trip| Some(followed(trip)) == most);
        match trips[..] {
            [] => Err(UNKNOWN_TRIP),
            [trip] => Ok(trip),
            _ => Err(AMBIGUOUS_TRIP),
        }
    }

    /// The run of a trip by frequency that is due nearest to the first time that the update predicts.
    fn by_times(&self, trip: TripId) -> Result<Found, Kind> {
        let (timetable, ids) = (self.feeds.terms.timetable, self.feeds.of(self.feed));
        let own = &timetable.trips[trip];
        let leaves = |stop: &StopUpdate| {
            let calls = &timetable.sequences[own.sequence];
            let by_id = text(&stop.stop_id).and_then(|id| ids.sites.get(&*id));
            let by_id = by_id.and_then(|&site| {
                calls.iter().position(|call| self.feeds.is_near(call.stop, site))
            });
            let by_number =
                || self.feeds.numbering?.of_calls(trip).binary_search(&stop.stop_sequence?).ok();
            Some(
                stop.instant()?
                    - i64::from(
                        timetable.profiles[own.profile][by_id.or_else(by_number)?].departure,
                    ),
            )
        };
        let leaves = self.update.stops.iter().find_map(leaves).ok_or(NO_START)?;
        let runs = self.dates_near(trip, leaves).flat_map(|date| {
            let zero = timetable.zero(own.route, date);
            let starts = timetable.starts[trip].iter().flat_map(|starts| starts.times());
            starts.map(move |start| ((zero + i64::from(start) - leaves).abs(), date, start))
        });
        let (_, date, start) =
            runs.min().filter(|&(gap, ..)| gap <= i64::from(HOUR)).ok_or(NOT_RUNNING)?;
        Ok(Found { name: (trip, date, start), start })
    }

    /// The service date on which the update means the run of `trip` that leaves at `start`.
    pub fn service_date(&self, trip: TripId, start: Time) -> Option<Date> {
        let timetable = self.feeds.terms.timetable;
        let own = &timetable.trips[trip];
        let length = timetable.profiles[own.profile].last().map_or(0, |last| last.arrival);
        let predicted = self.update.stops.iter().find_map(StopUpdate::instant);
        let gap = |date: Date, time: i64| {
            let leaves = timetable.zero(own.route, date) + i64::from(start);
            (leaves - time).max(time - leaves - i64::from(length)).max(0)
        };
        match wire::date(&self.update.trip.start_date) {
            // After midnight, some give the calendar's date.
            Some(stated) if start >= DAY => {
                let is_wrapped = wire::time(&self.update.trip.start_time)
                    .is_some_and(|time| time + self.feeds.lead(trip) + DAY == start);
                let running = [stated, add_days(stated, -1)]
                    .into_iter()
                    .filter(|&date| self.runs_on(trip, date));
                running.min_by_key(|&date| match predicted {
                    Some(time) => gap(date, time),
                    None => i64::from((date == stated) == is_wrapped),
                })
            }
            Some(stated) => Some(stated).filter(|&date| self.runs_on(trip, date)),
            None => {
                let nearest = |time: i64, within: i64| {
                    let dates = self.dates_near(trip, time).map(|date| (gap(date, time), date));
                    dates.min().filter(|&(gap, _)| gap <= within).map(|(_, date)| date)
                };
                let today = || {
                    self.local_date(own.route, self.made)
                        .filter(|&date| predicted.is_none() && self.runs_on(trip, date))
                };
                predicted
                    .and_then(|time| nearest(time, FURTHEST))
                    .or_else(|| nearest(self.made, AT_HAND))
                    .or_else(today)
                    .or_else(|| nearest(self.made, FURTHEST))
            }
        }
    }

    /// The date of a Unix time in the zone of `route`.
    pub fn local_date(&self, route: RouteId, time: i64) -> Option<Date> {
        let timetable = self.feeds.terms.timetable;
        let zone = timetable.zone(timetable.routes[route].zone as usize);
        Some(zone.to_datetime(Timestamp::from_second(time).ok()?).date())
            .filter(|date| SUPPORTED_DATES.contains(date))
    }

    fn runs_on(&self, trip: TripId, date: Date) -> bool {
        let timetable = self.feeds.terms.timetable;
        timetable.services[timetable.trips[trip].service].runs_on(date)
    }

    /// The service dates of `trip` whose runs can be near a Unix time, whatever the zone.
    fn dates_near(&self, trip: TripId, time: i64) -> impl Iterator<Item = Date> {
        let today =
            Timestamp::from_second(time).map(|time| jiff::tz::Offset::UTC.to_datetime(time).date());
        let back = self.feeds.manifest.latest_trip_time / DAY + 2;
        let dates = today
            .into_iter()
            .flat_map(move |today| (-back..=2).map(move |days| add_days(today, days)));
        dates.filter(move |date| SUPPORTED_DATES.contains(date) && self.runs_on(trip, *date))
    }
}
