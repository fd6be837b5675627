//! The tests' own model of a network, and how it is written as a GTFS feed.

use std::path::Path;

use stoop::jiff::ToSpan;
use stoop::jiff::civil::{Date, date};
use stoop::jiff::tz::TimeZone;
use stoop::{Build, Network};

use crate::support::Feed;

/// Seconds: a duration, a GTFS time or a Unix time.
pub type Time = i64;

pub const HOUR: Time = 3600;
/// Longer than any journey, and small enough to add up.
pub const NEVER: Time = 1 << 40;
/// The number of service dates.
pub const DAYS: usize = 5;
/// The service date that queries ask about. It has two neighbours on each side.
pub const QUERY_DAY: usize = 2;

#[derive(Clone, Copy, Debug)]
pub struct Stop {
    /// Metres east and north. stoop links stops within 500 m by straight lines, so two stops must
    /// be further apart than that, or else at the very same spot.
    pub position: (f64, f64),
    pub station: Option<usize>,
    pub takes_wheelchairs: Option<bool>,
}

/// A way between two vertices: the stops, followed by the junctions.
#[derive(Clone, Copy, Debug)]
pub struct Street {
    pub from: usize,
    pub to: usize,
    pub seconds: Time,
    pub one_way: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Call {
    pub stop: usize,
    pub arrival: Time,
    pub departure: Time,
    pub can_board: bool,
    pub can_alight: bool,
}

impl Call {
    pub fn at(stop: usize, time: Time) -> Self {
        Self { stop, arrival: time, departure: time, can_board: true, can_alight: true }
    }
}

#[derive(Clone, Debug)]
pub struct Trip {
    pub calls: Vec<Call>,
    pub days: [bool; DAYS],
    pub frequency: Option<Frequency>,
    /// One of four lines.
    pub route: usize,
    pub block: Option<usize>,
    pub takes_wheelchairs: Option<bool>,
}

impl Trip {
    pub fn new(calls: Vec<Call>, days: [bool; DAYS]) -> Self {
        Self { calls, days, frequency: None, route: 0, block: None, takes_wheelchairs: None }
    }

    /// When each of a date's runs leaves.
    pub fn starts(&self) -> Vec<Time> {
        match self.frequency {
            Some(Frequency { start, end, headway }) => {
                (start..end).step_by(headway as usize).collect()
            }
            None => vec![self.calls[0].departure],
        }
    }
}

/// A trip on one date, in Unix time.
#[derive(Clone, Debug)]
pub struct Run {
    pub trip: usize,
    pub day: usize,
    pub calls: Vec<Call>,
    pub takes_wheelchairs: Option<bool>,
}

#[derive(Clone, Copy, Debug)]
pub struct Frequency {
    pub start: Time,
    pub end: Time,
    pub headway: Time,
}

/// A stop or a station.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spot {
    Stop(usize),
    Station(usize),
}

impl Spot {
    pub fn id(self) -> String {
        match self {
            Self::Stop(stop) => format!("s{stop}"),
            Self::Station(station) => format!("station{station}"),
        }
    }
}

/// What a row of `transfers.txt` asks for, from the mildest to the strictest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Demand {
    Waits,
    Nothing,
    AtLeast(Time),
    Forbidden,
}

#[derive(Clone, Copy, Debug)]
pub struct Rule {
    pub from: Spot,
    pub to: Spot,
    pub scopes: [Scope; 2],
    pub demand: Demand,
}

/// The vehicles that one side of a rule is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    Any,
    Route(usize),
    Trip(usize),
}

/// A row of type 4, or else of type 5.
#[derive(Clone, Copy, Debug)]
pub struct Seat {
    pub from: usize,
    pub to: usize,
    pub stays: bool,
}

#[derive(Clone, Debug)]
pub struct World {
    pub query_date: Date,
    pub stops: Vec<Stop>,
    /// Further stops, far away and of no use, which only make the network a large one.
    pub idle_stops: usize,
    pub junctions: usize,
    pub streets: Vec<Street>,
    pub trips: Vec<Trip>,
    /// The trips from this one on are trams, and the others buses.
    pub first_tram: usize,
    pub rules: Vec<Rule>,
    pub seats: Vec<Seat>,
    /// The numbers of the streets that are stairs.
    pub stairs: Vec<usize>,
    /// What each station says of wheelchairs, as far as the list goes.
    pub accessible_stations: Vec<Option<bool>>,
    /// If the passenger is in one: whether it takes what the feed says nothing of.
    pub wheelchair: Option<bool>,
    /// The passenger's longest single walk.
    pub max_walk: Time,
    pub change_time: Time,
    pub max_duration: Time,
    /// The closure's threshold, unless it is automatic.
    pub closure: Option<Time>,
}

