//! Where stops join plain streets, and the straight lines of those that have none.

use std::collections::BTreeSet;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use stoop_model::geo;
use stoop_model::ids::{StopId, VertexId};
use stoop_model::land::Role;
use stoop_model::mode::Mode;
use stoop_model::streets::{LinkKind, Streets};
use stoop_pipeline::link::{LinkReport, StopDistance};
use stoop_pipeline::passages::Passages;

use crate::map::{METRE_A_SECOND, Map, Spot, count, link, points, walk};

/// One large component.
fn high_street() -> Map {
    Map::new().street(&[(0, 0), (1000, 0), (3000, 0)])
}

fn without_streets(stops: &[Spot]) -> (Streets, LinkReport) {
    link(None, &points(stops), &Passages::default(), Mode::Walk, METRE_A_SECOND).unwrap()
}

fn entry(stop: u32, metres: u32) -> StopDistance {
    StopDistance { stop: StopId(stop), metres_to_street: Some(metres) }
}

#[test]
fn stops_join_the_nearest_point_of_a_segment() {
    let stops = [(400, 10), (700, -20), (400, -5), (3100, 0), (2000, 150)];
    let (streets, report) = high_street().link(&stops);
    assert_eq!(streets.vertices[..5], points(&stops));
    assert_eq!([1, 2, 3, 4].map(|to| walk(&streets, 0, to)), [330, 15, 2710, 1760].map(Some));
    assert_eq!((count(&streets, LinkKind::Street), count(&streets, LinkKind::Connector)), (4, 5));
    assert_eq!(report.stops_on_street, 5);
    assert!(report.stops_far_from_street.contains(&entry(4, 150)));
    assert!(streets.off_street.is_empty());
}

#[test]
fn the_nearest_point_is_found_among_thousands_of_streets() {
    let mut map = Map::new();
    for line in (0..40).map(|line| line * 100) {
        let across: Vec<_> = (0..40).map(|step| (step * 100, line)).collect();
        let along: Vec<_> = across.iter().map(|&(east, north)| (north, east)).collect();
        map = map.street(&across).street(&along);
    }
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let stops: Vec<_> =
        (0..1000).map(|_| (rng.random_range(-290..3900), rng.random_range(0..3900))).collect();
    let (streets, _) = map.link(&stops);
    let mut nearest = vec![i32::MAX; stops.len()];
    for link in streets.links.iter().filter(|link| link.kind == LinkKind::Connector) {
        nearest[link.from.index()] = link.seconds.min(nearest[link.from.index()]);
    }
    for (&(east, north), nearest) in stops.iter().zip(nearest) {
        let [east_gap, north_gap] =
            [east, north].map(|metres| (metres % 100).min(100 - metres % 100));
        let expected = if east < 0 { -east } else { east_gap.min(north_gap) };
        assert_eq!(nearest, expected, "{east}, {north}");
    }
}

#[test]
fn a_stop_joins_every_way_within_reach_and_each_once() {
    let beside = |north| [(0, 0), (10, north), (2990, north), (3000, 0)];
    let map =
        high_street().way("highway=cycleway", &beside(-10)).way("highway=footway", &beside(12));
    let (streets, _) = map.link(&[(990, -7), (1500, 0), (500, 13)]);
    let connectors = |stop| {
        let links = streets.links.iter().filter(|link| link.from == VertexId(stop));
        links.map(|link| link.seconds).collect::<BTreeSet<_>>()
    };
    assert_eq!([0, 1, 2].map(connectors), [[3, 7].into(), [0, 10, 12].into(), [1, 13].into()]);
    assert_eq!((count(&streets, LinkKind::Connector), walk(&streets, 0, 2)), (7, Some(510)));
}

#[test]
fn a_bus_stop_joins_the_middle_of_a_wide_road() {
    let pavement = [(0, 0), (10, 25), (2990, 25), (3000, 0)];
    let map = high_street().way("highway=footway", &pavement);
    assert_eq!(map.metres((1500, 24), (1700, 0)), Some(224));
    let (streets, _) = map.link_as(&[(Role::Person, (1500, 24)), (Role::Bus, (1700, 0))]);
    assert!(walk(&streets, 0, 1) > Some(2500));
}

#[test]
fn short_segments_are_not_rounded_one_by_one() {
    let spots: Vec<_> = (0..=2500).map(|metre| (metre, 0)).collect();
    let map = spots.windows(2).fold(Map::new(), |map, pair| map.street(pair));
    let (streets, _) = map.link_for(Mode::Walk, 4.5, &[(0, 0), (2500, 0)]);
    assert_eq!(walk(&streets, 0, 1), Some(2000));
}

#[test]
fn stops_along_a_street_change_neither_its_time_nor_its_shape() {
    let zigzag: Vec<_> = (0..=30).map(|step| (step * 100, step % 2 * 70)).collect();
    let map = Map::new().way("highway=residential oneway=yes", &zigzag);
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let mut stops = vec![(0, 0), (3000, 0), (100, 70), (100, 90)];
    stops.extend((0..300).map(|_| (rng.random_range(0..3000), rng.random_range(-50..120))));
    for (mode, directions) in [(Mode::Walk, 1.0), (Mode::Bike, 2.0)] {
        let [(whole, _), (cut, _)] =
            [&stops[..2], &stops].map(|stops| map.link_for(mode, 7.3, stops));
        let on_street = |streets: &Streets| {
            let links = streets.links.iter().filter(|link| link.kind == LinkKind::Street);
            links.map(|link| link.seconds).sum::<i32>()
        };
        assert_eq!(on_street(&cut), on_street(&whole));
        let pieces = (0..cut.links.len()).filter(|&link| cut.links[link].kind == LinkKind::Street);
        let metres: f64 = pieces.map(|link| geo::length(&cut.line(link))).sum();
        assert!((metres / directions - geo::length(&points(&zigzag))).abs() < 0.1, "{metres}");
    }
}

