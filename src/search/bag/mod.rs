//! The search for arrival time, rides and walking time: McRAPTOR, with bags of labels.
//!
//! A round takes its labels in order of walking. What comes later then seldom beats what came
//! before, so little work is undone.

mod ready;
mod ride;
mod streets;

use fearless_simd::{Simd, dispatch, i32x16, prelude::*};
use stoop_model::ids::{RunId, SlotId};
use stoop_model::simd::{LANES, level};
use stoop_model::time::{NEVER, Time};

use self::ready::Ready;
use self::ride::Vehicles;
use self::streets::StreetSweep;
use super::bags::{Bags, Cost};
use super::bounded::Fence;
use super::lanes::{Column, Outlook, count, counting, load};
use super::{Hop, Links, Paths, Problem, Walks};

/// The parent of a label that has no ride behind it.
const NO_PARENT: u32 = u32::MAX;
/// The number of the target's bag.
const TARGET: usize = 0;
/// Walks are compared in batches of this size.
const OFFERS_HELD: usize = 128;

/// A way to be at a stop.
#[derive(Clone, Copy, Debug, Default)]
struct Label {
    cost: Cost,
    stop: u32,
    /// For a ready label its arrival, for an arrival its boarding.
    parent: u32,
}

/// A ready label on board.
#[derive(Clone, Copy, Debug, Default)]
struct Boarding {
    slot: SlotId,
    run: RunId,
    ready: u32,
}

/// What lies ahead of the labels of one step.
#[derive(Clone, Copy, Debug)]
struct Prospect<'a> {
    /// A fence's negated latest times, or else the problem's horizon.
    ahead: &'a [Time],
    is_fence: bool,
}

impl<'a> Prospect<'a> {
    fn new(problem: &Problem<'a>, fence: Option<&'a [Time]>) -> Self {
        Self { ahead: fence.unwrap_or(problem.horizon), is_fence: fence.is_some() }
    }

    /// The outlook of labels that the target covers from `until` on.
    #[inline(always)]
    fn until(self, until: Time) -> Outlook<'a> {
        Outlook { ahead: self.ahead, bound: if self.is_fence { 1 } else { until } }
    }
}

#[derive(Debug, Default)]
pub struct BagSearch {
    ready: Ready,
    /// The journeys found, and a member without walking that stands for the time limit.
    target: Bags,
    /// The labels that outlived their round, from which journeys are traced.
    readies: Column<Label>,
    arrivals: Column<Label>,
    boardings: Column<Boarding>,
    finishes: Column<Label>,
    vehicles: Vehicles,
    streets: StreetSweep,
    pub relaxed: u64,
}

impl BagSearch {
    /// Finds the Pareto set of the journeys that stay within `fence`.
    pub fn run(&mut self, problem: &Problem, fence: Option<Fence>, paths: &mut Paths) {
        paths.clear();
        self.ready.begin(problem.schedule.stops);
        self.target.reset(1);
        self.vehicles.begin(problem.schedule);
        (self.readies.len, self.arrivals.len, self.boardings.len) = (0, 0, 0);
        if let Walks::Streets([core, _]) = problem.walks {
            self.streets.begin(core);
        }
        dispatch!(level(), simd => self.rounds(simd, problem, fence, paths));
    }

    #[inline(always)]
    fn rounds<S: Simd>(
        &mut self,
        simd: S,
        problem: &Problem,
        fence: Option<Fence>,
        paths: &mut Paths,
    ) {
        let most_rides = fence.map_or(problem.max_rides, |fence| fence.deadlines.most_rides);
        let ready_after = |rides| Prospect::new(problem, fence.map(|fence| fence.ready(rides)));
        self.set_out(simd, problem, ready_after(0), paths);
        for rides in 1..=most_rides {
            if let Some(fence) = fence {
                let too_late = Cost { time: fence.deadlines.get(rides) + 1, walk: 0 };
                self.target.insert(simd, TARGET, too_late);
            }
            let (first_ready, first) = (self.readies.len, self.arrivals.len);
            self.ready.settle(simd, &mut self.readies);
            if self.readies.len == first_ready || problem.is_overdue() {
                break;
            }
            let arriving = Prospect::new(problem, fence.map(|fence| fence.arrived(rides)));
            self.scan(simd, problem, first_ready, [ready_after(rides - 1), arriving]);
            self.finish(simd, problem, first, paths);
            match problem.walks {
                _ if rides == most_rides => {}
                Walks::Listed([links, _]) => {
                    self.follow_links(simd, problem, links, first, ready_after(rides))
                }
                Walks::Streets(cores) => {
                    self.search_streets(simd, problem, cores, first, ready_after(rides))
                }
            }
        }
    }

