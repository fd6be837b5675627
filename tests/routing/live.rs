//! Answers on seeded trip updates equal the oracle's on the edited timetable.

use stoop::{Algorithm, Network, Query, Realtime};

use crate::exactness::hardest;
use crate::oracle::Oracle;
use crate::random::Dice;
use crate::random_live::News;
use crate::rules::{as_passenger, with_limits, with_wheelchair};
use crate::support::scratch;
use crate::trial::{Coverage, Trial, for_seeds};
use crate::world::World;

/// `network` after `news`, all of which must apply.
pub fn informed(network: &Network, news: &News) -> Result<Network, String> {
    let live = network.with_updates(&[Realtime::decode(news.bytes.clone()).unwrap()]).unwrap();
    let report = &live.realtime_reports()[0];
    if [report.updates(), report.matched() + report.added()] == [news.updates; 2] {
        Ok(live)
    } else {
        Err(report.to_string())
    }
}

/// Whether shortcuts are offered for `query`. If they are offered wrongly, the answers show it.
fn offers_shortcuts(network: &Network, query: Query) -> bool {
    network.router().route(&query.algorithm(Algorithm::UltraRaptor)).is_ok()
}

#[test]
fn all_algorithms_equal_the_oracle_on_the_updated_timetable() {
    let coverage = for_seeds(1000, |seed| {
        let (mut dice, folder, mut coverage) =
            (Dice::new(200_000 + seed), scratch(), Coverage::default());
        let built = if seed % 4 == 0 { dice.world(5..=16) } else { dice.ruled_world(5..=12) };
        let mut network =
            built.build_with(folder.path(), |build| with_wheelchair(build, &built)).unwrap();
        // The second message replaces the first.
        for has_limits in [false, seed % 2 == 1] {
            let news = dice.news(&built);
            network = informed(&network, &news)?;
            let asked =
                if has_limits { with_limits(&mut dice, &news.world) } else { news.world.clone() };
            let before = World { trips: built.trips.clone(), ..asked.clone() };
            let (oracle, before) = (Oracle::with(&asked, news.service), Oracle::new(&before));
            let mut trial = Trial::new(&oracle, network.clone());
            trial.adjust = as_passenger;
            for _ in 0..2 {
                for question in [dice.question(&oracle), hardest(&oracle, dice.question(&oracle))] {
                    trial.has_shortcuts =
                        offers_shortcuts(&network, as_passenger(question.query(&network), &asked));
                    trial.check_all(&question)?;
                    let [now, then] =
                        [&oracle, &before].map(|oracle| question.full_set(oracle, &oracle.walks));
                    coverage.count("answers that updates change", now != then);
                    coverage.count("questions that no update touches", trial.has_shortcuts);
                }
            }
            coverage.add(trial.coverage);
        }
        Ok(coverage)
    });
    coverage.assert_at_least(&[
        ("answers that updates change", 1500),
        ("questions that no update touches", 100),
        ("journeys of 3 or more rides", 800),
        ("rides that are late", 1200),
        ("rides that are early", 250),
        ("rides on added trips", 1000),
        ("rides from or to another platform", 200),
        ("seated legs", 400),
        ("seated legs that are late", 40),
        ("guaranteed transfers", 100),
        ("transfers by a rule for a route or trip", 300),
        ("rides in a wheelchair", 1000),
    ]);
}

#[test]
fn mutations_of_messages_end_in_a_result_or_an_error() {
    let coverage = for_seeds(100, |seed| {
        let (mut dice, folder, mut coverage) =
            (Dice::new(210_000 + seed), scratch(), Coverage::default());
        let world = World { wheelchair: None, ..dice.ruled_world(5..=8) };
        let (network, oracle) = (world.build(folder.path()).unwrap(), Oracle::new(&world));
        for _ in 0..10 {
            let sound = dice.news(&world).bytes;
            for _ in 0..10 {
                let mutated = Realtime::decode(dice.mutated(&sound));
                coverage.count("errors", mutated.is_err());
                let Ok(message) = mutated else { continue };
                let live = network.with_updates(&[message]).unwrap();
                let report = &live.realtime_reports()[0];
                coverage.count(
                    "messages that partly apply",
                    report.matched() + report.added() < report.updates(),
                );
                let answer = live.router().route(&dice.question(&oracle).query(&live)).unwrap();
                for journey in answer.journeys() {
                    let times = journey
                        .legs()
                        .flat_map(|leg| [leg.departure, leg.arrival].map(|time| time.timestamp()));
                    assert!(times.is_sorted(), "{report}\n{journey}");
                    coverage.count("journeys", true);
                }
            }
        }
        Ok(coverage)
    });
    coverage.assert_at_least(&[
        ("errors", 1000),
        ("messages that partly apply", 1000),
        ("journeys", 2000),
    ]);
}

impl Dice {
    fn mutated(&mut self, bytes: &[u8]) -> Vec<u8> {
        let mut bytes = bytes.to_vec();
        for _ in 0..self.pick(&[1, 1, 3, 10]) {
            let (at, other) = (self.number(0..=bytes.len() - 1), self.number(0..=bytes.len() - 1));
            match self.number(0..=19) {
                0 => bytes.truncate(at + 1),
                1 => bytes.insert(at, bytes[other]),
                2..=5 => bytes.swap(at, other),
                6..=9 => bytes[at] = self.pick(&[0, 1, 0x7f, 0xff, b'9']),
                _ => bytes[at] ^= 1 << self.number(0..=6),
            }
        }
        bytes
    }
}
