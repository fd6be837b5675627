//! The timetable of the whole calendar, in compact form.

use std::ops::RangeInclusive;

use jiff::Timestamp;
use jiff::civil::Date;
use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};

use crate::calendar::Service;
use crate::ids::{FeedId, ProfileId, RouteId, SequenceId, ServiceId, StopId, TripId};
use crate::keyed::IdVec;
use crate::part::{Part, Sizes, ensure};
use crate::rows::Rows;
use crate::time::{Clock, LATEST_TRIP_TIME, LONGEST_JOURNEY, SUPPORTED_DATES, Seconds, Time};

/// The most stops that one trip may have. Positions then fit in 12 bits, with two values spare.
pub const MOST_CALLS: usize = 4000;

/// A GTFS line.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Route {
    /// The feed that defines it.
    pub feed: FeedId,
    /// The feed's `route_id`.
    pub id: String,
    /// The short name, or else the long one, or else the id.
    pub name: String,
    /// The feed's `route_type`, basic or extended; -1 where it gave none.
    pub route_type: i16,
    /// The line's colour as red, green and blue.
    pub colour: Option<[u8; 3]>,
    /// Its agency's zone, as an index into [`Timetable::zones`].
    pub zone: u32,
}

/// One stop of a sequence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Call {
    /// Where.
    pub stop: StopId,
    /// Whether passengers may get on.
    pub can_board: bool,
    /// Whether passengers may get off.
    pub can_alight: bool,
}

/// The times of one call, counted from the trip's first departure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Timing {
    /// When the vehicle comes.
    pub arrival: Seconds,
    /// When it leaves.
    pub departure: Seconds,
}

impl Timing {
    /// Both times, `by` later.
    pub fn later(self, by: Seconds) -> Self {
        Self { arrival: self.arrival + by, departure: self.departure + by }
    }

    /// Both times, moved into `range` if they lie outside it.
    pub fn within(self, range: RangeInclusive<Time>) -> Self {
        let clamp = |time: Time| time.min(*range.end()).max(*range.start());
        Self { arrival: clamp(self.arrival), departure: clamp(self.departure) }
    }
}

/// Evenly spaced first departures. A trip without frequencies has one, with a count of 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Starts {
    /// The first of them.
    pub first: Time,
    /// The time between two of them.
    pub headway: Seconds,
    /// How many there are.
    pub count: u32,
}

impl Starts {
    /// The departure times.
    pub fn times(self) -> impl Iterator<Item = Time> {
        (0..self.count as i32).map(move |n| self.first + n * self.headway)
    }
}

/// What a vehicle displays from one position of its trip onward.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Headsign {
    /// The first position at which it shows.
    pub from: u32,
    /// The text.
    pub text: String,
}

/// A GTFS trip.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Trip {
    /// The feed's `trip_id`.
    pub id: String,
    /// Its line.
    pub route: RouteId,
    /// Its dates.
    pub service: ServiceId,
    /// Its stops.
    pub sequence: SequenceId,
    /// Its running times.
    pub profile: ProfileId,
    /// Its row of [`Timetable::headsigns`].
    pub headsigns: u32,
}

/// What formats 1 and 2 have of `transfers.txt`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct OldRule {
    /// Where the first ride ends.
    pub from: StopId,
    /// Where the second ride begins.
    pub to: StopId,
    /// The least time between them, or `None` if the transfer is forbidden.
    pub seconds: Option<Seconds>,
}

/// An amount of service.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Work {
    /// Runs, with frequencies expanded.
    pub runs: u64,
    /// Calls of those runs.
    pub stop_events: u64,
}

/// Every trip of every feed. Sequences and profiles are sorted by content, so their order is the
/// same on every date and does not depend on the order of the feed's rows.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Timetable {
    /// IANA names of the agencies' zones. The first is the network's.
    pub zones: Vec<String>,
    /// The services.
    pub services: IdVec<ServiceId, Service>,
    /// The routes.
    pub routes: IdVec<RouteId, Route>,
    /// The sequences.
    pub sequences: Rows<Call, SequenceId>,
    /// The profiles.
    pub profiles: Rows<Timing, ProfileId>,
    /// Lists of headsigns in order of position.
    pub headsigns: Rows<Headsign>,
    /// The trips.
    pub trips: IdVec<TripId, Trip>,
    /// Each trip's first departures.
    pub starts: Rows<Starts, TripId>,
    /// In order of their stops. From format 3 on there are none, and the network has a
    /// [`Rulebook`](crate::rulebook::Rulebook).
    pub old_rules: Vec<OldRule>,
}

impl Timetable {
    /// The zone at `index` of [`Self::zones`].
    pub fn zone(&self, index: usize) -> TimeZone {
        TimeZone::get(&self.zones[index]).expect("zones are checked when a timetable is read")
    }

    /// The Unix time from which the trips of `route` count their times on a service date.
    pub fn zero(&self, route: RouteId, date: Date) -> i64 {
        Clock::new(&self.zone(self.routes[route].zone as usize), date).instant(0).as_second()
    }

    /// The present date in the network's zone.
    pub fn today(&self) -> Date {
        self.zone(0).to_datetime(Timestamp::now()).date()
    }

