//! The search for arrival time, rides and walking time: McRAPTOR, with bags of labels.

mod ride;
mod streets;

use fearless_simd::{Simd, dispatch};
use stoop_model::ids::{RunId, SlotId};
use stoop_model::simd::level;
use stoop_model::time::{NEVER, Time};

use self::ride::Rider;
use self::streets::StreetSweep;
use super::bags::{Bags, Cost};
use super::bounded::Fence;
use super::links::relax_edges;
use super::marks::Marks;
use super::{Hop, Links, Paths, Problem, Walks};

/// The parent of a label that has no ride behind it.
const NO_PARENT: u32 = u32::MAX;
/// The number of the target's bag.
const TARGET: usize = 0;

/// A way to be at a stop.
#[derive(Clone, Copy, Debug, Default)]
struct Label {
    cost: Cost,
    stop: u32,
    /// For a ready label its arrival, for an arrival its boarding.
    parent: u32,
}

#[derive(Clone, Copy, Debug)]
struct Boarding {
    slot: SlotId,
    run: RunId,
    ready: u32,
}

/// The labels that are ready to board.
#[derive(Debug, Default)]
struct Ready {
    /// After an access walk, or after a walk from a stop without rules. Walking on from such a
    /// label is again a walk that the search knows of.
    free: Bags,
    /// After a walk from a stop with rules.
    ruled: Bags,
    /// What this round has added, and whether to `ruled`.
    added: Vec<(Label, bool)>,
}

impl Ready {
    #[inline(always)]
    fn offer<S: Simd>(&mut self, simd: S, label: Label, is_ruled: bool, fence: Option<&[Time]>) {
        let stop = label.stop as usize;
        if is_outside(fence, stop, label.cost) || self.free.covers(simd, stop, label.cost) {
            return;
        }
        if !is_ruled {
            self.free.add(simd, stop, label.cost);
        } else if !self.ruled.insert(simd, stop, label.cost) {
            return;
        }
        self.added.push((label, is_ruled));
    }
}

#[inline(always)]
fn is_outside(fence: Option<&[Time]>, stop: usize, cost: Cost) -> bool {
    fence.is_some_and(|fence| cost.time + fence[stop] > 0)
}

#[derive(Debug, Default)]
pub struct BagSearch {
    ready: Ready,
    arrived: Bags,
    /// The journeys found, and a member without walking that stands for the time limit.
    target: Bags,
    /// The labels that outlived their round, from which journeys are traced.
    readies: Vec<Label>,
    arrivals: Vec<Label>,
    boardings: Vec<Boarding>,
    /// Where each stop's ready labels of the last round lie in `readies`.
    fresh: Vec<(u32, u32)>,
    fresh_stops: Vec<u32>,
    finishes: Vec<Label>,
    marks: Marks,
    riders: Vec<Rider>,
    streets: StreetSweep,
    pub relaxed: u64,
}

impl BagSearch {
    /// Finds the Pareto set of the journeys that stay within `fence`.
    pub fn run(&mut self, problem: &Problem, fence: Option<Fence>, paths: &mut Paths) {
        paths.clear();
        self.begin(problem);
        dispatch!(level(), simd => self.rounds(simd, problem, fence, paths));
    }

    fn begin(&mut self, problem: &Problem) {
        let stops = problem.schedule.stops;
        for bags in [&mut self.ready.free, &mut self.ready.ruled, &mut self.arrived] {
            bags.reset(stops);
        }
        self.target.reset(1);
        self.ready.added.clear();
        self.readies.clear();
        self.arrivals.clear();
        self.boardings.clear();
        self.forget_fresh();
        self.fresh.resize(stops, (0, 0));
        if let Walks::Streets([core, _]) = problem.walks {
            self.streets.begin(core);
        }
    }

    #[inline(always)]
    fn rounds<S: Simd>(
        &mut self,
        simd: S,
        problem: &Problem,
        fence: Option<Fence>,
        paths: &mut Paths,
    ) {
        let start = Cost { time: problem.start, walk: 0 };
        let most_rides = fence.map_or(problem.max_rides, |fence| fence.deadlines.most_rides);
        self.target.insert(simd, TARGET, Cost { time: problem.end, walk: 0 });
        if self.target.insert(simd, TARGET, start.walking(problem.direct)) {
            paths.push(problem, std::iter::empty(), problem.direct);
        }
        let cutoff = self.target.margin(simd, TARGET, start, true);
        let first_fence = fence.map(|fence| fence.ready(0));
        for (stop, &walk) in problem.access.iter().enumerate() {
            if walk < cutoff {
                let label =
                    Label { cost: start.walking(walk), stop: stop as u32, parent: NO_PARENT };
                self.ready.offer(simd, label, false, first_fence);
            }
        }
        for rides in 1..=most_rides {
            if let Some(fence) = fence {
                let too_late = Cost { time: fence.deadlines.get(rides) + 1, walk: 0 };
                self.target.insert(simd, TARGET, too_late);
            }
            self.settle(simd);
            if self.fresh_stops.is_empty() || problem.is_overdue() {
                break;
            }
            let first = self.arrivals.len();
            self.ride(simd, problem.schedule, fence.map(|fence| fence.arrived(rides)));
            self.finish(simd, problem, first, paths);
            let fence = fence.map(|fence| fence.ready(rides));
            match problem.walks {
                _ if rides == most_rides => {}
                Walks::Listed([links, _]) => self.follow_links(simd, problem, links, first, fence),
                Walks::Streets(cores) => self.search_streets(simd, problem, cores, first, fence),
            }
        }
    }

