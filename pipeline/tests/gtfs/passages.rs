//! `transfers.txt` and `pathways.txt`.

use stoop_model::land::Role;
use stoop_pipeline::gtfs::Transit;

use crate::support::{Feed, View};

fn transfers(rows: &str) -> Transit {
    Feed::clean().rows("transfers.txt", rows).read()
}

/// The entrance `E` is node 0, and the generic node `N` is node 1.
fn pathways(transit: &Transit) -> Vec<String> {
    transit.ways(&transit.passages.pathways)
}

#[test]
fn each_type_has_its_demand_and_one_of_nothing_is_no_rule() {
    let transit = transfers("A,B,\nA,C,0,60\nS1,S2,1,60\nA,A,2,90\nB,C,2,9000\nS2,S1,2,0\nC,A,3");
    assert_eq!(transit.rules(), ["A A 90", "B C 9000", "C A forbidden", "S1 S2 waits", "S2 S1 0"]);
    assert!(transit.findings().is_empty());
}

#[test]
fn a_row_that_nobody_could_keep_to_only_lengthens_and_is_reported() {
    let transit = transfers("A,C,1\nC,A,2,10");
    assert_eq!(transit.rules(), ["C A 10 or more"]);
    assert_eq!(
        transit.findings(),
        [2, 3].map(|line| format!("unbelievable_transfer transfers.txt:{line}"))
    );
}

#[test]
fn a_station_stands_for_its_platforms() {
    let transit = transfers("S,S,2,180\nA,S,3");
    let expected =
        ["A S1 forbidden", "A S2 forbidden", "S1 S1 180", "S1 S2 180", "S2 S1 180", "S2 S2 180"];
    assert_eq!(transit.rules(), expected);
}

#[test]
fn the_more_specific_row_wins_even_if_it_is_milder() {
    let transit = transfers("S,S,2,180\nS1,S,2,60\nS1,S2,1\nS2,S2,0");
    assert_eq!(transit.rules(), ["S1 S1 60", "S1 S2 waits", "S2 S1 180"]);
    assert!(transit.findings().is_empty());
}

#[test]
fn of_equally_specific_rows_the_stricter_wins() {
    let transit = transfers("A,A,2,60\nA,A,2,90\nS1,S,2,60\nS,S2,3");
    assert_eq!(transit.rules(), ["A A 90", "S1 S1 60", "S1 S2 forbidden", "S2 S2 forbidden"]);
    let expected = ["conflicting_transfer transfers.txt:2", "conflicting_transfer transfers.txt:4"];
    assert_eq!(transit.findings(), expected);
}

#[test]
fn rows_for_routes_and_trips_stand_beside_the_general_one() {
    let transit = transfers("A,B,3,,R\nB,B,0,,,T1\nB,B,2,60\nA,A,3,,X\nA,A,3,,,X\n,,4,,,T1");
    assert_eq!(transit.rules(), ["A/R B forbidden", "B B 60", "B B/T1 nothing"]);
    let expected = [
        "invalid_row transfers.txt:7",
        "unknown_route transfers.txt:5",
        "unknown_trip transfers.txt:6",
    ];
    assert_eq!(transit.findings(), expected);
}

#[test]
fn passengers_stay_seated_only_from_the_end_of_a_trip() {
    let header = ["from_route_id,to_trip_id", "from_trip_id,to_trip_id"];
    let rows = ",,4,,T1,T2\nA,,4,,T1,Fé\n,,5,,T2,Fé";
    let transit = Feed::clean()
        .replace("transfers.txt", header[0], header[1])
        .rows("transfers.txt", rows)
        .read();
    let seating = &transit.rulebook.seating;
    let [stated, denied] = [&seating.stated, &seating.denied]
        .map(|pairs| Vec::from_iter(pairs.iter().map(|(a, b)| (a.0, b.0))));
    assert_eq!((stated, denied), (vec![(1, 2)], vec![(2, 0)]));
    assert_eq!(transit.findings(), ["in_seat_transfer transfers.txt:3"]);
}

#[test]
fn a_missing_minimum_time_gives_no_free_transfer_and_a_huge_one_is_cut() {
    let transit = transfers("A,B,2\nA,C,2,-5\nB,B,2,99999999999");
    assert_eq!(transit.rules(), ["B B 259200"]);
    let missing =
        ["missing_transfer_time transfers.txt:2", "missing_transfer_time transfers.txt:3"];
    assert_eq!(transit.findings(), ["duration_clamped transfers.txt:4", missing[0], missing[1]]);
}

#[test]
fn nodes_are_the_entrances_and_what_a_pathway_touches() {
    let transit = Feed::clean().add("stops.txt", "X,Side door,41.2,-8.6,2,S\nY,,,,3,S").read();
    let nodes = transit.passages.nodes.iter().map(|node| (node.position.lat(), node.is_entrance));
    assert_eq!(nodes.collect::<Vec<_>>(), [(41.1102, true), (41.11, false), (41.2, true)]);
    assert_eq!(pathways(&transit), ["#0 = #1 Metres(12.5)", "#1 > S1 Seconds(40)"]);
}

