//! Stations with pathways, and the other links that feeds state.

use stoop_model::ids::{StopId, VertexId};
use stoop_model::mode::Mode;
use stoop_model::streets::{LinkKind, Streets};
use stoop_pipeline::link::LinkReport;
use stoop_pipeline::passages::{Cost, Node, Passage, Passages, Station};

use crate::map::{METRE_A_SECOND, Map, Spot, at, count, link, points, walk};

const BUS_STOP: usize = 0;
const PLATFORM: usize = 1;
const ENTRANCE: usize = 2;
const HALL: usize = 3;

fn both_ways(from: usize, to: usize, seconds: i32) -> Passage {
    let [from, to] = [from, to].map(VertexId::new);
    Passage { from, to, cost: Cost::Seconds(seconds), one_way: false, is_step_free: true }
}

fn one_way(from: usize, to: usize, seconds: i32) -> Passage {
    Passage { one_way: true, ..both_ways(from, to, seconds) }
}

/// A platform right under a bus stop, with an entrance 200 m along the street.
fn station(pathways: Vec<Passage>) -> Passages {
    let nodes = [((300, 0), true), ((200, 0), false)];
    let nodes = nodes.map(|(spot, is_entrance)| Node {
        position: at(spot),
        is_entrance,
        is_step_free: true,
    });
    Passages { nodes: nodes.into(), pathways, ..Passages::default() }
}

fn on_street(passages: &Passages) -> (Streets, LinkReport) {
    let roads = Map::new().street(&[(0, 0), (3000, 0)]).roads(Mode::Walk);
    link(Some(&roads), &points(&[(100, 0), (100, 0)]), passages, Mode::Walk, METRE_A_SECOND)
        .unwrap()
}

fn through_the_hall() -> Passages {
    station(vec![
        both_ways(ENTRANCE, HALL, 30),
        one_way(HALL, PLATFORM, 40),
        one_way(PLATFORM, HALL, 70),
    ])
}

#[test]
fn a_platform_is_reached_through_its_entrance() {
    let (streets, report) = on_street(&through_the_hall());
    assert_eq!(walk(&streets, BUS_STOP, PLATFORM), Some(270));
    assert_eq!(walk(&streets, PLATFORM, BUS_STOP), Some(300));
    assert_eq!((report.stops_on_street, report.stops_behind_entrances), (1, 1));
    assert!(streets.off_street.is_empty());
}

#[test]
fn a_platform_with_street_access_is_also_snapped() {
    let passages = Passages { street_access: vec![StopId::new(PLATFORM)], ..through_the_hall() };
    let (streets, report) = on_street(&passages);
    assert_eq!([BUS_STOP, HALL].map(|from| walk(&streets, from, PLATFORM)), [Some(0), Some(40)]);
    assert!(report.stops_without_entrance.is_empty());
}

#[test]
fn a_platform_that_pathways_would_strand_is_snapped_and_reported() {
    for pathway in [
        one_way(ENTRANCE, PLATFORM, 9),
        one_way(PLATFORM, ENTRANCE, 9),
        both_ways(HALL, PLATFORM, 9),
    ] {
        let (streets, report) = on_street(&station(vec![pathway]));
        assert_eq!(
            [walk(&streets, BUS_STOP, PLATFORM), walk(&streets, PLATFORM, BUS_STOP)],
            [Some(0); 2]
        );
        assert_eq!(report.stops_without_entrance, [StopId::new(PLATFORM)]);
    }
}

#[test]
fn without_streets_straight_lines_lead_to_the_entrance() {
    let stops = points(&[(100, 0), (100, 0)]);
    let (streets, report) =
        link(None, &stops, &through_the_hall(), Mode::Walk, METRE_A_SECOND).unwrap();
    assert_eq!(walk(&streets, BUS_STOP, PLATFORM), Some(260 + 70));
    assert_eq!(streets.off_street, [BUS_STOP, ENTRANCE].map(VertexId::new));
    assert_eq!((report.entrances_off_street, report.straight_line_links), (1, 1));
}

