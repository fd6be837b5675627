//! Wheelchairs on streets and in stations that are written by hand.

use stoop::TransferMode;

use crate::support::assert_has;
use crate::town::Town;

type Tags<'a> = &'a [(&'a str, &'a str)];

/// Two long streets with a stop each, 40 m apart and joined there by a short way with these tags. Its
/// middle is a node with tags too.
fn terraces(way: Tags, node: Tags) -> Town {
    let town = Town::new().footway(&[(-2000, 0), (0, 0)], &[]).footway(&[(0, 40), (2000, 40)], &[]);
    let town = town.way(&[(0, 0), (0, 20), (0, 40)], way).node((0, 20), node);
    town.stop("A", (-5, 0)).stop("B", (5, 40)).trip("1", "X 8:00, Y 8:10")
}

fn gets_through(town: Town) -> bool {
    let asked = town.set("transfer_modes", "wheelchair").query("A", "B", "12:00");
    !asked.answer().unwrap().journeys().is_empty()
}

const FOOTWAY: (&str, &str) = ("highway", "footway");
const STEPS: (&str, &str) = ("highway", "steps");

#[test]
fn no_mend_or_straight_line_leads_round_a_way_that_bars_a_wheelchair() {
    let barred: [Tags; 7] = [
        &[STEPS],
        &[STEPS, ("conveying", "yes"), ("wheelchair", "yes")],
        &[FOOTWAY, ("wheelchair", "no")],
        &[FOOTWAY, ("incline", "-12%")],
        &[FOOTWAY, ("incline", "6°")],
        &[FOOTWAY, ("smoothness", "horrible")],
        &[("highway", "elevator"), ("wheelchair", "no")],
    ];
    barred.iter().for_each(|way| assert!(!gets_through(terraces(way, &[])), "{way:?}"));
    let open: [Tags; 6] = [
        &[FOOTWAY],
        &[STEPS, ("ramp:wheelchair", "yes")],
        &[FOOTWAY, ("incline", "6%")],
        &[FOOTWAY, ("incline", "up")],
        &[FOOTWAY, ("incline", "12%"), ("wheelchair", "yes")],
        &[("highway", "elevator")],
    ];
    open.iter().for_each(|way| assert!(gets_through(terraces(way, &[])), "{way:?}"));
}

#[test]
fn a_kerb_bars_a_path_and_no_road() {
    let barred: [Tags; 4] = [
        &[("kerb", "raised")],
        &[("barrier", "kerb"), ("kerb:height", "12 cm")],
        &[("barrier", "kissing_gate")],
        &[("highway", "elevator"), ("wheelchair", "no")],
    ];
    barred.iter().for_each(|node| assert!(!gets_through(terraces(&[FOOTWAY], node)), "{node:?}"));
    let open: [Tags; 3] = [
        &[("barrier", "kerb"), ("kerb", "lowered")],
        &[("kerb:height", "0.02")],
        &[("barrier", "bollard")],
    ];
    open.iter().for_each(|node| assert!(gets_through(terraces(&[FOOTWAY], node)), "{node:?}"));
    assert!(gets_through(terraces(
        &[("highway", "residential")],
        &[("highway", "crossing"), ("kerb", "raised")]
    )));
}

/// Two platforms with stairs between them, and a feed that promises the transfer.
fn station(transfer: &str) -> Town {
    let town = Town::new().place("S", Some((0, 0)), "1,").place("P", Some((0, 0)), "0,S").place(
        "Q",
        Some((20, 0)),
        "0,S",
    );
    let town = town
        .row("pathways", "P,Q,1,30,,2")
        .row("transfers", transfer)
        .set("transfer_modes", "wheelchair,walk");
    town.trip("1", "A 8:00, P 8:10").trip("2", "Q 8:15, B 8:30")
}

#[test]
fn no_stated_transfer_or_station_link_leads_round_a_staircase() {
    for transfer in ["P,Q,1", "P,Q,2,60", "S,S,2,0"] {
        let town = station(transfer).query("A", "B", "7:55").expect([]);
        let asked = town.query("A", "B", "7:55");
        assert_has(
            &asked.answer().unwrap().notes().join("\n"),
            &["in a wheelchair", "the wheelchair is the reason"],
        );
        asked
            .with(|query| query.transfer_mode(TransferMode::Walk))
            .expect(["A 8:00 -1- P 8:10 ~ Q 8:15 -2- B 8:30"]);
    }
}

#[test]
fn a_lift_takes_its_own_time_whatever_the_feed_promises() {
    let with_lift = |seconds: u32| {
        station("P,Q,1").row("pathways", &format!("P,Q,1,{seconds},,5")).set("max_duration", "2h")
    };
    with_lift(300).query("A", "B", "7:55").expect(["A 8:00 -1- P 8:10 ~ Q 8:15 -2- B 8:30"]);
    with_lift(301).query("A", "B", "7:55").expect([]);
}

#[test]
fn what_is_unknown_is_said_or_avoided() {
    let town = || {
        let town =
            Town::new().place("S", None, "1,,1").place("A", None, "0,S").place("B", None, "0,,1");
        let town = town
            .vehicle(",2")
            .trip("no", "A 8:00, B 8:10")
            .vehicle("")
            .trip("maybe", "A 8:10, B 8:20");
        town.vehicle(",1").trip("yes", "A 8:20, B 8:30").set("transfer_modes", "wheelchair")
    };
    let allowed = town().query("A", "B", "7:55").expect(["A 8:10 -maybe- B 8:20"]);
    assert_has(
        &allowed.query("A", "B", "7:55").answer().unwrap().to_string(),
        &["wheelchair access is unknown"],
    );
    let avoided = town()
        .set("wheelchair_unknown", "avoid")
        .query("A", "B", "7:55")
        .expect(["A 8:20 -yes- B 8:30"]);
    let answer = serde_json::json!(avoided.query("A", "B", "7:55").answer().unwrap());
    assert_eq!(answer["journeys"][0]["legs"][0]["wheelchair_accessible"], "yes");
}
