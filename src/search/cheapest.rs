//! The journey that costs least, where walking and rides are paid for in time.
//!
//! It is one of the Pareto set, and the [bounded driver](super::bounded) finds it with deadlines of another
//! kind. The anchors are journeys too, so the cheapest of them is a budget. A journey within the budget has
//!
//! ```text
//!   arrival <= budget - price of its rides - price of its walking
//! ```
//!
//! which is a deadline that never rises with more rides. It falls as the bag search goes on to labels that have
//! walked more, and whenever that finds a cheaper journey.

use stoop_model::schedule::Schedule;
use stoop_model::time::Seconds;

use super::price::Price;
use super::problem::{Problem, StopTimes};
use super::reduced_transfers::ReducedTransfers;
use super::searches::Searches;
use super::slack::{Slack, Slacks};
use super::trace;

/// How much more than the cheapest anchor a journey may cost that spares this much walking or more.
const LEEWAY: Seconds = 5 * 60;

/// What a search for the cheapest journey finds besides.
#[derive(Clone, Copy, Debug)]
pub enum Also<'a> {
    /// The restricted set, and the journeys that walk much less than an anchor and cost little more.
    Restricted(Slacks),
    /// The fence can then count each last walk with its price, which rules out most of the long ones.
    Nothing { priced_egress: StopTimes<'a> },
}

impl Searches {
    /// Finds some journeys, among which is the cheapest.
    pub fn cheapest(
        &mut self,
        problem: &Problem,
        mirrored: &Schedule,
        transfers: Option<&ReducedTransfers>,
        price: Price,
        also: Also,
    ) {
        let narrowed = &transfers.map_or(*problem, |transfers| transfers.narrow(problem));
        self.forward.run(narrowed, Slack::NONE);
        self.paths.clear();
        if self.forward.anchors.is_empty() || problem.is_overdue() {
            return;
        }
        trace::journeys(&mut self.forward, narrowed, &mut self.paths);
        let anchors = self.forward.anchors.iter().zip(self.paths.iter());
        let costs = anchors.map(|(anchor, path)| {
            (anchor.arrival + price.of(path.walk(), anchor.rides), path.walk())
        });
        let (budget, walk) = costs.min().expect("there is an anchor");
        // No journey arrives before the anchor of its rides, so less walking is all that can make one cheaper.
        let is_settled = self
            .forward
            .anchors
            .iter()
            .all(|anchor| anchor.arrival + price.of(0, anchor.rides) >= budget);
        if is_settled && matches!(also, Also::Nothing { .. }) {
            return;
        }
        self.forward.loosen(narrowed);
        let (slacks, budget, egress) = match also {
            Also::Restricted(slacks) => {
                (Some(slacks), budget + if walk >= LEEWAY { LEEWAY } else { 0 }, problem.egress)
            }
            Also::Nothing { priced_egress } => (None, budget, priced_egress),
        };
        self.deadlines.set_by_price(narrowed, &self.forward.anchors, slacks, price, budget);
        self.paths.clear();
        self.search_bags(narrowed, mirrored, transfers, Some(egress));
    }
}
