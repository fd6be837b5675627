//! Short gaps, and what closes them.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use stoop_model::ids::StopId;
use stoop_model::land::Role;
use stoop_model::streets::LinkKind;
use stoop_pipeline::link::FarPair;

use crate::map::{Map, Spot, count, walk};

/// Two streets `width` metres apart, which meet 1.5 km to the east.
fn banks(width: i32) -> Map {
    Map::new().street(&[(-1500, 0), (1500, 0), (1500, width), (-1500, width)])
}

fn divided(tags: &str, width: i32) -> Map {
    banks(width).way(tags, &[(-1600, width / 2), (1450, width / 2)])
}

const OBSTACLES: [&str; 16] = [
    "waterway=river",
    "waterway=canal layer=-1",
    "waterway=stream",
    "natural=coastline",
    "natural=cliff",
    "railway=rail",
    "railway=light_rail",
    "railway=subway cutting=yes",
    "highway=motorway",
    "highway=motorway_link",
    "highway=trunk foot=no",
    "highway=primary motorroad=yes",
    "barrier=wall",
    "barrier=fence",
    "barrier=hedge",
    "barrier=retaining_wall",
];

#[test]
fn a_short_gap_is_walked_directly_and_a_longer_one_is_not() {
    assert_eq!(banks(54).metres((0, -3), (0, 56)), Some(59));
    assert_eq!(banks(56).metres((0, -3), (0, 59)), Some(3062));
    assert_eq!(banks(500).metres((0, 90), (0, 90)), Some(0));
}

#[test]
fn an_obstacle_closes_a_gap_and_hides_the_street_behind_it() {
    for tags in OBSTACLES {
        assert_eq!(divided(tags, 40).metres((0, -3), (0, 43)), Some(3046), "{tags}");
        assert_eq!(divided(tags, 10).metres((0, 3), (0, 7)), Some(3016), "{tags}");
    }
}

#[test]
fn what_is_above_or_below_or_can_be_crossed_closes_no_gap() {
    for tags in [
        "waterway=river tunnel=culvert",
        "railway=rail bridge=yes",
        "railway=subway tunnel=yes",
        "railway=tram",
        "railway=abandoned",
        "highway=motorway bridge=viaduct",
        "highway=primary foot=no",
        "highway=trunk foot=use_sidepath",
        "barrier=kerb",
    ] {
        assert_eq!(divided(tags, 40).metres((0, -3), (0, 43)), Some(46), "{tags}");
    }
}

#[test]
fn water_closes_a_gap_as_a_closed_way_and_as_a_multipolygon() {
    let pond = [(-100, 10), (100, 10), (100, 30), (-100, 30), (-100, 10)];
    let as_way = banks(40).way("natural=water", &pond);
    let as_relation = banks(40).multipolygon("natural=water", &[&pond[..3], &pond[2..]]);
    for map in [as_way, as_relation] {
        assert_eq!(map.metres((0, -3), (0, 43)), Some(3046));
        assert_eq!(map.metres((110, -3), (110, 43)), Some(46));
    }
}

#[test]
fn a_stop_takes_the_street_on_its_own_side_though_another_is_nearer() {
    for tags in OBSTACLES {
        let map = banks(60).way(tags, &[(-1600, 5), (1450, 5)]);
        assert_eq!(map.metres((0, 10), (200, 60)), Some(250), "{tags}");
    }
}

#[test]
fn a_stop_with_no_other_street_crosses_an_obstacle_and_is_reported() {
    for tags in ["barrier=fence", "railway=rail", "highway=motorway", "natural=coastline"] {
        let map = Map::new().street(&[(0, 0), (3000, 0)]).way(tags, &[(0, 20), (3000, 20)]);
        let (streets, report) = map.link(&[(0, 0), (500, 40)]);
        assert_eq!(walk(&streets, 0, 1), Some(540), "{tags}");
        assert_eq!(report.stops_across_obstacles[0].stop, StopId(1), "{tags}");
    }
}

#[test]
fn no_stop_crosses_a_river_for_want_of_a_street() {
    let town = Map::new().street(&[(0, 0), (3000, 0)]);
    let lake = [(0, 20), (3000, 20), (3000, 90), (0, 90), (0, 20)];
    for map in [town.clone().way("waterway=river", &lake[..2]), town.way("natural=water", &lake)] {
        let (streets, report) = map.link(&[(400, 0), (500, 100)]);
        assert_eq!((walk(&streets, 0, 1), report.stops_unlinked.len()), (None, 1));
    }
}

