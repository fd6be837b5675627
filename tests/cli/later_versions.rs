//! What a later version has written is kept, or else left alone.

use serde_json::{Value, json};
use stoop::{ErrorKind, Network};
use stoop_model::part::Digest;

use crate::desk::Desk;
use crate::folder::{assert_untouched, build};

fn edit_manifest(desk: &Desk, edit: impl FnOnce(&mut Value)) {
    let mut manifest = desk.manifest("n");
    edit(&mut manifest);
    desk.write("n/manifest.json", manifest.to_string());
}

#[test]
fn a_network_that_needs_a_later_version_says_so_and_is_left_alone() {
    let edits: [(fn(&mut Value), _); 3] = [
        (|manifest| *manifest = json!({"format": 99, "else": 1}), "format version 99"),
        (|manifest| manifest["modes"][0]["name"] = "car".into(), "transfer mode \"car\""),
        (
            |manifest| manifest["modes"][0]["shortcuts"]["trip_based"] = json!([]),
            "kind of shortcut \"trip_based\"",
        ),
    ];
    for (edit, cause) in edits {
        let desk = Desk::empty();
        for name in ["One", "Two"] {
            build(&desk, name, "--shortcuts none").ok();
        }
        edit_manifest(&desk, edit);
        assert_untouched(&desk, &[cause, "upgrade stoop"]);
        let ran = desk.stoop("info n");
        assert!(!ran.err.contains("damaged"));
        ran.fails(1, &[cause, "upgrade stoop"]);
        assert_eq!(Network::open(desk.path("n")).unwrap_err().kind(), ErrorKind::NewerFormat);
    }
}

#[test]
fn unknown_fields_and_their_parts_outlive_every_rewriting() {
    const OBJECTS: [&str; 8] = [
        "",
        "/dates",
        "/settings",
        "/feeds/0",
        "/feeds/0/dates",
        "/statistics",
        "/modes/0",
        "/modes/0/closure",
    ];
    let desk = Desk::empty();
    build(&desk, "One", "--shortcuts none").ok();
    let digest = Digest::of_bytes(b"shapes");
    let part = digest.path_in(&desk.path("n"));
    desk.write(&part, zstd::encode_all(&b"shapes"[..], 1).unwrap());
    let field = |object: &str| json!({"of": object, "parts": [digest], "none": null});
    edit_manifest(&desk, |manifest| {
        OBJECTS.iter().for_each(|at| manifest.pointer_mut(at).unwrap()["later"] = field(at));
    });
    let check = |ran: crate::support::Ran| {
        ran.ok();
        let manifest = desk.manifest("n");
        for object in OBJECTS {
            assert_eq!(manifest.pointer(object).unwrap()["later"], field(object));
        }
        assert!(part.exists());
    };
    check(desk.stoop("shortcuts n"));
    let day = "/modes/0/shortcuts/ultra/2030-01-09";
    edit_manifest(&desk, |manifest| manifest.pointer_mut(day).unwrap()["later"] = 1.into());
    check(build(&desk, "One", ""));
    assert_eq!(desk.manifest("n").pointer(day).unwrap()["later"], 1);
    check(build(&desk, "Two", "--shortcuts none"));
    assert_eq!(desk.manifest("n")["modes"][0]["shortcuts"], json!({}), "known fields do go");
    check(desk.stoop("rollback n"));

    // A mode's fields follow its name.
    build(&desk, "One", "--shortcuts none --transfer-modes bike,walk").ok();
    let modes = desk.manifest("n")["modes"].take();
    assert_eq!([&modes[0]["later"], &modes[1]["later"]], [&Value::Null, &field("/modes/0")]);

    // The part goes once neither the published manifest nor the previous one names it.
    let without = desk.text("n/manifest.json").replace(&digest.to_string(), "");
    desk.write("n/manifest.json", without);
    build(&desk, "One", "--shortcuts none").ok();
    assert!(part.exists());
    build(&desk, "Three", "--shortcuts none").ok();
    assert!(!part.exists());
}

#[test]
fn a_previous_network_of_a_later_format_keeps_its_parts() {
    let desk = Desk::empty();
    for name in ["One", "Two"] {
        build(&desk, name, "--shortcuts none").ok();
    }
    let stops = desk.manifest("n/previous")["stops"].take();
    desk.write("n/previous/manifest.json", json!({"format": 99, "all": [stops]}).to_string());
    build(&desk, "Two", "--shortcuts none").ok();
    desk.stoop("rollback n").fails(1, &["format version 99", "upgrade stoop"]);
    assert!(desk.path(format!("n/parts/{}.zst", stops.as_str().unwrap())).exists());
}
