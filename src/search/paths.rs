//! Journeys as the searches find them.

use stoop_model::ids::{RunId, SlotId};
use stoop_model::rulebook::Cost;
use stoop_model::schedule::Schedule;
use stoop_model::time::{Seconds, Time};

use super::problem::Problem;

/// A walk and the ride after it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hop {
    pub walk: Seconds,
    pub board: SlotId,
    pub alight: SlotId,
    pub run: RunId,
}

/// One journey.
#[derive(Clone, Copy, Debug)]
pub struct Path<'a> {
    pub hops: &'a [Hop],
    /// The walk after the last ride, or else the direct walk.
    pub egress: Seconds,
}

impl Path<'_> {
    /// All its walking.
    pub fn walk(&self) -> Seconds {
        self.hops.iter().map(|hop| hop.walk).sum::<Seconds>() + self.egress
    }

    /// Its time on board.
    pub fn ride(&self, schedule: &Schedule) -> Seconds {
        let on_board = |hop: &Hop| {
            schedule.arrival(hop.run, schedule.position_of(hop.alight))
                - schedule.departure(hop.run, schedule.position_of(hop.board))
        };
        self.hops.iter().map(on_board).sum()
    }

    /// When it starts and ends. A direct walk starts at `start`.
    pub fn times(&self, schedule: &Schedule, start: Time) -> [Time; 2] {
        let leaves =
            |hop: &Hop| schedule.departure(hop.run, schedule.position_of(hop.board)) - hop.walk;
        let arrives = |hop: &Hop| schedule.arrival(hop.run, schedule.position_of(hop.alight));
        [
            self.hops.first().map_or(start, leaves),
            self.hops.last().map_or(start, arrives) + self.egress,
        ]
    }
}

/// The journeys of one answer, in reusable memory.
#[derive(Debug, Default)]
pub struct Paths {
    hops: Vec<Hop>,
    ends: Vec<PathEnd>,
}

#[derive(Clone, Copy, Debug)]
struct PathEnd {
    /// The index after its last hop.
    end: usize,
    egress: Seconds,
}

impl Paths {
    pub fn clear(&mut self) {
        self.hops.clear();
        self.ends.clear();
    }

    /// Adds a journey from its hops, last one first. Each ride moves to the last run that still
    /// makes the next, which changes no criterion and spares the passenger an early start.
    pub fn push(&mut self, problem: &Problem, hops: impl Iterator<Item = Hop>, egress: Seconds) {
        let (schedule, first) = (problem.schedule, self.hops.len());
        for mut hop in hops {
            if let Some(next) = self.hops[first..].last_mut() {
                let [from, to] = [hop.alight, next.board].map(|slot| schedule.slots[slot].stop);
                let departure = schedule.departure(next.run, schedule.position_of(next.board));
                // A search to which walking is no criterion may have gone by the streets where a rule is shorter.
                let Cost { needed, walk } = problem.rules.along.cost(from, to, next.walk);
                next.walk = walk;
                let position = schedule.position_of(hop.alight);
                while schedule.arrival(hop.run.next(), position) <= departure - needed {
                    hop.run = hop.run.next();
                }
            }
            self.hops.push(hop);
        }
        self.hops[first..].reverse();
        self.ends.push(PathEnd { end: self.hops.len(), egress });
    }

    /// Adds a journey that was found on the mirror image of `problem`.
    pub fn push_mirrored(&mut self, problem: &Problem, Path { hops, egress }: Path) {
        let walk = |index: usize| hops.get(index).map_or(egress, |hop| hop.walk);
        let turned = hops.iter().enumerate().map(|(index, hop)| {
            let pattern = problem.schedule.pattern_of(hop.board);
            Hop {
                walk: walk(index + 1),
                board: pattern.mirrored_slot(hop.alight),
                alight: pattern.mirrored_slot(hop.board),
                run: pattern.mirrored_run(hop.run),
            }
        });
        self.push(problem, turned, walk(0));
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = Path<'_>> {
        let mut first = 0;
        self.ends.iter().map(move |&PathEnd { end, egress }| Path {
            hops: &self.hops[std::mem::replace(&mut first, end)..end],
            egress,
        })
    }
}
