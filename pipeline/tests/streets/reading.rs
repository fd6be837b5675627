//! From ways to chains.

use std::path::Path;

use osmpbfreader::{OsmObj, OsmPbfReader};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use stoop_fixtures::pbf::{Node, Way, Writer};
use stoop_model::geo::Point;
use stoop_model::mode::Mode;
use stoop_pipeline::osm::{Area, Bounds, Roads};
use stoop_pipeline::passages::Passages;

use crate::map::{Map, STREET, at, link, points, read, read_area, tags};

fn lengths(roads: &Roads) -> Vec<i32> {
    let mut lengths: Vec<_> =
        roads.chains.iter().map(|chain| chain.metres.round() as i32).collect();
    lengths.sort_unstable();
    lengths
}

#[test]
fn ways_merge_into_chains_that_keep_their_shape() {
    let map = Map::new()
        .street(&[(0, 0), (100, 0)])
        .way("highway=service bicycle=no", &[(100, 200), (100, 100), (100, 100), (100, 0)]);
    let roads = map.roads(Mode::Walk);
    assert_eq!(roads.line(0), points(&[(0, 0), (100, 0), (100, 100), (100, 200)]));
    assert_eq!(lengths(&roads), [300]);
    assert_eq!(lengths(&map.roads(Mode::Bike)), [100, 200], "the pace changes");
    assert_eq!(lengths(&map.street(&[(100, 100), (150, 100)]).roads(Mode::Walk)), [50, 100, 200]);
}

#[test]
fn a_chain_ends_where_the_kind_or_the_level_changes() {
    for tags in ["highway=footway", "highway=service bridge=yes", "highway=service access=private"]
    {
        let map = Map::new().street(&[(0, 0), (100, 0)]).way(tags, &[(100, 0), (300, 0)]);
        assert_eq!(lengths(&map.roads(Mode::Walk)), [100, 200], "{tags}");
    }
}

#[test]
fn one_way_streets_merge_only_if_they_point_the_same_way() {
    let first = Map::new().way("highway=footway oneway:foot=yes", &[(0, 0), (100, 0)]);
    let onward = first.clone().way("highway=footway oneway:foot=-1", &[(300, 0), (100, 0)]);
    let head_on = first.way("highway=footway oneway:foot=yes", &[(300, 0), (100, 0)]);
    assert_eq!(lengths(&onward.roads(Mode::Walk)), [300]);
    assert_eq!(lengths(&head_on.roads(Mode::Walk)), [100, 200]);
}

#[test]
fn overlapping_ways_count_once() {
    let map = Map::new().street(&[(0, 0), (100, 0), (200, 0)]).street(&[(200, 0), (100, 0)]);
    assert_eq!(lengths(&map.roads(Mode::Walk)), [200]);
}

#[test]
fn a_way_is_split_at_a_missing_node() {
    let map = Map::new().street(&[(0, 0), (100, 0), (200, 0), (300, 0), (450, 0)]);
    let roads = map.without_node((200, 0)).roads(Mode::Walk);
    assert_eq!(lengths(&roads), [100, 150]);
    assert_eq!((roads.report.ways_split_at_missing_nodes, roads.report.ways_clipped), (1, 0));
    assert_eq!(roads.report.summary()[1], "1 way split at nodes that the extract lacks");
}

#[test]
fn streets_far_from_the_stops_are_clipped() {
    let long: Vec<_> = (0..50).map(|km| (km * 1000, 0)).collect();
    let roads = Map::new().street(&long).street(&[(0, 90_000), (100, 90_000)]).roads(Mode::Walk);
    assert_eq!(lengths(&roads), [11_000]);
    let report = roads.report;
    assert_eq!((report.nodes_read, report.ways_read, report.ways_used), (52, 2, 1));
    assert_eq!((report.ways_split_at_missing_nodes, report.ways_clipped), (0, 1));
}

#[test]
fn an_extract_of_another_place_is_an_error_that_names_both() {
    let elsewhere = Map::new().street(&[(0, 111_195), (111_195, 222_390)]);
    let message = read(&elsewhere.bytes(), Mode::Walk).unwrap_err().to_string();
    for part in
        ["town.osm.pbf", "1.000,-20.000 to 2.000,-19.000", "-0.100,-20.100 to 0.100,-19.900"]
    {
        assert!(message.contains(part), "{message}");
    }
}