    fn forget_fresh(&mut self) {
        for stop in self.fresh_stops.drain(..) {
            self.fresh[stop as usize] = (0, 0);
        }
    }

    /// Groups by stop the ready labels that the last round added and did not beat again.
    #[inline(always)]
    fn settle<S: Simd>(&mut self, simd: S) {
        self.forget_fresh();
        let Ready { free, ruled, added } = &mut self.ready;
        let mut kept = 0;
        for index in 0..added.len() {
            let (label, is_ruled) = added[index];
            let bags = if is_ruled { &*ruled } else { &*free };
            added[kept] = added[index];
            kept += usize::from(bags.contains(simd, label.stop as usize, label.cost));
        }
        added.truncate(kept);
        for (label, _) in added.iter() {
            let (_, count) = &mut self.fresh[label.stop as usize];
            if *count == 0 {
                self.fresh_stops.push(label.stop);
            }
            *count += 1;
        }
        let mut next = self.readies.len() as u32;
        for &stop in &self.fresh_stops {
            let (_, count) = std::mem::replace(&mut self.fresh[stop as usize], (next, next));
            next += count;
        }
        self.readies.resize(next as usize, Label::default());
        for (label, _) in added.drain(..) {
            let (_, end) = &mut self.fresh[label.stop as usize];
            self.readies[*end as usize] = label;
            *end += 1;
        }
    }

    /// Keeps the arrivals from `first` on that their round did not beat again, walks from them to
    /// the target, and records the journeys that are new there.
    #[inline(always)]
    fn finish<S: Simd>(&mut self, simd: S, problem: &Problem, first: usize, paths: &mut Paths) {
        let mut kept = first;
        for index in first..self.arrivals.len() {
            let label = self.arrivals[index];
            self.arrivals[kept] = label;
            kept += usize::from(self.arrived.contains(simd, label.stop as usize, label.cost));
        }
        self.arrivals.truncate(kept);
        self.finishes.clear();
        for &label in &self.arrivals[first..] {
            let egress = problem.egress[label.stop as usize];
            if egress < NEVER && self.target.insert(simd, TARGET, label.cost.walking(egress)) {
                self.finishes.push(label);
            }
        }
        for &label in &self.finishes {
            let egress = problem.egress[label.stop as usize];
            if self.target.contains(simd, TARGET, label.cost.walking(egress)) {
                paths.push(problem, self.hops(problem, label), egress);
            }
        }
    }

    #[inline(always)]
    fn follow_links<S: Simd>(
        &mut self,
        simd: S,
        problem: &Problem,
        links: &Links,
        first: usize,
        fence: Option<&[Time]>,
    ) {
        if links.is_closure {
            self.arrivals[first..].sort_unstable_by_key(|label| label.cost.time + label.cost.walk);
        }
        for (index, arrival) in self.arrivals.iter().enumerate().skip(first) {
            let (stop, parent) = (arrival.stop as usize, index as u32);
            let cost = arrival.cost.waiting(problem.rules[0].change_time);
            // Whoever walked here at no more cost has a link to every stop that this one has.
            if links.is_closure && self.ready.free.covers(simd, stop, cost) {
                continue;
            }
            let (bound, cutoff) =
                (&links.bound[stop], self.target.margin(simd, TARGET, cost, true));
            self.relaxed += relax_edges(
                &links.edges[stop],
                cutoff,
                problem.early_pruning,
                #[inline(always)]
                |edge| {
                    let label = Label { cost: cost.walking(edge.seconds), stop: edge.to, parent };
                    self.ready.offer(simd, label, !bound.is_empty(), fence);
                },
            );
            for link in bound {
                let cost = arrival.cost.walking(link.walk).waiting(link.needed - link.walk);
                if !self.target.covers(simd, TARGET, cost) {
                    self.ready.offer(simd, Label { cost, stop: link.to.0, parent }, true, fence);
                }
            }
        }
    }

    /// The hops that lead to an arrival, last one first.
    fn hops(&self, problem: &Problem, last: Label) -> impl Iterator<Item = Hop> {
        let (schedule, mut next) = (problem.schedule, Some(last));
        std::iter::from_fn(move || {
            let arrival = next?;
            let Boarding { slot: board, run, ready } = self.boardings[arrival.parent as usize];
            let ready = self.readies[ready as usize];
            next = (ready.parent != NO_PARENT).then(|| self.arrivals[ready.parent as usize]);
            let walk = ready.cost.walk - next.map_or(0, |before| before.cost.walk);
            // A pattern that loops passes the stop again, but never earlier.
            let mut alightings = schedule.alightings[arrival.stop as usize].iter();
            let alight = *alightings.find(|slot| slot.0 > board.0)?;
            Some(Hop { walk, board, alight, run })
        })
    }
}
