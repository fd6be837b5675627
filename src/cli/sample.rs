//! Seeded random queries, and the values by which answers are compared.

use jiff::civil::Date;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use stoop_model::ids::StopId;
use stoop_model::time::{Clock, Direction};

use crate::algorithm::Criteria;
use crate::place::Spot;
use crate::{Answer, Network, Place, Query};

/// Queries with both ends uniform over the stops, and a departure uniform over one of `dates`.
pub fn queries(network: &Network, dates: &[Date], count: usize, seed: u64) -> Vec<Query> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let query = |date: &Date| {
        let [from, to] = [(); 2].map(|()| {
            let stop = StopId(rng.random_range(0..network.0.stops.stops.len() as u32));
            Place(Spot::Stops { stops: [stop].into(), of: network.0.manifest.stops })
        });
        let clock = Clock::new(network.time_zone(), *date);
        let when = clock.instant(rng.random_range(clock.day.clone())).into();
        Query { wants_advice: false, ..Query::new(from, to).depart_at(when) }
    };
    dates.iter().cycle().take(count).map(query).collect()
}

/// The from, to and time of a query, as a batch file has them.
pub fn fields(network: &Network, query: &Query) -> [String; 3] {
    let place = |Place(spot): &Place| match spot {
        Spot::Coordinate(point) => format!("{},{}", point.lat(), point.lon()),
        Spot::Stops { stops, .. } => {
            let (all, stop) = (&network.0.stops, &network.0.stops.stops[stops[0].index()]);
            let station =
                stop.station.filter(|_| stops.len() > 1).map(|id| &all.stations[id.index()]);
            match (station, stops.len()) {
                (None, 2..) => stop.name.clone(),
                _ => format!(
                    "stop:{}:{}",
                    all.feeds[stop.feed.index()],
                    station.map_or(&stop.id, |s| &s.id)
                ),
            }
        }
    };
    let instant = query.when.map(|when| when.resolve(network.time_zone()).0).unwrap_or_default();
    let time = instant.display_with_offset(network.time_zone().to_offset(instant));
    [place(&query.from), place(&query.to), time.to_string()]
}

/// The criteria of each journey as `time:rides` or `time:rides:walk`, with the time in seconds on
/// the clock of the query's date.
pub fn criteria(answer: &Answer, direction: Direction) -> String {
    let values = answer.journeys().iter().map(|journey| {
        let (departure, arrival) = journey.times();
        let (time, rides) =
            (if direction == Direction::Forward { arrival } else { departure }, journey.rides());
        match answer.algorithm().criteria() {
            Criteria::Earliest => format!("{time}:{rides}"),
            _ => format!("{time}:{rides}:{}", journey.walk_seconds()),
        }
    });
    values.collect::<Vec<_>>().join(" ")
}
