//! The search for arrival time, rides and walking time: McRAPTOR, with bags of labels.
//!
//! It works on all rounds at once, in order of walking. No label is then beaten by one that walks
//! more, which makes a bag one vector, and each journey found tightens the deadlines of all that
//! are still to come.

mod agenda;
mod bags;
mod range;
mod ride;
mod streets;
mod walk;

use fearless_simd::{Simd, dispatch};
use stoop_model::simd::level;
use stoop_model::time::{Seconds, Time};

use self::agenda::Agenda;
use self::bags::Bags;
use self::streets::Walkers;
use super::deadlines::{Deadlines, Found};
use super::fence::Fence;
use super::lanes::{Column, Outlook};
use super::{Hop, Paths, Problem, Walks};

/// In place of an arrival: the label has no ride behind it.
const SOURCE: u32 = u32::MAX;

/// What a label does when its turn comes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Step {
    /// Boards at a stop, after an access walk or a walk from a stop without rules. Such a label is
    /// *free*: walking on from it is again a walk that the search knows of.
    #[default]
    Board,
    /// Boards at a stop, after a walk from a stop with rules.
    BoardRuled,
    /// Gets off at a stop.
    Alight,
    /// Takes up the edges of the stop where it got off, from the one that its place numbers.
    WalkOn,
    /// Comes to a node of the street hierarchy from below.
    Rise,
    /// Comes to a node from above.
    Fall,
    /// Has reached the target, and lowers the deadlines of all that walk as much.
    Finish,
}

/// A way to be somewhere. Its walking is its place in the agenda.
#[derive(Clone, Copy, Debug, Default)]
struct Label {
    step: Step,
    place: u32,
    time: Time,
    rides: u32,
    /// The end of its last ride.
    arrival: u32,
}

/// The end of a ride, from which journeys are traced.
#[derive(Clone, Copy, Debug, Default)]
struct Arrival {
    stop: u32,
    time: Time,
    /// Its place in the agenda.
    walk: Seconds,
    hop: Hop,
    /// The end of the ride before.
    before: u32,
}

/// What the search is asked, and what it may leave out.
#[derive(Debug)]
pub struct Scope<'a> {
    pub problem: &'a Problem<'a>,
    pub deadlines: &'a mut Deadlines,
    pub fence: Option<Fence<'a>>,
    /// In a window, how long before its end the labels at hand leave. It stands in for walking.
    pub lead: Option<Seconds>,
}

impl<'a> Scope<'a> {
    /// Whether a free label has a way to every stop that is worth walking to from its own. ULTRA
    /// shortcuts, which only windows use here, lack some. McULTRA shortcuts have them all, since they
    /// hold the walks of every optimal journey.
    #[inline(always)]
    fn walks_chain(&self) -> bool {
        self.lead.is_none()
            || !matches!(self.problem.walks, Walks::Listed([links, _]) if !links.is_closure)
    }

    /// The first time at which a journey of `rides` rides is of no use.
    #[inline(always)]
    fn too_late(&self, rides: usize) -> Time {
        self.deadlines.get(rides) + 1
    }

    /// Where it is worth being ready to board after `rides` rides.
    #[inline(always)]
    fn boarding(&self, rides: usize) -> Outlook<'a> {
        self.outlook(self.fence.map(|fence| fence.ready(rides)), rides + 1)
    }

    /// Where it is worth getting off ride number `rides`.
    #[inline(always)]
    fn alighting(&self, rides: usize) -> Outlook<'a> {
        self.outlook(self.fence.map(|fence| fence.arrived(rides)), rides)
    }

    #[inline(always)]
    fn outlook(&self, latest: Option<&'a [Time]>, rides: usize) -> Outlook<'a> {
        match latest {
            Some(ahead) => Outlook { ahead, bound: 1 },
            None => Outlook { ahead: self.problem.horizon, bound: self.too_late(rides) },
        }
    }
}

#[derive(Debug, Default)]
pub struct BagSearch {
    agenda: Agenda<Label>,
    /// Each stop's free labels.
    ready: Bags,
    /// Each stop's arrivals by vehicle.
    arrived: Bags,
    /// For each slot, the latest ready times that catch an earlier run than has passed it.
    limits: Bags,
    arrivals: Column<Arrival>,
    walkers: Walkers,
    /// The stops to set out for in a window, each after its lead.
    departures: Vec<(Seconds, u32)>,
    pub relaxed: u64,
}

