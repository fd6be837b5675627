//! A small feed that uses every file, and ways to change it and to look at the result.

use std::collections::BTreeMap;
use std::io::{Cursor, Write};
use std::path::Path;

use stoop_model::part::{Part, Sizes};
use stoop_model::rulebook::{Demand, Scope};
use stoop_model::text::Printable;
use stoop_pipeline::error::Result;
use stoop_pipeline::gtfs::{self, FeedSource, Options, Transit};
use stoop_pipeline::passages::Passage;
use stoop_pipeline::progress::Progress;
use zip::write::SimpleFileOptions;

/// It has nothing to drop or repair. A station `S` with platforms `S1` and `S2` lies between the
/// stops `A` and `B`, a quarter of the way from `A`; `C` is off to the side.
const CLEAN: &str = "\
# agency.txt
agency_id,agency_name,agency_url,agency_timezone
1,Ônibus,https://example.org,Europe/Lisbon
# stops.txt
stop_id,stop_name,stop_lat,stop_lon,location_type,parent_station,platform_code,stop_access
A,Aliados,41.1,-8.6,0,,,
B,Bolhão,41.14,-8.6,0,,,
C,Café d’Ouro,41.14,-8.5,0,,,
S,São Bento,41.11,-8.6,1,,,
S1,São Bento,41.11,-8.6,0,S,1,
S2,São Bento,41.11,-8.6001,0,S,2,
E,Entrée,41.1102,-8.6,2,S,,
N,,,,3,S,,
# routes.txt
route_id,agency_id,route_short_name,route_long_name,route_type,route_color
R,1,1é,Ribeira,3,FF8000
Q,1,,Circular,900,
# calendar.txt
service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date
úteis,1,1,1,1,1,0,0,20240101,20241231
# calendar_dates.txt
service_id,date,exception_type
úteis,20240425,2
feira,20240623,1
# trips.txt
trip_id,route_id,service_id,trip_headsign
T1,R,úteis,Bolhão
T2,R,feira,Aliados
Fé,Q,úteis,
# stop_times.txt
trip_id,arrival_time,departure_time,stop_id,stop_sequence,pickup_type,drop_off_type,shape_dist_traveled,stop_headsign
T1,08:00:00,08:00:00,A,1,,,0.0,
T1,08:05:00,08:06:00,S1,2,,,1.5,
T1,08:20:00,08:20:00,B,10,1,,4.5,
T2,23:50:00,23:50:00,B,1,,,,São Bento
T2,24:05:00,24:05:00,S2,2,,1,,
T2,24:10:00,24:10:00,A,3,,,,
Fé,00:00:00,00:00:00,B,1,,,,
Fé,00:07:00,00:07:00,C,2,,,,
# frequencies.txt
trip_id,start_time,end_time,headway_secs,exact_times
Fé,06:00:00,07:00:00,1200,0
Fé,07:00:00,07:31:00,600,1
# transfers.txt
from_stop_id,to_stop_id,transfer_type,min_transfer_time,from_route_id,to_trip_id
S1,S2,2,120,,
B,B,3,,,
# pathways.txt
pathway_id,from_stop_id,to_stop_id,pathway_mode,is_bidirectional,length,traversal_time,stair_count
pé,E,N,1,1,12.5,,
p2,N,S1,4,0,,40,
";

/// The files of a feed, by name.
#[derive(Clone, Debug)]
pub struct Feed(pub BTreeMap<String, Vec<u8>>);

impl Feed {
    pub fn clean() -> Self {
        let files = CLEAN.split("# ").filter_map(|file| file.split_once('\n'));
        Self(files.map(|(name, text)| (name.into(), text.into())).collect())
    }

    pub fn text(&self, file: &str) -> String {
        String::from_utf8(self.0[file].clone()).unwrap()
    }

    pub fn with(mut self, file: &str, content: impl Into<Vec<u8>>) -> Self {
        self.0.insert(file.into(), content.into());
        self
    }

    pub fn without(mut self, file: &str) -> Self {
        self.0.remove(file).unwrap();
        self
    }

    /// Adds lines at the end of a file.
    pub fn add(self, file: &str, rows: &str) -> Self {
        let text = format!("{}{rows}\n", self.text(file));
        self.with(file, text)
    }

    /// Replaces all lines below the header.
    pub fn rows(self, file: &str, rows: &str) -> Self {
        let text = format!("{}\n{rows}\n", self.text(file).lines().next().unwrap());
        self.with(file, text)
    }