const ZONE: &str = "Europe/Berlin";

/// The latitude and longitude of a stop's position.
pub fn degrees((east, north): (f64, f64)) -> (f64, f64) {
    (1.0 + north / 111e3, east / 111e3)
}

/// A time as GTFS writes it.
pub fn clock(time: Time) -> String {
    format!("{}:{:02}:{:02}", time / HOUR, time / 60 % 60, time % 60)
}

/// As `wheelchair_boarding` and `wheelchair_accessible` write it.
fn code(takes_wheelchairs: Option<bool>) -> u8 {
    takes_wheelchairs.map_or(0, |takes| 2 - u8::from(takes))
}

impl World {
    /// Stops a kilometre apart, and nothing else.
    pub fn with_stops(count: usize) -> Self {
        let position = |stop: usize| ((stop % 30) as f64 * 1000.0, (stop / 30) as f64 * 1000.0);
        Self {
            query_date: date(2030, 1, 9),
            stops: (0..count)
                .map(|s| Stop { position: position(s), station: None, takes_wheelchairs: None })
                .collect(),
            idle_stops: 0,
            junctions: 0,
            streets: Vec::new(),
            trips: Vec::new(),
            first_tram: usize::MAX,
            rules: Vec::new(),
            seats: Vec::new(),
            stairs: Vec::new(),
            accessible_stations: Vec::new(),
            wheelchair: None,
            max_walk: NEVER,
            change_time: 0,
            max_duration: 24 * HOUR,
            closure: None,
        }
    }

    pub fn add_daily_trip(&mut self, calls: &[(usize, Time)]) {
        let calls = calls.iter().map(|&(stop, time)| Call::at(stop, time)).collect();
        self.trips.push(Trip::new(calls, [true; DAYS]));
    }

    pub fn date(&self, day: usize) -> Date {
        self.query_date + (day as i64 - QUERY_DAY as i64).days()
    }

    /// The Unix time at which the clocks show `hour` on a service date.
    pub fn instant(&self, day: usize, hour: i8) -> Time {
        let zone = TimeZone::get(ZONE).unwrap();
        zone.to_timestamp(self.date(day).at(hour, 0, 0, 0)).unwrap().as_second()
    }

    /// The Unix time that a service date's times count from.
    pub fn zero(&self, day: usize) -> Time {
        self.instant(day, 12) - 12 * HOUR
    }

    pub fn stops_of(&self, spot: Spot) -> Vec<usize> {
        let is_meant = |&stop: &usize| match spot {
            Spot::Stop(named) => stop == named,
            Spot::Station(station) => self.stops[stop].station == Some(station),
        };
        (0..self.stops.len()).filter(is_meant).collect()
    }

    /// What a stop, or else its station, says of wheelchairs.
    pub fn boards_wheelchairs(&self, stop: usize) -> Option<bool> {
        let Stop { takes_wheelchairs, station, .. } = self.stops[stop];
        takes_wheelchairs.or_else(|| *self.accessible_stations.get(station?)?)
    }

    /// Builds the network as `folder/network`.
    pub fn build(&self, folder: &Path) -> Result<Network, stoop::Error> {
        self.build_with(folder, Ok)
    }

    pub fn build_with(
        &self,
        folder: &Path,
        adjust: impl FnOnce(Build) -> Result<Build, stoop::Error>,
    ) -> Result<Network, stoop::Error> {
        let closure = self.closure.map_or("auto".into(), |seconds| format!("{seconds}s"));
        Build::new()
            .gtfs(self.feed().write(folder, "world"))
            .set("threads", "1")?
            .set("first_date", &self.query_date.to_string())?
            .set("days", "1")?
            .set("change_time", &format!("{}s", self.change_time))?
            .set("max_duration", &format!("{}s", self.max_duration))?
            .set("closure", &closure)
            .and_then(adjust)?
            .run(folder.join("network"))
    }

