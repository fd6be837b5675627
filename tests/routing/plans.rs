//! Plans on seeded networks: their costs against the oracle, and their pages against each other.

use std::time::Duration;

use stoop::{Choice, Cursor, Plan, Query, Reason, Router};

use crate::exactness::hardest;
use crate::live::informed;
use crate::oracle::{Moment, Oracle, Score, Service};
use crate::random::Dice;
use crate::replay::replay;
use crate::rules::{as_passenger, with_limits, with_wheelchair};
use crate::support::scratch;
use crate::trial::{Coverage, Question, for_seeds};
use crate::world::Time;

/// What tells one journey from another: its departure, its arrival, its rides and its walking.
pub type Key = (Time, Time, usize, u32);

pub fn key(Choice { journey, .. }: &Choice) -> Key {
    let [departure, arrival] =
        [journey.departure(), journey.arrival()].map(|time| time.timestamp().as_second());
    (departure, arrival, journey.rides(), journey.walk_seconds())
}

pub fn keys(plan: &Plan) -> Vec<Key> {
    plan.choices().iter().map(key).collect()
}

pub fn are_twins(a: &Key, b: &Key) -> bool {
    (a.0 - b.0).abs().max((a.1 - b.1).abs()) <= 120
}

pub fn has_twins(keys: &[Key]) -> bool {
    (1..keys.len()).any(|at| keys[..at].iter().any(|other| are_twins(other, &keys[at])))
}

/// The journeys of `first` and of the pages to one `side` of it, until there are `count`.
pub fn pages(
    router: &mut Router,
    query: &Query,
    first: Plan,
    side: fn(&Plan) -> Option<Cursor>,
    count: usize,
) -> Vec<Key> {
    let (mut all, mut cursor) = (keys(&first), side(&first));
    while let Some(next) = cursor.filter(|_| all.len() < count) {
        let page = router.plan(&query.clone().cursor(next.to_string().parse().unwrap())).unwrap();
        all.extend(keys(&page));
        cursor = side(&page);
    }
    all
}

/// The weight of walking in hundredths, and the cost of a ride.
#[derive(Clone, Copy, Debug)]
struct Price(Time, Time);

impl Price {
    fn of(self, score: Score) -> Time {
        score.duration + self.0 * score.walk / 100 + self.1 * score.rides as Time
    }
}

fn check_costs(
    oracle: &Oracle,
    question: &Question,
    price: Price,
    plan: &Plan,
    coverage: &mut Coverage,
) -> Result<(), String> {
    let full = question.full_set(oracle, &oracle.walks);
    let (least, longest) =
        (full.iter().map(|&score| price.of(score)).min(), oracle.world.max_duration);
    let best = plan.choices().iter().filter(|choice| choice.reasons.contains(&Reason::Best));
    let best = Vec::from_iter(best.map(|choice| choice.cost_seconds));
    if least.is_some_and(|least| best.len() != 1 || best[0] > least) {
        return Err(format!("the best costs {best:?}, and not {least:?}"));
    }
    let [_, _, restricted] = question.rows(full);
    coverage.count(
        "cheapest journeys that the restricted set lacks",
        restricted.iter().map(|&score| price.of(score)).min() != least,
    );
    // The series passes over what walks much more than the best journey, or most of the way.
    let direct = oracle.world.stops_of(question.from).into_iter().flat_map(|from| {
        oracle.world.stops_of(question.to).into_iter().map(move |to| oracle.walks[from][to])
    });
    let longest_walk = (direct.min().unwrap() / 4 * 3).min(20 * 60);
    for choice in plan.choices() {
        let score = replay(oracle, &oracle.walks, question, &choice.journey)?;
        if price.of(score) != choice.cost_seconds {
            return Err(format!("{score:?} does not cost {}", choice.cost_seconds));
        }
        coverage.count(
            "alternatives",
            choice.reasons.iter().any(|reason| {
                [Reason::Faster, Reason::FewerChanges, Reason::LessWalking].contains(reason)
            }),
        );
        if let [Reason::Later | Reason::Earlier] = choice.reasons[..] {
            let (departure, arrival, ..) = key(choice);
            let moment = Moment {
                time: if question.moment.arrive_by { arrival } else { departure },
                ..question.moment
            };
            let since = (moment.time - question.moment.time).abs();
            let rivals = Question { moment, ..*question }.full_set(oracle, &oracle.walks);
            let is_cheaper = |rival: &&Score| {
                rival.rides > 0
                    && rival.walk <= longest_walk
                    && since + rival.duration <= longest
                    && since + price.of(**rival) < choice.cost_seconds
            };
            if let Some(rival) = rivals.iter().find(is_cheaper) {
                return Err(format!(
                    "{rival:?} is cheaper for someone who goes at {}",
                    moment.time
                ));
            }
            coverage.count("journeys of the series", true);
        }
    }
    Ok(())
}