impl BagSearch {
    fn reset(&mut self, scope: &Scope) {
        let Problem { schedule, start, end, .. } = *scope.problem;
        self.agenda.reset(end - start);
        self.ready.reset(schedule.stops + 1);
        self.arrived.reset(schedule.stops + 1);
        self.limits.reset(0);
        self.limit(scope);
        if let Walks::Streets([core, _]) = scope.problem.walks {
            self.walkers.reset(core);
        }
        self.arrivals.len = 0;
    }

    /// Takes the direct walk and the access walks.
    pub fn begin(&mut self, scope: &mut Scope) {
        let Problem { start, direct, access, .. } = *scope.problem;
        self.reset(scope);
        let label = |step, place, walk| Label {
            step,
            place,
            time: start + walk,
            rides: 0,
            arrival: SOURCE,
        };
        self.finish(scope, label(Step::Finish, 0, 0), direct);
        let (cutoff, outlook) = (direct.min(scope.too_late(1) - start), scope.boarding(0));
        for (stop, &walk) in access.iter().enumerate() {
            if (walk < cutoff) & outlook.admits(stop, start + walk) {
                self.agenda.push(walk, label(Step::Board, stop as u32, walk));
            }
        }
    }

    /// Rules out the runs that are too late for the fence, or else the times after the last run.
    pub fn limit(&mut self, Scope { problem, fence, .. }: &Scope) {
        dispatch!(level(), simd => for pattern in &problem.schedule.patterns {
            let slots = pattern.slots();
            match fence {
                Some(fence) => self.limits.add_each(simd, slots, fence.departures(pattern)),
                None => self.limits.add_each(simd, slots.clone(), problem.schedule.last_departures[slots].iter().copied()),
            }
        });
    }

    /// Goes on until about `labels` more have been made. Returns whether the search has ended.
    pub fn advance(&mut self, scope: &mut Scope, labels: usize) -> bool {
        let pause = self.agenda.added().saturating_add(labels);
        dispatch!(level(), simd => self.take_labels(simd, scope, pause))
    }

    #[inline(always)]
    fn take_labels<S: Simd>(&mut self, simd: S, scope: &mut Scope, pause: usize) -> bool {
        while self.agenda.added() < pause {
            let Some(label) = self.agenda.pop() else { return true };
            let boarding = match (label.step, scope.problem.walks) {
                (Step::Board | Step::BoardRuled, _) => Some(label),
                (Step::Alight, _) => self.alight(simd, scope, label),
                (Step::Finish, _) => {
                    scope.deadlines.beat(label.rides as usize, label.time);
                    if scope.deadlines.are_past_meeting() {
                        return true;
                    }
                    None
                }
                (_, Walks::Listed([links, _])) => {
                    self.walk_on(simd, scope, links, label);
                    None
                }
                (_, Walks::Streets([core, _])) => self.pass_node(simd, scope, core, label),
            };
            if let Some(label) = boarding {
                self.board(simd, scope, label);
            }
        }
        scope.deadlines.walked = self.agenda.now();
        false
    }

    /// Takes the last walk, to the target.
    #[inline(always)]
    fn finish(&mut self, scope: &mut Scope, label: Label, seconds: Seconds) {
        let (time, walk) =
            (label.time + seconds, scope.lead.unwrap_or(self.agenda.now() + seconds));
        if scope.deadlines.admit(Found { time, rides: label.rides, walk, arrival: label.arrival }) {
            match scope.lead {
                Some(_) => scope.deadlines.beat(label.rides as usize, time),
                None => self.agenda.push(walk, Label { step: Step::Finish, time, ..label }),
            }
        }
    }

    /// Adds a journey that was found.
    pub fn trace(&self, problem: &Problem, found: &Found, paths: &mut Paths) {
        let arrival = |index: u32| self.arrivals.values().get(index as usize);
        let rides = std::iter::successors(arrival(found.arrival), |last| arrival(last.before));
        let egress = found.time - arrival(found.arrival).map_or(problem.start, |last| last.time);
        paths.push(problem, rides.map(|ride| ride.hop), egress);
    }
}
