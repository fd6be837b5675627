//! `stoop find`: names, catalogues and the city file. `ranking` has the choice of sources.

use serde_json::Value;
use stoop_pipeline::source::Source;

use crate::catalogue::{CENTRE, Catalogue, FILES, around, variables, zip_of_cities};
use crate::desk::{Desk, array, files_in};
use crate::mock::Mock;
use crate::support::{Ran, assert_has, command};

fn find(catalogue: &Catalogue, arguments: &str) -> Ran {
    let desk = Desk::empty();
    catalogue.write(&desk);
    desk.stoop(&format!("find --catalogue catalogue {arguments}"))
}

fn with_buses() -> Catalogue {
    let mut catalogue = Catalogue::new();
    catalogue.feed("buses", around(0.1), &[]);
    catalogue
}

#[test]
fn a_name_is_known_whatever_its_case_accents_and_language() {
    for name in [
        "São Plover",
        "'SAO  PLOVER'",
        "sao-plover",
        "Sa\u{303}o_Plover",
        "ploverburg",
        "сан-пловер",
    ] {
        let found = find(&with_buses(), &format!("{name} --format json")).json();
        assert_eq!(found["place"]["name"], "São Plover", "{name}");
    }
}

#[test]
fn among_namesakes_the_largest_is_taken_unless_a_country_or_a_point_says_otherwise() {
    let mut catalogue = with_buses();
    catalogue.city("São Plover", "", [-30.0, 100.0], "LE", 20_000);
    catalogue.feed("far", Some([-30.1, 99.9, -29.9, 100.1]), &[("country", "LE")]);
    // A larger city that once had the name does not take it.
    catalogue.city("Metropolis", "São Plover", [10.0, 10.0], "MU", 3_000_000);
    assert_has(
        &find(&catalogue, "sao plover").ok(),
        &["São Plover, AT (150,000 people", "of 3 places", "São Plover, LE (20,000", "--country"],
    );
    for flags in ["--country le", "--near -31,101"] {
        let found = find(&catalogue, &format!("sao plover {flags} --format json")).json();
        assert_eq!([&found["place"]["country"], &found["feeds"][0]["id"]], ["LE", "far"]);
    }
    find(&catalogue, "sao plover --country ZZ")
        .fails(1, &["no city in ZZ", "perhaps São Plover, AT"]);
    find(&catalogue, "sao plover --country Lemuria").fails(2, &["two letters"]);
    find(&catalogue, "sao plover --near 100,0").fails(2, &["not on the Earth"]);
}

#[test]
fn an_unknown_name_gets_near_misses_or_means_the_point_beside_it() {
    find(&with_buses(), "sao plovre").fails(1, &["\"sao plovre\"", "perhaps São Plover", "--near"]);
    find(&with_buses(), "plover").fails(1, &["perhaps São Plover"]);
    find(&with_buses(), "...").fails(2, &["is not a name"]);
    let found = find(&with_buses(), "Hamlet --near 39.51,-20.01 --format json").json();
    assert_eq!([&found["place"]["name"], &found["feeds"][0]["id"]], ["Hamlet", "buses"]);
}

#[test]
fn a_place_without_feeds_gets_a_message_and_no_file() {
    let (desk, mut catalogue) = (Desk::empty(), Catalogue::new());
    catalogue.feed("coaches", around(15.0), &[]);
    catalogue.feed("locked", around(0.1), &[("key", "2"), ("key page", "https://keys.invalid")]);
    catalogue.write(&desk);
    desk.stoop("find ploverburg --catalogue catalogue --out city.toml").fails(
        1,
        &[
            "no usable feed for São Plover",
            "needs a key, from https://keys.invalid",
            "coaches.zip",
            "--gtfs",
        ],
    );
    assert!(!desk.path("city.toml").exists());
}

