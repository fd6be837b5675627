//! What answers show besides the journey: zones, names, agencies and the feed's own end.

use serde_json::{Value, json};
use stoop_model::details::Details;
use stoop_model::manifest::Manifest;
use stoop_model::part::{self, PartFile};

use crate::desk::Desk;
use crate::serve::Server;
use crate::support::{assert_has, repoint};

/// A night train from the network's zone to the one east of it, and a bus from there.
const FEED: &str = "\
# agency.txt
agency_id,agency_name,agency_url,agency_timezone
r,Quillmoor Rail,https://example.org/rail,Europe/Lisbon
b,Birch\u{1b}[2J Buses,,Europe/Lisbon
# feed_info.txt
feed_publisher_name,feed_publisher_url,feed_lang,feed_start_date,feed_end_date,feed_version
Quillmoor,https://example.org,en,20300101,20300430,spring
# stops.txt
stop_id,stop_name,stop_lat,stop_lon,stop_timezone
A,Alder,40,-8,
B,Birch,40,-6,Europe/Madrid
C,Cedar,40,-5,Europe/Madrid
# routes.txt
route_id,agency_id,route_short_name,route_long_name,route_type
n,r,N,Night Express,2
l,b,,Cedar Line,3
# calendar.txt
service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date
s,1,1,1,1,1,1,1,20300101,20301231
# trips.txt
trip_id,route_id,service_id,trip_short_name
t,n,s,QX 417
u,l,s,
# stop_times.txt
trip_id,stop_sequence,stop_id,arrival_time,departure_time
t,1,A,21:00,21:00
t,2,B,23:10,23:10
u,1,B,23:20,23:20
u,2,C,23:50,23:50
";
const ACROSS: &str = "route demo --from Alder --to Cedar --depart 2030-01-09T20:00";

fn built() -> Desk {
    let desk = Desk::empty();
    for (name, text) in FEED.split("# ").filter_map(|file| file.split_once('\n')) {
        desk.write(format!("feed/{name}"), text);
    }
    desk.stoop("build --gtfs feed --out demo --shortcuts none").ok();
    desk
}

#[test]
fn text_has_local_times_and_the_names_that_a_passenger_looks_for() {
    let expected = "\
1 journey by bounded-mcr

Wed 2030-01-09 21:00 WET to 00:50+1 CET: 2 h 50 min, 2 rides, no walking
  21:00   Alder
  21:00     rail N (QX 417) towards Birch, 1 stop, 2 h 10 min
              Night Express, run by Quillmoor Rail
  00:10+1 Birch (Europe/Madrid)
            wait 10 min
  00:20+1   bus Cedar Line towards Cedar, 1 stop, 30 min
              run by Birch\\u{1b}[2J Buses
  00:50+1 Cedar (Europe/Madrid)
";
    let desk = built();
    assert_eq!(desk.stoop(ACROSS).ok(), expected);
    let abroad =
        desk.stoop("route demo --from 40.0001,-6 --to Cedar --depart 2030-01-09T20:00").ok();
    assert_has(&abroad, &["Thu 2030-01-10 00:19 CET to 00:50 CET", "-6.00000 (Europe/Madrid)"]);
}

#[test]
fn json_has_the_same_and_keeps_the_offset_of_the_network() {
    let desk = built();
    let answer = desk.stoop(&format!("{ACROSS} --format json")).json();
    let map = desk.stoop(&format!("{ACROSS} --format geojson")).json();
    let (legs, drawn) = (&answer["journeys"][0]["legs"], &map["features"][0]["properties"]);
    let names = |leg: &Value| {
        json!(["trip_short_name", "route_long_name", "agency_name", "agency_url"].map(|f| &leg[f]))
    };
    for leg in [&legs[0], drawn] {
        let expected = ["QX 417", "Night Express", "Quillmoor Rail", "https://example.org/rail"];
        assert_eq!(names(leg), json!(expected));
        assert_eq!(
            [&leg["from"]["timezone"], &leg["to"]["timezone"]],
            ["Europe/Lisbon", "Europe/Madrid"]
        );
        assert_eq!(leg["arrival"], "2030-01-09T23:10:00+00:00");
    }
    assert_eq!(drawn["stops"][1]["timezone"], "Europe/Madrid");
    assert_eq!(names(&legs[1]), json!([null, "Cedar Line", "Birch\u{1b}[2J Buses", null]));
    let document = Server::start(&desk, "").get("/openapi.json").json().to_string();
    assert_has(&document, &["trip_short_name", "route_long_name", "agency_name", "feed_info"]);
}

#[test]
fn info_says_who_publishes_and_runs_each_feed() {
    let desk = built();
    let lines = [
        "published by Quillmoor, version spring, valid from 2030-01-01 to 2030-04-30\n",
        "run by Birch\\u{1b}[2J Buses, Quillmoor Rail\n",
    ];
    assert_has(&desk.stoop("info demo").ok(), &lines);
    let feed = &desk.stoop("info demo --format json").json()["feeds"][0];
    assert_eq!([&feed["feed_info"]["end_date"], &feed["agencies"][1]["id"]], ["2030-04-30", "r"]);
}

#[test]
fn a_feed_that_is_used_past_its_end_gets_a_note() {
    let desk = built();
    let notes = |query: &str| desk.stoop(query).json()["notes"].to_string();
    let route = |places, time| notes(&format!("route demo {places} --depart {time} --format json"));
    assert_eq!(route("--from Alder --to Cedar", "2030-04-30T20:00"), "[]");
    assert_has(&route("--from Alder --to Birch", "2030-04-30T23:30"), &["feed feed", "2030-04-30"]);
    assert_eq!(route("--from Alder --to 40.0001,-8", "2030-06-01T08:00"), "[]");
    let isochrone = |date| notes(&format!("isochrone demo --from Alder --depart {date}T20:00"));
    assert_eq!(isochrone("2030-04-01"), "[]");
    assert_has(&isochrone("2030-06-01"), &["2030-04-30"]);
}

#[test]
fn a_network_without_details_gives_the_same_journeys() {
    let desk = built();
    let mut manifest = desk.manifest("demo");
    manifest.as_object_mut().unwrap().remove("details").unwrap();
    desk.write("demo/manifest.json", manifest.to_string());
    assert_has(&desk.stoop(ACROSS).ok(), &["21:00 to 23:50:", "rail N towards", "23:50   Cedar\n"]);
    let answer = desk.stoop(&format!("{ACROSS} --format json")).json();
    let leg = &answer["journeys"][0]["legs"][0];
    assert!(leg["trip_short_name"].is_null() && leg["to"]["timezone"].is_null());
    assert_eq!(desk.stoop("info demo --format json").json()["feeds"][0]["agencies"], json!([]));
    desk.stoop("verify demo").ok();
}

#[test]
fn details_that_do_not_fit_are_an_error_before_anything_is_shown() {
    let faults: [fn(&mut Details); 4] = [
        |details| details.trip_names.clear(),
        |details| details.routes.clear(),
        |details| details.agencies.clear(),
        |details| details.zones[0] = "Mars/Olympus".into(),
    ];
    for fault in faults {
        let desk = built();
        let folder = desk.path("demo");
        let old = Manifest::read(&folder).unwrap().details.unwrap();
        let mut details = PartFile::open(&folder, old).unwrap().decode().unwrap();
        fault(&mut details);
        let mut bytes = Vec::new();
        let new = part::write(&details, &mut bytes).unwrap();
        desk.write(new.path_in(&folder), bytes);
        repoint(&folder, old, new);
        for command in [ACROSS, "verify demo", "info demo", "serve demo --listen 127.0.0.1:0"] {
            desk.stoop(command).fails(1, &[&new.to_string(), "is damaged"]);
        }
    }
}