#[test]
fn distant_stops_have_exactly_the_stated_links() {
    let passages = Passages {
        pathways: vec![one_way(0, 1, 0), both_ways(1, 2, 17), one_way(2, 0, 120)],
        ..Passages::default()
    };
    let stops = points(&[(0, 0), (501, 0), (1002, 0)]);
    let (streets, report) = link(None, &stops, &passages, Mode::Bike, 15.0).unwrap();
    assert_eq!((streets.links.len(), count(&streets, LinkKind::Feed)), (3, 3));
    assert_eq!([walk(&streets, 0, 1), walk(&streets, 1, 0)], [Some(0), Some(137)]);
    assert!(report.stops_unlinked.is_empty());
}

#[test]
fn riders_walk_in_stations() {
    let corridor = Passage { cost: Cost::Metres(100.0), ..both_ways(0, 1, 0) };
    let passages = Passages { pathways: vec![corridor], ..Passages::default() };
    let stops = points(&[(0, 0), (1000, 0)]);
    let time = |mode| walk(&link(None, &stops, &passages, mode, 7.2).unwrap().0, 0, 1);
    assert_eq!(Mode::ALL.map(time), [50, 80, 80, 50].map(Some));
}

/// Two streets 100 m apart that meet 1.5 km away, and a station between them whose entrance is on
/// the southern one. Stop 0 is on that street, and the others are the station's platforms.
fn without_pathways(platforms: &[Spot], closed: &[u32], between: &str) -> (Streets, LinkReport) {
    let map = Map::new().street(&[(0, 0), (1500, 0), (1500, 100), (0, 100)]);
    let roads = map.way(between, &[(-500, 50), (1400, 50)]).roads(Mode::Walk);
    let stops = points(&[&[(200, 0)], platforms].concat());
    let passages = Passages {
        nodes: vec![Node { position: at((0, 0)), is_entrance: true, is_step_free: true }],
        stations: vec![Station {
            platforms: (1..stops.len()).map(StopId::new).collect(),
            entrances: vec![VertexId::new(stops.len())],
        }],
        no_street_access: closed.iter().copied().map(StopId).collect(),
        ..Passages::default()
    };
    link(Some(&roads), &stops, &passages, Mode::Walk, METRE_A_SECOND).unwrap()
}

#[test]
fn platforms_without_pathways_are_joined_to_each_other_and_their_entrances_over_the_tracks() {
    let (streets, report) = without_pathways(&[(0, 90), (100, 90), (0, 20)], &[], "railway=rail");
    assert_eq!([0, 2, 3].map(|from| walk(&streets, from, 1)), [311, 120, 91].map(Some));
    assert_eq!((report.station_links, report.stops_on_street), (6, 4));
}

#[test]
fn a_station_does_not_span_a_river_or_a_district() {
    let (streets, _) = without_pathways(&[(0, 90), (0, 10)], &[], "waterway=river");
    assert_eq!(walk(&streets, 1, 2), Some(3120));
    let (streets, _) = without_pathways(&[(600, 90), (0, 10)], &[], "railway=rail");
    assert_eq!(walk(&streets, 1, 2), Some(2520));
}

#[test]
fn a_platform_without_street_access_is_reached_through_an_entrance_however_far() {
    let (streets, report) = without_pathways(&[(200, 0)], &[1], "");
    assert_eq!((walk(&streets, 0, 1), report.stops_behind_entrances), (Some(200 + 260), 1));
    let (streets, _) = without_pathways(&[(1000, 0)], &[1], "");
    assert_eq!(walk(&streets, 0, 1), Some(200 + 1300));
}

#[test]
fn no_guess_undercuts_a_pathway_between_platforms() {
    let roads = Map::new().street(&[(0, 0), (3000, 0)]).roads(Mode::Walk);
    let passages = Passages {
        pathways: vec![both_ways(0, 1, 120)],
        stations: vec![Station { platforms: vec![StopId(0), StopId(1)], entrances: Vec::new() }],
        ..Passages::default()
    };
    let stops = points(&[(100, 90), (120, 90)]);
    let (streets, _) = link(Some(&roads), &stops, &passages, Mode::Walk, METRE_A_SECOND).unwrap();
    assert_eq!(walk(&streets, 0, 1), Some(120));
}
