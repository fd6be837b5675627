//! Seeded random queries, and the values by which answers are compared.

use std::fmt;

use jiff::Timestamp;
use jiff::civil::Date;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use stoop_model::ids::StopId;
use stoop_model::text::Printable;
use stoop_model::time::{Clock, Direction};

use crate::answer::Answer;
use crate::network::Network;
use crate::request::{Criteria, Place, Query, Spot};

/// Queries with both ends uniform over the stops, and a departure uniform over one of `dates`.
pub fn queries(network: &Network, dates: &[Date], count: usize, seed: u64) -> Vec<Query> {
    let (data, mut rng) = (network.data(), ChaCha8Rng::seed_from_u64(seed));
    let query = |date: &Date| {
        let [from, to] = [(); 2].map(|()| {
            let stop = StopId(rng.random_range(0..data.stops.stops.len() as u32));
            Place::new(Spot::Stops { stops: [stop].into(), of: data.manifest.stops })
        });
        let clock = Clock::new(network.time_zone(), *date);
        let when = clock.instant(rng.random_range(clock.day.clone())).into();
        Query { wants_advice: false, ..Query::new(from, to).depart_at(when) }
    };
    dates.iter().cycle().take(count).map(query).collect()
}

/// The time of a query that has one.
pub fn instant(network: &Network, query: &Query) -> Timestamp {
    query.when.map(|when| when.resolve(network.time_zone()).0).unwrap_or_default()
}

/// A query as a batch file has it. It displays as part of a message.
#[derive(Debug)]
pub struct Fields {
    pub from: String,
    pub to: String,
    pub time: String,
}

impl Fields {
    pub fn of(network: &Network, query: &Query) -> Self {
        let all = &network.data().stops;
        let place = |Place { spot, .. }: &Place| match spot {
            Spot::Coordinate(point) => format!("{},{}", point.lat(), point.lon()),
            Spot::Stops { stops, .. } => {
                let stop = &all.stops[stops[0]];
                let id = match (stops.len(), stop.station) {
                    (1, _) => &stop.id,
                    (_, Some(station)) => &all.stations[station].id,
                    (_, None) => return stop.name.clone(),
                };
                format!("stop:{}:{id}", all.feeds[stop.feed])
            }
        };
        let instant = instant(network, query);
        let time = instant.display_with_offset(network.time_zone().to_offset(instant));
        Self { from: place(&query.from), to: place(&query.to), time: time.to_string() }
    }
}

impl fmt::Display for Fields {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "from {} to {} at {}", Printable(&self.from), Printable(&self.to), self.time)
    }
}

/// The criteria of each journey as `time:rides` or `time:rides:walk`, with the time in seconds on
/// the clock of the query's date.
pub fn criteria(answer: &Answer, direction: Direction) -> String {
    let values = answer.journeys().iter().map(|journey| {
        let (departure, arrival) = (journey.leaves(), journey.arrives());
        let (time, rides) =
            (if direction == Direction::Forward { arrival } else { departure }, journey.rides());
        match answer.algorithm().criteria() {
            Criteria::Earliest => format!("{time}:{rides}"),
            _ => format!("{time}:{rides}:{}", journey.walk_seconds()),
        }
    });
    values.collect::<Vec<_>>().join(" ")
}