    #[track_caller]
    pub fn replace(self, file: &str, old: &str, new: &str) -> Self {
        let text = self.text(file);
        assert!(text.contains(old), "{file} has no {old}");
        self.with(file, text.replace(old, new))
    }

    /// Adds the trip `X` on line 5 of `trips.txt`, with stop times from line 10 on. A call is a
    /// stop and then a time, an arrival and a departure, or nothing: `A 8:00, S1, B 8:10 8:11`.
    pub fn trip(self, calls: &str) -> Self {
        let row = |(sequence, call): (usize, &str)| {
            let words: Vec<_> = call.split(' ').collect();
            let times = &words[1..];
            let [arrival, departure] = [times.first(), times.last()].map(|t| *t.unwrap_or(&""));
            format!("X,{arrival},{departure},{},{sequence}", words[0])
        };
        let rows: Vec<_> = calls.split(", ").enumerate().map(row).collect();
        self.add("trips.txt", "X,R,úteis,").add("stop_times.txt", &rows.join("\n"))
    }

    pub fn zipped(&self) -> Vec<u8> {
        let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
        for (name, content) in &self.0 {
            zip.start_file(name, SimpleFileOptions::default()).unwrap();
            zip.write_all(content).unwrap();
        }
        zip.finish().unwrap().into_inner()
    }

    /// Writes the feed as the folder `name` in `parent`.
    pub fn write(&self, parent: &Path, name: &str) -> FeedSource {
        for (file, content) in &self.0 {
            let path = parent.join(name).join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, content).unwrap();
        }
        FeedSource::new(name, parent.join(name))
    }

    pub fn try_read(&self, options: &Options) -> Result<Transit> {
        read_together(&[self], options)
    }

    /// Reads it, however many trips it loses.
    #[track_caller]
    pub fn read(&self) -> Transit {
        self.try_read(&lenient()).unwrap_or_else(|error| panic!("{error}"))
    }

    /// The message with which it is refused.
    #[track_caller]
    pub fn error(&self) -> String {
        message(self.try_read(&Options::default()))
    }
}

pub fn lenient() -> Options {
    Options { max_lost_percent: 100.0, ..Options::default() }
}

#[track_caller]
pub fn message<T>(result: Result<T>) -> String {
    result.map(drop).expect_err("it should be refused").to_string()
}

/// Reads feeds under the names `feed1`, `feed2` and so on.
pub fn read_together(feeds: &[&Feed], options: &Options) -> Result<Transit> {
    let folder = tempfile::tempdir().unwrap();
    let write = |(feed, n): (&&Feed, u32)| feed.write(folder.path(), &format!("feed{n}"));
    read(&feeds.iter().zip(1..).map(write).collect::<Vec<_>>(), options)
}

/// Gives `bytes` to `use_it` as `feed1.zip`.
pub fn as_zip<T>(bytes: &[u8], use_it: impl FnOnce(FeedSource) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("feed1.zip");
    std::fs::write(&path, bytes).unwrap();
    use_it(FeedSource::new("feed1", path))
}

pub fn read_zip(bytes: &[u8]) -> Result<Transit> {
    as_zip(bytes, |source| read(&[source], &lenient()))
}

/// Reads feeds and checks what must hold of every result.
pub fn read(sources: &[FeedSource], options: &Options) -> Result<Transit> {
    let transit = gtfs::read(sources, options, Progress::Silent)?;
    let Transit { stops, timetable, passages, .. } = &transit;
    let sizes = Sizes { feeds: sources.len(), stops: stops.stops.len(), vertices: 0 };
    assert_eq!((stops.check(sizes), timetable.check(sizes)), (Ok(()), Ok(())));
    let details = &transit.details;
    assert_eq!(details.check(sizes), Ok(()));
    assert_eq!(details.routes.len(), timetable.routes.len());
    assert_eq!(details.trip_names.len(), timetable.trips.len());
    assert!(timetable.services.iter().all(|service| service.span().is_some()));
    assert!(timetable.sequences.iter().is_sorted() && timetable.profiles.iter().is_sorted());
    assert_eq!((transit.rulebook.check(sizes), transit.rulebook.fits(timetable)), (Ok(()), true));
    assert!(stops.stops.is_sorted_by_key(|stop| (stop.position.z_order(), stop.feed, &stop.id)));
    let vertices = stops.stops.len() + passages.nodes.len();
    assert!(passages.pathways.iter().all(|way| way.from.max(way.to).index() < vertices));
    for report in &transit.reports {
        let trips = report.trips;
        assert_eq!(trips.read, trips.kept + trips.lost + trips.without_dates + trips.on_demand);
        assert!(report.summary().iter().all(|line| Printable(line).to_string() == *line));
    }
    Ok(transit)
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}

