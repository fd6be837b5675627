//! Which ways and barriers each mode may pass.

use stoop_model::mode::Mode;
use stoop_pipeline::osm::Pace;

use crate::map::{Map, at, walk};

const MODES: [Mode; 3] = [Mode::Walk, Mode::Bike, Mode::Scooter];

/// The paces along a way and against it: `F` for full, `p` for pushed and `-` for closed.
fn paces(tags: &str, mode: Mode) -> String {
    let map = Map::new().way(tags, &[(0, 0), (100, 0)]).street(&[(0, 500), (100, 500)]);
    let roads = map.roads(mode);
    let starts_at = |spot| {
        let mut public = roads.chains.iter().filter(|chain| !chain.kind.is_private);
        public.find(|chain| roads.junctions[chain.from as usize] == at(spot))
    };
    let paces = match (starts_at((0, 0)), starts_at((100, 0))) {
        (Some(chain), _) => [chain.paces.forward, chain.paces.backward],
        (_, Some(chain)) => [chain.paces.backward, chain.paces.forward],
        _ => [Pace::Closed; 2],
    };
    paces.iter().map(|&pace| ['-', 'b', 'p', 'F'][pace as usize]).collect()
}

/// Checks rows of tags, paces on foot, and paces of both vehicles.
fn check(table: &[(&str, &str, &str)]) {
    for &(tags, on_foot, riding) in table {
        assert_eq!(MODES.map(|mode| paces(tags, mode)), [on_foot, riding, riding], "{tags}");
    }
}

#[test]
fn the_kind_of_way_sets_the_default() {
    check(&[
        ("highway=residential", "FF", "FF"),
        ("highway=trunk", "FF", "FF"),
        ("highway=path", "FF", "FF"),
        ("highway=cycleway", "FF", "FF"),
        ("highway=footway", "FF", "pp"),
        ("highway=pedestrian area=yes", "FF", "pp"),
        ("highway=steps bicycle=yes", "FF", "pp"),
        ("highway=elevator", "FF", "pp"),
        ("railway=platform", "FF", "pp"),
        ("public_transport=platform", "FF", "pp"),
        ("man_made=pier", "FF", "pp"),
        ("indoor=corridor", "FF", "pp"),
        ("indoor=room", "--", "--"),
        ("highway=path sac_scale=demanding_mountain_hiking", "FF", "FF"),
        ("highway=path sac_scale=alpine_hiking", "--", "--"),
        ("highway=path sac_scale=difficult_alpine_hiking foot=yes", "--", "--"),
        ("highway=via_ferrata foot=yes", "--", "--"),
        ("highway=motorway", "--", "--"),
        ("highway=busway", "--", "--"),
        ("highway=trunk motorroad=yes", "--", "--"),
        ("highway=construction foot=yes", "--", "--"),
        ("highway=proposed", "--", "--"),
        ("railway=rail", "--", "--"),
        ("route=ferry foot=yes", "--", "--"),
    ]);
}

#[test]
fn the_most_specific_access_tag_wins() {
    check(&[
        ("highway=service access=private", "--", "--"),
        ("highway=service access=private foot=yes", "FF", "pp"),
        ("highway=service access=no bicycle=designated", "--", "FF"),
        ("highway=service access=destination", "FF", "FF"),
        ("highway=service access=delivery;customers", "FF", "FF"),
        ("highway=service access=unknown", "FF", "FF"),
        ("highway=service vehicle=no", "FF", "pp"),
        ("highway=service motor_vehicle=no", "FF", "FF"),
        ("highway=primary foot=no", "--", "FF"),
        ("highway=primary foot=use_sidepath", "--", "FF"),
        ("highway=primary bicycle=no", "FF", "pp"),
        ("highway=cycleway bicycle=dismount", "FF", "pp"),
        ("highway=footway bicycle=yes", "FF", "FF"),
        ("highway=footway access=yes", "FF", "pp"),
        ("highway=motorway access=yes", "--", "--"),
        ("highway=motorway foot=yes", "FF", "pp"),
        ("highway=trunk motorroad=yes sidewalk=right", "FF", "pp"),
        ("highway=trunk motorroad=yes sidewalk=separate", "--", "--"),
    ]);
}

