//! `stoop route --batch`.

use std::fs::File;

use serde_json::Value;

use crate::desk::{ACROSS, Desk};
use crate::forms::saved_forms;
use crate::support::{Ran, assert_has, command};

const CLEAN: &str = "from,to,depart
Harbour,University,2030-01-09T08:00
Águamere Arcade,\"39.5,-20.01\",2030-01-09T09:30
";

fn answers(desk: &Desk, file: impl AsRef<[u8]>) -> Vec<Value> {
    desk.write("q.csv", file);
    let lines = desk.stoop("route demo --batch q.csv --format json").ok();
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn each_line_is_the_answer_of_the_single_query() {
    let desk = Desk::with_demo();
    let second = "--from 'Águamere Arcade' --to 39.5,-20.01 --depart 2030-01-09T09:30";
    let singles =
        [ACROSS, second].map(|q| desk.stoop(&format!("route demo {q} --format json")).json());
    assert_eq!(answers(&desk, CLEAN), singles);
    let arriving =
        desk.stoop(&format!("route demo {} --format json", ACROSS.replace("depart", "arrive")));
    assert_eq!(answers(&desk, CLEAN.replace("depart", "arrive"))[0], arriving.json());
}

#[test]
fn answers_keep_the_order_of_the_rows_on_any_number_of_threads() {
    let desk = Desk::with_demo();
    let times: Vec<_> =
        (0..400).map(|n| format!("2030-01-09T{:02}:{:02}", n * 7 % 24, n % 60)).collect();
    let rows: Vec<_> = times.iter().map(|time| format!("Harbour,Airport,{time}")).collect();
    desk.write("q.csv", format!("from,to,depart\n{}", rows.join("\n")));
    for threads in [1, 5] {
        let mut command = command(
            &desk.path(""),
            &format!("route demo --batch - --max-rides 0 --threads {threads}"),
        );
        let out = Ran::of(command.stdin(File::open(desk.path("q.csv")).unwrap())).ok();
        assert_eq!(out.lines().count(), times.len());
        for (line, time) in out.lines().zip(&times) {
            assert_has(line, &[&format!("\"departure\":\"{time}:00+00:00\"")]);
        }
    }
}

#[test]
fn a_row_that_cannot_be_answered_gets_an_error_in_its_place() {
    let faults = [
        ("Atlantis,Airport,2030-01-09T08:00", "Atlantis"),
        ("Harbour,Airport,2001-01-01T08:00", "2024-01-01 to 2099-12-31"),
        ("Harbour,Airport,01/09/2030 08:00", "not a date with a time"),
        ("Harbour,Airport", "no time"),
        ("39.5,-20.01,Airport,2030-01-09T08:00", "put coordinates in quotes"),
        ("\"Harbour,Airport,2030-01-09T08:00", "quote"),
    ];
    let rows = faults.map(|(row, _)| row).join("\n");
    let file = format!("from,to,depart\n{rows}\nHarbour,Airport,2030-01-09T08:00\n");
    let answers = answers(&Desk::with_demo(), file);
    assert_eq!(answers.len(), faults.len() + 1);
    for (line, ((_, cause), answer)) in (2..).zip(faults.iter().zip(&answers)) {
        assert_has(answer["error"].as_str().unwrap(), &[&format!("q.csv, line {line}"), cause]);
    }
    assert_eq!(answers[faults.len()]["algorithm"], "ubm-raptor");
}

#[test]
fn every_form_of_the_file_gives_the_same_answers() {
    let desk = Desk::with_demo();
    let expected = answers(&desk, CLEAN);
    let separated =
        |by: &str| CLEAN.replace(',', by).replace(&format!("\"39.5{by}-20.01\""), "39.5,-20.01");
    let reordered = "note,depart,to,from,more
a,2030-01-09T08:00,University,Harbour
b,2030-01-09T09:30,\"39.5,-20.01\",Águamere Arcade,c
";
    let typed = [
        ("padded and cased header", CLEAN.replace("from,to,depart", " From , TO,Depart ")),
        ("padded fields", CLEAN.replace("Harbour,University,", " Harbour ,  University , ")),
        ("reordered and unknown columns, short rows", reordered.into()),
        ("semicolons", separated(";")),
        ("tabs", separated("\t")),
        ("decimal commas", separated(";").replace("39.5,-20.01", "\"39,5;-20,01\"")),
        ("title row", format!("Trips to check\n{CLEAN}")),
        ("short hours", CLEAN.replace("T0", " ")),
        ("seconds", CLEAN.replace(":00\n", ":00:00\n")),
    ];
    for (form, bytes) in
        saved_forms(CLEAN).into_iter().chain(typed.map(|(f, text)| (f, text.into())))
    {
        assert_eq!(answers(&desk, bytes), expected, "{form}");
    }
    assert!(answers(&desk, "from,to,depart\n").is_empty());
}

#[test]
fn a_file_that_is_no_list_of_queries_is_an_error() {
    let desk = Desk::with_demo();
    desk.write("q.csv", "from,to\nHarbour,Airport\n");
    desk.stoop("route demo --batch q.csv").fails(1, &["q.csv", "depart"]);
    desk.stoop("route demo --batch missing.csv").fails(1, &["missing.csv"]);
    desk.stoop("route demo --batch gtfs.zip").fails(1, &["gtfs.zip"]);
}