fn check_pages(
    router: &mut Router,
    query: &Query,
    arrive_by: bool,
    coverage: &mut Coverage,
) -> Result<(), String> {
    let [back, onward] =
        if arrive_by { [Plan::later, Plan::earlier] } else { [Plan::earlier, Plan::later] };
    let (whole, small) =
        (keys(&router.plan(&query.clone().count(10)).unwrap()), query.clone().count(2));
    let first = router.plan(&small).unwrap();
    let (paged, before) = (
        pages(router, &small, first.clone(), onward, 20),
        pages(router, &small, first.clone(), back, 6),
    );
    coverage.count("plans of three pages or more", whole.len() > 4);
    coverage.count("plans with pages before them", before.len() > 2);
    match () {
        () if !whole.is_sorted_by_key(|key| key.0) => Err("the journeys are out of order".into()),
        () if has_twins(&paged) || has_twins(&before) => {
            Err(format!("pages repeat a journey: {paged:?}, or {before:?}"))
        }
        () if !whole.iter().all(|key| paged.contains(key)) => {
            Err(format!("the pages {paged:?} skip one of {whole:?}"))
        }
        () => Ok(()),
    }
}

#[test]
fn each_journey_is_the_cheapest_for_its_time_and_pages_neither_repeat_nor_skip() {
    let coverage = for_seeds(600, |seed| {
        let (mut dice, folder, mut coverage) =
            (Dice::new(300_000 + seed), scratch(), Coverage::default());
        let built = if seed % 2 == 0 { dice.world(5..=18) } else { dice.ruled_world(5..=12) };
        let mut network =
            built.build_with(folder.path(), |build| with_wheelchair(build, &built)).unwrap();
        let mut world = if seed % 4 == 3 { with_limits(&mut dice, &built) } else { built };
        let mut service = Service::of(&world);
        if seed % 5 == 0 {
            let news = dice.news(&world);
            (network, world, service) = (informed(&network, &news)?, news.world, news.service);
        }
        let (oracle, mut router) = (Oracle::with(&world, service), network.router());
        for round in 0..4 {
            let question = if round == 0 {
                dice.question(&oracle)
            } else {
                hardest(&oracle, dice.question(&oracle))
            };
            let price =
                Price(dice.pick(&[100, 100, 0, 50, 730]), dice.pick(&[300, 300, 0, 1, 7200]));
            let query = as_passenger(question.query(&network), &world)
                .walk_weight(price.0 as f64 / 100.0)
                .ride_cost(Duration::from_secs(price.1 as u64));
            let plan = router.plan(&query).unwrap();
            let verdict = check_costs(&oracle, &question, price, &plan, &mut coverage);
            let verdict = verdict.and_then(|()| {
                check_pages(&mut router, &query, question.moment.arrive_by, &mut coverage)
            });
            verdict.map_err(|fault| format!("{fault}\n{question:?}, {price:?}\n{plan}"))?;
        }
        Ok(coverage)
    });
    coverage.assert_at_least(&[
        ("cheapest journeys that the restricted set lacks", 50),
        ("alternatives", 100),
        ("journeys of the series", 2000),
        ("plans of three pages or more", 400),
        ("plans with pages before them", 800),
    ]);
}