/// Short forms of a result, to compare with text.
pub trait View {
    fn transit(&self) -> &Transit;

    /// Whether the later stages get the same.
    fn same_network(&self, other: &Transit) -> bool {
        let [a, b] = [self.transit(), other].map(|t| (&t.stops, &t.timetable, &t.passages));
        a == b
    }

    /// Each example of the first feed's findings, as `code file:line`.
    fn findings(&self) -> Vec<String> {
        let mut all = Vec::new();
        for finding in &self.transit().reports[0].findings {
            for example in &finding.examples {
                let line = example.line.map_or(String::new(), |line| format!(":{line}"));
                all.push(format!("{} {}{line}", finding.code, example.file));
            }
        }
        all
    }

    /// Each run of a trip, in the form that [`Feed::trip`] takes.
    fn runs(&self, id: &str) -> Vec<String> {
        let Transit { stops, timetable, .. } = self.transit();
        let clock = |time: i32| match time % 60 {
            0 => format!("{}:{:02}", time / 3600, time / 60 % 60),
            seconds => format!("{}:{:02}:{seconds:02}", time / 3600, time / 60 % 60),
        };
        let Some((index, trip)) = timetable.trips.entries().find(|(_, trip)| trip.id == id) else {
            return Vec::new();
        };
        let run = |start: i32| {
            let calls = timetable.sequences[trip.sequence].iter();
            let calls = calls.zip(&timetable.profiles[trip.profile]).map(|(call, at)| {
                let mut times = vec![clock(start + at.arrival), clock(start + at.departure)];
                times.dedup();
                format!("{} {}", stops.stops[call.stop].id, times.join(" "))
            });
            calls.collect::<Vec<_>>().join(", ")
        };
        timetable.starts[index].iter().flat_map(|starts| starts.times()).map(run).collect()
    }

    /// The rules as `from to demand`, in order of text. A stop is followed by any route or trip.
    fn rules(&self) -> Vec<String> {
        let Transit { stops, timetable, rulebook, .. } = self.transit();
        sorted(rulebook.rules.entries().map(|(pair, rule)| {
            let ends = [rulebook.pairs[pair].from, rulebook.pairs[pair].to]
                .map(|stop| &stops.stops[stop].id);
            let [from, to] = [0, 1].map(|side| match rule.scopes[side] {
                Scope::Any => ends[side].clone(),
                Scope::Route(route) => format!("{}/{}", ends[side], timetable.routes[route].id),
                Scope::Trip(trip) => format!("{}/{}", ends[side], timetable.trips[trip].id),
            });
            let demand = match rule.demand {
                Demand::AtLeast { seconds, may_shorten: true } => seconds.to_string(),
                Demand::AtLeast { seconds, may_shorten: false } => format!("{seconds} or more"),
                other => format!("{other:?}").to_lowercase(),
            };
            format!("{from} {to} {demand}")
        }))
    }

    /// Passages as `from > to cost` or `from = to cost`, in order of text. Nodes show as `#index`.
    fn ways(&self, passages: &[Passage]) -> Vec<String> {
        let stops = &self.transit().stops.stops;
        sorted(passages.iter().map(|way| {
            let [from, to] = [way.from, way.to].map(|end| match stops.get(end.index()) {
                Some(stop) => stop.id.clone(),
                None => format!("#{}", end.index() - stops.len()),
            });
            format!("{from} {} {to} {:.1?}", if way.one_way { '>' } else { '=' }, way.cost)
        }))
    }

    fn stop(&self, id: &str) -> Option<&stoop_model::stops::Stop> {
        self.transit().stops.stops.iter().find(|stop| stop.id == id)
    }
}

impl View for Transit {
    fn transit(&self) -> &Transit {
        self
    }
}

fn sorted(lines: impl Iterator<Item = String>) -> Vec<String> {
    let mut lines: Vec<_> = lines.collect();
    lines.sort();
    lines
}
