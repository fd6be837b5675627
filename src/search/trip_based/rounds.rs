//! The rounds of the Trip-Based search. Round `k` holds the parts of runs that are reached with `k` rides.
//!
//! Where few vehicles come to the target, a deadline is moved forward to the last of them that meets it.
//! In the country that is often hours, and a target without any settles the query at once.

use fearless_simd::dispatch;
use stoop_model::ids::{RunId, SlotId};
use stoop_model::keyed::IdRange;
use stoop_model::simd::level;
use stoop_model::time::{NEVER, Seconds, Time};

use super::graph::{EventGraph, EventId, TransferId};
use super::guides::Guide;
use super::reached::Reached;
use super::rides::{Change, Rides, Segment, SegmentId};
use crate::search::deadlines::{Deadlines, Found};
use crate::search::lanes::{Column, StopList};
use crate::search::marks::Marks;
use crate::search::paths::Paths;
use crate::search::problem::Problem;

/// With more slots than this within a walk of the target, deadlines are left as they are.
const FEW_EXITS: usize = 48;

#[derive(Debug, Default)]
pub struct Rounds {
    pub rides: Rides,
    pub deadlines: Deadlines,
    /// A journey that walks this much is of no use.
    too_far: Seconds,
    /// No journey has fewer rides.
    fewest_rides: usize,
    /// None arrives earlier.
    earliest: Time,
    /// Those that may lead to a segment of the next round.
    changes: Column<Change>,
    near: StopList,
    first_slots: Marks,
    /// The slots from which the target can be walked to, with that walk, unless they are many.
    exits: Vec<(SlotId, Seconds)>,
    /// The patterns of those.
    last_patterns: Marks,
    /// Where a deadline was last moved to, and how many arrivals there were then.
    moved: Option<(Time, usize)>,
    pub relaxed: u64,
}

/// What `walk` adds to a journey's criteria.
#[inline(always)]
fn counted<R: Reached>(walk: Seconds) -> Seconds {
    if R::COUNTS_WALKING { walk } else { 0 }
}

impl Rounds {
    /// Makes ready for a search in which walking does not count.
    pub fn begin(&mut self, problem: &Problem) {
        let Problem { schedule, egress, start, direct, .. } = *problem;
        self.rides.segments.clear();
        self.rides.arrivals.clear();
        (self.too_far, self.fewest_rides, self.earliest) = (NEVER, 0, -NEVER);
        self.deadlines.set(problem, &[], None);
        self.deadlines.admit(Found { time: start + direct, rides: 0, walk: 0, ..Found::NONE });

        dispatch!(level(), simd => self.near.set_below(simd, &egress, NEVER));
        self.exits.clear();
        self.last_patterns.reset(schedule.patterns.len());
        for stop in self.near.iter() {
            for &slot in &schedule.alightings[stop] {
                self.exits.push((slot, egress[stop]));
                self.last_patterns.mark(schedule.slots[slot].pattern.index());
            }
            if self.exits.len() > FEW_EXITS {
                break;
            }
        }
    }

    /// Begins with a journey for each anchor, in order of rides. Each beats all journeys that walk as
    /// much, from its own rides to those of the next. So none that walks as much as they all do is of use.
    pub fn take_for_granted(&mut self, anchors: &[Found]) {
        (self.too_far, self.fewest_rides) = (0, anchors[0].rides as usize);
        for &anchor in anchors {
            (self.too_far, self.earliest) = (self.too_far.max(anchor.walk), anchor.time);
            self.deadlines.admit(anchor);
        }
    }

    pub fn run<R: Reached>(
        &mut self,
        problem: &Problem,
        graph: &EventGraph,
        guide: Option<&Guide>,
        reached: &mut R,
    ) {
        self.moved = None;
        if self.too_far == 0 || !self.move_deadline::<R>(problem, 1) {
            return;
        }
        reached.forget(graph);
        let mut first = SegmentId::new(self.rides.segments.len());
        self.board_first(problem, graph, reached);
        for rides in 1.. {
            let end = SegmentId::new(self.rides.segments.len());
            let round = IdRange::new(std::mem::replace(&mut first, end), end);
            for id in round.clone() {
                let pattern = graph.courses[self.rides.segments[id].run].pattern;
                if self.exits.len() > FEW_EXITS || self.last_patterns.has(pattern.index()) {
                    self.finish::<R>(problem, graph, id, rides);
                }
            }
            if round.len() == 0
                || !self.move_deadline::<R>(problem, rides + 1)
                || problem.is_overdue()
            {
                break;
            }
            self.changes.clear();
            round.for_each(|id| self.list_changes::<R>(graph, guide, id, rides));
            self.change(graph, guide, reached, rides);
        }
    }

