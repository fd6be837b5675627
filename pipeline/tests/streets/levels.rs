//! Which level a stop is on.

use stoop_model::land::Role;

use crate::map::{Map, Spot, walk};

/// A street, and a way that leaves its far end and comes back `north` metres beside it.
fn beside(tags: &str, north: i32) -> Map {
    Map::new().street(&[(0, 0), (1500, 0)]).way(tags, &[(1500, 0), (1500, north), (-500, north)])
}

/// Whether a stop at `spot` joins the street of [`beside`], and whether it joins the other way.
fn joins(tags: &str, north: i32, role: Role, spot: Spot) -> [bool; 2] {
    let probes = [(Role::Bus, (0, 0)), (Role::Train, (-500, north))];
    let (streets, _) = beside(tags, north).link_as(&[probes[0], probes[1], (role, spot)]);
    [0, 1].map(|probe| walk(&streets, probe, 2).unwrap() < 1500)
}

const OFF_THE_GROUND: [&str; 8] = [
    "highway=primary tunnel=yes",
    "highway=primary bridge=viaduct",
    "highway=primary layer=-1",
    "highway=footway bridge=yes layer=1",
    "highway=footway location=underground",
    "highway=corridor level=-3",
    "highway=corridor",
    "highway=steps level=-1;0",
];

#[test]
fn a_stop_on_the_street_does_not_join_what_merely_passes_it() {
    for tags in OFF_THE_GROUND {
        assert_eq!(joins(tags, 15, Role::Bus, (500, 14)), [true, false], "{tags}");
    }
    for tags in ["highway=primary tunnel=yes", "highway=footway bridge=yes"] {
        assert_eq!(joins(tags, 35, Role::Bus, (500, 30)), [true, false], "{tags}");
    }
}

#[test]
fn a_stop_with_no_street_near_is_on_what_it_has() {
    for tags in OFF_THE_GROUND {
        assert_eq!(joins(tags, 80, Role::Bus, (500, 77)), [false, true], "{tags}");
    }
}

#[test]
fn ways_that_only_seem_to_be_off_the_ground_are_joined() {
    for tags in ["bridge=no", "tunnel=building_passage", "layer=0", "level=0", "covered=yes"] {
        let tags = format!("highway=footway {tags}");
        assert_eq!(joins(&tags, 15, Role::Bus, (500, 14)), [true, true], "{tags}");
    }
}

#[test]
fn a_stop_that_may_be_on_a_road_bridge_or_under_it_joins_both() {
    assert_eq!(joins("highway=primary bridge=yes", 35, Role::Bus, (500, 30)), [true, true]);
}

#[test]
fn a_train_stops_at_its_platform_and_a_bus_on_the_street_above() {
    let platform = "railway=platform level=-2";
    assert_eq!(joins(platform, 10, Role::Train, (500, 2)), [false, true]);
    assert_eq!(joins(platform, 10, Role::Bus, (500, 8)), [true, false]);
    assert_eq!(joins("highway=primary tunnel=yes", 10, Role::Train, (500, 9)), [true, false]);
}

#[test]
fn no_gap_is_walked_between_levels() {
    let stops = [(Role::Train, (500, 8)), (Role::Bus, (500, 2))];
    let (streets, report) = beside("railway=platform level=-2", 10).link_as(&stops);
    assert_eq!((walk(&streets, 0, 1), report.direct_links), (Some(2014), 0));
}

#[test]
fn a_stop_on_a_bridge_joins_it_whatever_passes_below() {
    let map =
        beside("highway=primary bridge=yes", 200).way("railway=rail", &[(0, 197), (900, 197)]);
    let (streets, report) = map.link(&[(500, 194), (1500, 0)]);
    assert_eq!((walk(&streets, 0, 1), report.stops_across_obstacles), (Some(1206), vec![]));
}
