//! The search for arrival time and rides: RAPTOR, with one time for each stop and round.
//!
//! It keeps no parents. [`trace`](super::trace) finds the journeys in the times afterwards.

use stoop_model::hierarchy::relax;
use stoop_model::ids::{RunId, StopId};
use stoop_model::schedule::Schedule;
use stoop_model::simd::padded;
use stoop_model::time::{NEVER, Time};

use super::bounded::Deadlines;
use super::links::relax_edges;
use super::marks::Marks;
use super::{Links, Problem, Slack, Walks, lanes};
use stoop_model::core::{Core, Explorer};

/// The best times with at most some number of rides. Rules make the two differ by more than a
/// constant, so neither can stand in for the other.
#[derive(Debug, Default)]
pub struct Round {
    /// When a vehicle can bring the passenger to each stop.
    pub arrived: Vec<Time>,
    /// When the passenger can board at each stop.
    pub ready: Vec<Time>,
}

/// A member of the Pareto set of arrival time and rides.
#[derive(Clone, Copy, Debug)]
pub struct Anchor {
    pub rides: usize,
    pub arrival: Time,
}

#[derive(Debug, Default)]
pub struct ScalarSearch {
    /// The first `len` are in use; the others keep their memory.
    rounds: Vec<Round>,
    len: usize,
    /// Ready times after an access walk, or after a walk from a stop without rules. Walking on
    /// from such a label is again a walk that the search has made.
    free: Vec<Time>,
    /// Ready times after a walk from a stop with rules.
    ruled: Vec<Time>,
    /// For each slot, the latest ready time that catches an earlier run than has passed it yet.
    limits: Vec<Time>,
    /// The stops that the last step improved.
    fresh: Vec<u32>,
    order: Vec<(Time, u32)>,
    marks: Marks,
    swept: Vec<Time>,
    pub explorer: Explorer,
    pub anchors: Vec<Anchor>,
    pub relaxed: u64,
}

impl ScalarSearch {
    /// The labels with at most `rides` rides.
    pub fn round(&self, rides: usize) -> &Round {
        &self.rounds[rides.min(self.len - 1)]
    }

    /// Finds the anchors, and all labels that are within `slack` of the best arrival.
    pub fn run(&mut self, problem: &Problem, slack: Slack) {
        let Problem { start, end, .. } = *problem;
        // Without slack only an earlier arrival is of use; with it, an equal one is too.
        let bound_for = |best: Time| match slack {
            Slack::NONE => best,
            _ => (start + slack.floor(best - start) + 1).min(end),
        };
        let mut best = (start + problem.direct).min(end);
        self.begin(problem.schedule);
        self.anchors.extend((best < end).then_some(Anchor { rides: 0, arrival: best }));
        lanes::lower(&mut self.free, start, problem.access);
        self.settle(bound_for(best), None);
        while !self.fresh.is_empty() && self.len <= problem.max_rides && !problem.is_overdue() {
            self.ride(problem.schedule, bound_for(best), None);
            let arrived = &self.rounds[self.len - 1].arrived;
            let walked =
                self.fresh.iter().map(|&s| arrived[s as usize] + problem.egress[s as usize]);
            if let Some(arrival) = walked.min().filter(|&arrival| arrival < best) {
                best = arrival;
                self.anchors.push(Anchor { rides: self.len - 1, arrival });
            }
            self.transfer(problem, bound_for(best));
            self.settle(bound_for(best), None);
        }
    }