fn point(lat: f64, lon: f64) -> Point {
    Point::new(lat, lon).unwrap()
}

#[test]
fn the_area_has_a_margin_and_ignores_small_changes() {
    let area = Area::around(&[point(60.02, 10.02), point(60.13, 10.02)]);
    assert_eq!(
        area,
        Area::around(&[point(60.131, 10.021), point(60.07, 10.03), point(60.02, 10.02)])
    );
    assert!(area.contains(point(59.976, 10.02)) && area.contains(point(60.02, 10.109)));
    assert!(!area.contains(point(60.4, 10.02)));
}

#[test]
fn a_stray_stop_adds_only_its_own_surroundings() {
    let area = Area::around(&[point(50.0, 8.0), point(40.0, -3.0), point(90.0, 0.0)]);
    assert!(area.contains(point(40.01, -3.01)) && area.contains(point(89.99, 180.0)));
    assert!(!area.contains(point(45.0, 2.0)));
}

#[test]
fn streets_cross_the_date_line() {
    let node = |id, lon| Node { id, lat: -16.8, lon, tags: vec![] };
    let mut map = Map::new();
    map.nodes = vec![node(1, 179.99), node(2, 180.0), node(3, -179.99)];
    map.ways = vec![Way { id: 1, nodes: vec![1, 2, 3], tags: tags(STREET) }];
    let roads =
        read_area(&map.bytes(), &Area::around(&[point(-16.8, 179.99)]), Mode::Walk).unwrap();
    assert_eq!(lengths(&roads), [2129]);
    assert_eq!(
        roads.report.bounds,
        Bounds { south: -16.8, west: 179.99, north: -16.8, east: -179.99 }
    );
}

#[test]
fn the_order_of_the_file_does_not_decide_between_nodes_with_one_id() {
    let mut map = Map::new().street(&[(0, 0), (100, 0)]);
    map.nodes.push(Node { lat: at((0, 50)).lat(), ..map.nodes[1].clone() });
    let first = map.roads(Mode::Walk);
    map.nodes.reverse();
    assert_eq!(map.roads(Mode::Walk), first);
}

/// The demo town, decoded by an independent reader.
fn demo() -> Map {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures/demo/streets.osm.pbf");
    let mut map = Map::new();
    for object in OsmPbfReader::new(std::fs::File::open(path).unwrap()).iter().map(Result::unwrap) {
        let tags =
            object.tags().iter().map(|(key, value)| (key.to_string(), value.to_string())).collect();
        match object {
            OsmObj::Node(n) => {
                map.nodes.push(Node { id: n.id.0, lat: n.lat(), lon: n.lon(), tags })
            }
            OsmObj::Way(w) => map.ways.push(Way {
                id: w.id.0,
                nodes: w.nodes.iter().map(|n| n.0).collect(),
                tags,
            }),
            OsmObj::Relation(_) => {}
        }
    }
    map
}

#[test]
fn neither_threads_nor_the_order_of_objects_change_the_result() {
    let mut map = demo();
    let beside = |node: &Node| point(node.lat + 0.0002, node.lon);
    let stops: Vec<_> = map.nodes.iter().step_by(20).map(beside).collect();
    let sorted = map.bytes();

    let mut rng = ChaCha8Rng::seed_from_u64(1);
    map.nodes.shuffle(&mut rng);
    map.ways.shuffle(&mut rng);
    let mut writer = Writer::new(Vec::new()).unwrap();
    let [nodes, ways] = [map.nodes.len(), map.ways.len()].map(|count| count.div_ceil(30));
    for part in 0..30 {
        writer.ways(map.ways.chunks(ways).nth(part).unwrap_or_default()).unwrap();
        writer.nodes(map.nodes.chunks(nodes).nth(part).unwrap_or_default()).unwrap();
    }
    let shuffled = writer.finish().unwrap();

    for mode in [Mode::Walk, Mode::Bike] {
        let build = |bytes: &[u8], threads| {
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
                let roads = read_area(bytes, &Area::around(&stops), mode).unwrap();
                let linked = link(Some(&roads), &stops, &Passages::default(), mode, 5.0).unwrap();
                (roads, linked)
            })
        };
        let expected = build(&sorted, 1);
        assert!(expected.0.chains.len() > 1000);
        assert!(build(&shuffled, 3) == expected, "{mode}");
    }
}