#[test]
fn a_pathway_costs_its_time_or_length_or_stairs_or_distance() {
    for (row, expected) in [
        ("E,N,2,1,30,25,100", "#0 = #1 Seconds(25)"),
        ("E,N,2,1,30,0,100", "#0 = #1 Metres(30.0)"),
        ("E,N,2,1,,,-30", "#0 = #1 Seconds(21)"),
        ("E,N,1,1", "#0 = #1 Metres(22.2)"),
        ("E,N,1,1,0", "#0 = #1 Metres(22.2)"),
        ("E,N,1,1,0,0", "#0 = #1 Metres(22.2)"),
        ("E,N,5,1,0", "#0 = #1 Metres(60.0)"),
        ("E,N,4,0", "#0 > #1 Metres(30.0)"),
    ] {
        let transit = Feed::clean().rows("pathways.txt", &format!("p,{row}")).read();
        assert_eq!((pathways(&transit), transit.findings()), (vec![expected.to_owned()], vec![]));
    }
}

#[test]
fn an_exit_gate_is_one_way_and_a_repeated_id_cuts_off_nothing() {
    let transit = Feed::clean().rows("pathways.txt", "p,S1,E,7,1,3\np,E,S1,6,0,3").read();
    assert_eq!(pathways(&transit), ["#0 > S1 Metres(3.0)", "S1 > #0 Metres(3.0)"]);
    let expected = ["duplicate_pathway_id pathways.txt:3", "two_way_exit_gate pathways.txt:2"];
    assert_eq!(transit.findings(), expected);
}

#[test]
fn a_length_of_0_is_believed_between_nodes_at_one_place() {
    let transit = Feed::clean().add("stops.txt", "M,,,,3,S").rows("pathways.txt", "p,M,N,1,1,0,0");
    assert_eq!(pathways(&transit.read()), ["#1 = #2 Metres(0.0)"]);
}

#[test]
fn a_lone_boarding_area_at_its_platform_joins_it_for_free() {
    let feed = Feed::clean().add("stops.txt", "F,Front,,,4,S2\nG,Rear,,,4,S2");
    let transit = feed.rows("pathways.txt", "p,E,F,1,1,9").read();
    assert_eq!(pathways(&transit), ["#0 = #1 Metres(9.0)", "#1 = S2 Metres(0.0)"]);
    assert_eq!(transit.passages.nodes[1].position, transit.stop("S2").unwrap().position);
}

#[test]
fn a_platform_is_no_short_cut_between_its_boarding_areas() {
    let to_platform = |areas: &str, rows: &str| {
        let feed = Feed::clean().add("stops.txt", &format!("P,P,40,-8,0,S\n{areas}"));
        let mut ways = pathways(&feed.rows("pathways.txt", rows).read());
        ways.retain(|way| way.contains("= P "));
        ways
    };
    let apart = to_platform("F,,40.001,-8,4,P\nG,,39.999,-8,4,P", "p,E,F,1,1,9\nq,E,G,1,1,9");
    assert_eq!(apart, ["#1 = P Metres(111.2)", "#2 = P Metres(111.2)"]);
    let in_a_row = to_platform("F,,,,4,P\nG,,,,4,P\nH,,,,4,P", "p,F,G,1,1,,100\nq,G,H,1,1,125");
    assert_eq!(in_a_row, ["#1 = P Seconds(100)", "#2 = P Seconds(50)", "#3 = P Seconds(100)"]);
}

#[test]
fn stop_access_0_makes_a_station_without_entrances_its_own() {
    let feed = Feed::clean().add("stops.txt", "T,T,40,-8,1\nT1,T,40.001,-8,0,T,,0");
    let Transit { passages, stops, .. } = feed.read();
    let [closed] = passages.no_street_access[..] else { panic!("{passages:?}") };
    let station = passages.stations.iter().find(|station| station.platforms == [closed]).unwrap();
    let entrance = passages.nodes[station.entrances[0].index() - stops.stops.len()];
    assert_eq!((&*stops.stops[closed].id, entrance.position.lat()), ("T1", 40.0));
    assert!(entrance.is_entrance);
}

#[test]
fn a_stop_takes_its_role_from_the_vehicles_that_call() {
    let role_at_a = |route_type: &str, also_by_bus: bool| {
        let routes = format!("route_id,route_type\nR,{route_type}\nQ,3\n");
        let mut feed = Feed::clean().with("routes.txt", routes);
        if also_by_bus {
            feed = feed.trip("A 8:00, B 8:10").replace("trips.txt", "X,R", "X,Q");
        }
        let transit = feed.read();
        transit.passages.roles[transit.stops.stops.iter().position(|s| s.id == "A").unwrap()]
    };
    let roles = ["0", "1", "109", "3", "4", "715"].map(|route_type| role_at_a(route_type, false));
    assert_eq!(roles, [Role::Tram, Role::Train, Role::Train, Role::Bus, Role::Person, Role::Bus]);
    assert_eq!(["2", "4"].map(|route_type| role_at_a(route_type, true)), [Role::Tram, Role::Bus]);
}

#[test]
fn stop_access_1_opens_a_platform_to_the_street() {
    let transit = Feed::clean().replace("stops.txt", "S,1,", "S,1,1").read();
    let open = transit.passages.street_access.iter().map(|&id| &transit.stops.stops[id].id);
    assert_eq!(open.collect::<Vec<_>>(), ["S1"]);
    assert!(Feed::clean().read().passages.street_access.is_empty());
}
