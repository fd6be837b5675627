//! Small towns written by hand, whose journeys are compared as text.

use std::fs::File;

use stoop::jiff::ZonedDateTime;
use stoop::jiff::civil::Date;
use stoop::{Answer, Board, Build, Journey, Network, Plan, Query, Realtime};
use stoop_fixtures::pbf::{Node, Way, Writer, tags};
use stoop_fixtures::realtime::{Message, TripUpdate};
use tempfile::TempDir;

use crate::support::{Feed, GRID, scratch};

/// Metres east and north of a point in the Atlantic, south of the equator.
pub type Metres = (i32, i32);

pub fn degrees((east, north): Metres) -> (f64, f64) {
    (f64::from(north) / 111_195.0 - 0.1, f64::from(east) / 111_195.0 - 20.0)
}

/// A position as a query or a feed writes it.
pub fn coordinate(position: Metres) -> String {
    let (lat, lon) = degrees(position);
    format!("{lat:.7},{lon:.7}")
}

/// The Unix time of `H:MM` on the usual date.
pub fn unix(time: &str) -> i64 {
    format!("2030-01-09T{time:0>5}+01:00").parse::<stoop::jiff::Timestamp>().unwrap().as_second()
}

/// Stops appear when they are first named, out of walking reach of each other. Trips run on every
/// day of 2030 in Berlin's zone, and queries are on 9 January, unless a scenario says otherwise.
pub struct Town {
    date: Date,
    /// Everything is added to the last one.
    feeds: Vec<(&'static str, Feed)>,
    /// Each with the number of its feed.
    stops: Vec<(usize, String)>,
    trips: usize,
    /// The last columns of the trips that are added next.
    vehicle: String,
    node_tags: Vec<(Metres, Vec<(String, String)>)>,
    nodes: Vec<Metres>,
    ways: Vec<Way>,
    build: Build,
}

impl Town {
    pub fn new() -> Self {
        let town = Self {
            date: "2030-01-09".parse().unwrap(),
            feeds: Vec::new(),
            stops: Vec::new(),
            trips: 0,
            vehicle: String::new(),
            node_tags: Vec::new(),
            nodes: Vec::new(),
            ways: Vec::new(),
            build: Build::new(),
        };
        town.feed("town", "Europe/Berlin")
    }

    /// Begins another feed.
    pub fn feed(mut self, name: &'static str, zone: &str) -> Self {
        self.feeds.push((name, Feed::new(zone)));
        self.row("calendar", "daily,1,1,1,1,1,1,1,20300101,20301231")
    }

    /// Sets the date of the queries.
    pub fn on(self, date: &str) -> Self {
        Self { date: date.parse().unwrap(), ..self }
    }

    pub fn set(self, key: &str, value: &str) -> Self {
        Self { build: self.build.set(key, value).unwrap(), ..self }
    }

    pub fn row(mut self, file: &str, row: &str) -> Self {
        self.feeds.last_mut().unwrap().1.row(file, row);
        self
    }

    pub fn place(mut self, id: &str, position: Option<Metres>, kind_and_parent: &str) -> Self {
        let stop = (self.feeds.len(), id.to_owned());
        if self.stops.contains(&stop) {
            return self;
        }
        let position = coordinate(position.unwrap_or((self.stops.len() as i32 * 1000, -3000)));
        self.stops.push(stop);
        self.row("stops", &format!("{id},{id},{position},{kind_and_parent}"))
    }

    pub fn stop(self, id: &str, position: Metres) -> Self {
        self.place(id, Some(position), "0,")
    }

    pub fn station(self, id: &str, platforms: &[&str]) -> Self {
        let add = |town: Self, platform: &&str| town.place(platform, None, &format!("0,{id}"));
        platforms.iter().fold(self.place(id, None, "1,"), add)
    }

    /// Adds a daily trip. A call may end in `no-pickup` or `no-drop-off`.
    pub fn trip(self, route: &str, calls: &str) -> Self {
        self.trip_of_service("daily", route, calls)
    }

    pub fn trip_on(self, date: &str, route: &str, calls: &str) -> Self {
        let service = format!("only{}", self.trips);
        self.row("calendar_dates", &format!("{service},{date},1"))
            .trip_of_service(&service, route, calls)
    }

