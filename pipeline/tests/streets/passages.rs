//! Stations with pathways, and the other links that feeds state.

use stoop_model::ids::{StopId, VertexId};
use stoop_model::mode::Mode;
use stoop_model::streets::{LinkKind, Streets};
use stoop_pipeline::link::{LinkReport, link};
use stoop_pipeline::passages::{Cost, Node, Passage, Passages};

use crate::map::{METRE_A_SECOND, Map, at, count, points, walk};

const BUS_STOP: usize = 0;
const PLATFORM: usize = 1;
const ENTRANCE: usize = 2;
const HALL: usize = 3;

fn both_ways(from: usize, to: usize, seconds: i32) -> Passage {
    let [from, to] = [from, to].map(VertexId::new);
    Passage { from, to, cost: Cost::Seconds(seconds), one_way: false }
}

fn one_way(from: usize, to: usize, seconds: i32) -> Passage {
    Passage { one_way: true, ..both_ways(from, to, seconds) }
}

/// A platform right under a bus stop, with an entrance 200 m along the street.
fn station(pathways: Vec<Passage>) -> Passages {
    let nodes = [((300, 0), true), ((200, 0), false)];
    let nodes = nodes.map(|(spot, is_entrance)| Node { position: at(spot), is_entrance });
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
        pathways: vec![one_way(0, 1, 0), both_ways(1, 2, 17)],
        transfer_links: vec![one_way(2, 0, 120)],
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
    assert_eq!(Mode::ALL.map(time), [50, 80, 80].map(Some));
}
