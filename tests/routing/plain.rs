//! `stoop bench --plain` searches with only what the papers have, and gives the same answers.

use stoop::jiff::Timestamp;

use crate::exactness::hardest;
use crate::oracle::Oracle;
use crate::random::Dice;
use crate::support::{GRID, csv_rows, scratch, stoop};
use crate::trial::{Coverage, Question, for_seeds};

fn row(question: Question) -> String {
    let time = Timestamp::from_second(question.moment.time).unwrap();
    let times = if question.moment.arrive_by { format!(",{time}") } else { format!("{time},") };
    format!("stop:{},stop:{},{times}\n", question.from.id(), question.to.id())
}

/// The tuned searches are those that the other tests compare with the oracle, on the same kind of world.
#[test]
fn plain_searches_give_the_answers_of_the_tuned_ones_over_more_edges() {
    let coverage = for_seeds(100, |seed| {
        let (mut dice, folder) = (Dice::new(seed), scratch());
        let world = dice.world(5..=22);
        let oracle = Oracle::new(&world);
        world.build(folder.path()).unwrap();
        let rows =
            String::from_iter((0..20).map(|_| row(hardest(&oracle, dice.question(&oracle)))));
        std::fs::write(folder.path().join("in.csv"), format!("from,to,depart,arrive\n{rows}"))
            .unwrap();
        // The command itself fails if Early Pruning changes an answer.
        let bench = format!(
            "bench network --read-queries in.csv --write-queries out.csv --format json --algorithms {}",
            GRID.concat().join(",")
        );
        let [(tuned, few), (plain, many)] = ["", "--plain"].map(|flag| {
            let report = stoop(&folder, &format!("{bench} {flag}")).json();
            let edges =
                |result: &serde_json::Value| result["on"]["edges_relaxed"].as_u64().unwrap();
            let edges: u64 = report["results"].as_array().unwrap().iter().map(edges).sum();
            (csv_rows(folder.path().join("out.csv")), edges)
        });
        if let Some((tuned, plain)) = tuned.iter().zip(&plain).find(|(tuned, plain)| tuned != plain)
        {
            return Err(format!("tuned {tuned:?}\nplain {plain:?}"));
        }
        let mut coverage = Coverage::default();
        coverage.count("worlds where plain relaxes more", many > few);
        Ok(coverage)
    });
    coverage.assert_at_least(&[("worlds where plain relaxes more", 80)]);
}