    fn feed(&self) -> Feed {
        let mut feed = Feed::new(ZONE);
        self.write_places(&mut feed);
        self.write_trips(&mut feed);
        for (index, street) in self.streets.iter().enumerate() {
            let [from, to] = [street.from, street.to].map(|vertex| Spot::Stop(vertex).id());
            // GTFS allows no traversal time of 0, so it is a tiny length that makes a walk free.
            let (both_ways, mode) =
                (u8::from(!street.one_way), 1 + u8::from(self.stairs.contains(&index)));
            feed.row("pathways", format!("{from},{to},{both_ways},{},0.01,{mode}", street.seconds));
        }
        for rule in &self.rules {
            let demand = match rule.demand {
                Demand::Waits => "1,".into(),
                Demand::Nothing => "0,".into(),
                Demand::AtLeast(seconds) => format!("2,{seconds}"),
                Demand::Forbidden => "3,".into(),
            };
            let [(from_route, from_trip), (to_route, to_trip)] =
                rule.scopes.map(|scope| match scope {
                    Scope::Any => Default::default(),
                    Scope::Route(route) => (format!("line{route}"), String::new()),
                    Scope::Trip(trip) => (String::new(), format!("t{trip}")),
                });
            let (from, to) = (rule.from.id(), rule.to.id());
            feed.row(
                "transfers",
                format!("{from},{to},{demand},{from_route},{to_route},{from_trip},{to_trip}"),
            );
        }
        for Seat { from, to, stays } in &self.seats {
            feed.row("transfers", format!(",,{},,,,t{from},t{to}", 5 - u8::from(*stays)));
        }
        feed
    }

    fn write_places(&self, feed: &mut Feed) {
        let degrees = |position| {
            let (lat, lon) = degrees(position);
            format!("{lat},{lon}")
        };
        for (index, stop) in self.stops.iter().enumerate() {
            let (id, position) = (Spot::Stop(index).id(), degrees(stop.position));
            let parent = stop.station.map_or(String::new(), |station| Spot::Station(station).id());
            feed.row(
                "stops",
                format!("{id},{id},{position},0,{parent},{}", code(stop.takes_wheelchairs)),
            );
            if let Some(station) =
                stop.station.filter(|&s| self.stops_of(Spot::Station(s))[0] == index)
            {
                let access = code(self.accessible_stations.get(station).copied().flatten());
                feed.row("stops", format!("{parent},{parent},{position},1,,{access}"));
            }
        }
        for index in 0..self.idle_stops {
            let position =
                degrees(((index % 40) as f64 * 1000.0, (100 + index / 40) as f64 * 1000.0));
            feed.row("stops", format!("idle{index},idle{index},{position},0,"));
        }
        for junction in self.stops.len()..self.stops.len() + self.junctions {
            feed.row("stops", format!("{},,{},3,", Spot::Stop(junction).id(), degrees((0.0, 0.0))));
        }
    }

    fn write_trips(&self, feed: &mut Feed) {
        feed.row("routes", "line0,0,3\nline1,1,3\nline2,2,3\nline3,3,3\ntram,T,0");
        for (index, trip) in self.trips.iter().enumerate() {
            let route =
                if index < self.first_tram { format!("line{}", trip.route) } else { "tram".into() };
            let block = trip.block.map_or(String::new(), |block| format!("b{block}"));
            feed.row(
                "trips",
                format!("t{index},{route},days{index},{block},{}", code(trip.takes_wheelchairs)),
            );
            for day in 0..DAYS {
                let exception = if trip.days[day] { 1 } else { 2 };
                feed.row("calendar_dates", format!("days{index},{},{exception}", self.date(day)));
            }
            for (sequence, call) in trip.calls.iter().enumerate() {
                let stop = Spot::Stop(call.stop).id();
                let times = [call.arrival, call.departure].map(clock).join(",");
                let bans = format!("{},{}", u8::from(!call.can_board), u8::from(!call.can_alight));
                feed.row("stop_times", format!("t{index},{sequence},{stop},{times},{bans}"));
            }
            if let Some(Frequency { start, end, headway }) = trip.frequency {
                feed.row(
                    "frequencies",
                    format!("t{index},{},{},{headway}", clock(start), clock(end)),
                );
            }
        }
    }
}
