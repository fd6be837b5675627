//! Journeys on real feeds, replayed against their rules as read without stoop.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use stoop::{Build, Journey, Leg, TransferMode};

use crate::real::{columns, queries};
use crate::support::{GRID, real_data, scratch};
use crate::trial::Coverage;

/// The stops, the routes, the trips, the type and the time of a row of `transfers.txt`.
type Row = [String; 8];

struct Feed {
    name: String,
    /// Each stop's station and `wheelchair_boarding`.
    stops: HashMap<String, [String; 2]>,
    /// Each trip's block and `wheelchair_accessible`.
    trips: HashMap<String, [String; 2]>,
    rows: Vec<Row>,
}

impl Feed {
    fn read(path: &Path) -> Self {
        let by_id = |file, names| {
            columns(path, file, names)
                .into_iter()
                .map(|[id, a, b]: [String; 3]| (id, [a, b]))
                .collect()
        };
        let names = [
            "from_stop_id",
            "to_stop_id",
            "from_route_id",
            "to_route_id",
            "from_trip_id",
            "to_trip_id",
            "transfer_type",
            "min_transfer_time",
        ];
        Self {
            name: path.file_stem().unwrap().to_str().unwrap().into(),
            stops: by_id("stops.txt", ["stop_id", "parent_station", "wheelchair_boarding"]),
            trips: by_id("trips.txt", ["trip_id", "block_id", "wheelchair_accessible"]),
            rows: columns(path, "transfers.txt", names),
        }
    }

    /// The type and the time of the row that decides a transfer.
    fn rule(&self, before: &Leg, after: &Leg) -> Option<(&str, i64)> {
        let sides = [(before.to.stop_id?, before.ride?), (after.from.stop_id?, after.ride?)];
        let rank = |row: &Row| {
            let of_side = |side: usize| {
                let (stop, ride) = sides[side];
                let is_here = row[side] == stop || row[side] == self.stops[stop][0];
                let (route, trip) = (&row[2 + side], &row[4 + side]);
                let (is_meant, weight) = match () {
                    () if !trip.is_empty() => (trip == ride.trip_id, 30),
                    () if !route.is_empty() => (route == ride.route_id, 10),
                    () => (true, 0),
                };
                (is_here && is_meant).then_some(weight + i32::from(row[side] == stop))
            };
            Some((
                of_side(0)? + of_side(1)?,
                ["1", "", "0", "2", "3"].iter().position(|kind| *kind == row[6])?,
            ))
        };
        let ranked = self
            .rows
            .iter()
            .filter_map(|row| Some((rank(row)?, row[7].parse().unwrap_or(0), row[6].as_str())));
        ranked.max().map(|(_, seconds, kind)| (kind, seconds))
    }

    fn check(&self, journey: &Journey, coverage: &mut Coverage) {
        let rides = Vec::from_iter(journey.legs().filter(|leg| leg.ride.is_some()));
        let is_own = |leg: &Leg| leg.from.feed == Some(&self.name);
        for [before, after] in rides.array_windows().filter(|legs| legs.iter().all(is_own)) {
            let (first, second) = (before.ride.unwrap(), after.ride.unwrap());
            let wait =
                after.departure.timestamp().as_second() - before.arrival.timestamp().as_second();
            if second.stays_seated {
                let has_row = |kind| {
                    self.rows.iter().any(|row| row[4..7] == [first.trip_id, second.trip_id, kind])
                };
                let [block, next] = [first, second].map(|ride| &self.trips[ride.trip_id][0]);
                let runs_on = !block.is_empty() && block == next && wait <= 600;
                assert!((has_row("4") || runs_on) && !has_row("5"), "{journey}");
                coverage.count("through rides", true);
                continue;
            }
            let rule = self.rule(before, after);
            assert!(
                rule.is_none_or(|(kind, least)| kind != "3" && (kind != "2" || wait >= least)),
                "{rule:?} in\n{journey}"
            );
            assert!(
                !second.guaranteed_transfer || rule.is_some_and(|(kind, _)| kind == "1"),
                "{journey}"
            );
            coverage.count("transfers with a rule", rule.is_some());
        }
        if journey.transfer_mode() == TransferMode::Wheelchair {
            for (index, leg) in rides.iter().enumerate() {
                let is_seated = |index: usize| {
                    rides.get(index).is_some_and(|leg| leg.ride.unwrap().stays_seated)
                };
                let used = [(leg.from, is_seated(index)), (leg.to, is_seated(index + 1))]
                    .into_iter()
                    .filter(|end| !end.1);
                assert!(
                    used.into_iter().all(|(end, _)| self.boarding(end.stop_id.unwrap()) != "2"),
                    "{journey}"
                );
                assert_ne!(self.trips[leg.ride.unwrap().trip_id][1], "2", "{journey}");
                coverage.count("rides in a wheelchair", true);
            }
        }
    }

