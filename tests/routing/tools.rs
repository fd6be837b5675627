//! What the commands do, called from Rust. The tests of the program hold the details.

use std::fs;

use serde_json::{Value, json};
use stoop::{Batch, ErrorKind, Export, Format, Matrix, Points, Query, Verify};

use crate::library::demo;
use crate::support::{assert_has, scratch, stoop};

fn text(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap()
}

#[test]
fn a_batch_of_mixed_dates_gives_what_a_router_gives_in_the_same_order() {
    let folder = scratch();
    let network = demo(folder.path());
    let [from, to] = ["Harbour", "University"].map(|name| network.place(name).unwrap());
    let time = |row: usize| {
        format!("{}-01-{:02}T08:{:02}", [2030, 1990][row % 50 / 49], 1 + row % 11, row % 60)
    };
    let query =
        |row: usize| match (Query::new(from.clone(), to.clone()), time(row).parse().unwrap()) {
            (query, when) if row.is_multiple_of(3) => query.arrive_by(when),
            (query, when) => query.depart_at(when),
        };
    let (queries, mut router) = (Vec::from_iter((0..150).map(query)), network.router());
    let as_json = |answer: Result<_, stoop::Error>| {
        answer.map(|answer| json!(answer)).map_err(|error| error.kind())
    };
    let expected: Vec<_> = queries.iter().map(|query| as_json(router.route(query))).collect();
    assert_eq!(expected[49], Err(ErrorKind::DateNotCovered));
    let batch = Batch::new(&network).threads(3);
    assert_eq!(Vec::from_iter(batch.route(&queries).unwrap().into_iter().map(as_json)), expected);

    let row = |row: usize| match row % 3 {
        0 => format!("Harbour,University,,{}\n", time(row)),
        _ => format!("Harbour,University,{},\n", time(row)),
    };
    let (path, mut out) = (folder.path().join("q.csv"), Vec::new());
    fs::write(&path, format!("from,to,depart,arrive\n{}", String::from_iter((0..150).map(row))))
        .unwrap();
    let summary = batch.write(&path, Query::new, &mut out).unwrap();
    assert_eq!((summary.rows, summary.unanswered), (150, 3));
    assert_has(&summary.notes[0], &["3 rows of", "q.csv"]);
    let lines =
        Vec::from_iter(text(out).lines().map(|line| serde_json::from_str::<Value>(line).unwrap()));
    assert_eq!(lines.len(), expected.len());
    for ((found, expected), line) in lines.iter().zip(expected).zip(2..) {
        match expected {
            Ok(answer) => assert_eq!(*found, answer),
            Err(_) => assert_has(found["error"].as_str().unwrap(), &[&format!("line {line}:")]),
        }
    }
}

#[test]
fn a_file_that_is_longer_than_what_is_read_ahead_keeps_its_order() {
    let folder = scratch();
    let (network, path, mut out) = (demo(folder.path()), folder.path().join("q.csv"), Vec::new());
    let times =
        Vec::from_iter((0..5000).map(|row| format!("2030-01-{} 10:{:02}", 10 + row % 2, row % 59)));
    let rows = times.iter().map(|time| format!("Harbour,Harbour,{time}\n"));
    fs::write(&path, format!("from,to,depart\n{}", String::from_iter(rows))).unwrap();
    Batch::new(&network).format(Format::Text).write(&path, Query::new, &mut out).unwrap();
    let out = text(out);
    let found =
        out.lines().filter_map(|line| line.find("2030-").map(|start| &line[start..start + 16]));
    assert_eq!(Vec::from_iter(found), times);
}

#[test]
fn a_matrix_returns_its_notes_and_writes_what_the_command_prints() {
    let folder = scratch();
    let (network, path, mut out) = (demo(folder.path()), folder.path().join("p.csv"), Vec::new());
    fs::write(&path, "id,place\n=a,Harbour\nb,University\nc,Atlantis\n").unwrap();
    let points = Points::read(&network, &path).unwrap();
    let found = points.iter().map(|(id, place)| (id, place.map_err(|error| error.kind()).err()));
    assert_eq!(
        Vec::from_iter(found),
        [("=a", None), ("b", None), ("c", Some(ErrorKind::UnknownPlace))]
    );

    let when = "2030-01-09T08:00".parse().unwrap();
    let query =
        |place| Query::around(place).depart_at(when).window(std::time::Duration::from_mins(9));
    let matrix = Matrix::new(&network, &points, &points).percentiles([10, 90]).in_minutes(true);
    let summary = matrix.escape_formulas(true).write_csv(query, &mut out).unwrap();
    assert_eq!((summary.rows, summary.unanswered, summary.notes.len()), (9, 5, 1));
    assert_has(&summary.notes[0], &["p.csv, line 4", "Atlantis"]);
    let flags = "--depart 2030-01-09T08:00 --window 9min --percentiles 10,90 --unit minutes --escape-formulas";
    assert_eq!(text(out), stoop(&folder, &format!("matrix . --origins p.csv {flags}")).ok());
}

#[test]
fn output_that_cannot_be_written_is_an_error() {
    let folder = scratch();
    let (network, path) = (demo(folder.path()), folder.path().join("rows.csv"));
    fs::write(&path, "id,place,from,to,depart\na,Harbour,Harbour,Airport,2030-01-09T08:00\n")
        .unwrap();
    let (points, full) = (Points::read(&network, &path).unwrap(), || std::io::Cursor::new([0; 5]));
    let query = |place| Query::around(place).depart_at("2030-01-09T08:00".parse().unwrap());
    let errors = [
        Batch::new(&network).write(&path, Query::new, full()).unwrap_err(),
        Matrix::new(&network, &points, &points).write_csv(query, full()).unwrap_err(),
        Verify::new(&network).run(full()).unwrap_err(),
    ];
    assert_eq!(errors.map(|error| error.kind()), [ErrorKind::Io; 3]);
}

#[test]
fn each_stop_that_a_search_finds_is_a_place() {
    let folder = scratch();
    let network = demo(folder.path());
    let found = Vec::from_iter(network.search_stops("CENTRAL"));
    assert_eq!(json!(found), stoop(&folder, "stops . central --format json").json());
    assert!(found[0].platforms > Some(1) && found[1].platforms.is_none());
    assert!(found.iter().all(|stop| network.place(&stop.place).is_ok()));
    assert_eq!(network.search_stops("atlantis").count(), 0);
}

#[test]
fn info_export_and_verify_say_that_there_are_no_shortcuts() {
    let folder = scratch();
    let (network, mut log) = (demo(folder.path()), Vec::new());
    let info = network.info().unwrap();
    assert_has(&info.to_string(), &["shortcuts for no date"]);
    assert_eq!(json!(info)["modes"][0]["shortcuts"], json!([]));

    let out = folder.path().join("export");
    let notes = Export::new(&network, "2030-01-09".parse().unwrap()).write(&out).unwrap();
    assert_has(&notes.join("\n"), &["mc_shortcuts.csv is left out"]);
    assert!(out.join("stop_events.csv").is_file() && !out.join("shortcuts.csv").exists());

    Verify::new(&network).queries(3).seed(7).run(&mut log).unwrap();
    assert_has(&text(log), &["ultra-raptor has no shortcuts to check", "is sound"]);
}
