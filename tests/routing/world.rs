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
    Nothing,
    AtLeast(Time),
    Forbidden,
}

#[derive(Clone, Copy, Debug)]
pub struct Rule {
    pub from: Spot,
    pub to: Spot,
    pub demand: Demand,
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

impl World {
    /// Stops a kilometre apart, and nothing else.
    pub fn with_stops(count: usize) -> Self {
        let position = |stop: usize| ((stop % 30) as f64 * 1000.0, (stop / 30) as f64 * 1000.0);
        Self {
            query_date: date(2030, 1, 9),
            stops: (0..count).map(|s| Stop { position: position(s), station: None }).collect(),
            idle_stops: 0,
            junctions: 0,
            streets: Vec::new(),
            trips: Vec::new(),
            first_tram: usize::MAX,
            rules: Vec::new(),
            change_time: 0,
            max_duration: 24 * HOUR,
            closure: None,
        }
    }

    pub fn add_daily_trip(&mut self, calls: &[(usize, Time)]) {
        let calls = calls.iter().map(|&(stop, time)| Call::at(stop, time)).collect();
        self.trips.push(Trip { calls, days: [true; DAYS], frequency: None });
    }

    pub fn date(&self, day: usize) -> Date {
        self.query_date + (day as i64 - QUERY_DAY as i64).days()
    }

    /// The Unix time at which the clocks show `hour` on a service date.
    pub fn instant(&self, day: usize, hour: i8) -> Time {
        let zone = TimeZone::get(ZONE).unwrap();
        zone.to_timestamp(self.date(day).at(hour, 0, 0, 0)).unwrap().as_second()
    }

    pub fn stops_of(&self, spot: Spot) -> Vec<usize> {
        let is_meant = |&stop: &usize| match spot {
            Spot::Stop(named) => stop == named,
            Spot::Station(station) => self.stops[stop].station == Some(station),
        };
        (0..self.stops.len()).filter(is_meant).collect()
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
        for street in &self.streets {
            let [from, to] = [street.from, street.to].map(|vertex| Spot::Stop(vertex).id());
            // GTFS allows no traversal time of 0, so it is a tiny length that makes a walk free.
            let both_ways = u8::from(!street.one_way);
            feed.row("pathways", format!("{from},{to},{both_ways},{},0.01", street.seconds));
        }
        for rule in &self.rules {
            let demand = match rule.demand {
                Demand::Nothing => "0,".into(),
                Demand::AtLeast(seconds) => format!("2,{seconds}"),
                Demand::Forbidden => "3,".into(),
            };
            feed.row("transfers", format!("{},{},{demand},", rule.from.id(), rule.to.id()));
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
            feed.row("stops", format!("{id},{id},{position},0,{parent}"));
            if stop.station.is_some_and(|s| self.stops_of(Spot::Station(s))[0] == index) {
                feed.row("stops", format!("{parent},{parent},{position},1,"));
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
        let clock = |time: Time| format!("{}:{:02}:{:02}", time / HOUR, time / 60 % 60, time % 60);
        feed.row("routes", "line,1,3\ntram,2,0");
        for (index, trip) in self.trips.iter().enumerate() {
            let route = if index < self.first_tram { "line" } else { "tram" };
            feed.row("trips", format!("t{index},{route},days{index}"));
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