    fn boarding(&self, stop: &str) -> &str {
        match &self.stops[stop] {
            [station, own] if !station.is_empty() && ["", "0"].contains(&own.as_str()) => {
                self.boarding(station)
            }
            [_, own] => own,
        }
    }
}

/// Builds `paths`, and replays the answers to 1,000 queries by one algorithm after another.
fn replay(build: Build, paths: &[PathBuf], date: &str, shortcuts: &str) -> Coverage {
    let (folder, feeds) = (scratch(), Vec::from_iter(paths.iter().map(|path| Feed::read(path))));
    let settings =
        [("first_date", date), ("days", "1"), ("max_duration", "4h"), ("shortcuts", shortcuts)];
    let build = settings
        .iter()
        .fold(paths.iter().fold(build, Build::gtfs), |build, (k, v)| build.set(k, v).unwrap());
    let network = build.run(folder.path()).unwrap();
    let names = if shortcuts == "none" { [GRID[0], GRID[2]].concat() } else { GRID.concat() };
    let (mut router, mut coverage) = (network.router(), Coverage::default());
    let asked = paths
        .iter()
        .flat_map(|path| queries(&network, path, date, 1000_usize.div_ceil(paths.len())));
    for ((query, _), name) in asked.zip(names.iter().cycle()) {
        for journey in router.route(&query.algorithm(name.parse().unwrap())).unwrap().journeys() {
            feeds.iter().for_each(|feed| feed.check(journey, &mut coverage));
        }
    }
    coverage
}

fn replay_alone(feed: &str, date: &str, mode: &str) -> Coverage {
    replay(
        Build::new().set("transfer_modes", mode).unwrap(),
        &[real_data().join(feed)],
        date,
        "all",
    )
}

#[test]
#[ignore = "needs STOOP_DATA"]
fn no_journey_in_porto_breaks_a_rule() {
    let city = real_data().join("cities/porto");
    let build = Build::new().gtfs(city.join("gtfs-metro.zip")).osm(city.join("streets.osm.pbf"));
    replay(build, &[city.join("gtfs-stcp.zip")], "2024-10-02", "none")
        .assert_at_least(&[("transfers with a rule", 50)]);
}

#[test]
#[ignore = "needs STOOP_DATA"]
fn no_journey_in_new_york_breaks_a_rule() {
    let city = real_data().join("cities/new-york");
    let files = std::fs::read_dir(&city).unwrap().map(|file| file.unwrap().path());
    let mut feeds =
        Vec::from_iter(files.filter(|path| path.extension().is_some_and(|e| e == "zip")));
    feeds.sort();
    replay(Build::new().osm(city.join("streets.osm.pbf")), &feeds, "2026-10-07", "none")
        .assert_at_least(&[("transfers with a rule", 100)]);
    feeds.retain(|path| {
        ["subway", "lirr", "mnr"].iter().any(|name| path.ends_with(format!("gtfs-{name}.zip")))
    });
    replay(Build::new(), &feeds, "2026-10-07", "all")
        .assert_at_least(&[("transfers with a rule", 100)]);
}

#[test]
#[ignore = "needs STOOP_DATA"]
fn no_journey_on_feeds_with_minimum_times_breaks_a_rule() {
    let feeds = [
        ("quirks/swiss-zug.zip", "2021-11-17"),
        ("feeds/nyc-subway.zip", "2018-07-19"),
        ("quirks/bart-route-transfers.zip", "2023-06-07"),
    ];
    for (feed, date) in feeds {
        replay_alone(feed, date, "walk").assert_at_least(&[("transfers with a rule", 100)]);
    }
}

#[test]
#[ignore = "needs STOOP_DATA"]
fn blocks_and_rows_of_type_4_give_through_rides() {
    let feeds = [
        ("quirks/whatcom-blocks-wheelchair.zip", "2026-07-15"),
        ("quirks/detroit-people-mover-type-4.zip", "2024-03-06"),
    ];
    for (feed, date) in feeds {
        replay_alone(feed, date, "walk").assert_at_least(&[("through rides", 20)]);
    }
}

#[test]
#[ignore = "needs STOOP_DATA"]
fn no_wheelchair_uses_what_its_feed_rules_out() {
    let feeds = [
        ("quirks/whatcom-blocks-wheelchair.zip", "2026-07-15"),
        ("quirks/wmata-rail-pathways.zip", "2026-06-03"),
    ];
    for (feed, date) in feeds {
        replay_alone(feed, date, "wheelchair").assert_at_least(&[("rides in a wheelchair", 500)]);
    }
}