    /// Takes the direct walk and the access walks.
    #[inline(always)]
    fn set_out<S: Simd>(
        &mut self,
        simd: S,
        problem: &Problem,
        prospect: Prospect,
        paths: &mut Paths,
    ) {
        let start = Cost { time: problem.start, walk: 0 };
        self.target.insert(simd, TARGET, Cost { time: problem.end, walk: 0 });
        if self.target.insert(simd, TARGET, start.walking(problem.direct)) {
            paths.push(problem, std::iter::empty(), problem.direct);
        }
        let cutoff = self.target.walk_until_covered(simd, TARGET, start);
        let outlook = prospect.until(problem.end);
        for first in (0..problem.access.len()).step_by(LANES) {
            let walks = load(simd, problem.access, first);
            let chosen = walks.simd_lt(cutoff)
                & (walks + load(simd, outlook.ahead, first)).simd_lt(outlook.bound - start.time);
            let (stops, walks) = (counting(simd, first).compress(chosen), walks.compress(chosen));
            self.ready.offer_walks(start, NO_PARENT, stops, walks, count(chosen));
        }
        self.ready.apply_walks(simd, outlook, false);
    }

    /// Walks to the target from the arrivals from `first` on, and records the journeys that are new.
    #[inline(always)]
    fn finish<S: Simd>(&mut self, simd: S, problem: &Problem, first: usize, paths: &mut Paths) {
        let at_target = |label: &Label| label.cost.walking(problem.egress[label.stop as usize]);
        self.finishes.len = 0;
        self.finishes.extend_picked(
            self.arrivals.values()[first..].iter(),
            #[inline(always)]
            |label| (*label, !self.target.covers(simd, TARGET, at_target(label))),
        );
        self.finishes.retain_from(
            0,
            #[inline(always)]
            |label| self.target.insert(simd, TARGET, at_target(label)),
        );
        for label in self.finishes.values() {
            if self.target.contains(simd, TARGET, at_target(label)) {
                paths.push(
                    problem,
                    self.hops(problem, *label),
                    problem.egress[label.stop as usize],
                );
            }
        }
        self.arrivals.retain_from(
            first,
            #[inline(always)]
            |label| {
                !self.target.covers(
                    simd,
                    TARGET,
                    label.cost.waiting(problem.horizon[label.stop as usize]),
                )
            },
        );
    }

    #[inline(always)]
    fn follow_links<S: Simd>(
        &mut self,
        simd: S,
        problem: &Problem,
        links: &Links,
        first: usize,
        prospect: Prospect,
    ) {
        let (has_rules, edges) = (links.has_rules(), links.edges.view());
        edges.warm(self.arrivals.values()[first..].iter().map(|label| label.stop as usize));
        // Stops with rules come last, so that their labels meet the free ones.
        for is_ruled in [false, true].into_iter().take(1 + usize::from(has_rules)) {
            let mut least_walk = NEVER;
            for (parent, arrival) in (first as u32..).zip(&self.arrivals.values()[first..]) {
                let (stop, cost) =
                    (arrival.stop as usize, arrival.cost.waiting(problem.rules[0].change_time));
                // Whoever walked here at no more cost has a link to every stop that this one has.
                if has_rules && links.bound[stop].is_empty() == is_ruled
                    || links.is_closure && self.ready.is_free_within(simd, stop, cost)
                {
                    continue;
                }
                self.relaxed += edges.relax(
                    simd,
                    stop,
                    self.target.walk_until_covered(simd, TARGET, cost),
                    problem.early_pruning,
                    #[inline(always)]
                    |stops: i32x16<S>, walks, count| {
                        self.ready.offer_walks(cost, parent, stops, walks, count)
                    },
                );
                for link in if is_ruled { &links.bound[stop] } else { &[] } {
                    let cost = arrival.cost.walking(link.walk).waiting(link.needed - link.walk);
                    if link.needed < NEVER && !self.target.covers(simd, TARGET, cost) {
                        self.ready.offer(
                            simd,
                            Label { cost, stop: link.to.0, parent },
                            true,
                            prospect.until(NEVER),
                        );
                    }
                }
                least_walk = least_walk.min(cost.walk);
                if self.ready.walks_offered() >= OFFERS_HELD {
                    let until = self.target.covered_from(
                        simd,
                        TARGET,
                        std::mem::replace(&mut least_walk, NEVER),
                    );
                    self.ready.apply_walks(simd, prospect.until(until), is_ruled);
                }
            }
            let until = self.target.covered_from(simd, TARGET, least_walk);
            self.ready.apply_walks(simd, prospect.until(until), is_ruled);
        }
    }

    /// The hops that lead to an arrival, last one first.
    fn hops(&self, problem: &Problem, last: Label) -> impl Iterator<Item = Hop> {
        let (schedule, mut next) = (problem.schedule, Some(last));
        std::iter::from_fn(move || {
            let arrival = next?;
            let Boarding { slot: board, run, ready } =
                self.boardings.values()[arrival.parent as usize];
            let ready = self.readies.values()[ready as usize];
            next = self.arrivals.values().get(ready.parent as usize).copied();
            let walk = ready.cost.walk - next.map_or(0, |before| before.cost.walk);
            // A pattern that loops passes the stop again, but never earlier.
            let mut alightings = schedule.alightings[arrival.stop as usize].iter();
            let alight = SlotId(*alightings.find(|&&slot| slot > board.0)?);
            Some(Hop { walk, board, alight, run })
        })
    }
}
