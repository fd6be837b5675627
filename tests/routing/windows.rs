//! Windows of departures and of arrivals, against the oracle.

use std::collections::BTreeSet;
use std::time::Duration;

use stoop::{Build, Network};

use crate::live::informed;
use crate::oracle::{Moment, Oracle, Service, Table, anchors};
use crate::random::Dice;
use crate::replay::replay;
use crate::rules::{as_passenger, has_shortcuts, with_limits, with_wheelchair};
use crate::support::scratch;
use crate::trial::{Coverage, Question, for_seeds};
use crate::world::{QUERY_DAY, Time, World};

/// The time that the search starts from, the time that it ends at, and the rides.
type Criteria = (Time, Time, usize);

/// A window may reach into the dates on both sides.
fn build(world: &World, folder: &std::path::Path) -> Network {
    let first = world.date(QUERY_DAY - 1).to_string();
    let dates = |build: Build| {
        with_wheelchair(build, world)?
            .set("first_date", &first)?
            .set("days", "3")?
            .set("shortcuts", "earliest")
    };
    world.build_with(folder, dates).unwrap()
}

/// A network, the world as its passenger meets it, its runs, and whether shortcuts surely hold there. Every
/// other one has rules of all kinds, and half of those are asked with limits. Every third has trip updates.
pub fn random(
    dice: &mut Dice,
    seed: u64,
    folder: &std::path::Path,
) -> (Network, World, Service, bool) {
    let built = if seed % 2 == 1 { dice.ruled_world(5..=12) } else { dice.world(5..=16) };
    let asked = if seed % 4 == 3 { with_limits(dice, &built) } else { built.clone() };
    let (network, holds) = (build(&built, folder), has_shortcuts(&built, &asked));
    if seed % 3 == 2 {
        let news = dice.news(&asked);
        return (informed(&network, &news).unwrap(), news.world, news.service, false);
    }
    let service = Service::of(&asked);
    (network, asked, service, holds)
}

pub fn sign(question: &Question) -> Time {
    if question.moment.arrive_by { -1 } else { 1 }
}

/// Asks the oracle at every moment at which the answer can change.
fn expected(oracle: &Oracle, walks: &Table, question: &Question, window: Time) -> Vec<Criteria> {
    let (Moment { time, arrive_by }, sign) = (question.moment, sign(question));
    let mut moments = BTreeSet::from([time, time + sign * window]);
    for call in oracle.runs.iter().flat_map(|run| &run.calls) {
        let own = oracle.world.stops_of(if arrive_by { question.to } else { question.from });
        let last_chances = own.into_iter().map(|stop| match arrive_by {
            true => call.arrival + walks[call.stop][stop],
            false => call.departure - walks[stop][call.stop],
        });
        moments
            .extend(last_chances.filter(|moment| (0..=window).contains(&(sign * (moment - time)))));
    }
    let ask = |time, arrive_by| {
        Question { moment: Moment { time, arrive_by }, ..*question }.full_set(oracle, walks)
    };
    let mut ends = BTreeSet::new();
    for moment in moments {
        let optimal = anchors(&ask(moment, arrive_by))
            .into_iter()
            .filter(|score| score.rides > 0 || moment == time);
        ends.extend(optimal.map(|score| (moment + sign * score.duration, score.rides)));
    }
    let journeys = ends.into_iter().map(|(end, rides)| {
        let back = ask(end, !arrive_by).into_iter().filter(|score| score.rides <= rides);
        (end - sign * back.map(|score| score.duration).min().unwrap(), end, rides)
    });
    BTreeSet::from_iter(journeys).into_iter().collect()
}

#[test]
fn windows_equal_the_oracle() {
    let coverage = for_seeds(500, |seed| {
        let (mut dice, folder, mut coverage) =
            (Dice::new(30_000 + seed), scratch(), Coverage::default());
        let (network, world, service, has_shortcuts) = random(&mut dice, seed, folder.path());
        let oracle = Oracle::with(&world, service);
        let mut router = network.router();
        for _ in 0..6 {
            let (question, window) = (dice.question(&oracle), dice.ticks(0..=70));
            let sets = [&oracle.closure, &oracle.walks]
                .map(|walks| (walks, expected(&oracle, walks, &question, window)));
            for (name, pruning) in ["raptor", "ultra-raptor", "mr", "auto"]
                .into_iter()
                .filter(|&name| has_shortcuts || name != "ultra-raptor")
                .flat_map(|n| [(n, true), (n, false)])
            {
                let (walks, expected) = &sets[usize::from(name != "raptor")];
                let query = as_passenger(question.query(&network), &world)
                    .window(Duration::from_secs(window as u64));
                let answer = router
                    .route(&query.algorithm(name.parse().unwrap()).early_pruning(pruning))
                    .unwrap();
                let fault = |what: &str| {
                    format!("{name}, pruning {pruning}, {window} s: {what}\n{question:?}\n{answer}")
                };
                let mut found = Vec::new();
                for journey in answer.journeys() {
                    replay(&oracle, walks, &question, journey).map_err(fault)?;
                    let mut times =
                        [journey.departure(), journey.arrival()].map(|t| t.timestamp().as_second());
                    times.rotate_left(usize::from(question.moment.arrive_by));
                    found.push((times[0], times[1], journey.rides()));
                }
                found.sort_unstable();
                if found != *expected {
                    return Err(fault(&format!("expected {expected:?}, found {found:?}")));
                }
            }
            let end = question.moment.time + sign(&question) * window;
            coverage.count("windows across midnight", !oracle.query_times().contains(&end));
            for &(start, _, rides) in &sets[1].1 {
                coverage.count("journeys with a transfer", rides > 1);
                coverage.count("journeys beyond the window", sign(&question) * (start - end) > 0);
            }
        }
        Ok(coverage)
    });
    coverage.assert_at_least(&[
        ("windows across midnight", 100),
        ("journeys with a transfer", 500),
        ("journeys beyond the window", 500),
    ]);
}