#[test]
fn a_ring_can_be_walked_either_way_and_no_link_is_a_loop() {
    let ring = Map::new().street(&[(0, 0), (1000, 0), (1000, 1000), (0, 1000), (0, 0)]);
    let (streets, _) = ring.link(&[(100, 0), (0, 200), (1000, 900)]);
    assert_eq!([1, 2].map(|to| walk(&streets, 0, to)), [Some(300), Some(1800)]);
    let (streets, _) = ring.link(&[(0, 0)]);
    assert!(streets.links.iter().all(|link| link.from != link.to));
}

#[test]
fn a_one_way_trap_strands_no_stop() {
    for way in ["highway=footway oneway:foot=yes", "highway=footway oneway:foot=-1"] {
        let map =
            high_street().way(way, &[(1000, 0), (1000, 60)]).street(&[(1000, 60), (1200, 60)]);
        let (streets, _) = map.link(&[(0, 0), (1100, 60), (1001, 30)]);
        assert_eq!([walk(&streets, 0, 1), walk(&streets, 1, 0)], [Some(1160); 2]);
        assert_eq!([walk(&streets, 0, 2), walk(&streets, 2, 0)], [Some(1031); 2]);
    }
}

#[test]
fn a_stop_on_a_one_way_loop_is_left_the_long_way() {
    let map = high_street()
        .way("highway=footway oneway:foot=yes", &[(0, 0), (0, 500), (1000, 500), (1000, 0)]);
    let (streets, _) = map.link(&[(0, 0), (0, 400)]);
    assert_eq!([walk(&streets, 0, 1), walk(&streets, 1, 0)], [Some(400), Some(2600)]);
}

#[test]
fn stops_beyond_the_streets_get_straight_lines() {
    let (streets, report) =
        high_street().link(&[(3000, 0), (3400, 0), (3800, 0), (5000, 0), (2990, 0)]);
    assert_eq!(streets.off_street, [1, 2, 3].map(VertexId));
    assert_eq!([1, 2, 3].map(|to| walk(&streets, 0, to)), [Some(520), Some(1040), None]);
    assert_eq!(walk(&streets, 2, 0), Some(1040));
    assert_eq!((report.straight_line_links, report.direct_links), (3, 1));
    assert_eq!(report.stops_off_street, [entry(1, 400), entry(2, 800)]);
    assert_eq!(report.stops_unlinked, [entry(3, 2000)]);
    assert_eq!(
        report.summary(),
        [
            "2 stops linked to 3 km of streets; 0 small islands pruned",
            "1 stop cut off from the main streets",
            "3 stops with no street within 300 m",
            "3 straight-line links of up to 500 m, with a detour factor of 1.3",
            "1 stop without a link to any street or other stop",
        ]
    );
}

#[test]
fn without_streets_every_stop_is_off_them() {
    let (streets, report) = without_streets(&[(0, 0), (0, 0), (0, 100), (0, 601)]);
    assert_eq!([1, 2, 3].map(|to| walk(&streets, 0, to)), [Some(0), Some(130), None]);
    assert_eq!((streets.off_street.len(), streets.vertices.len()), (4, 4));
    assert_eq!(report.stops_unlinked, [StopDistance { stop: StopId(3), metres_to_street: None }]);
    assert!(report.summary()[0].contains("no streets"));
}

#[test]
fn a_crowd_of_stops_gets_a_bounded_number_of_links() {
    let stops: Vec<_> = (0..2000).map(|index| (index % 40, index / 40)).collect();
    for stops in [stops, vec![(0, 0); 2000]] {
        let (streets, _) = without_streets(&stops);
        assert!(streets.links.len() <= 64 * stops.len());
        assert!(walk(&streets, 0, 1999).is_some());
    }
}

#[test]
fn streets_that_cover_no_stop_are_an_error_that_names_both_areas() {
    let roads = high_street().roads(Mode::Walk);
    let stops = points(&[(0, 1112), (0, 2224)]);
    let message =
        link(Some(&roads), &stops, &Passages::default(), Mode::Walk, 4.5).unwrap_err().to_string();
    for area in ["0.000,-20.000 to 0.000,-19.973", "0.010,-20.000 to 0.020,-20.000"] {
        assert!(message.contains(area), "{message}");
    }
}

#[test]
fn a_speed_must_be_positive() {
    for speed in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        let error = link(None, &[], &Passages::default(), Mode::Bike, speed).unwrap_err();
        assert!(error.to_string().contains("positive number"));
    }
}

#[test]
fn no_part_of_a_street_is_free_at_a_crawl() {
    let (streets, _) = high_street().link_for(Mode::Walk, 0.01, &[(2000, 0), (2100, 0)]);
    assert!(walk(&streets, 0, 1).unwrap().abs_diff(36_000) < 100);
}
