//! What live data costs when every third trip that is under way is late.
//!
//! `cargo bench --bench live -- NETWORK 2026-10-07T08:00`

use std::error::Error;
use std::path::Path;
use std::time::{Duration, Instant};

use stoop::jiff::civil::DateTime;
use stoop::{Algorithm, Network, Query, Realtime, Router};
use stoop_fixtures::realtime::{Message, StopUpdate, TripUpdate};
use stoop_model::manifest::Manifest;
use stoop_model::part::PartFile;
use stoop_model::stops::Stops;
use stoop_model::timetable::Timetable;

const ROUNDS: usize = 5;
const QUERIES: usize = 200;

/// A time for each stop still to come, 1 to 15 minutes late, which is made up a little on the way.
fn delays(stops: &Stops, timetable: &Timetable, time: DateTime, now: i64) -> Vec<u8> {
    let under_way = timetable.trips.entries().filter_map(|(id, trip)| {
        let start =
            timetable.zero(trip.route, time.date()) + i64::from(timetable.starts[id][0].first);
        let end = start + i64::from(timetable.profiles[trip.profile].last()?.arrival);
        (timetable.services[trip.service].runs_on(time.date()) && (start..end).contains(&now))
            .then_some((trip, start))
    });
    let updates = (0..).zip(under_way.step_by(3)).map(|(number, (trip, start))| {
        let calls =
            timetable.sequences[trip.sequence].iter().zip(&timetable.profiles[trip.profile]);
        let to_come = calls.filter(|(_, timing)| start + i64::from(timing.departure) >= now);
        let stops = (0..).zip(to_come).map(|(position, (call, timing))| {
            let late = start + 60 + number * 127 % 840 - 2 * position;
            StopUpdate::at(&stops.stops[call.stop].id)
                .arrival_time(late + i64::from(timing.arrival))
                .departure_time(late + i64::from(timing.departure))
        });
        stops.fold(
            TripUpdate::of(&trip.id).route_id(&timetable.routes[trip.route].id),
            TripUpdate::stop,
        )
    });
    updates.fold(Message::at(now), Message::update).bytes()
}

fn mean_time(
    router: &mut Router,
    queries: impl Iterator<Item = Query>,
) -> Result<Duration, stoop::Error> {
    let started = Instant::now();
    for query in queries {
        router.route(&query)?;
    }
    Ok(started.elapsed() / QUERIES as u32)
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments = Vec::from_iter(std::env::args().skip(1).filter(|word| word != "--bench"));
    let [folder, time] = &arguments[..] else {
        return Err("give a network's folder and a time".into());
    };
    let (folder, when) = (Path::new(folder), time.parse()?);
    let (network, manifest) = (Network::open(folder)?, Manifest::read(folder)?);
    let stops: Stops = PartFile::open(folder, manifest.stops)?.decode()?;
    let timetable: Timetable = PartFile::open(folder, manifest.timetable)?.decode()?;
    let now = network.time_zone().to_timestamp(time.parse()?)?.as_second();
    let bytes = delays(&stops, &timetable, time.parse()?, now);
    let place = |number: usize| {
        let (_, stop) =
            stops.iter().nth(number * 7919 % stops.stops.len()).expect("it is in range");
        network.place(&format!("stop:{}:{}", stops.feeds[stop.feed], stop.id))
    };
    let query = |number| Ok(Query::new(place(number)?, place(number + QUERIES)?).depart_at(when));
    let queries = (0..QUERIES).map(query).collect::<Result<Vec<_>, stoop::Error>>()?;
    let street_search =
        || queries.iter().map(|query| query.clone().algorithm(Algorithm::BoundedMcr));

    let mut router = network.router();
    mean_time(&mut router, street_search())?;
    for round in 0..ROUNDS {
        router.move_to(&network);
        let timetabled = mean_time(&mut router, street_search())?;
        let started = Instant::now();
        let live = network.with_updates(&[Realtime::decode(bytes.clone())?])?;
        router.move_to(&live);
        router.route(&queries[0])?;
        let (first_answer, delayed) =
            (started.elapsed(), mean_time(&mut router, queries.iter().cloned())?);
        if round == 0 {
            println!("{} bytes of {}", bytes.len(), live.realtime_reports()[0]);
        }
        println!(
            "first answer after {first_answer:.0?}; a query {delayed:.1?}, and without delays {timetabled:.1?}"
        );
    }
    Ok(())
}