    /// Moves the deadline for `rides` and more to the last arrival that is of use. Returns whether a
    /// journey can still meet it.
    fn move_deadline<R: Reached>(&mut self, problem: &Problem, rides: usize) -> bool {
        let (schedule, deadline) = (problem.schedule, self.deadlines.get(rides));
        let now = Some((deadline, self.rides.arrivals.len()));
        if self.exits.len() <= FEW_EXITS && deadline >= problem.start && self.moved != now {
            let last_arrival = |&(slot, walk): &(SlotId, Seconds)| {
                let (pattern, position) = schedule.locate(slot);
                let by = self.too_late::<R>(rides, walk).max(problem.start) - 1 - walk;
                Some(schedule.arrival(schedule.latest_run(pattern, position, by)?, position) + walk)
            };
            let last = self.exits.iter().filter_map(last_arrival).max().unwrap_or(-NEVER);
            self.deadlines.tighten(rides, last + 1);
            self.moved = Some((last, self.rides.arrivals.len()));
        }
        self.deadlines.get(rides) >= problem.start
    }

    /// Boards after the access walks. Each pattern's slots are taken in order, so that most need only
    /// one comparison.
    fn board_first<R: Reached>(&mut self, problem: &Problem, graph: &EventGraph, reached: &mut R) {
        let Problem { schedule, start, access, direct, .. } = *problem;
        let limit = (self.deadlines.get(1) + 1 - start).min(direct).min(self.too_far);
        dispatch!(level(), simd => self.near.set_below(simd, &access, limit));
        self.first_slots.reset(schedule.slots.len());
        for stop in self.near.iter() {
            schedule.boardings[stop].iter().for_each(|slot| self.first_slots.mark(slot.index()));
        }
        let (first_slots, mut next) = (std::mem::take(&mut self.first_slots), 0);
        while let Some(first) = first_slots.next(next) {
            let pattern = schedule.pattern_of(SlotId::new(first));
            // The last run that has been boarded, and the walking for that.
            let (mut run, mut least) = (pattern.end_run, NEVER);
            next = pattern.end_slot.index();
            first_slots.each_in(first..next, |slot| {
                let walk = access[schedule.board_at[SlotId::new(slot)]];
                let (position, ready, walked) =
                    (slot - pattern.first_slot.index(), start + walk, counted::<R>(walk));
                if walked < least || ready <= schedule.departure(run.previous(), position) {
                    (run, least) = (schedule.earliest_run(pattern, position, ready), walked);
                    if run < pattern.end_run {
                        let first = graph.courses[run].event(position + 1);
                        self.board(graph, reached, run, first, walked, Change::NONE);
                    }
                }
            });
        }
        self.first_slots = first_slots;
    }

    #[inline(always)]
    fn board<R: Reached>(
        &mut self,
        graph: &EventGraph,
        reached: &mut R,
        run: RunId,
        first: EventId,
        walked: Seconds,
        after: Change,
    ) {
        if reached.is_new(run, first, walked) {
            let end = reached.ride(graph, run, first, walked);
            self.rides.segments.push(Segment { first, end, run, walked, after });
        }
    }

    /// The first time at which it is of no use to arrive with `rides` rides or more, having `walked` so much.
    #[inline(always)]
    fn too_late<R: Reached>(&self, rides: usize, walked: Seconds) -> Time {
        if !R::COUNTS_WALKING {
            return self.deadlines.get(rides) + 1;
        }
        let rides = rides.max(self.fewest_rides);
        let time_of = |found: &Found| {
            if (found.walk <= walked) & (found.rides as usize <= rides) {
                found.time
            } else {
                NEVER
            }
        };
        let time =
            self.deadlines.found.iter().map(time_of).fold(self.deadlines.get(rides) + 1, Time::min);
        if time > self.earliest { time } else { -NEVER }
    }