#[test]
fn the_city_file_pins_what_is_chosen_and_keeps_the_rest_in_comments() {
    let (desk, mut catalogue) = (Desk::empty(), Catalogue::new());
    let licence = ("licence", "https://licences.invalid/by");
    catalogue.feed("a", around(0.1), &[("provider", "Plover Transport (PT)"), licence]);
    catalogue.feed("rail", around(2.0), &[]);
    catalogue.feed("old", None, &[("status", "deprecated"), ("redirect", "a")]);
    catalogue.feed("live", None, &[("type", "gtfs_rt"), ("of", "x|old"), ("entities", "tu|vp")]);
    catalogue.write(&desk);
    let find = "find ploverburg --catalogue catalogue --out new/city.toml";
    assert_has(&desk.stoop(find).ok(), &["feed pt: Plover Transport", licence.1, "GeoNames"]);
    let text = desk.text("new/city.toml");
    assert_has(
        &text,
        &[
            "# Chosen as local: its box of 18 by 23 km holds the centre",
            "# Licence: https://licences.invalid/by",
            "# Realtime, trip updates, vehicle positions: https://feeds.invalid/live.zip",
            "# Not chosen, since it is wider than needed",
            "Mobility Database",
        ],
    );
    let read = |text: &str| {
        desk.write("read.toml", text);
        stoop_pipeline::city::read(&desk.path("read.toml")).unwrap()
    };
    let settings = read(&text);
    assert_eq!((settings.change_time, settings.feeds.len()), (60, 1));
    assert_eq!(settings.reading.area.unwrap().to_string(), "39.36,-20.18..39.64,-19.82");
    assert_eq!(settings.osm, Some(Source::new("https://extracts.invalid/atlantis.osm.pbf")));
    assert_eq!(settings.feeds[0].name.as_deref(), Some("pt"));
    assert_eq!(settings.feeds[0].source, Source::new("https://feeds.invalid/a.zip"));
    let uncommented = text.replace("\n# ", "\n## ").replace("\n#", "\n");
    assert_eq!(read(&uncommented).feeds[1].source, Source::new("https://feeds.invalid/rail.zip"));

    desk.write("new/city.toml", "mine");
    desk.stoop(find).fails(1, &["new/city.toml exists"]);
    assert_eq!(files_in(&desk.path("new")).into_values().collect::<Vec<_>>(), [b"mine"]);
}

#[test]
fn a_catalogues_text_stays_text() {
    let (desk, mut catalogue) = (Desk::empty(), Catalogue::default());
    let odd = "../\u{1b}[2J\"\nforce = true\r\u{202e}\\";
    catalogue.city("Plover", "", CENTRE, "AT\u{1b}", 150_000);
    let outline = [[39.0, -21.0], [39.0, -19.0], [40.5, -20.0]];
    catalogue.extract("X\u{202e} ${HOME}", &outline);
    catalogue.extract(odd, &outline);
    let url = ("url", "https://feeds.invalid/${HOME}/\"a\\\né.zip");
    let texts = ["id", "provider", "name", "licence", "town", "status"].map(|column| (column, odd));
    catalogue.feed("odd", around(0.1), &[&texts[..], &[url]].concat());
    for (index, url) in ["file:///etc/passwd", "/etc/passwd", "https://a.invalid/\u{1b}[2J/passwd"]
        .iter()
        .enumerate()
    {
        catalogue.feed(&format!("bad{index}"), around(0.2), &[("url", url), ("copy", url)]);
    }
    catalogue.write(&desk);
    let ran = desk.stoop("find plover --catalogue catalogue --out city.toml");
    for text in [ran.err.clone(), ran.ok(), desk.text("city.toml")] {
        assert!(
            !text.contains(['\u{1b}', '\r', '\u{202e}']) && !text.contains("\nforce"),
            "{text}"
        );
        assert!(!text.contains("passwd"), "{text}");
    }
    let settings = stoop_pipeline::city::read(&desk.path("city.toml")).unwrap();
    let [feed] = &settings.feeds[..] else { panic!("{settings:?}") };
    assert_eq!(feed.source, Source::new("https://feeds.invalid/$%7BHOME%7D/%22a%5C%20%C3%A9.zip"));
    assert_eq!((feed.name.as_deref(), settings.force), (Some("2j-force-true"), false));
    assert!(matches!(settings.osm, Some(Source::Web(address)) if !address.url.contains("${")));
}

