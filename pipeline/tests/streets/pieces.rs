//! Streets that are cut off from the town, by a gap in the map, by water or by a gate.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use stoop_model::ids::StopId;
use stoop_model::land::Role;
use stoop_model::streets::LinkKind;
use stoop_pipeline::link::StopDistance;

use crate::map::{Map, STREET, at, walk};

const PRIVATE_GATE: &str = "barrier=gate access=private";

fn high_street() -> Map {
    Map::new().street(&[(0, 0), (1000, 0), (2000, 0), (3000, 0)])
}

fn stops_of(listed: &[StopDistance]) -> Vec<u32> {
    listed.iter().map(|&StopDistance { stop: StopId(stop), .. }| stop).collect()
}

#[test]
fn a_stop_on_a_scrap_of_street_or_a_lone_platform_joins_the_town() {
    for (tags, length) in [(STREET, 200), ("railway=platform", 900)] {
        let map = high_street().way(tags, &[(400, 200), (400 + length, 200)]);
        assert_eq!(map.metres((0, 0), (500, 195)), Some(695), "{tags}");
        let fenced = map.way("barrier=fence", &[(0, 100), (3000, 100)]);
        assert_eq!(fenced.metres((0, 0), (500, 195)), Some(695), "{tags}");
    }
}

#[test]
fn a_piece_of_any_size_does_not_trap_a_stop_with_the_town_close_by() {
    for length in [400, 2500, 9000] {
        let map = high_street().way("highway=footway", &[(500, 90), (500, 90 + length)]);
        let (streets, report) = map.link(&[(0, 0), (505, 95)]);
        assert_eq!((walk(&streets, 0, 1), report.stops_cut_off), (Some(600), vec![]), "{length}");
    }
}

#[test]
fn a_gap_in_the_map_is_mended_once_where_it_is_narrowest() {
    let map = high_street().street(&[(500, 30), (500, 900), (2500, 900), (2500, 40)]);
    let (streets, report) = map.link(&[(0, 0), (1500, 900), (3000, 0)]);
    assert_eq!([1, 2].map(|to| walk(&streets, 0, to)), [Some(2400), Some(3000)]);
    assert_eq!((walk(&streets, 1, 2), report.gaps_in_streets_mended), (Some(4400), 1));
}

#[test]
fn a_gap_is_mended_towards_the_middle_of_a_long_segment() {
    let map = high_street().street(&[(1000, 0), (1000, 200)]).street(&[(0, 220), (2000, 220)]);
    assert_eq!(map.metres((0, 0), (2000, 220)), Some(2220));
}

#[test]
fn a_pier_that_is_drawn_only_as_far_as_the_shore_leads_ashore() {
    let coast = high_street().way("natural=coastline", &[(-900, -10), (3900, -10)]);
    for (start, metres) in [(-10, Some(900)), (-12, Some(900)), (-40, None)] {
        let map = coast.clone().way("man_made=pier", &[(500, start), (500, -400)]);
        assert_eq!(map.metres((0, 0), (500, -400)), metres, "{start}");
    }
}

#[test]
fn an_island_behind_an_obstacle_stays_one_and_is_reported() {
    for tags in ["waterway=river", "highway=motorway", "railway=rail", "barrier=wall"] {
        for length in [600, 2500] {
            let map = high_street().street(&[(0, 40), (length, 40)]);
            let map = map.way(tags, &[(-900, 20), (3900, 20)]);
            let (streets, report) = map.link(&[(0, 0), (900, 0), (100, 40)]);
            assert_eq!(walk(&streets, 0, 2), None, "{tags}");
            assert_eq!(stops_of(&report.stops_cut_off), [2]);
            assert_eq!(report.stops_on_islands.len(), usize::from(length < 2000));
        }
    }
}

#[test]
fn a_scrap_across_water_stays_an_island() {
    let map = high_street().street(&[(0, 60), (100, 60)]);
    let map = map.way("waterway=river", &[(-900, 30), (3900, 30)]);
    assert_eq!(map.metres((0, 0), (50, 60)), None);
}

#[test]
fn an_island_with_nothing_close_by_stays_and_a_scrap_without_a_stop_goes() {
    let map = high_street().street(&[(0, 200), (600, 200)]).street(&[(2000, 200), (2200, 200)]);
    let (streets, report) = map.link(&[(0, 0), (100, 190), (500, 200), (900, 0), (1900, 0)]);
    assert_eq!([walk(&streets, 0, 1), walk(&streets, 1, 2)], [None, Some(410)]);
    assert_eq!(stops_of(&report.stops_on_islands), [1, 2]);
    assert_eq!((report.islands_pruned, report.pruned_metres, report.street_metres), (1, 200, 3600));
    assert_eq!(report.summary()[1], "2 stops cut off from the main streets, 2 on short ones");
}

#[test]
fn any_street_will_do_where_there_is_no_larger_one() {
    let (streets, report) = Map::new().street(&[(0, 0), (100, 0)]).link(&[(10, 0), (90, 0)]);
    assert_eq!((walk(&streets, 0, 1), report.islands_pruned), (Some(80), 0));
}