    /// Walks from each event of a segment to the target.
    #[inline(always)]
    fn finish<R: Reached>(
        &mut self,
        problem: &Problem,
        graph: &EventGraph,
        id: SegmentId,
        rides: usize,
    ) {
        let Segment { first, end, walked, .. } = self.rides.segments[id];
        let mut too_late = self.too_late::<R>(rides, walked);
        let events = IdRange::new(first, end);
        for (at, event) in events.clone().zip(&graph.events[events]) {
            let egress = problem.egress[event.stop];
            if event.arrival + egress < too_late {
                self.deadlines.admit(Found {
                    time: event.arrival + egress,
                    rides: rides as u32,
                    walk: walked + counted::<R>(egress),
                    arrival: self.rides.arrivals.add((id, at)),
                });
                too_late = self.too_late::<R>(rides, walked);
            }
        }
    }

    /// Lists the transfers of a segment that the guide does not rule out.
    #[inline(always)]
    fn list_changes<R: Reached>(
        &mut self,
        graph: &EventGraph,
        guide: Option<&Guide>,
        from: SegmentId,
        rides: usize,
    ) {
        let Segment { first, end, walked, .. } = self.rides.segments[from];
        let too_late = self.too_late::<R>(rides + 1, walked);
        if graph.events[first].arrival >= too_late {
            return;
        }
        let transfers = graph.transfers_of(first, end);
        let (room, mut count) = (self.changes.room(transfers.len()), 0);
        let mut list = |index: usize, is_of_use: bool| {
            room[count] = Change { from, transfer: TransferId::new(index) };
            count += usize::from(is_of_use);
        };
        match guide {
            Some(guide) if R::COUNTS_WALKING => {
                let (rides_left, walk_left) =
                    (self.deadlines.most_rides - rides, self.too_far - walked);
                for (index, &rest) in transfers.indexes.clone().zip(&guide.rests[transfers]) {
                    let is_short =
                        (usize::from(rest.rides) <= rides_left) & (rest.walk() < walk_left);
                    list(index, is_short & (guide.arrival(rest) < too_late));
                }
            }
            Some(guide) => guide.flagged.each_in(transfers.indexes, |index| list(index, true)),
            None => transfers.indexes.for_each(|index| list(index, true)),
        }
        self.changes.keep(count);
    }

    /// Makes the listed changes after ride number `rides`. Most lead to nothing new, and are sieved out
    /// first, in a loop without branches whose cache misses overlap.
    #[inline(always)]
    fn change<R: Reached>(
        &mut self,
        graph: &EventGraph,
        guide: Option<&Guide>,
        reached: &mut R,
        rides: usize,
    ) {
        self.relaxed += self.changes.len() as u64;
        let (deadline, segments, transfers) =
            (self.deadlines.get(rides + 1), self.rides.segments.view(), graph.transfers.view());
        self.changes.retain_from(0, |change| {
            let to = transfers[change.transfer];
            let walked = counted::<R>(segments[change.from].walked + to.walk);
            reached.is_new(to.run, to.first, walked)
                & (to.arrival <= deadline)
                & (walked < self.too_far)
        });
        for index in 0..self.changes.len() {
            let change = self.changes[index];
            let (to, walked) =
                (graph.transfers[change.transfer], self.rides.segments[change.from].walked);
            let is_beaten = guide.filter(|_| R::COUNTS_WALKING).is_some_and(|guide| {
                let rest = guide.rests[change.transfer];
                guide.arrival(rest)
                    >= self.too_late::<R>(rides + usize::from(rest.rides), walked + rest.walk())
            });
            if !is_beaten {
                self.board(
                    graph,
                    reached,
                    to.run,
                    to.first,
                    walked + counted::<R>(to.walk),
                    change,
                );
            }
        }
    }

    /// Makes `paths` the journeys that were found.
    pub fn trace(&self, problem: &Problem, graph: &EventGraph, paths: &mut Paths) {
        paths.clear();
        for found in &self.deadlines.found {
            let (hops, egress) = self.rides.trace(problem, graph, found);
            paths.push(problem, hops, egress);
        }
    }
}
