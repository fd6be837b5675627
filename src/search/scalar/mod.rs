//! The search for arrival time and rides: RAPTOR, with one time for each stop and round.
//!
//! It keeps no parents. [`trace`](super::trace) finds the journeys in the times afterwards.

mod ride;

use fearless_simd::{Simd, dispatch};
use stoop_model::core::{Core, Explorer};
use stoop_model::hierarchy::relax;
use stoop_model::ids::StopId;
use stoop_model::schedule::Schedule;
use stoop_model::simd::{LANES, level, padded};
use stoop_model::time::{NEVER, Time};

use self::ride::Vehicles;
use super::deadlines::Deadlines;
use super::lanes::{self, Column, Offers, Outlook};
use super::{Links, Problem, Slack, Walks};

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
    /// The earliest time to board at each stop so far.
    ready: Vec<Time>,
    /// The stops that the last step improved.
    fresh: Column,
    vehicles: Vehicles,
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

    /// The number of rounds that the last search made, the one without a ride included.
    pub fn rounds(&self) -> usize {
        self.len
    }

    /// For each slot, when the earliest run that was boarded before it comes.
    pub fn passing_times(&self) -> &[Time] {
        &self.vehicles.arrivals
    }

    /// Finds the anchors, and all labels that are within `slack` of the best arrival.
    pub fn run(&mut self, problem: &Problem, slack: Slack) {
        self.begin(problem.schedule);
        self.forward_from_here(problem, slack);
    }

    /// Turns the labels of a search without slack into lower bounds for all journeys. Whatever it
    /// left out could not have reached the target before the anchor of its round.
    pub fn loosen(&mut self, problem: &Problem) {
        for (rides, round) in self.rounds[..self.len].iter_mut().enumerate() {
            let anchor = self.anchors.iter().rfind(|anchor| anchor.rides <= rides);
            let Some(anchor) = anchor else { continue };
            for times in [&mut round.arrived, &mut round.ready] {
                for (time, ahead) in times.iter_mut().zip(problem.horizon) {
                    *time = (anchor.arrival - ahead).max(problem.start).min(*time);
                }
            }
        }
    }

    /// Goes on from the last search, which was the same from a later start. All its labels count
    /// as having no ride, so the rounds do not tell the number of rides.
    pub fn run_earlier(&mut self, problem: &Problem) {
        self.rounds.swap(0, self.len - 1);
        self.len = 1;
        self.add_round_after_last(problem.schedule);
        self.forward_from_here(problem, Slack::NONE);
    }

    /// Keeps the rounds compiled once for both of their callers.
    fn forward_from_here(&mut self, problem: &Problem, slack: Slack) {
        dispatch!(level(), simd => self.rounds_forward(simd, problem, slack));
    }

    /// Runs on the mirror image of the problem that `forward` solved, to find how late one can be
    /// at each stop and still meet a deadline. Round `i` holds the times for passengers who have
    /// all but `i` of the allowed rides behind them, except that the rounds for more than
    /// `level_from` rides end when they would repeat.
    pub fn run_back(
        &mut self,
        mirror: &Problem,
        deadlines: &Deadlines,
        forward: &Self,
        level_from: usize,
    ) {
        self.begin(mirror.schedule);
        dispatch!(level(), simd => self.rounds_back(simd, mirror, deadlines, forward, level_from));
    }

    #[inline(always)]
    fn rounds_forward<S: Simd>(&mut self, simd: S, problem: &Problem, slack: Slack) {
        let Problem { start, end, .. } = *problem;
        // Without slack only an earlier arrival is of use; with it, an equal one is too.
        let bound_for = |best: Time| match slack {
            Slack::NONE => best,
            _ => (start + slack.floor(best - start) + 1).min(end),
        };
        let outlook = |best| Outlook { ahead: problem.horizon, bound: bound_for(best) };
        let mut best = (start + problem.direct).min(end);
        self.anchors.extend((best < end).then_some(Anchor { rides: 0, arrival: best }));
        lanes::lower(&mut self.ready, start, problem.access);
        loop {
            self.settle(simd, bound_for(best), outlook(best));
            if self.fresh.len == 0 || self.len > problem.max_rides || problem.is_overdue() {
                break;
            }
            self.ride(simd, problem.schedule, bound_for(best));
            let arrival = lanes::earliest_after(&self.rounds[self.len - 1].arrived, problem.egress);
            if arrival < best {
                best = arrival;
                self.anchors.push(Anchor { rides: self.len - 1, arrival });
            }
            self.choose_arrivals(simd, outlook(best));
            self.transfer(simd, problem, bound_for(best));
        }
    }

    #[inline(always)]
    fn rounds_back<S: Simd>(
        &mut self,
        simd: S,
        mirror: &Problem,
        deadlines: &Deadlines,
        forward: &Self,
        level_from: usize,
    ) {
        let mut rides = deadlines.most_rides;
        while rides > 0 && !mirror.is_overdue() {
            deadlines.lower_exits(simd, rides.min(level_from + 1), mirror.access, &mut self.ready);
            self.transfer(simd, mirror, mirror.end);
            // A time before the forward search can be there is of no use to any journey.
            self.settle(
                simd,
                mirror.end,
                Outlook { ahead: &forward.round(rides).arrived, bound: 1 },
            );
            self.ride(simd, mirror.schedule, mirror.end);
            self.choose_arrivals(
                simd,
                Outlook { ahead: &forward.round(rides - 1).ready, bound: 1 },
            );
            rides = if self.fresh.len == 0 { level_from.min(rides - 1) } else { rides - 1 };
        }
    }

    fn begin(&mut self, schedule: &Schedule) {
        let stops = padded(schedule.stops);
        self.len = 0;
        self.add_round(stops);
        for times in [&mut self.ready, &mut self.rounds[0].arrived] {
            times.clear();
            times.resize(stops, NEVER);
        }
        self.vehicles.begin(schedule);
        self.fresh.len = 0;
        self.anchors.clear();
    }

    fn add_round(&mut self, stops: usize) {
        if self.len == self.rounds.len() {
            self.rounds.push(Round::default());
        }
        self.rounds[self.len].ready.resize(stops, NEVER);
        self.len += 1;
    }

    fn add_round_after_last(&mut self, schedule: &Schedule) {
        self.add_round(padded(schedule.stops));
        let [before, round] = &mut self.rounds[self.len - 2..self.len] else { return };
        round.arrived.clone_from(&before.arrived);
    }

    /// Ends a round: fixes its ready times, and makes those that improved fresh.
    #[inline(always)]
    fn settle<S: Simd>(&mut self, simd: S, bound: Time, outlook: Outlook) {
        let (before, [round, ..]) = self.rounds.split_at_mut(self.len - 1) else { return };
        lanes::copy_before(&mut round.ready, &self.ready, bound);
        let old = before.last().map_or(&round.arrived, |before| &before.ready);
        lanes::improved(simd, &round.ready, old, outlook, &mut self.fresh);
    }

    /// Begins a round: boards at the fresh stops.
    #[inline(always)]
    fn ride<S: Simd>(&mut self, simd: S, schedule: &Schedule, bound: Time) {
        self.add_round_after_last(schedule);
        let [before, round] = &mut self.rounds[self.len - 2..self.len] else { return };
        self.vehicles.board(schedule, self.fresh.values(), &before.ready);
        self.vehicles.ride(simd, schedule, bound, &mut round.arrived);
        round.arrived[schedule.stops] = NEVER;
    }

    /// Makes the arrivals fresh that this round improved.
    #[inline(always)]
    fn choose_arrivals<S: Simd>(&mut self, simd: S, outlook: Outlook) {
        let [before, round] = &self.rounds[self.len - 2..self.len] else { return };
        lanes::improved(simd, &round.arrived, &before.arrived, outlook, &mut self.fresh);
    }

    /// Walks on from the fresh arrivals, to be ready before `bound`.
    #[inline(always)]
    fn transfer<S: Simd>(&mut self, simd: S, problem: &Problem, bound: Time) {
        match problem.walks {
            Walks::Listed([links, _]) => {
                self.follow_links(simd, problem, links, bound);
            }
            Walks::Streets(cores) => self.search_streets(problem, cores, bound),
        }
    }

    #[inline(always)]
    fn follow_links<S: Simd>(&mut self, simd: S, problem: &Problem, links: &Links, bound: Time) {
        let (arrived, change_time) =
            (&self.rounds[self.len - 1].arrived[..], problem.rules[0].change_time);
        let (mut offers, edges, mut relaxed) =
            (Offers::new(&mut self.ready), links.edges.view(), 0);
        let (early_pruning, has_rules) = (problem.early_pruning, links.has_rules());
        edges.warm(self.fresh.values().iter().map(|&stop| stop as usize));
        for &stop in self.fresh.values() {
            let (stop, arrival) = (stop as usize, arrived[stop as usize]);
            let time = arrival + change_time;
            if has_rules {
                for link in links.bound[stop].iter().filter(|link| link.needed < NEVER) {
                    let ready = &mut offers.best[link.to.index()];
                    *ready = (arrival + link.needed).min(*ready);
                }
            }
            let mut rest = edges.row(stop);
            loop {
                let some = edges.relax(simd, rest.clone(), bound - time, early_pruning);
                offers.push(some.stops, some.seconds + time, some.count);
                relaxed += some.looked_at;
                if some.is_last {
                    break;
                }
                rest.start += LANES;
            }
        }
        offers.apply();
        self.relaxed += relaxed;
    }

    fn search_streets(&mut self, problem: &Problem, [core, reversed]: [&Core; 2], bound: Time) {
        if self.fresh.len == 0 {
            return;
        }
        let (arrived, [rules, rules_into]) = (&self.rounds[self.len - 1].arrived, problem.rules);
        self.swept.clear();
        self.swept.resize(core.sweep.nodes, NEVER);
        for &stop in self.fresh.values() {
            self.swept[core.node(stop as usize)] = arrived[stop as usize] + rules.change_time;
        }
        for pass in core.sweep.passes() {
            relax(pass, &mut self.swept);
            self.relaxed += pass.len() as u64;
        }
        for (stop, ready) in self.ready[..problem.schedule.stops].iter_mut().enumerate() {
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
