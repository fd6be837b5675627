//! Recorded GTFS-Realtime messages, read by a decoder of their own.

use std::collections::HashMap;

use protobuf::Message;
use protobuf::UnknownValueRef::{LengthDelimited, Varint};
use protobuf::well_known_types::empty::Empty;
use serde_json::{Value, json};
use stoop::jiff::Timestamp;
use stoop::{Algorithm, Build, Network, Query, Realtime};

use crate::real::columns;
use crate::support::{real_data, scratch};

/// A message of which no field is known, so that all are kept as they come.
struct Fields(Empty);

impl Fields {
    fn of(bytes: &[u8]) -> Self {
        Self(Empty::parse_from_bytes(bytes).unwrap())
    }

    fn bytes(&self, field: u32) -> impl Iterator<Item = &[u8]> {
        self.0.special_fields.unknown_fields().iter().filter_map(move |pair| match pair {
            (own, LengthDelimited(bytes)) if own == field => Some(bytes),
            _ => None,
        })
    }

    fn inner(&self, field: u32) -> impl Iterator<Item = Self> {
        self.bytes(field).map(Self::of)
    }

    fn text(&self, field: u32) -> String {
        self.bytes(field).map(String::from_utf8_lossy).collect()
    }

    fn number(&self, field: u32) -> Option<i64> {
        let Varint(number) = self.0.special_fields.unknown_fields().get(field)? else {
            return None;
        };
        Some(number as i64)
    }
}

struct Prediction {
    stop_id: String,
    arrival: Option<i64>,
    departure: Option<i64>,
}

/// The times that a message states for the stops of each trip that keeps to its course.
fn predictions(bytes: &[u8]) -> Vec<(String, Vec<Prediction>)> {
    let prediction = |stop: Fields| {
        let [arrival, departure] =
            [2, 3].map(|event| stop.inner(event).next()?.number(2).filter(|&time| time > 0));
        (stop.number(5).unwrap_or(0) == 0).then(|| Prediction {
            stop_id: stop.text(4),
            arrival,
            departure,
        })
    };
    let of_entity = |entity: Fields| {
        let update = entity.inner(3).next()?;
        let trip = update.inner(1).next().filter(|trip| trip.number(4).unwrap_or(0) == 0)?;
        Some((trip.text(1), update.inner(2).filter_map(prediction).collect()))
    };
    Fields::of(bytes).inner(2).filter_map(of_entity).collect()
}

/// Applies a recording, asks for a ride between each two successive predictions of each trip that matches, and
/// gives the report and the number of rides.
fn ride_along(name: &str, date: &str) -> (Value, usize) {
    let (recording, folder) = (real_data().join("realtime").join(name), scratch());
    let (feed, bytes) =
        (recording.join("gtfs.zip"), std::fs::read(recording.join("trip-updates.pb")).unwrap());
    let build =
        Build::new().gtfs(&feed).set("shortcuts", "none").unwrap().set("first_date", date).unwrap();
    let network: Network = build
        .run(folder.path())
        .unwrap()
        .with_updates(&[Realtime::decode(bytes.clone()).unwrap()])
        .unwrap();
    let names = ["trip_id", "stop_id", "pickup_type", "drop_off_type", "stop_sequence"];
    let mut rows = columns(&feed, "stop_times.txt", names);
    rows.sort_by_cached_key(|row| row[4].parse::<u32>().unwrap());
    let mut trips: HashMap<_, Vec<_>> = HashMap::new();
    rows.iter().for_each(|row| trips.entry(&row[0]).or_default().push(row));
    let (mut router, mut rides) = (network.router(), 0);
    for (trip, calls) in predictions(&bytes) {
        let own = trips.get(&trip).map_or(&[][..], Vec::as_slice);
        let mut rest = own.iter();
        let known = calls.iter().filter(|call| own.iter().any(|row| row[1] == call.stop_id));
        let calls = known.map(|call| Some((call, rest.find(|row| row[1] == call.stop_id)?)));
        // No vehicle can keep to predictions that contradict the order of its stops.
        let Some(calls) = calls.collect::<Option<Vec<_>>>() else { continue };
        let is_in_order =
            calls.iter().flat_map(|(call, _)| [call.arrival, call.departure]).flatten().is_sorted();
        for &[(from, on), (to, off)] in calls.array_windows().filter(|_| is_in_order) {
            let (Some(departure), Some(arrival)) = (from.departure, to.arrival) else { continue };
            if on[2] != "1" && off[3] != "1" {
                let [from, to] = [from, to]
                    .map(|call| network.place(&format!("stop:{}", call.stop_id)).unwrap());
                let query = Query::new(from, to)
                    .depart_at(Timestamp::from_second(departure).unwrap().into());
                let answer = router.route(&query.algorithm(Algorithm::Mr)).unwrap();
                let offered = answer
                    .journeys()
                    .first()
                    .map(|journey| journey.arrival().timestamp().as_second());
                assert!(
                    offered.is_some_and(|offered| offered <= arrival),
                    "{trip} arrives at {arrival}\n{answer}"
                );
                rides += 1;
            }
        }
    }
    println!("{rides} rides on {}", network.realtime_reports()[0]);
    (json!(network.realtime_reports()[0]), rides)
}

fn count(report: &Value, code: &str) -> u64 {
    let findings = report["findings"].as_array().unwrap();
    findings
        .iter()
        .filter(|finding| finding["code"] == code)
        .map(|finding| finding["count"].as_u64().unwrap())
        .sum()
}

#[test]
#[ignore = "needs STOOP_DATA"]
fn real_recordings_match_and_a_rider_is_offered_what_they_predict() {
    for (name, date, counts, findings, least_rides) in [
        ("kingston", "2026-01-14", [243, 238, 5, 0], &[][..], 1000),
        ("sncb", "2019-06-04", [453, 453, 0, 1], &[("times_run_backwards", 9)], 100),
        (
            "bart",
            "2019-08-07",
            [91, 65, 8, 0],
            &[("time_contradicts_delay", 979), ("sequence_contradicts_stop", 161)],
            100,
        ),
        ("caltrain", "2023-11-07", [19, 19, 0, 0], &[], 100),
    ] {
        let (report, rides) = ride_along(name, date);
        assert_eq!(
            ["updates", "matched", "added", "cancelled"]
                .map(|field| report[field].as_u64().unwrap()),
            counts,
            "{name}"
        );
        for &(code, expected) in findings {
            assert_eq!(count(&report, code), expected, "{name}: {code}");
        }
        assert!(rides >= least_rides, "{name}: {rides}");
    }
}