#[test]
fn a_catalogue_that_is_not_understood_is_named_with_the_cause() {
    let feeds = String::from_utf8(with_buses().files()[1].clone()).unwrap();
    let row = "1\ta\ta\t\t95\t0\tP\tPPL\tAT\t\t\t\t\t\t5";
    let page = || b"<html>Moved</html>".to_vec();
    let cases: [(usize, Vec<u8>, &[&str]); 8] = [
        (0, page(), &["not a zip", "--cities-url"]),
        (0, zip_of_cities("\n1,a,b"), &["line 2", "1 fields"]),
        (0, zip_of_cities(row), &["line 1", "\"95\" and \"0\" are not a position"]),
        (1, page(), &["no column id", "STOOP_FEEDS_URL"]),
        (
            1,
            feeds.replace("urls.direct_download", "link").into(),
            &["no column urls.direct_download"],
        ),
        (1, feeds.lines().next().unwrap().into(), &["lists no feeds"]),
        (2, page(), &["not an index of extracts", "line 1", "--extracts-url"]),
        (2, br#"{"features": [{"properties": {"id": "a"}}]}"#.into(), &["lists no extracts"]),
    ];
    for (file, content, parts) in cases {
        let desk = Desk::empty();
        with_buses().write(&desk);
        desk.write(format!("catalogue/{}", FILES[file]), content);
        desk.stoop("find ploverburg --catalogue catalogue")
            .fails(1, &[parts, &[FILES[file]]].concat());
    }
    Desk::empty().stoop("find x --catalogue nowhere").fails(1, &["nowhere", FILES[0]]);
}

#[test]
fn catalogues_are_kept_and_refreshed_and_the_last_good_copy_stands_in() {
    let (desk, mock) = (Desk::empty(), Mock::start());
    let find = || {
        let mut command = command(&desk.path(""), "find ploverburg --format json");
        Ran::of(command.envs(variables(&mock, &desk)))
    };
    let first_feed = |ran: Ran| ran.json()["feeds"][0]["id"].clone();
    let conditional = || mock.requests().iter().filter(|r| r.contains("if-none-match")).count();
    let unchanged = || mock.answer("304 Not Modified", b"");

    mock.answer("404 Not Found", b"");
    find().fails(1, &[&mock.origin, "cannot be fetched", "404", "--catalogue"]);
    with_buses().serve(&mock);
    assert_eq!((first_feed(find()), conditional()), ("buses".into(), 0));

    let mut newer = Catalogue::new();
    newer.feed("trams", around(0.1), &[]);
    unchanged().answer("200 OK\nETag: \"second\"", &newer.files()[1]);
    unchanged();
    assert_eq!((first_feed(find()), conditional()), ("trams".into(), 3));

    mock.answer("403 Forbidden", b"").answer("200 OK", b"<html>Sign in</html>");
    unchanged();
    let ran = find();
    assert_has(&ran.err, &["403", "no column id", "its last good copy is used"]);
    assert_eq!((first_feed(ran), conditional()), ("trams".into(), 3));

    for name in files_in(&desk.path("cache")).keys().filter(|name| name.extension().is_none()) {
        desk.write(desk.path("cache").join(name), "damaged");
    }
    with_buses().serve(&mock);
    assert_eq!((first_feed(find()), conditional()), ("buses".into(), 0));
}

#[test]
fn a_flag_beats_a_variable_and_a_cache_that_cannot_be_written_is_no_obstacle() {
    let (desk, mock) = (Desk::empty(), Mock::start());
    with_buses().write(&desk);
    desk.write("cache", "a file");
    let find = |flags: &str| -> Value {
        let mut command =
            command(&desk.path(""), &format!("find ploverburg --format json {flags}"));
        Ran::of(command.envs(variables(&mock, &desk))).json()
    };
    assert_eq!(
        (array(&find("--catalogue catalogue")["feeds"]).len(), mock.requests().len()),
        (1, 0)
    );
    mock.answer("200 OK", &with_buses().files()[2]);
    let found =
        find(&format!("--cities-url catalogue/{} --feeds-url catalogue/{}", FILES[0], FILES[1]));
    assert_eq!((&found["extract"]["id"], mock.requests().len()), (&"atlantis".into(), 1));
}
