//! Real cities, which are not part of the repository. `STOOP_DATA` names their folder.

use std::fs::File;
use std::path::Path;

use stoop::{Build, Network, Query};

use crate::random::Dice;
use crate::reach::Area;
use crate::support::{GRID, real_data, scratch};

/// The named columns of a file in a feed's zip. A missing column is blank, and a missing file empty.
pub fn columns<const N: usize>(feed: &Path, file: &str, names: [&str; N]) -> Vec<[String; N]> {
    let mut zip = zip::ZipArchive::new(File::open(feed).unwrap()).unwrap();
    let Ok(file) = zip.by_name(file) else { return Vec::new() };
    let mut reader = csv::Reader::from_reader(file);
    let indices = names.map(|name| reader.headers().unwrap().iter().position(|h| h == name));
    let fields =
        |row: csv::StringRecord| indices.map(|i| i.map_or("", |i| &row[i]).trim().to_owned());
    reader.records().map(|row| fields(row.unwrap())).collect()
}

/// Queries between the stops of `feed` that have service, at any time of `date`. Each comes with
/// whether it is an arrive-by query.
pub fn queries(network: &Network, feed: &Path, date: &str, count: usize) -> Vec<(Query, bool)> {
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
    let area = Area {
        network,
        morning,
        max_walk: std::time::Duration::MAX,
        corners: [[-8.66, 41.12], [-8.57, 41.18]],
    };
    area.assert_matrix_equals_single_queries();
    area.assert_isochrones_hold([-8.6094, 41.1523], false);
}