#[test]
fn one_way_streets_bind_riders_and_only_marked_ones_bind_walkers() {
    check(&[
        ("highway=residential oneway=yes", "FF", "Fp"),
        ("highway=residential oneway=-1", "FF", "pF"),
        ("highway=residential oneway=yes foot=no", "--", "F-"),
        ("highway=residential junction=roundabout", "FF", "Fp"),
        ("highway=residential oneway=yes oneway:bicycle=no", "FF", "FF"),
        ("highway=residential oneway=yes cycleway=opposite_lane", "FF", "FF"),
        ("highway=residential oneway=yes cycleway:left:oneway=-1", "FF", "FF"),
        ("highway=residential oneway=yes cycleway:right:oneway=yes", "FF", "Fp"),
        ("highway=residential oneway:bicycle=yes", "FF", "Fp"),
        ("highway=residential bicycle:forward=no", "FF", "pF"),
        ("highway=footway oneway:foot=yes", "F-", "p-"),
        ("highway=footway foot:backward=no", "F-", "p-"),
        ("highway=footway oneway=yes", "F-", "p-"),
        ("highway=footway oneway=yes bicycle=yes", "FF", "Fp"),
        ("highway=steps conveying=backward", "-F", "-p"),
        ("highway=steps conveying=reversible", "FF", "pp"),
    ]);
}

#[test]
fn a_key_with_a_direction_binds_unless_a_more_specific_one_says_otherwise() {
    check(&[
        ("highway=service access:backward=no", "F-", "F-"),
        ("highway=service access=no access:forward=yes", "F-", "F-"),
        ("highway=service vehicle:forward=no", "FF", "pF"),
        ("highway=service vehicle:forward=no bicycle=yes", "FF", "FF"),
        ("highway=service vehicle:forward=no oneway:bicycle=no", "FF", "FF"),
        ("highway=service access:backward=no foot=yes", "FF", "Fp"),
        ("highway=service access:backward=no vehicle=yes", "F-", "FF"),
        ("highway=service foot=no foot:forward=yes", "F-", "FF"),
        ("highway=service access=no bicycle:backward=yes", "--", "-F"),
        ("highway=service oneway=yes vehicle:backward=yes", "FF", "Fp"),
        ("highway=motorway access:forward=yes", "--", "--"),
    ]);
}

#[test]
fn scooters_have_a_tag_of_their_own() {
    let tags = "highway=cycleway small_electric_vehicle=no";
    assert_eq!(MODES.map(|mode| paces(tags, mode)), ["FF", "FF", "pp"]);
    let tags = "highway=cycleway bicycle:forward=no small_electric_vehicle=yes";
    assert_eq!(MODES.map(|mode| paces(tags, mode)), ["FF", "pF", "FF"]);
    let tags = "highway=cycleway small_electric_vehicle=no bicycle:forward=yes";
    assert_eq!(MODES.map(|mode| paces(tags, mode)), ["FF", "FF", "pp"]);
}

#[test]
fn barriers_follow_their_kind_and_their_access_tags() {
    for (tags, on_foot, by_bike) in [
        ("barrier=gate", true, true),
        ("barrier=bollard", true, true),
        ("barrier=gate access=private", false, false),
        ("barrier=gate access=private foot=yes", true, true),
        ("barrier=gate foot=no bicycle=yes", false, true),
        ("barrier=gate bicycle=no", true, true),
        ("barrier=gate access=no vehicle=yes", false, true),
        ("barrier=gate locked=yes", false, false),
        ("barrier=fence", false, false),
        ("barrier=wall access=yes", true, true),
        ("barrier=stile", true, false),
        ("barrier=kissing_gate bicycle=yes", true, true),
        ("entrance=yes access=private", false, false),
        ("entrance=emergency", false, false),
        ("highway=elevator", true, true),
        ("highway=crossing bicycle=no foot=no", true, true),
    ] {
        let ring = [(0, 0), (1000, 0), (1000, 500), (-1000, 500), (-1000, 0), (0, 0)];
        let map = Map::new().street(&ring).tag_node((0, 0), tags);
        for (mode, passes) in [(Mode::Walk, on_foot), (Mode::Bike, by_bike)] {
            let (streets, report) = map.link_for(mode, 3.6, &[(-10, 0), (10, 0)]);
            assert_eq!(walk(&streets, 0, 1).unwrap() <= 20, passes, "{mode} at {tags}");
            assert_eq!(report.street_metres, 5000, "streets lead up to {tags}");
            assert_eq!(map.roads(mode).report.closed_barriers, u64::from(!passes));
        }
    }
}

#[test]
fn a_rider_pushes_against_a_one_way_street_or_rides_around() {
    let block = |side| {
        let around = [(0, 0), (0, side), (1000, side), (1000, 0)];
        let map =
            Map::new().way("highway=residential oneway=yes", &[(0, 0), (1000, 0)]).street(&around);
        let (streets, _) = map.link_for(Mode::Bike, 18.0, &[(0, 0), (1000, 0)]);
        [walk(&streets, 0, 1), walk(&streets, 1, 0)]
    };
    assert_eq!(block(500), [Some(200), Some(400)]);
    assert_eq!(block(4000), [Some(200), Some(800)]);
}
