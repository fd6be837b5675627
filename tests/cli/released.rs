//! What has been released must keep working. `tests/released/` holds the evidence: never change
//! a `format` folder, and only ever add to the two lists, which `STOOP_BLESS=1` writes anew.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde_json::Value;
use stoop_model::manifest::FORMAT;

use crate::catalogue::{Catalogue, around};
use crate::desk::{ACROSS, Desk, array, files_in};
use crate::serve::Server;
use crate::support::GRID;

pub fn released(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released").join(name)
}

/// Whether `found` has all that `expected` has. It may have more fields.
fn holds(found: &Value, expected: &Value) -> bool {
    match expected {
        Value::Object(fields) => {
            fields.iter().all(|(name, value)| found.get(name).is_some_and(|own| holds(own, value)))
        }
        Value::Array(items) => found.as_array().is_some_and(|own| {
            own.len() == items.len() && own.iter().zip(items).all(|(a, b)| holds(a, b))
        }),
        _ => found == expected,
    }
}

/// Asserts that the network in `desk` gives the stored answers.
#[track_caller]
fn assert_answers(desk: &Desk) {
    for (mode, column) in
        ["walk", "bike"].into_iter().flat_map(|mode| GRID.map(|column| (mode, column)))
    {
        for name in &column[..2] {
            let batch = format!(
                "route network --batch queries.csv --transfer-mode {mode} --algorithm {name}"
            );
            let (found, expected) = (desk.stoop(&batch).ok(), desk.text(&format!("{mode}.jsonl")));
            assert_eq!(found.lines().count(), expected.lines().count());
            for (found, expected) in found.lines().zip(expected.lines()) {
                let [found, expected] = [found, expected]
                    .map(|line| serde_json::from_str::<Value>(line).unwrap()["journeys"].take());
                let is_known = |journey| array(&expected).iter().any(|known| holds(journey, known));
                let is_right = if *name == column[0] {
                    holds(&found[0], &expected[0]) && array(&found).iter().all(is_known)
                } else {
                    holds(&found, &expected)
                };
                assert!(is_right, "{batch}\n{found}\n{expected}");
            }
        }
    }
}

/// A rebuilt network may answer differently only where a wrong result is corrected. None of these
/// answers is known to be wrong.
#[test]
fn the_network_and_the_city_file_of_each_format_give_their_answers() {
    for format in 1..=FORMAT {
        let desk = Desk::empty();
        desk.put(&files_in(&released(&format!("format{format}"))));
        assert_eq!(desk.manifest("network")["format"], format);
        desk.stoop("verify network").ok();
        assert_answers(&desk);
        desk.stoop("build city.toml").ok();
        assert_answers(&desk);
        desk.stoop("verify network").ok();
    }
}

#[track_caller]
fn assert_snapshot(name: &str, found: &str) {
    if std::env::var_os("STOOP_BLESS").is_some() {
        std::fs::write(released(name), found).unwrap();
    }
    let expected = std::fs::read_to_string(released(name)).unwrap();
    let only = |these: &str, those: &str| {
        these
            .lines()
            .filter(|line| !those.lines().any(|other| other == *line))
            .collect::<Vec<_>>()
            .join("\n")
    };
    assert!(
        found == expected,
        "{name} has lost:\n{}\nand gained:\n{}",
        only(&expected, found),
        only(found, &expected)
    );
}

#[test]
fn the_help_texts_are_as_released() {
    let desk = Desk::empty();
    let mut help = desk.stoop("--help").ok();
    let commands = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let commands: Vec<String> = commands
        .filter_map(|line| Some(line.strip_prefix("  ")?.split(' ').next()?.to_owned()))
        .collect();
    for command in commands.iter().filter(|command| !["", "help"].contains(&command.as_str())) {
        help += &format!(
            "\n$ stoop {command} --help\n{}",
            desk.stoop(&format!("{command} --help")).ok()
        );
    }
    assert_snapshot(
        "help.txt",
        &help.lines().map(|line| format!("{}\n", line.trim_end())).collect::<String>(),
    );
    assert!(desk.stoop("completions bash").ok().contains("--no-early-pruning"));
}

fn add_fields(path: &str, value: &Value, fields: &mut BTreeSet<String>) {
    match value {
        Value::Object(all) => all.iter().for_each(|(name, value)| {
            fields.insert(format!("{path}.{name}\n"));
            add_fields(&format!("{path}.{name}"), value, fields);
        }),
        Value::Array(items) => {
            items.iter().for_each(|item| add_fields(&format!("{path}[]"), item, fields))
        }
        _ => {}
    }
}

#[test]
fn the_fields_of_json_and_the_parameters_of_the_api_are_as_released() {
    let (desk, mut fields) = (Desk::with_demo(), BTreeSet::new());
    let mut catalogue = Catalogue::new();
    catalogue.city("Ploverburg", "", [0.0, 1.0], "LE", 1);
    catalogue.feed("buses", around(0.1), &[]);
    catalogue.feed("live", None, &[("type", "gtfs_rt"), ("of", "buses")]);
    catalogue.write(&desk);
    for (name, arguments) in [
        ("route", &*format!("route demo {ACROSS} --format json")),
        ("route geojson", &format!("route demo {ACROSS} --format geojson")),
        ("isochrone", "isochrone demo --from Harbour --depart 2030-01-09T08:00"),
        (
            "plan",
            "plan demo --from 39.4832,-20.0232 --to University --depart 2030-01-09T08:00 --format json",
        ),
        ("plan geojson", &format!("plan demo {ACROSS} --format geojson")),
        ("departures", "departures demo Harbour --depart 2030-01-09T08:00 --format json"),
        ("places", "places demo central --format json"),
        ("stops", "stops demo central --format json"),
        ("find", "find ploverburg --catalogue catalogue --format json"),
        ("info", "info demo --format json"),
        ("bench", "bench demo --queries 2 --format json"),
    ] {
        add_fields(&format!("{name}: "), &desk.stoop(arguments).json(), &mut fields);
    }
    add_fields(
        "report: ",
        &serde_json::from_str(&desk.text("demo/report.json")).unwrap(),
        &mut fields,
    );
    let server = Server::start(&desk, "");
    add_fields("health: ", &server.get("/health").json(), &mut fields);
    add_fields("error: ", &server.get("/v1/route").json(), &mut fields);
    for (path, methods) in server.get("/openapi.json").json()["paths"].as_object().unwrap() {
        let names = methods["get"]["parameters"]
            .as_array()
            .into_iter()
            .flatten()
            .map(|known| known["name"].as_str().unwrap());
        fields.extend(
            names.map(|name| format!("GET {path}?{name}\n")).chain([format!("GET {path}\n")]),
        );
    }
    assert_snapshot("fields.txt", &String::from_iter(fields));
}
