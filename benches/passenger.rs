//! What plans are like and what they cost beside the default query, and how well places are found.
//!
//! `cargo bench --bench passenger -- NETWORK 2024-10-02`

use std::error::Error;
use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use stoop::{Network, Place, Query, Router};
use stoop_fixtures::typing::mistyped;

const QUERIES: usize = 300;
const ROUNDS: usize = 5;

type Outcome<T> = Result<T, Box<dyn Error>>;

/// The median over the rounds of the mean time of each job, which take turns.
fn medians<const N: usize>(
    router: &mut Router,
    queries: &[Query],
    jobs: [fn(&mut Router, &Query) -> Outcome<usize>; N],
) -> Outcome<[Duration; N]> {
    let mut times = [(); N].map(|()| Vec::new());
    for _ in 0..=ROUNDS {
        for (job, times) in jobs.iter().zip(&mut times) {
            let started = Instant::now();
            queries.iter().try_for_each(|query| job(router, query).map(drop))?;
            times.push(started.elapsed() / queries.len() as u32);
        }
    }
    Ok(times.map(|mut times| *times[1..].select_nth_unstable(ROUNDS / 2).1))
}

fn main() -> Outcome<()> {
    let arguments = Vec::from_iter(std::env::args().skip(1).filter(|word| word != "--bench"));
    let [folder, date] = &arguments[..] else {
        return Err("give a network's folder and a date".into());
    };
    let (network, mut dice) = (Network::open(folder)?, ChaCha8Rng::seed_from_u64(1));
    let (stops, mut router) = (Vec::from_iter(network.search_stops("")), network.router());
    for kind in ["stops", "coordinates"] {
        let query = |_| {
            let [from, to] = [(); 2].map(|()| {
                let stop = &stops[dice.random_range(0..stops.len())];
                if kind == "stops" {
                    network.place(&stop.place)
                } else {
                    Place::coordinate(stop.lat + 0.001, stop.lon + 0.001)
                }
            });
            let time =
                format!("{date}T{:02}:{:02}", dice.random_range(7..20), dice.random_range(0..60));
            Ok(Query::new(from?, to?).depart_at(time.parse()?))
        };
        let queries = (0..QUERIES).map(query).collect::<Outcome<Vec<_>>>()?;
        let [route, plan, route_map, plan_map] = medians(
            &mut router,
            &queries,
            [
                |router, query| Ok(router.route(query)?.journeys().len()),
                |router, query| Ok(router.plan(query)?.choices().len()),
                |router, query| Ok(router.route(query)?.to_geojson()?.len()),
                |router, query| Ok(router.plan(query)?.to_geojson().len()),
            ],
        )?;
        let [bare, drawn] = [plan.div_duration_f64(route), plan_map.div_duration_f64(route_map)];
        println!(
            "between {kind}: a plan {plan:.2?}, {bare:.1} times the default query; as GeoJSON {plan_map:.2?}, {drawn:.1} times"
        );
    }

    let names = Vec::from_iter(
        (0..1000).map(|seed| mistyped(stops[dice.random_range(0..stops.len())].name, seed)),
    );
    drop(network.search_places("")?);
    let mut times = Vec::new();
    for name in names {
        let started = Instant::now();
        network.search_places(&name)?.take(10).for_each(drop);
        times.push(started.elapsed());
    }
    times.sort_unstable();
    println!(
        "a search for a mistyped stop: {:.2?} on average, and 99 in 100 within {:.2?}",
        times.iter().sum::<Duration>() / 1000,
        times[989]
    );
    Ok(())
}
