//! Crossing squares and platforms.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use stoop_model::mode::Mode;

use crate::map::{Map, Spot, walk};

const SQUARE: &str = "highway=pedestrian area=yes";
const CORNERS: [Spot; 5] = [(0, 0), (300, 0), (300, 400), (0, 400), (0, 0)];

/// Streets that lead to two opposite corners of [`CORNERS`], from 100 m away.
fn approaches() -> Map {
    Map::new().street(&[(-3000, 0), (0, 0)]).street(&[(300, 400), (3000, 400)])
}

/// The part of the walk between the approaches that lies between the corners.
fn across(map: &Map) -> i32 {
    map.metres((-100, 0), (400, 400)).unwrap() - 200
}

#[test]
fn an_area_is_crossed_and_a_loop_is_walked_round() {
    for (tags, metres) in [
        (SQUARE, 500),
        ("railway=platform", 500),
        ("man_made=pier", 500),
        ("indoor=corridor level=-1", 500),
        ("highway=pedestrian", 700),
        ("railway=platform area=no", 700),
    ] {
        assert_eq!(across(&approaches().way(tags, &CORNERS)), metres, "{tags}");
    }
}

#[test]
fn a_multipolygon_is_crossed_around_its_hole() {
    let hole = [(100, 100), (200, 100), (200, 300), (100, 300), (100, 100)];
    let members: [&[Spot]; 3] = [&CORNERS[..3], &CORNERS[2..], &hole];
    assert_eq!(across(&approaches().multipolygon("highway=pedestrian", &members[..2])), 500);
    assert_eq!(across(&approaches().multipolygon("highway=pedestrian", &members)), 540);
}

#[test]
fn an_area_whose_outline_has_a_gap_is_not_crossed() {
    let map = approaches().way(SQUARE, &CORNERS).without_node((0, 400));
    assert_eq!((across(&map), map.roads(Mode::Walk).report.squares), (700, 0));
}

#[test]
fn a_fence_across_a_square_is_not_crossed() {
    let map = approaches().way(SQUARE, &CORNERS).way("barrier=fence", &[(20, 200), (280, 200)]);
    assert_eq!(across(&map), 700);
}

#[test]
fn a_path_that_ends_inside_leads_across_unless_it_is_on_another_level() {
    for (tags, is_joined) in [
        ("highway=footway", true),
        ("highway=steps tunnel=yes", true),
        ("highway=footway tunnel=yes", false),
    ] {
        let map = approaches().way(SQUARE, &CORNERS).way(tags, &[(150, 200), (150, 900)]);
        let map = map.street(&[(150, 900), (150, 1900)]);
        assert_eq!(map.metres((-100, 0), (150, 1000)), is_joined.then_some(1150), "{tags}");
    }
}

#[test]
fn areas_that_touch_are_crossed_as_one_unless_a_wall_parts_them() {
    let west = [(0, 0), (150, 0), (150, 400), (0, 400), (0, 0)];
    let sharing = [(150, 0), (300, 0), (300, 400), (150, 400), (150, 0)];
    let abutting = [(150, 10), (300, 10), (300, 400), (150, 390), (150, 10)];
    for east in [sharing, abutting] {
        let metres = across(&approaches().way(SQUARE, &west).way(SQUARE, &east));
        assert!((500..525).contains(&metres), "{metres}");
    }
    let parted = approaches().way(SQUARE, &west).way(SQUARE, &sharing);
    assert_eq!(across(&parted.way("barrier=wall", &[(150, 0), (150, 400)])), 577);
}

#[test]
fn a_stop_on_a_square_walks_straight_to_its_exits_and_to_other_stops() {
    let (streets, _) = approaches().way(SQUARE, &CORNERS).link(&[(-100, 0), (60, 80), (240, 80)]);
    assert_eq!([walk(&streets, 0, 1), walk(&streets, 1, 2)], [Some(200), Some(180)]);
}

/// A polygon whose corners lie around the origin in order, so it is simple and far from convex.
fn star(rng: &mut ChaCha8Rng) -> Vec<Spot> {
    let count = rng.random_range(6..16);
    let corner = |index: i32| {
        let angle = f64::from(index) / f64::from(count) * std::f64::consts::TAU;
        let radius = rng.random_range(60.0..400.0);
        ((radius * angle.cos()) as i32, (radius * angle.sin()) as i32)
    };
    (0..count).map(corner).collect()
}

/// The shortest walks between the corners, by Floyd and Warshall over every line whose points all
/// lie in one of the triangles that the star's edges form with its centre.
fn shortest_walks(star: &[Spot]) -> Vec<Vec<f64>> {
    let corners: Vec<_> = star.iter().map(|&(x, y)| [f64::from(x), f64::from(y)]).collect();
    let is_left = |a: [f64; 2], b: [f64; 2], p: [f64; 2]| {
        (b[0] - a[0]) * (p[1] - a[1]) - (b[1] - a[1]) * (p[0] - a[0]) >= -1e-6
    };
    let is_inside = |p| {
        let mut edges = corners.iter().zip(corners.iter().cycle().skip(1));
        edges.any(|(&a, &b)| is_left([0.0; 2], a, p) && is_left(a, b, p) && is_left(b, [0.0; 2], p))
    };
    let line = |a: &[f64; 2], b: &[f64; 2]| {
        let point = |step: i32| [0, 1].map(|i| a[i] + (b[i] - a[i]) * f64::from(step) / 500.0);
        let is_open = (0..=500).map(point).all(is_inside);
        if is_open { (a[0] - b[0]).hypot(a[1] - b[1]) } else { f64::INFINITY }
    };
    let mut walks: Vec<Vec<_>> =
        corners.iter().map(|a| corners.iter().map(|b| line(a, b)).collect()).collect();
    let pairs = || (0..star.len()).flat_map(|a| (0..star.len()).map(move |b| (a, b)));
    for via in 0..star.len() {
        pairs().for_each(|(a, b)| walks[a][b] = walks[a][b].min(walks[a][via] + walks[via][b]));
    }
    walks
}

#[test]
fn a_crossing_stays_inside_and_is_within_a_few_percent_of_the_shortest() {
    for seed in 0..30 {
        let star = star(&mut ChaCha8Rng::seed_from_u64(seed));
        let mut map = Map::new().way(SQUARE, &[&star[..], &star[..1]].concat());
        // From each corner a street leads straight out, to a stop 2 km from the centre.
        let mut stops = Vec::new();
        for &(x, y) in &star {
            let scale = 2000.0 / f64::from(x).hypot(y.into());
            stops.push(((f64::from(x) * scale) as i32, (f64::from(y) * scale) as i32));
            map = map.street(&[(x, y), stops[stops.len() - 1]]);
        }
        let (streets, _) = map.link(&stops);
        let street = |at: usize| {
            f64::from(stops[at].0 - star[at].0).hypot((stops[at].1 - star[at].1).into())
        };
        for (a, walks) in shortest_walks(&star).iter().enumerate() {
            for (b, &shortest) in walks.iter().enumerate().take(a) {
                let metres = f64::from(walk(&streets, a, b).unwrap()) - street(a) - street(b);
                let allowed = shortest - 4.0..shortest * 1.04 + 12.0;
                assert!(allowed.contains(&metres), "seed {seed}: {metres} for {shortest}");
            }
        }
    }
}
