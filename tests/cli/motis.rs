//! MOTIS's API, against our own and against small feeds. `web/motis.test.js` checks its schemas and its clients.

use serde_json::{Value, json};
use stoop::jiff::Timestamp;
use stoop_fixtures::realtime::{Alert, Message, Selector, StopUpdate, TripUpdate};

use crate::desk::{Desk, array, small_feed};
use crate::serve::Server;
use crate::support::{Feed, assert_has};

const TIME: &str = "time=2030-01-09T08:00:00.000Z";
const ENDS: [&str; 2] = ["39.4845,-20.0215", "39.5150,-19.9830"];

#[track_caller]
fn get(server: &Server, path: &str) -> Value {
    let reply = server.get(&format!("/api/{path}"));
    assert_eq!(reply.status, 200, "{}", reply.text());
    reply.json()
}

#[track_caller]
fn plan(server: &Server, more: &str) -> Value {
    get(server, &format!("v6/plan?fromPlace={},0&toPlace={}&{TIME}&{more}", ENDS[0], ENDS[1]))
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

fn second(time: &Value) -> i64 {
    text(time).parse::<Timestamp>().unwrap().as_second()
}

fn legs(plan: &Value) -> impl Iterator<Item = &Value> {
    array(&plan["itineraries"]).iter().flat_map(|itinerary| array(&itinerary["legs"]))
}

#[test]
fn a_plan_has_the_journeys_and_the_cursors_of_ours() {
    let desk = Desk::with_demo();
    let server = Server::start(&desk, "");
    for (theirs, ours) in [
        (
            "withFares=true&passengers=2&maxTransfers=&via=&transferTimeFactor=1&pedestrianSpeed=1.2",
            "depart=",
        ),
        ("arriveBy=true&numItineraries=3", "count=3&arrive="),
        ("numItineraries=9&maxItineraries=2", "count=2&depart="),
        ("maxTransfers=0", "max_rides=1&depart="),
        ("transitModes=BUS,COACH&transitModes=FERRY&transitModes=ODM", "modes=bus,ferry&depart="),
        ("additionalTransferTime=4", "change_time=5min&depart="),
        ("minTransferTime=7", "change_time=7min&depart="),
    ] {
        let own = server
            .get(&format!("/v1/plan?from={}&to={}&{ours}2030-01-09T08:00Z", ENDS[0], ENDS[1]))
            .json();
        let found = plan(&server, theirs);
        let outline = |one: &Value| {
            [
                second(&one["startTime"]),
                second(&one["endTime"]),
                one["transfers"].as_i64().unwrap() + 1,
            ]
        };
        let expected = array(&own["journeys"]).iter().map(|one| {
            [second(&one["departure"]), second(&one["arrival"]), one["rides"].as_i64().unwrap()]
        });
        assert_eq!(
            Vec::from_iter(array(&found["itineraries"]).iter().map(outline)),
            Vec::from_iter(expected),
            "{theirs}"
        );
        assert_eq!(
            [&found["previousPageCursor"], &found["nextPageCursor"]],
            [&own["earlier"], &own["later"]]
        );
    }
}

#[test]
fn walks_keep_to_their_limits_and_one_without_a_ride_is_direct() {
    let desk = Desk::with_demo();
    let server = Server::start(&desk, "");
    let longest = |more: &str, end: fn(&[Value]) -> Option<&Value>| {
        let found = plan(&server, more);
        array(&found["itineraries"])
            .iter()
            .map(|one| end(array(&one["legs"])).unwrap()["duration"].as_u64().unwrap())
            .max()
    };
    for (name, end) in [
        ("maxPreTransitTime", <[Value]>::first as fn(&[Value]) -> Option<&Value>),
        ("maxPostTransitTime", <[Value]>::last),
    ] {
        let usual = longest("", end).unwrap();
        assert_eq!(longest(&format!("{name}={usual}"), end), Some(usual));
        assert!(longest(&format!("{name}={}", usual - 1), end) < Some(usual));
    }
    let counts = |found: Value| ["direct", "itineraries"].map(|list| array(&found[list]).len());
    assert_eq!(counts(plan(&server, "")), [0, 5]);
    assert_eq!(counts(plan(&server, "timetableView=false"))[0], 0);
    assert_eq!(counts(plan(&server, "maxDirectTime=7200&directModes=WALK,CAR")), [1, 5]);
    assert_eq!(counts(plan(&server, "maxDirectTime=7200&transitModes=")), [1, 0]);
    assert_eq!(counts(plan(&server, "maxTravelTime=10")), [0, 0]);
    let near = |more: &str| {
        counts(get(
            &server,
            &format!("v5/plan?fromPlace={}&toPlace=39.4850,-20.0210&{TIME}&{more}", ENDS[0]),
        ))
    };
    assert_eq!([near(""), near("directModes=")], [[1, 0], [0, 5]]);
    assert_eq!(
        counts(get(&server, &format!("v5/plan?fromPlace=stop:11&toPlace=stop:11&{TIME}"))),
        [0, 0]
    );
}

#[test]
fn what_would_be_answered_wrongly_is_refused() {
    let desk = Desk::with_demo();
    let server = Server::start(&desk, "");
    for (parameter, cause) in [
        ("via=stop:11", "via"),
        ("requireBikeTransport=true", "requireBikeTransport"),
        ("preTransitModes=CAR", "only WALK"),
        ("directModes=BIKE", "directModes"),
        ("pedestrianProfile=WHEELCHAIR", "wheelchair"),
        ("pedestrianSpeed=0.8", "1.25 m/s"),
        ("transferTimeFactor=2", "transferTimeFactor"),
        ("transitModes=ZEPPELIN", "ZEPPELIN"),
        ("maxTransfers=-1", "maxTransfers"),
        ("realtimeMode=REALTIME_ANNOTATION_ONLY", "realtimeMode"),
        ("pageCursor=7", "pageCursor"),
    ] {
        let reply = server.get(&format!(
            "/api/v5/plan?fromPlace={}&toPlace={}&{TIME}&{parameter}",
            ENDS[0], ENDS[1]
        ));
        assert_eq!(reply.status, 400, "{parameter}");
        assert_has(text(&reply.json()["error"]), &[cause]);
    }
}

/// Between the stops 0 and 2 by way of 1, daily: two trains at one time, a bus after midnight, and a coach
/// that goes on as a bus from 1.
fn lines() -> Feed {
    let mut feed = small_feed(["A", "B", "C"]);
    for (route, kind) in [("fast", 101), ("slow", 106), ("coach", 200)] {
        feed.row("routes", format!("{route},{route},{kind}"));
    }
    for (trip, route, block, times) in [
        ("f", "fast", "", ["8:00", "8:10", "8:15"]),
        ("s", "slow", "", ["8:00", "8:10", "8:18"]),
        ("n", "r", "", ["23:50", "24:05", "24:20"]),
        ("c1", "coach", "b", ["12:00", "12:10", ""]),
        ("c2", "r", "b", ["", "12:12", "12:20"]),
    ] {
        feed.row("trips", format!("{trip},{route},daily,{block}"));
        for (stop, time) in times.iter().enumerate().filter(|(_, time)| !time.is_empty()) {
            feed.row("stop_times", format!("{trip},{stop},{stop},{time},{time},0,0"));
        }
    }
    feed
}

fn serve_lines(flags: &str) -> (Desk, Server) {
    let desk = Desk::empty();
    lines().write(&desk.path(""), "small");
    desk.stoop("build --gtfs small --shortcuts none --out demo").ok();
    let alert = Alert::default()
        .informs(Selector::default().route_id("slow"))
        .header("Leaves", "en")
        .url("javascript:x");
    let message = Message::at(Timestamp::now().as_second())
        .update(TripUpdate::of("s").start_date("20300109").delay(300))
        .update(TripUpdate::of("f").start_date("20300109").stop(StopUpdate::at("1").skipped()));
    desk.write("live.pb", message.alert(alert).bytes());
    let server = Server::start(&desk, flags);
    (desk, server)
}

#[test]
fn kinds_of_train_are_told_apart_and_seated_trips_are_joined() {
    let (_desk, server) = serve_lines("");
    let first = |more: &str| {
        get(&server, &format!("v6/plan?fromPlace=stop:0&toPlace=stop:2&numItineraries=1&{more}"))
    };
    let modes =
        |more: &str| Vec::from_iter(legs(&first(more)).map(|leg| text(&leg["mode"]).to_owned()));
    assert_eq!(modes(&format!("{TIME}&transitModes=RAIL")), ["HIGHSPEED_RAIL"]);
    assert_eq!(modes(&format!("{TIME}&transitModes=REGIONAL_RAIL,BUS")), ["REGIONAL_RAIL"]);
    let noon = "time=2030-01-09T13:00:00+01:00";
    assert_eq!(modes(&format!("{noon}&joinInterlinedLegs=false")), ["COACH", "BUS"]);
    let joined = &first(noon)["itineraries"][0];
    let stop = &joined["legs"][0]["intermediateStops"][0];
    assert_eq!(
        [&joined["transfers"], &joined["legs"][0]["to"]["name"], &joined["legs"][1]],
        [&json!(0), &json!("C"), &Value::Null]
    );
    assert_eq!(
        [&stop["arrival"], &stop["departure"]],
        ["2030-01-09T12:10:00Z", "2030-01-09T12:12:00Z"]
    );
    let id = text(&joined["legs"][0]["tripId"]).replace('|', "%7C");
    assert_eq!(get(&server, &format!("v6/trip?tripId={id}"))["legs"], joined["legs"]);
}

#[test]
fn calls_say_what_they_allow_and_a_board_around_a_point_has_whole_stations() {
    let (desk, mut feed) = (Desk::empty(), small_feed(["A", "B", "C"]));
    feed.row("stops", "far,A,39.4842,-20.0232,0,");
    feed.row("trips", "x|1,r,daily");
    for call in
        ["0,far,9:00,9:00,0,0", "1,1,9:10,9:10,1,1", "2,2,9:20,9:20,1,0", "3,0,9:30,9:30,0,0"]
    {
        feed.row("stop_times", format!("x|1,{call}"));
    }
    feed.write(&desk.path(""), "small");
    desk.stoop("build --gtfs small --shortcuts none --out demo").ok();
    let server = Server::start(&desk, "");
    let second = |more: &str| {
        let board = get(
            &server,
            &format!("v6/stoptimes?center=39.4832,-20.0232&radius=20&n=2&{TIME}&{more}"),
        );
        text(&board["stopTimes"][1]["tripId"]).replace('|', "%7C")
    };
    assert_eq!(
        [second(""), second("exactRadius=true")],
        ["2030-01-09:32400:small:x%7C1", "2030-01-10:28800:small:t"]
    );
    let passed = |more: &str| {
        let trip = get(&server, &format!("v6/trip?tripId={}&{more}", second("")));
        let stops = array(&trip["legs"][0]["intermediateStops"]).iter();
        Vec::from_iter(stops.map(|stop| {
            ["name", "pickupType", "dropoffType"].map(|field| text(&stop[field])).join(" ")
        }))
    };
    assert_eq!(passed(""), ["C NOT_ALLOWED NORMAL"]);
    assert_eq!(
        passed("withScheduledSkippedStops=true"),
        ["B NOT_ALLOWED NOT_ALLOWED", "C NOT_ALLOWED NORMAL"]
    );
}

#[test]
fn an_arrival_has_the_sign_of_its_own_stop() {
    let desk = Desk::empty();
    small_feed(["A", "B", "C"]).write(&desk.path(""), "small");
    let calls = (0..3).map(|at| format!("t,{at},{at},8:{at}0,8:{at}0,sign {at}\n"));
    let header = "trip_id,stop_sequence,stop_id,arrival_time,departure_time,stop_headsign\n";
    desk.write("small/stop_times.txt", format!("{header}{}", String::from_iter(calls)));
    desk.stoop("build --gtfs small --shortcuts none --out demo").ok();
    let board = get(
        &Server::start(&desk, ""),
        &format!("v6/stoptimes?stopId=stop:1&n=1&arriveBy=true&{TIME}"),
    );
    assert_eq!(board["stopTimes"][0]["headsign"], "sign 1");
}

#[test]
fn pages_of_a_board_neither_repeat_nor_skip_in_either_direction() {
    let (_desk, server) = serve_lines("");
    for (arrives, field, noon) in [(false, "departure", "12:12 c2"), (true, "arrival", "12:10 c1")]
    {
        let day = |day| {
            ["00:05 n", "08:10 f", "08:10 s", "08:10 t", noon]
                .map(|call| format!("{day:02}T{call}"))
        };
        let board = |more: &str| {
            get(
                &server,
                &format!("v6/stoptimes?stopId=stop:small:1&n=2&arriveBy={arrives}&{TIME}&{more}"),
            )
        };
        let calls = |page: &Value| {
            let call = |one: &Value| {
                format!(
                    "{} {}",
                    &text(&one["place"][field])[8..16],
                    text(&one["tripId"]).rsplit(':').next().unwrap()
                )
            };
            Vec::from_iter(array(&page["stopTimes"]).iter().map(call))
        };
        let (mut all, mut ends) = (calls(&board("")), [board(""), board("")]);
        for _ in 0..6 {
            ends = [(0, "previousPageCursor"), (1, "nextPageCursor")]
                .map(|(end, name)| board(&format!("pageCursor={}", text(&ends[end][name]))));
            all.extend(ends.iter().flat_map(calls));
        }
        all.sort();
        all.retain(|call| ("08".."11").contains(&call.as_str()));
        assert_eq!(all, [8, 9, 10].map(day).concat());
        assert_eq!(calls(&board("direction=LATER&window=18000")).len(), 4);
        assert_eq!(
            calls(&board("direction=LATER&mode=HIGHSPEED_RAIL")),
            ["09T08:10 f", "10T08:10 f"]
        );
    }
}

#[test]
fn live_data_shows_unless_it_is_switched_off() {
    let (_desk, server) = serve_lines("--realtime live.pb");
    for arrives in [false, true] {
        let board = get(
            &server,
            &format!(
                "v5/stoptimes?center=39.4985,-19.9993&radius=50&n=3&direction=LATER&arriveBy={arrives}&{TIME}"
            ),
        );
        let of = |route: &str| {
            array(&board["stopTimes"]).iter().find(|one| one["displayName"] == route).unwrap()
        };
        assert_eq!(
            [&of("fast")["cancelled"], &of("fast")["tripCancelled"], &of("slow")["realTime"]],
            [true, false, true]
        );
        assert_eq!(
            [&of("slow")["place"]["arrival"], &of("slow")["place"]["scheduledArrival"]],
            ["2030-01-09T08:15:00Z", "2030-01-09T08:10:00Z"]
        );
        let alert = &of("slow")["place"]["alerts"][0];
        assert_eq!(
            [&alert["headerText"], &alert["cause"], &alert["url"]],
            [&json!("Leaves"), &json!("UNKNOWN_CAUSE"), &Value::Null]
        );
    }
    let arrival = |mode: &str| {
        let found = get(
            &server,
            &format!(
                "v6/plan?fromPlace=stop:0&toPlace=stop:2&transitModes=REGIONAL_RAIL&realtimeMode={mode}&{TIME}"
            ),
        );
        found["itineraries"][0]["endTime"].clone()
    };
    assert_eq!(
        [arrival("REALTIME"), arrival("OFF")],
        ["2030-01-09T08:23:00Z", "2030-01-09T08:18:00Z"]
    );
}

#[test]
fn ids_survive_a_new_network_with_another_feed_of_the_same_ids() {
    let (desk, server) = serve_lines("");
    let stop = get(&server, "v1/geocode?text=b&type=STOP")[0]["id"].clone();
    let board = format!("v6/stoptimes?stopId={}&n=1&{TIME}", text(&stop));
    let trip = format!("v6/trip?tripId={}", text(&get(&server, &board)["stopTimes"][0]["tripId"]));
    let before = [get(&server, &board), get(&server, &trip)];
    assert_eq!(before[0]["place"]["stopId"], stop);
    small_feed(["X", "Y", "Z"]).write(&desk.path(""), "aaa");
    desk.stoop("build --gtfs aaa --gtfs small --shortcuts none --out demo").ok();
    server.wait_for("stoop_reloads_total{result=\"loaded\"} 1");
    assert_eq!([get(&server, &board), get(&server, &trip)], before);
}

#[test]
fn one_to_all_has_the_times_of_a_matrix_and_maps_take_corners_in_any_order() {
    let desk = Desk::with_demo();
    let server = Server::start(&desk, "");
    let stops = get(&server, "v6/map/stops?min=39,-21&max=40,-19");
    assert_eq!(get(&server, "v6/map/stops?min=40,-21&max=39,-19"), stops);
    assert!(
        array(&get(&server, "v1/map/stops?min=40,-19&max=39,-21&grouped=true")).len()
            < array(&stops).len()
    );
    let ids = Vec::from_iter(array(&stops).iter().map(|stop| text(&stop["stopId"])));
    desk.write("stops.csv", format!("place\n{}", ids.join("\n")));
    desk.write("one.csv", format!("id,lat,lon\none,{}", ENDS[0]));
    for (arrives, flags) in [
        (false, "--from one.csv --to stops.csv --depart"),
        (true, "--from stops.csv --to one.csv --arrive"),
    ] {
        let matrix = format!(
            "matrix demo {flags} 2030-01-09T08:00 --change-time 60s --max-duration 25min --omit-unreached --unit minutes"
        );
        let expected = desk.stoop(&matrix).ok().replace("one,", "");
        let found = get(
            &server,
            &format!("v6/one-to-all?one={}&maxTravelTime=25&arriveBy={arrives}&{TIME}", ENDS[0]),
        );
        let row = |one: &Value| format!("{},{}", text(&one["place"]["stopId"]), one["duration"]);
        assert_eq!(
            Vec::from_iter(array(&found["all"]).iter().map(row)),
            Vec::from_iter(expected.lines().skip(1))
        );
        assert!(array(&found["all"]).iter().any(|one| one["k"] == 1));
    }
}