    fn trip_of_service(mut self, service: &str, route: &str, calls: &str) -> Self {
        self.trips += 1;
        let trip = format!("t{}", self.trips);
        for (sequence, call) in calls.split(", ").enumerate() {
            let words: Vec<_> = call.split(' ').collect();
            let (stop, time) = (words[0], words[1]);
            let [on, off] = ["no-pickup", "no-drop-off"].map(|ban| u8::from(words.contains(&ban)));
            let row = format!("{trip},{sequence},{stop},{time},{time},{on},{off}");
            self = self.place(stop, None, "0,").row("stop_times", &row);
        }
        let row = format!("{trip},{trip},{service},{}", self.vehicle);
        self.row("routes", &format!("{trip},{route},3")).row("trips", &row)
    }

    /// Gives the trips from here on this `block_id,wheelchair_accessible,shape_id`.
    pub fn vehicle(self, columns: &str) -> Self {
        Self { vehicle: columns.into(), ..self }
    }

    /// Tags a point of a way.
    pub fn node(mut self, point: Metres, node_tags: &[(&str, &str)]) -> Self {
        self.node_tags.push((point, tags(node_tags)));
        self
    }

    pub fn street(self, a: &str, b: &str, seconds: u32) -> Self {
        self.one_way(a, b, seconds).one_way(b, a, seconds)
    }

    pub fn one_way(self, from: &str, to: &str, seconds: u32) -> Self {
        let town = self.place(from, None, "0,").place(to, None, "0,");
        town.row("pathways", &format!("{from},{to},0,{seconds},0.01"))
    }

    pub fn minimum_transfer(self, from: &str, to: &str, seconds: u32) -> Self {
        self.row("transfers", &format!("{from},{to},2,{seconds},"))
    }

    pub fn forbidden_transfer(self, from: &str, to: &str) -> Self {
        self.row("transfers", &format!("{from},{to},3,,"))
    }

    pub fn footway(self, points: &[Metres], more_tags: &[(&str, &str)]) -> Self {
        self.way(points, &[&[("highway", "footway")], more_tags].concat())
    }

    /// Adds a way to the town's OpenStreetMap extract. Ways join where they share a point.
    pub fn way(mut self, points: &[Metres], way_tags: &[(&str, &str)]) -> Self {
        let mut nodes = Vec::new();
        for point in points {
            if !self.nodes.contains(point) {
                self.nodes.push(*point);
            }
            nodes.push(self.nodes.iter().position(|node| node == point).unwrap() as i64 + 1);
        }
        let tags = tags(way_tags);
        self.ways.push(Way { id: self.ways.len() as i64 + 1, nodes, tags });
        self
    }

    pub fn build(self) -> Built {
        let (folder, date) = (scratch(), self.date);
        let mut build = self.build.set("first_date", &date.to_string()).unwrap();
        for (name, feed) in &self.feeds {
            build = build.gtfs(feed.write(folder.path(), name));
        }
        if !self.ways.is_empty() {
            let node = |(id, &point)| {
                let (lat, lon) = degrees(point);
                let own = self.node_tags.iter().filter(|(at, _)| *at == point);
                Node { id, lat, lon, tags: own.flat_map(|(_, tags)| tags.clone()).collect() }
            };
            let path = folder.path().join("streets.osm.pbf");
            let mut writer = Writer::new(File::create(&path).unwrap()).unwrap();
            writer.nodes(&(1..).zip(&self.nodes).map(node).collect::<Vec<_>>()).unwrap();
            writer.ways(&self.ways).unwrap();
            writer.finish().unwrap();
            build = build.osm(path);
        }
        let network = build.set("days", "1").unwrap().run(folder.path().join("network")).unwrap();
        Built { network, date, is_changed: false, _folder: folder }
    }

    pub fn query(self, from: &str, to: &str, time: &str) -> Asked {
        self.build().query(from, to, time)
    }
}

pub struct Built {
    pub network: Network,
    date: Date,
    /// Whether trip updates have made its shortcuts useless.
    is_changed: bool,
    _folder: TempDir,
}

impl Built {
    /// Applies a message that is made at 8:00.
    pub fn updated(self, updates: impl IntoIterator<Item = TripUpdate>) -> Self {
        self.informed(updates.into_iter().fold(Message::at(unix("8:00")), Message::update))
    }

    pub fn informed(self, message: Message) -> Self {
        let network =
            self.network.with_updates(&[Realtime::decode(message.bytes()).unwrap()]).unwrap();
        let is_changed =
            network.realtime_reports().iter().any(|report| report.matched() + report.added() > 0);
        Self { network, is_changed, ..self }
    }