    /// Runs on the mirror image of the problem that `forward` solved, to find how late one can be
    /// at each stop and still meet a deadline. Round `i` holds the times for passengers who have
    /// all but `i` of the allowed rides behind them.
    pub fn run_back(&mut self, mirror: &Problem, deadlines: &Deadlines, forward: &Self) {
        self.begin(mirror.schedule);
        let mut rides = deadlines.most_rides;
        while rides > 0 && !mirror.is_overdue() {
            // A time before the forward search can be there is of no use to any journey.
            lanes::lower(&mut self.free, -deadlines.get(rides), mirror.access);
            self.transfer(mirror, mirror.end);
            self.settle(mirror.end, Some(&forward.round(rides).arrived));
            self.ride(mirror.schedule, mirror.end, Some(&forward.round(rides - 1).ready));
            // Beyond the forward search's last round, a round that changes nothing would repeat.
            rides = if self.fresh.is_empty() { forward.len.min(rides - 1) } else { rides - 1 };
        }
    }

    /// The number of rounds that the last search made, the one without a ride included.
    pub fn rounds(&self) -> usize {
        self.len
    }

    fn begin(&mut self, schedule: &Schedule) {
        self.len = 0;
        self.add_round(padded(schedule.stops));
        for times in [&mut self.free, &mut self.ruled, &mut self.rounds[0].arrived] {
            times.clear();
            times.resize(padded(schedule.stops), NEVER);
        }
        self.limits.clone_from(&schedule.last_departures);
        self.fresh.clear();
        self.anchors.clear();
    }

    fn add_round(&mut self, stops: usize) {
        if self.len == self.rounds.len() {
            self.rounds.push(Round::default());
        }
        self.rounds[self.len].ready.resize(stops, NEVER);
        self.len += 1;
    }

    /// Ends a round: fixes its ready times, and makes those that improved fresh.
    fn settle(&mut self, bound: Time, mirrored: Option<&[Time]>) {
        let (before, [round, ..]) = self.rounds.split_at_mut(self.len - 1) else { return };
        lanes::earlier_of(&mut round.ready, &self.free, &self.ruled, bound);
        if let Some(mirrored) = mirrored {
            lanes::keep_meeting(&mut round.ready, mirrored);
        }
        let old = before.last().map_or(&round.arrived, |before| &before.ready);
        lanes::improved(&round.ready, old, &mut self.fresh);
    }

    /// Begins a round: boards at the fresh stops, and makes the improved arrivals fresh.
    fn ride(&mut self, schedule: &Schedule, bound: Time, mirrored: Option<&[Time]>) {
        self.add_round(self.free.len());
        let [before, round] = &mut self.rounds[self.len - 2..self.len] else { return };
        round.arrived.clone_from(&before.arrived);
        self.marks.reset(schedule.slots.len());
        for &stop in &self.fresh {
            let ready = before.ready[stop as usize];
            for slot in &schedule.boardings[stop as usize] {
                self.marks.mark_if(slot.index(), ready <= self.limits[slot.index()]);
            }
        }
        let mut next = 0;
        while let Some(slot) = self.marks.next(next) {
            next = ride_from(
                schedule,
                slot,
                &before.ready,
                &mut round.arrived,
                &mut self.limits,
                bound,
            );
        }
        round.arrived[schedule.stops] = NEVER;
        lanes::improved(&round.arrived, &before.arrived, &mut self.fresh);
        if let Some(mirrored) = mirrored {
            self.fresh.retain(|&stop| round.arrived[stop as usize] + mirrored[stop as usize] <= 0);
        }
    }

    /// Walks on from the fresh arrivals, to be ready before `bound`.
    fn transfer(&mut self, problem: &Problem, bound: Time) {
        match problem.walks {
            Walks::Listed([links, _]) => self.follow_links(problem, links, bound),
            Walks::Streets(cores) => self.search_streets(problem, cores, bound),
        }
    }

