//! Zips of zips, wherever a feed can be named.

use zip::CompressionMethod::Deflated;

use crate::desk::{Desk, array, small_feed, zipped};
use crate::mock::Mock;
use crate::support::assert_has;

/// Holds `outer.zip`, with a feed under each of `paths`. Its first stop has that path for a name.
fn desk_with(paths: &[&str]) -> Desk {
    let desk = Desk::empty();
    for path in paths {
        let feed = small_feed([path, "B", "C"]).write(&desk.path(""), "feed");
        desk.write(format!("zips/{path}"), zipped(&feed, Deflated));
    }
    desk.write("outer.zip", zipped(&desk.path("zips"), Deflated));
    desk
}

/// Builds, and returns the names of the feeds.
#[track_caller]
fn feeds(desk: &Desk, inputs: &str) -> Vec<String> {
    desk.stoop(&format!("build {inputs} --out n --shortcuts none --force")).ok();
    let manifest = desk.manifest("n");
    array(&manifest["feeds"]).iter().map(|feed| feed["name"].as_str().unwrap().into()).collect()
}

#[test]
fn each_inner_zip_is_a_feed_with_a_name_of_its_own() {
    let desk = desk_with(&["data/bus.zip", "1/gtfs.zip", "2/gtfs.zip"]);
    assert_eq!(feeds(&desk, "--gtfs outer.zip"), ["1-gtfs", "2-gtfs", "bus"]);
    let route = "route n --from stop:2-gtfs:0 --to stop:2-gtfs:1 --depart 2030-01-09T08:00";
    assert_has(&desk.stoop(route).ok(), &["2/gtfs.zip"]);
    assert_eq!(feeds(&desk, "--gtfs zips/data/bus.zip --gtfs outer.zip#bus.zip"), ["bus", "bus-2"]);
    desk.write("city/a.toml", "[[gtfs]]\nname = 'all'\nsource = '../outer.zip'");
    assert_eq!(feeds(&desk, "city/a.toml"), ["all-1-gtfs", "all-2-gtfs", "all-bus"]);
}

#[test]
fn a_hash_names_one_inner_zip() {
    let desk = desk_with(&["1/gtfs.zip", "2/gtfs.zip"]);
    for inner in ["1/gtfs.zip", "2/gtfs.zip"] {
        assert_eq!(feeds(&desk, &format!("--gtfs outer.zip#{inner}")), ["gtfs"]);
        assert_has(&desk.stoop("stops n").ok(), &[inner]);
    }
    desk.write("city/a.toml", "[[gtfs]]\nname = 'one'\nsource = '../outer.zip#1/gtfs.zip'");
    assert_eq!(feeds(&desk, "city/a.toml"), ["one"]);
    let build = stoop::Build::new().gtfs(desk.path("outer.zip#2/gtfs.zip"));
    assert!(build.run(desk.path("library")).unwrap().place("2/gtfs.zip").is_ok());
    desk.stoop("build --gtfs outer.zip#gtfs.zip --out n")
        .fails(1, &["outer.zip: it holds no zip \"gtfs.zip\"", "\"1/gtfs.zip\", \"2/gtfs.zip\""]);
    desk.stoop("build --gtfs other.zip#gtfs.zip --out n").fails(1, &["cannot read other.zip#"]);
}

#[test]
fn a_file_with_a_hash_in_its_name_is_that_file() {
    let desk = desk_with(&["bus.zip", "rail.zip"]);
    desk.write("outer.zip#bus.zip", desk.bytes("zips/rail.zip"));
    assert_eq!(feeds(&desk, "--gtfs outer.zip#bus.zip"), ["outer.zip#bus"]);
    assert_has(&desk.stoop("stops n").ok(), &["rail.zip"]);
    desk.write("#1/all#2.zip", desk.bytes("outer.zip"));
    assert_eq!(feeds(&desk, "--gtfs #1/all#2.zip#rail.zip"), ["rail"]);
}

#[test]
fn an_address_is_fetched_once_for_all_its_inner_zips() {
    let (desk, mock) = (desk_with(&["bus.zip", "rail.zip"]), Mock::start());
    let (url, zip) = (format!("{}/all.zip", mock.origin), desk.bytes("outer.zip"));
    mock.answer("200 OK", &zip);
    assert_eq!(
        feeds(&desk, &format!("--gtfs {url}#rail.zip --gtfs {url}#bus.zip")),
        ["rail", "bus"]
    );
    assert!(matches!(&mock.requests()[..], [only] if only.starts_with("get /all.zip http")));
    assert_eq!(feeds(&desk, &format!("--gtfs {url} --offline")), ["bus", "rail"]);
    desk.stoop(&format!("build --gtfs {url}#tram.zip --out n --offline"))
        .fails(1, &[&format!("{url}: it holds no zip \"tram.zip\"")]);
    mock.answer("200 OK", &zip);
    desk.stoop(&format!("build --gtfs {url}#tram.zip --out new"))
        .fails(1, &["no zip \"tram.zip\"", "\"bus.zip\", \"rail.zip\""]);
}