    /// Asks for a departure at `time`, or with `by 8:00` for an arrival.
    pub fn query(self, from: &str, to: &str, time: &str) -> Asked {
        let [from, to] = [from, to].map(|text| self.network.place(text).unwrap());
        let when = |time| format!("{}T{time}", self.date).parse().unwrap();
        let query = match time.strip_prefix("by ") {
            Some(time) => Query::new(from, to).arrive_by(when(time)),
            None => Query::new(from, to).depart_at(when(time)),
        };
        let columns = if self.is_changed { vec![GRID[0], GRID[2]] } else { GRID.into() };
        Asked { town: self, query, columns }
    }
}

pub struct Asked {
    town: Built,
    query: Query,
    columns: Vec<[&'static str; 3]>,
}

impl Asked {
    pub fn with(self, change: impl FnOnce(Query) -> Query) -> Self {
        Self { query: change(self.query), ..self }
    }

    pub fn by_closure(self) -> Self {
        Self { columns: GRID[..1].into(), ..self }
    }

    pub fn by_unlimited_walking(self) -> Self {
        Self { columns: GRID[1..].into(), ..self }
    }

    pub fn plan(&self) -> Plan {
        self.town.network.router().plan(&self.query).unwrap()
    }

    /// Each journey of the plan, with its reasons.
    pub fn planned(&self) -> Vec<String> {
        let plan = self.plan();
        plan.choices()
            .iter()
            .map(|choice| {
                format!("{} {:?}", as_text(&choice.journey, self.town.date), choice.reasons)
            })
            .collect()
    }

    /// The board of its origin.
    pub fn board(&self) -> Result<Board, stoop::Error> {
        self.town.network.departures(&self.query)
    }

    /// The answer of `auto`.
    pub fn answer(&self) -> Result<Answer, stoop::Error> {
        self.town.network.router().route(&self.query)
    }

    /// Asserts the journeys of every algorithm, and hands the town back for another query.
    #[track_caller]
    pub fn expect<const N: usize>(self, journeys: [&str; N]) -> Built {
        self.expect_rows([&journeys; 3])
    }

    /// The same, where the two-criteria, the full and the restricted set differ.
    #[track_caller]
    pub fn expect_rows(self, rows: [&[&str]; 3]) -> Built {
        let mut router = self.town.network.router();
        for (name, expected) in self.columns.iter().flat_map(|column| column.iter().zip(rows)) {
            for pruning in [true, false] {
                let query = self.query.clone().algorithm(name.parse().unwrap());
                let answer = router.route(&query.early_pruning(pruning)).unwrap();
                let found: Vec<_> =
                    answer.journeys().iter().map(|j| as_text(j, self.town.date)).collect();
                assert_eq!(found, expected, "{name}, with pruning {pruning}");
            }
        }
        self.town
    }
}

/// `A 8:00 -1- B 8:10 ~ C 8:30 -2- D 0:40+1`: a ride shows its route, a walk is `~`, a change at one
/// stop is a comma, staying seated is `=`, and `+1` is the day after `date`.
fn as_text(journey: &Journey, date: Date) -> String {
    let clock = |time: &ZonedDateTime| {
        let seconds =
            if time.second() == 0 { String::new() } else { format!(":{:02}", time.second()) };
        let days = i32::from(time.date().day_of_year() - date.day_of_year());
        let days = if days == 0 { String::new() } else { format!("{days:+}") };
        format!("{}:{:02}{seconds}{days}", time.hour(), time.minute())
    };
    let (mut text, mut has_ridden, last) = (String::new(), false, journey.legs().len());
    for (number, leg) in (1..).zip(journey.legs()) {
        let from = format!("{} {}", leg.from.name, clock(&leg.departure));
        let to = format!("{} {}", leg.to.name, clock(&leg.arrival));
        text += &match leg.ride {
            Some(ride) if ride.stays_seated => format!(" = {from} -{}- {to}", ride.route_name),
            Some(ride) if has_ridden => format!(", {from} -{}- {to}", ride.route_name),
            Some(ride) => format!("{from} -{}- {to}", ride.route_name),
            None => format!(
                "{} ~ {}",
                if number == 1 { &from } else { "" },
                if number == last { &to } else { "" }
            ),
        };
        has_ridden = leg.ride.is_some();
    }
    text
}