    fn follow_links(&mut self, problem: &Problem, links: &Links, bound: Time) {
        let (arrived, change_time) =
            (&self.rounds[self.len - 1].arrived, problem.rules[0].change_time);
        self.order.clear();
        self.order.extend(self.fresh.iter().map(|&stop| (arrived[stop as usize], stop)));
        if links.is_closure {
            self.order.retain(|&(arrival, stop)| arrival + change_time < self.free[stop as usize]);
            self.order.sort_unstable_by_key(|&(arrival, _)| arrival);
        }
        for &(arrival, stop) in &self.order {
            let (stop, time) = (stop as usize, arrival + change_time);
            // Whoever walked here no later has a link to every stop that this one has.
            if links.is_closure && self.free[stop] <= time {
                continue;
            }
            let bound_links = &links.bound[stop];
            let ready =
                if bound_links.is_empty() { &mut self.free[..] } else { &mut self.ruled[..] };
            self.relaxed +=
                relax_edges(&links.edges[stop], bound - time, problem.early_pruning, |edge| {
                    let ready = &mut ready[edge.to as usize];
                    *ready = (time + edge.seconds).min(*ready);
                });
            for link in bound_links.iter().filter(|link| link.needed < NEVER) {
                ready[link.to.index()] = ready[link.to.index()].min(arrival + link.needed);
            }
        }
    }

    fn search_streets(&mut self, problem: &Problem, [core, reversed]: [&Core; 2], bound: Time) {
        if self.fresh.is_empty() {
            return;
        }
        let (arrived, [rules, rules_into]) = (&self.rounds[self.len - 1].arrived, problem.rules);
        self.swept.clear();
        self.swept.resize(core.sweep.nodes, NEVER);
        for &stop in &self.fresh {
            self.swept[core.node(stop as usize)] = arrived[stop as usize] + rules.change_time;
        }
        for pass in core.sweep.passes() {
            relax(pass, &mut self.swept);
            self.relaxed += pass.len() as u64;
        }
        for (stop, ready) in self.free[..problem.schedule.stops].iter_mut().enumerate() {
            let walked = self.swept[core.node(stop)];
            let mut origins = rules_into.bindings[stop].iter();
            if origins.all(|from| arrived[from.to.index()] + rules.change_time + from.walk > walked)
            {
                *ready = walked.min(*ready);
                continue;
            }
            // A rule may bind the best walk here, so look back for the best origin all told. The
            // sweep's times say where no better one can be.
            self.explorer.explore(reversed, stop, |node, walk| {
                if let Some(from) = core.stop_at[node] {
                    let needed = rules.needed(from, StopId::new(stop), walk);
                    if needed < NEVER && arrived[from.index()] < NEVER {
                        *ready = (arrived[from.index()] + needed).min(*ready);
                    }
                }
                self.swept[node] + walk < bound.min(*ready)
            });
        }
    }
}

/// Boards at `slot` and rides for as long as that can improve an arrival before `bound`, changing
/// to an earlier run where one can be caught. Returns the first slot that it has not dealt with.
#[inline(always)]
fn ride_from(
    schedule: &Schedule,
    slot: usize,
    ready: &[Time],
    arrived: &mut [Time],
    limits: &mut [Time],
    bound: Time,
) -> usize {
    let (pattern, mut position) = schedule.locate(slot);
    let (board_at, alight_at) =
        (&schedule.board_at[pattern.slots()], &schedule.alight_at[pattern.slots()]);
    let limits = &mut limits[pattern.slots()];
    'boarding: loop {
        let run = schedule.earliest_run(pattern, position, ready[board_at[position] as usize]);
        let (times, ahead) =
            (schedule.times(pattern, run), schedule.times(pattern, RunId(run.0 - 1)));
        limits[position] = ahead.departure(position);
        position += 1;
        while position < limits.len() {
            let arrival = times.arrival(position);
            if arrival >= bound {
                break 'boarding;
            }
            let best = &mut arrived[alight_at[position] as usize];
            *best = arrival.min(*best);
            // This run or an earlier one has been ridden on from here.
            if limits[position] < times.departure(position) {
                break 'boarding;
            }
            limits[position] = ahead.departure(position);
            if ready[board_at[position] as usize] <= limits[position] {
                continue 'boarding;
            }
            position += 1;
        }
        break;
    }
    pattern.first_slot as usize + position
}
