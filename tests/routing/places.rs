//! Finding places by what people type.

use stoop::{ErrorKind, Network};

use crate::support::assert_has;
use crate::town::{Built, Town};

fn town() -> Built {
    let names = [
        "Universitätsplatz",
        "Bismarckplatz",
        "Times Sq-42 St",
        "Estádio do Dragão",
        "HD Hauptbahnhof",
        "Berliner Straße",
        "Church",
        "東京駅",
    ];
    let stops = (0..).zip(names).fold(Town::new(), |town, (at, name)| {
        town.row("stops", &format!("s{at},{name},{}", crate::town::coordinate((1000 * at, 0))))
    });
    let calls = Vec::from_iter((0..names.len()).map(|at| format!("t,{at},s{at},8:0{at},8:0{at}")));
    let town = stops
        .row("routes", "r,U1,1")
        .row("trips", "t,r,daily")
        .row("stop_times", &calls.join("\n"));
    let town = town
        .feed("buses", "Europe/Berlin")
        .stop("Church", (0, 3000))
        .stop("BISMARCKPLATZ", (1250, 0))
        .stop("bismarckplatz", (1500, 0));
    let town = town.trip("9", "Church 8:00, BISMARCKPLATZ 8:10, bismarckplatz 8:11");
    let town = town.footway(&[(0, 0), (0, 200), (0, 400), (0, 3000)], &[("name", "Mill Lane")]);
    let town = town
        .footway(&[(0, 0), (6000, 900), (6000, 1000)], &[])
        .footway(&[(6000, 1000), (6000, 1200)], &[("name", "Mill Lane")]);
    let town = town.node((0, 200), &[("addr:street", "Mill Lane"), ("addr:housenumber", "12a")]);
    let town = town.node(
        (0, 400),
        &[("amenity", "hospital"), ("name", "St Mary's Hospital"), ("short_name", "SMH")],
    );
    town.node((6000, 900), &[("place", "suburb"), ("name", "Eastwick")]).build()
}

fn first(network: &Network, text: &str) -> String {
    network.search_places(text).unwrap().next().map_or(String::new(), |found| found.name)
}

#[test]
fn slips_and_short_forms_are_forgiven() {
    let network = town().network;
    for (typed, name) in [
        ("Universitaetsplatz", "Universitätsplatz"),
        ("univers", "Universitätsplatz"),
        ("Bismarkplatz", "Bismarckplatz"),
        ("bismarck platz", "Bismarckplatz"),
        ("Times Square", "Times Sq-42 St"),
        ("42nd street times sq", "Times Sq-42 St"),
        ("dragao", "Estádio do Dragão"),
        ("estadio drgao", "Estádio do Dragão"),
        ("Hbf", "HD Hauptbahnhof"),
        ("Heidelberg Hauptbahnhof", "HD Hauptbahnhof"),
        ("Berlinerstr.", "Berliner Straße"),
        ("saint marys hosp", "St Mary's Hospital"),
        ("SMH", "St Mary's Hospital"),
        ("12A Mill Ln", "Mill Lane 12a"),
        ("東京", "東京駅"),
    ] {
        assert_eq!(first(&network, typed), name, "{typed}");
        assert!(network.place(typed).is_ok(), "{typed}");
    }
    for nothing in ["", " ", "?!", "Atlantis", &"x ".repeat(500), &"ü".repeat(5000)] {
        assert_eq!(
            network.place(nothing).unwrap_err().kind(),
            ErrorKind::UnknownPlace,
            "{nothing}"
        );
    }
}

#[test]
fn stops_of_one_name_that_lie_together_are_one_place_across_feeds() {
    let network = town().network;
    let found = network.search_places("Bismarckplatz").unwrap().next().unwrap();
    assert_eq!((&*found.place, &found.modes[..]), ("place:s1", &["subway", "bus"][..]));
    assert_eq!(network.search_places(&found.place).unwrap().next().as_ref(), Some(&found));
    let near = Vec::from_iter(
        network
            .stops_near(&network.place("stop:s0").unwrap(), 1600.0)
            .unwrap()
            .map(|stop| (stop.name, stop.metres)),
    );
    assert_eq!(near, [("Universitätsplatz".into(), Some(0)), ("Bismarckplatz".into(), Some(1000))]);
}

#[test]
fn namesakes_come_as_candidates_until_a_locality_tells_them_apart() {
    let network = town().network;
    let error = network.place("church").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::AmbiguousPlace);
    let mut lines = Vec::from_iter(
        error.candidates().iter().map(|found| (&*found.place, &*found.lines[0].name)),
    );
    lines.sort_unstable();
    assert_eq!(lines, [("stop:Church", "9"), ("stop:s6", "U1")]);
    assert_eq!(network.place("Mill Lane").unwrap_err().kind(), ErrorKind::AmbiguousPlace);
    assert!(
        ["Mill Lane, Eastwick", "Church Eastwick"].iter().all(|text| network.place(text).is_ok())
    );
}

#[test]
fn an_answer_says_what_a_name_was_taken_for() {
    let answer = town().query("saint marys", "Bismarkplatz", "7:00").answer().unwrap();
    assert_has(
        &answer.to_string(),
        &["\"Bismarkplatz\" is taken as \"Bismarckplatz\"", "07:00   St Mary's Hospital"],
    );
}