    /// From the earliest start of any trip to the latest end, counted from their service date.
    pub fn service_hours(&self) -> RangeInclusive<Time> {
        let (mut first, mut last) = (LATEST_TRIP_TIME, 0);
        for (trip, starts) in self.starts.entries() {
            let length =
                self.profiles[self.trips[trip].profile].last().map_or(0, |end| end.arrival);
            first = first.min(starts.first);
            last = last.max(starts.first + starts.headway * (starts.count as Seconds - 1) + length);
        }
        first..=last
    }

    /// Whether `trip` starts more than once a day.
    pub fn has_frequencies(&self, trip: TripId) -> bool {
        !matches!(self.starts[trip], [Starts { count: 1, .. }])
    }

    /// What each service of one feed, or of all, runs on one of its dates.
    pub fn work_per_service(&self, feed: Option<FeedId>) -> Vec<Work> {
        let mut work = vec![Work::default(); self.services.len()];
        for (trip, starts) in self.trips.iter().zip(self.starts.iter()) {
            if feed.is_none_or(|feed| self.routes[trip.route].feed == feed) {
                let runs: u64 = starts.iter().map(|starts| u64::from(starts.count)).sum();
                let work = &mut work[trip.service.index()];
                work.runs += runs;
                work.stop_events += runs * self.sequences[trip.sequence].len() as u64;
            }
        }
        work
    }

    /// What runs on all of `dates` together, given [`Self::work_per_service`].
    pub fn work_on(&self, per_service: &[Work], dates: impl IntoIterator<Item = Date>) -> Work {
        let mut sum = Work::default();
        for date in dates {
            for (_, work) in self.services.iter().zip(per_service).filter(|(s, _)| s.runs_on(date))
            {
                sum.runs += work.runs;
                sum.stop_events += work.stop_events;
            }
        }
        sum
    }

    /// Whether each feed has a trip whose service date is `date`.
    pub fn feeds_running_on(&self, date: Date, feeds: usize) -> IdVec<FeedId, bool> {
        let active: IdVec<ServiceId, bool> =
            self.services.iter().map(|s| s.runs_on(date)).collect();
        let mut running = IdVec::from(vec![false; feeds]);
        for trip in self.trips.iter().filter(|trip| active[trip.service]) {
            running[self.routes[trip.route].feed] = true;
        }
        running
    }

    fn trip_is_sound(&self, trip: &Trip, starts: &[Starts]) -> bool {
        let in_range = |starts: &Starts| {
            let span = i64::from(starts.headway) * (i64::from(starts.count) - 1);
            let times = [starts.first.into(), span, starts.count.into()];
            times.iter().all(|time| (0..=i64::from(LATEST_TRIP_TIME)).contains(time))
        };
        trip.route.index() < self.routes.len()
            && trip.service.index() < self.services.len()
            && trip.sequence.index() < self.sequences.len()
            && trip.profile.index() < self.profiles.len()
            && (trip.headsigns as usize) < self.headsigns.len()
            && self.sequences[trip.sequence].len() == self.profiles[trip.profile].len()
            && starts.iter().all(in_range)
    }
}

impl Part for Timetable {
    fn check(&self, sizes: Sizes) -> Result<(), &'static str> {
        let tables = self.sequences.is_well_formed()
            && self.profiles.is_well_formed()
            && self.headsigns.is_well_formed()
            && self.starts.is_well_formed();
        ensure(tables && self.starts.len() == self.trips.len(), "malformed table")?;
        let zones_known = self.zones.iter().all(|zone| TimeZone::get(zone).is_ok());
        ensure(zones_known && !self.zones.is_empty(), "unknown time zone")?;
        let route =
            |r: &Route| r.feed.index() < sizes.feeds && (r.zone as usize) < self.zones.len();
        ensure(self.routes.iter().all(route), "route out of range")?;
        let supported = |date: &Date| SUPPORTED_DATES.contains(date);
        let service = |s: &Service| {
            s.period.iter().all(|p| supported(&p.first) && supported(&p.last))
                && [&s.added, &s.removed].iter().all(|d| d.is_sorted() && d.iter().all(supported))
        };
        ensure(self.services.iter().all(service), "malformed calendar")?;
        let calls = |calls: &[Call]| {
            (2..=MOST_CALLS).contains(&calls.len())
                && calls.iter().all(|call| call.stop.index() < sizes.stops)
        };
        ensure(self.sequences.iter().all(calls), "sequence out of range")?;
        let forward = |profile: &[Timing]| {
            let times = profile.iter().flat_map(|timing| [timing.arrival, timing.departure]);
            times.clone().is_sorted()
                && times.into_iter().all(|t| (-LATEST_TRIP_TIME..=LATEST_TRIP_TIME).contains(&t))
        };
        ensure(self.profiles.iter().all(forward), "times run backwards")?;
        let mut trips = self.trips.iter().zip(self.starts.iter());
        ensure(trips.all(|(trip, starts)| self.trip_is_sound(trip, starts)), "trip out of range")?;
        let rule = |rule: &OldRule| {
            rule.from.max(rule.to).index() < sizes.stops
                && rule.seconds.is_none_or(|time| (0..=LONGEST_JOURNEY).contains(&time))
        };
        let in_order = self.old_rules.is_sorted_by(|a, b| (a.from, a.to) < (b.from, b.to));
        ensure(in_order && self.old_rules.iter().all(rule), "rule out of range")
    }
}