#[test]
fn a_station_whose_paths_lead_nowhere_has_a_way_over_its_tracks() {
    let town = Map::new().street(&[(0, 0), (9000, 0)]).way("railway=rail", &[(0, 20), (9000, 20)]);
    let map = town.way("highway=footway", &[(300, 40), (800, 40)]);
    for (role, metres) in [(Role::Train, Some(540)), (Role::Bus, None)] {
        let (streets, _) = map.link_as(&[(Role::Bus, (0, 0)), (role, (500, 40))]);
        assert_eq!(walk(&streets, 0, 1), metres);
    }
}

#[test]
fn a_street_that_ends_at_a_wall_is_no_gap() {
    let map = high_street().tag_node((1000, 0), "barrier=wall");
    assert_eq!(map.metres((990, 0), (1010, 0)), None);
}

/// The town is a U, and a road with a branch of 400 m leads across its mouth.
fn estate(road: &str, gates: &str) -> Map {
    let town = Map::new().street(&[(0, 0), (0, -3000), (1000, -3000), (1000, 0)]);
    let map = town.way(road, &[(0, 0), (20, 0), (400, 0), (980, 0), (1000, 0)]);
    map.way(road, &[(400, 0), (400, 400)]).tag_node((20, 0), gates).tag_node((980, 0), gates)
}

#[test]
fn an_estate_is_entered_and_left_by_each_gate_and_never_passed_through() {
    for map in [estate(STREET, PRIVATE_GATE), estate("highway=service access=private", "")] {
        assert_eq!(map.metres((0, 0), (1000, 0)), Some(7000));
        let (streets, _) = map.link(&[(0, 0), (1000, 0), (400, 400)]);
        assert_eq!([0, 1].map(|outside| walk(&streets, 2, outside)), [Some(800), Some(1000)]);
        assert_eq!([0, 1].map(|outside| walk(&streets, outside, 2)), [Some(800), Some(1000)]);
    }
}

#[test]
fn a_stop_beside_a_private_way_joins_the_public_street() {
    let map = high_street().way("highway=service access=private", &[(0, 0), (0, 150), (900, 150)]);
    assert_eq!(map.metres((800, 145), (1000, 0)), Some(345));
}

/// The streets of a grid, each as its two corners and whether it is private.
fn grid(rng: &mut ChaCha8Rng) -> Vec<([(i32, i32); 2], bool)> {
    let corners = (0..5).flat_map(|x| (0..5).map(move |y| (x * 400, y * 400)));
    let streets = corners.flat_map(|(x, y)| [[(x, y), (x + 400, y)], [(x, y), (x, y + 400)]]);
    let streets = streets.filter(|[_, (x, y)]| *x < 2000 && *y < 2000);
    streets.map(|ends| (ends, rng.random_bool(0.4))).collect()
}

#[test]
fn private_streets_change_no_walk_of_the_town_and_all_have_a_way_in_and_out() {
    let mut estates = 0;
    for seed in 0..20 {
        let grid = grid(&mut ChaCha8Rng::seed_from_u64(seed));
        let map = grid.iter().fold(Map::new(), |map, (ends, is_private)| {
            map.way(if *is_private { "highway=service access=private" } else { STREET }, ends)
        });
        // Steps along public streets from the first one, by flooding.
        let start = grid.iter().find(|street| !street.1).unwrap().0[0];
        let mut town = vec![(start, 0)];
        for next in 0.. {
            let Some(&(corner, metres)) = town.get(next) else { break };
            for ([a, b], _) in
                grid.iter().filter(|(ends, private)| !private && ends.contains(&corner))
            {
                let other = if *a == corner { *b } else { *a };
                if town.iter().all(|known| known.0 != other) {
                    town.push((other, metres + 400));
                }
            }
        }
        let (streets, _) = map.link(&town.iter().map(|stop| stop.0).collect::<Vec<_>>());
        for (stop, &(_, metres)) in town.iter().enumerate() {
            assert_eq!([walk(&streets, 0, stop), walk(&streets, stop, 0)], [Some(metres); 2]);
        }
        for corner in grid.iter().flat_map(|street| street.0) {
            let links = streets.links.iter().filter(|link| link.kind == LinkKind::Street);
            let ends = links.flat_map(|link| [link.from.index(), link.to.index()]);
            let mut copies: Vec<_> =
                ends.filter(|&end| streets.vertices[end] == at(corner)).collect();
            copies.sort_unstable();
            copies.dedup();
            if copies.is_empty() && streets.bends.items().contains(&at(corner)) {
                continue;
            }
            assert!(copies.iter().any(|&copy| walk(&streets, copy, 0).is_some()), "seed {seed}");
            assert!(copies.iter().any(|&copy| walk(&streets, 0, copy).is_some()), "seed {seed}");
            estates += usize::from(copies.len() > 1);
        }
    }
    assert!(estates > 100, "{estates}");
}
