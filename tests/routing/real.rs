//! Real cities, which are not part of the repository. `STOOP_DATA` names their folder.

use std::collections::HashMap;
use std::fs::File;
use std::path::Path;

use stoop::{Build, Network, Query, Router};

use crate::random::Dice;
use crate::reach::Area;
use crate::support::{GRID, real_data, scratch};

/// The named columns of a file in a feed's zip. A missing column is blank.
fn columns<const N: usize>(feed: &Path, file: &str, names: [&str; N]) -> Vec<[String; N]> {
    let mut zip = zip::ZipArchive::new(File::open(feed).unwrap()).unwrap();
    let mut reader = csv::Reader::from_reader(zip.by_name(file).unwrap());
    let indices = names.map(|name| reader.headers().unwrap().iter().position(|h| h == name));
    let fields =
        |row: csv::StringRecord| indices.map(|i| i.map_or("", |i| &row[i]).trim().to_owned());
    reader.records().map(|row| fields(row.unwrap())).collect()
}

/// Queries between the stops of `feed` that have service, at any time of `date`. Each comes with
/// whether it is an arrive-by query.
fn queries(network: &Network, feed: &Path, date: &str, count: usize) -> Vec<(Query, bool)> {
    let mut ids = columns(feed, "stop_times.txt", ["stop_id"]).concat();
    ids.sort_unstable();
    ids.dedup();
    let (name, mut dice) = (feed.file_stem().unwrap().display(), Dice::new(0));
    let query = |_| {
        let [from, to] = [(); 2].map(|()| {
            network.place(&format!("stop:{name}:{}", ids[dice.number(0..=ids.len() - 1)])).unwrap()
        });
        let when = format!("{date}T{:02}:{:02}", dice.number(0..=23), dice.number(0..=59));
        let (query, when) = (Query::new(from, to), when.parse().unwrap());
        let arrive_by = dice.chance(0.2);
        (if arrive_by { query.arrive_by(when) } else { query.depart_at(when) }, arrive_by)
    };
    (0..count).map(query).collect()
}

#[test]
#[ignore = "needs STOOP_DATA"]
fn shortcuts_equal_street_search_in_heidelberg() {
    let city = real_data().join("cities/heidelberg");
    let (folder, feed, date) = (scratch(), city.join("gtfs.zip"), "2016-11-16");
    let build = Build::new().gtfs(&feed).osm(city.join("streets.osm.pbf"));
    let build = build.set("first_date", date).unwrap().set("days", "1").unwrap();
    let network = build.run(folder.path()).unwrap();
    let (mut router, mut with_transfers) = (network.router(), 0);
    for (query, arrive_by) in queries(&network, &feed, date, 1000) {
        for (row, (shortcuts, streets)) in GRID[1].into_iter().zip(GRID[2]).enumerate() {
            let [found, expected] = [shortcuts, streets].map(|name| {
                let answer = router.route(&query.clone().algorithm(name.parse().unwrap())).unwrap();
                let criteria = answer.journeys().iter().map(|journey| {
                    let time = if arrive_by { journey.departure() } else { journey.arrival() };
                    (time.timestamp(), journey.rides(), (row > 0).then(|| journey.walk_seconds()))
                });
                criteria.collect::<Vec<_>>()
            });
            assert_eq!(found, expected, "{shortcuts} on {query:?}");
            with_transfers += found.iter().filter(|(_, rides, _)| *rides > 1).count();
        }
    }
    assert!(with_transfers > 3000, "only {with_transfers} journeys have a transfer");
}

#[test]
#[ignore = "needs STOOP_DATA"]
fn portos_matrix_and_isochrones_agree_with_single_queries() {
    let city = real_data().join("cities/porto");
    let (folder, build) = (scratch(), Build::new().osm(city.join("streets.osm.pbf")));
    let build = build.gtfs(city.join("gtfs-metro.zip")).gtfs(city.join("gtfs-stcp.zip"));
    let network = build.set("shortcuts", "none").unwrap().run(folder.path()).unwrap();
    let morning = "2024-10-02T07:00Z".parse().unwrap();
    let area = Area { network, morning, corners: [[-8.66, 41.12], [-8.57, 41.18]] };
    area.assert_matrix_equals_single_queries();
    area.assert_isochrones_hold([-8.6094, 41.1523], false);
}

