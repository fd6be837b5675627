//! City files.

use crate::desk::{Desk, small_feed};
use crate::forms::saved_forms;

const CLEAN: &str = r#"first_date = "2030-01-09"
days = 1
shortcuts = "earliest"
only_dates = "2030-01-01..2030-02-01"
max_duration = "3h"
closure = "4min"
change_time = "30s"
walk_speed = 5.5
timezone = "Europe/Madrid"
strict = true
max_lost = 5
threads = 1
out = "../network"
gtfs = ["São Bento"]
"#;

const AS_FLAGS: &str = "--first-date 2030-01-09 --days 1 --shortcuts earliest \
    --only-dates 2030-01-01..2030-02-01 --max-duration 3h --closure 4min --change-time 30s \
    --walk-speed 5.5 --timezone Europe/Madrid --strict --max-lost 5 --threads 1 \
    --gtfs 'cities/São Bento'";

/// The feed lies beside the city file, in another folder than the one that stoop runs in.
fn desk() -> Desk {
    let desk = Desk::empty();
    small_feed(["A", "B", "C"]).write(&desk.path("cities"), "São Bento");
    desk
}

#[test]
fn every_form_of_the_file_gives_the_network_of_the_same_flags() {
    let desk = desk();
    desk.stoop(&format!("build {AS_FLAGS} --out expected")).ok();
    let typed = [
        ("clean", CLEAN.into()),
        (
            "padding",
            CLEAN.replace(" = ", "\t=  ").replace("\"3h\"", "\" 3 h \"").replace('\n', " \n  "),
        ),
        ("cased keys and values", CLEAN.replace("days", "Days").replace("earliest", "EARLIEST")),
        ("keys as flags", CLEAN.replace('_', "-")),
        ("decimal comma", CLEAN.replace("5.5", "\"5,5\"")),
        ("bare date", CLEAN.replace("\"2030-01-09\"", "2030-01-09")),
        ("GTFS date", CLEAN.replace("\"2030-01-09\"", "20300109")),
        ("date with slashes", CLEAN.replace("2030-01-09", "2030/01/09")),
        ("one feed", CLEAN.replace(['[', ']'], "")),
        ("feed table", CLEAN.replace("gtfs = [", "[[gtfs]]\nsource = ").replace("\"]", "\"")),
    ];
    let typed = typed.map(|(form, text): (_, String)| (form, text.into()));
    let mixed = ("a Latin-1 comment in UTF-8", [b"# caf\xe9\n", CLEAN.as_bytes()].concat());
    for (form, bytes) in saved_forms(CLEAN).into_iter().chain(typed).chain([mixed]) {
        desk.write("cities/city.toml", bytes);
        let ran = desk.stoop("build cities/city.toml");
        assert_eq!(ran.status, Some(0), "{form}: {}", ran.err);
        assert_eq!(desk.manifest("network"), desk.manifest("expected"), "{form}");
        std::fs::remove_dir_all(desk.path("network")).unwrap();
    }
}

#[test]
fn a_flag_overrides_its_key_and_no_other() {
    let desk = desk();
    desk.write("cities/city.toml", CLEAN);
    small_feed(["X", "Y", "Z"]).write(&desk.path(""), "other");
    desk.stoop("build cities/city.toml --change-time 1min --closure auto --gtfs other --out n")
        .ok();
    let manifest = desk.manifest("n");
    assert_eq!(manifest["settings"]["change_time"], 60);
    assert_eq!(manifest["settings"]["max_duration"], 3 * 3600);
    assert_eq!(manifest["modes"][0]["closure_threshold"], 3 * 3600);
    assert_eq!(manifest["feeds"][0]["name"], "other");
    assert!(manifest["feeds"][1].is_null() && !desk.path("network").exists());
}

#[test]
fn a_feed_can_be_given_a_name_and_an_encoding() {
    let desk = desk();
    let stops = desk.text("cities/São Bento/stops.txt");
    let (before, after) = stops.split_once(",A,").unwrap();
    let tokyo = b",\x93\x8c\x8b\x9e,";
    desk.write("cities/São Bento/stops.txt", [before.as_bytes(), tokyo, after.as_bytes()].concat());
    desk.write(
        "cities/city.toml",
        "[[gtfs]]\nsource = 'São Bento'\nname = 'jr'\nencoding = 'shift_jis'",
    );
    desk.stoop("build cities/city.toml --out n").ok();
    let found = desk.stoop("stops n 東京 --format json").json();
    assert_eq!([&found[0]["name"], &found[0]["feed"]], ["東京", "jr"]);
}

#[test]
fn a_fault_is_shown_with_its_line() {
    let desk = desk();
    for (line, cause) in [
        ("dayz = 1", "no such setting"),
        ("days = 0", "from 1 to 366"),
        ("closure = 4", "with a unit"),
        ("first_date = '01/09/2030'", "2024-10-02"),
        ("osm = 3", "path"),
        ("closure = 4min", "not valid TOML"),
    ] {
        desk.write("cities/city.toml", format!("gtfs = 'São Bento'\n{line}\n"));
        desk.stoop("build cities/city.toml --out n").fails(1, &["city.toml, line 2", cause]);
    }
    desk.write("cities/city.toml", "[[gtfs]]\nname = ' '\nsource = 'São Bento'");
    desk.stoop("build cities/city.toml --out n").fails(1, &["line 2", "cannot be empty"]);
}