#[test]
fn a_stop_amid_its_own_tracks_serves_both_sides() {
    let tracks = |north| [(-1600, north), (1450, north)];
    let map = banks(20).way("railway=rail", &tracks(8)).way("railway=rail", &tracks(12));
    let stops = [(Role::Train, (0, 10)), (Role::Bus, (200, 0)), (Role::Bus, (-200, 20))];
    let (streets, report) = map.link_as(&stops);
    assert_eq!([1, 2].map(|to| walk(&streets, 0, to)), [Some(210); 2]);
    assert!(report.stops_across_obstacles.is_empty());
}

#[test]
fn piers_are_walked_along_and_not_between() {
    let quay = Map::new().street(&[(0, 0), (1000, 0), (1040, 0), (3000, 0)]);
    let map = [1000, 1040]
        .iter()
        .fold(quay, |map, &east| map.way("man_made=pier layer=1", &[(east, 0), (east, -400)]));
    assert_eq!(map.metres((1000, -400), (1040, -400)), Some(840));
}

#[test]
fn close_stops_that_are_far_apart_are_reported() {
    let (_, report) =
        divided("barrier=fence", 40).link(&[(0, 0), (0, 40), (30, 0), (1440, 0), (1440, 40)]);
    let pair = |stops: [u32; 2], metres, walk| FarPair {
        stops: stops.map(StopId),
        metres,
        walk_seconds: Some(walk),
    };
    assert_eq!(report.stop_pairs_far_apart, [pair([0, 1], 40, 3040), pair([1, 2], 50, 3010)]);
    let line = "2 pairs of stops within 60 m that are over 5 min apart";
    assert!(report.summary().iter().any(|said| said == line), "{:?}", report.summary());
}

/// Whether two segments cross, if neither comes within a metre of an end of the other.
fn cross(a: [Spot; 2], b: [Spot; 2]) -> Option<bool> {
    let side = |[from, to]: [Spot; 2], (x, y): Spot| {
        let (east, north) = (f64::from(to.0 - from.0), f64::from(to.1 - from.1));
        (east * f64::from(y - from.1) - north * f64::from(x - from.0)) / east.hypot(north)
    };
    let sides = [side(a, b[0]), side(a, b[1]), side(b, a[0]), side(b, a[1])];
    let crosses = sides[0] * sides[1] < 0.0 && sides[2] * sides[3] < 0.0;
    sides.iter().all(|metres| metres.abs() > 1.0).then_some(crosses)
}

#[test]
fn gaps_are_those_that_comparing_every_pair_with_every_fence_finds() {
    let (mut open, mut closed) = (0, 0);
    for seed in 0..20 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut spot = || (rng.random_range(0..400), rng.random_range(0..250));
        let fences: Vec<_> = (0..6).map(|_| [spot(), spot()]).collect();
        let stops: Vec<_> = (0..40).map(|_| spot()).collect();
        let town = Map::new().street(&[(-1000, -10), (2000, -10)]);
        let map = fences.iter().fold(town, |map, fence| map.way("barrier=fence", fence));
        let (streets, report) = map.link(&stops);
        assert_eq!(count(&streets, LinkKind::StraightLine) as u64, report.direct_links);
        for (a, b) in (0..stops.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let crossings = fences.iter().map(|&fence| cross(fence, [stops[a], stops[b]]));
            let Some(crossings) = crossings.collect::<Option<Vec<_>>>() else { continue };
            let metres = f64::from(stops[a].0 - stops[b].0).hypot((stops[a].1 - stops[b].1).into());
            if (metres - 60.0).abs() < 0.1 {
                continue;
            }
            let is_linked =
                streets.links.iter().any(|link| (link.from.index(), link.to.index()) == (b, a));
            assert_eq!(is_linked, metres < 60.0 && !crossings.contains(&true), "seed {seed}");
            *(if is_linked { &mut open } else { &mut closed }) += u32::from(metres < 60.0);
        }
    }
    assert!(open > 500 && closed > 200, "{open}, {closed}");
}