/// A feed's `transfers.txt`, read without stoop.
struct Rules {
    parents: HashMap<String, String>,
    /// The seconds that each row demands, which are `i64::MAX` if it forbids.
    rows: HashMap<[String; 2], i64>,
}

impl Rules {
    fn of(feed: &Path) -> Self {
        let parents = columns(feed, "stops.txt", ["stop_id", "parent_station"]);
        let names = ["from_stop_id", "to_stop_id", "transfer_type", "min_transfer_time"];
        let row = |[from, to, kind, time]: [String; 4]| match kind.as_str() {
            "2" => ([from, to], time.parse().unwrap()),
            "3" => ([from, to], i64::MAX),
            _ => ([from, to], 0),
        };
        let rows = columns(feed, "transfers.txt", names).into_iter().map(row).collect();
        Self { parents: parents.into_iter().map(Into::into).collect(), rows }
    }

    fn demand(&self, from: &str, to: &str) -> i64 {
        let row = |from: &str, to: &str| self.rows.get(&[from.into(), to.into()]).copied();
        let (from_station, to_station) = (&self.parents[from], &self.parents[to]);
        let mixed = row(from, to_station).max(row(from_station, to));
        row(from, to).or(mixed).or(row(from_station, to_station)).unwrap_or(0)
    }

    /// Whether some transfer from `stop` is restricted.
    fn restrict(&self, stop: &str) -> bool {
        let names = [stop, &self.parents[stop]];
        self.rows.iter().any(|([from, _], &seconds)| seconds > 0 && names.contains(&from.as_str()))
    }

    /// Checks the transfers of one answer, and counts those that begin at a restricted stop.
    fn check(&self, router: &mut Router, query: &Query, feed: &str) -> usize {
        let mut restricted = 0;
        for journey in router.route(query).unwrap().journeys() {
            let rides: Vec<_> = journey.legs().filter(|leg| leg.ride.is_some()).collect();
            for [before, after] in rides.array_windows() {
                if [before.to.feed, after.from.feed] == [Some(feed); 2] {
                    let (from, to) = (before.to.stop_id.unwrap(), after.from.stop_id.unwrap());
                    let [off, on] =
                        [&before.arrival, &after.departure].map(|t| t.timestamp().as_second());
                    assert!(on - off >= self.demand(from, to), "{from} to {to} in\n{journey}");
                    restricted += usize::from(self.restrict(from));
                }
            }
        }
        restricted
    }
}

/// Builds `build` with `feed`, and checks journeys against the rules of that feed.
fn assert_rules_hold(build: Build, feed: &Path, date: &str, shortcuts: &str) {
    let (folder, rules) = (scratch(), Rules::of(feed));
    let settings =
        [("first_date", date), ("days", "1"), ("max_duration", "4h"), ("shortcuts", shortcuts)];
    let build = settings.iter().fold(build.gtfs(feed), |build, (k, v)| build.set(k, v).unwrap());
    let network = build.run(folder.path()).unwrap();
    let names = if shortcuts == "none" { [GRID[0], GRID[2]].concat() } else { GRID.concat() };
    let (mut router, name) = (network.router(), feed.file_stem().unwrap().to_str().unwrap());
    let asked = queries(&network, feed, date, 900).into_iter().zip(names.iter().cycle());
    let restricted: usize = asked
        .map(|((query, _), algorithm)| {
            rules.check(&mut router, &query.algorithm(algorithm.parse().unwrap()), name)
        })
        .sum();
    assert!(restricted >= 100, "only {restricted} transfers begin at a stop with a rule");
}

#[test]
#[ignore = "needs STOOP_DATA"]
fn no_journey_in_porto_breaks_a_rule() {
    let city = real_data().join("cities/porto");
    let build = Build::new().gtfs(city.join("gtfs-metro.zip")).osm(city.join("streets.osm.pbf"));
    assert_rules_hold(build, &city.join("gtfs-stcp.zip"), "2024-10-02", "none");
}

#[test]
#[ignore = "needs STOOP_DATA"]
fn no_journey_in_zug_breaks_a_rule() {
    assert_rules_hold(Build::new(), &real_data().join("quirks/swiss-zug.zip"), "2021-11-17", "all");
}

#[test]
#[ignore = "needs STOOP_DATA"]
fn no_journey_in_new_york_breaks_a_rule() {
    assert_rules_hold(Build::new(), &real_data().join("feeds/nyc-subway.zip"), "2018-07-19", "all");
}
