//! Staying seated: a run whose vehicle goes on as another trip gets that trip's calls as a *tail*.
//!
//! ```text
//!   trips    A ── B ── C     C ── D ── A     A ── B ── C     C ── E
//!   run      A ── B ── C ──────── D ── A ──────── B ─────────────── E
//!            └─ boarded ─┘        └──────── only left ──────────────┘
//! ```
//!
//! Nobody boards in a tail, since the later trips have runs of their own. So the searches see one ride,
//! and trains that join need nothing more. A train that splits gives a run for each branch.
//!
//! A tail leaves out the stops that it has passed already, where getting off the first time is better.
//! So a loop that runs all day adds one turn, and its runs still share a pattern.

use std::collections::{HashMap, HashSet};

use jiff::civil::Date;

use super::Layout;
use crate::ids::{StopId, TripId};
use crate::rulebook::Seating;
use crate::runs::{Courses, Run, TailCall};
use crate::terms::Terms;
use crate::time::{DAY, Seconds, Time, add_days};
use crate::timetable::{Call, MOST_CALLS, Timetable, Timing};

/// A block runs on only if its next trip starts within this time.
const LONGEST_LAYOVER: Seconds = 10 * 60;

/// What tells a run from all others, whatever has become of its calls.
pub(super) type RunKey = (TripId, Date, Time);

pub(super) fn key(run: &Run) -> RunKey {
    (run.trip, run.service_date, run.start)
}

/// Which run goes on as which.
#[derive(Debug, Default)]
pub struct Links(pub(super) Vec<(RunKey, RunKey)>);

impl Layout {
    /// Finds the links. It must see every run of a service date, or a block's next trip may be wrong.
    pub(super) fn links(&self, terms: &Terms) -> Links {
        let seating = &terms.rulebook.seating;
        let mut links = self.links_of_blocks(terms.timetable, seating);
        links.extend(self.stated_links(seating));
        links.retain(|(from, to)| seating.denied.binary_search(&(from.0, to.0)).is_err());
        Links(links)
    }

    fn links_of_blocks<'a>(
        &'a self,
        timetable: &Timetable,
        seating: &Seating,
    ) -> Vec<(RunKey, RunKey)> {
        let in_block = |run: &'a Run| Some(((seating.block(run.trip)?, run.service_date), run));
        let mut all = Vec::from_iter(self.runs.iter().filter_map(in_block));
        all.sort_unstable_by_key(|&(block, run)| {
            (block, run.start, self.courses.end(run), run.trip)
        });
        let mut links = Vec::new();
        for block in all.chunk_by(|a, b| a.0 == b.0) {
            for (index, &(_, run)) in block.iter().enumerate() {
                let (end, mut later) = (self.courses.end(run), &block[index + 1..]);
                // The runs of a trip by frequency are several vehicles.
                if timetable.has_frequencies(run.trip) {
                    later = &later[later.partition_point(|(_, next)| next.start < end)..];
                }
                let runs_on = |next: &&Run| {
                    (end..=end + LONGEST_LAYOVER).contains(&next.start)
                        && seating.onward.binary_search(&(run.sequence, next.sequence)).is_ok()
                };
                let next = later.first().map(|&(_, next)| next).filter(runs_on);
                links.extend(next.map(|next| (key(run), key(next))));
            }
        }
        links
    }

    /// A row of type 4 leads to the first run of its second trip that starts after the first has ended.
    /// That is on the same service date, or else on the next within half a day.
    fn stated_links(&self, seating: &Seating) -> Vec<(RunKey, RunKey)> {
        let named: HashSet<TripId> = seating.stated.iter().map(|&(_, to)| to).collect();
        let mut seconds =
            Vec::from_iter(self.runs.iter().filter(|run| named.contains(&run.trip)).map(key));
        seconds.sort_unstable();
        let mut links = Vec::new();
        for run in &self.runs {
            let rows =
                &seating.stated[seating.stated.partition_point(|&(from, _)| from < run.trip)..];
            for &(_, to) in rows.iter().take_while(|&&(from, _)| from == run.trip) {
                let (date, end) = (run.service_date, self.courses.end(run));
                let first_from = |date: Date, time: Time| {
                    let later =
                        &seconds[seconds.partition_point(|&second| second < (to, date, time))..];
                    let mut same =
                        later.iter().take_while(|second| (second.0, second.1) == (to, date));
                    same.find(|&&second| second != key(run)).copied()
                };
                let overnight = || {
                    first_from(add_days(date, 1), end).filter(|second| second.2 - end <= DAY / 2)
                };
                let second = first_from(date, end).or_else(overnight);
                links.extend(second.map(|second| (key(run), second)));
            }
        }
        links
    }

    /// Gives each run its tail, from the runs that are left.
    pub(super) fn join_seated(mut self, Links(links): Links, longest: Seconds) -> Self {
        if links.is_empty() {
            return self;
        }
        let plain = std::mem::take(&mut self.runs);
        let numbers: HashMap<RunKey, usize> = plain.iter().map(key).zip(0..).collect();
        let mut onward = vec![Vec::new(); plain.len()];
        for (from, to) in &links {
            if let Some((&from, &to)) = numbers.get(from).zip(numbers.get(to)) {
                onward[from].push(to);
            }
        }
        let mut follower =
            Follower { runs: &plain, onward: &onward, met_from: vec![usize::MAX; plain.len()] };
        for (number, run) in plain.iter().enumerate() {
            let tails = follower.tails(&self.courses, number, self.courses.end(run) + longest);
            self.runs.extend(tails.is_empty().then_some(*run));
            self.runs.extend(tails.into_iter().map(|tail| joined(&mut self.courses, run, tail)));
        }
        self
    }
}

/// One way on from a run, so far.
#[derive(Clone, Debug, Default)]
struct Tail {
    runs: Vec<Run>,
    calls: Vec<TailCall>,
    /// The stops at which the passenger could have got off.
    passed: HashSet<StopId>,
}

struct Follower<'a> {
    runs: &'a [Run],
    onward: &'a [Vec<usize>],
    /// The last run from which each was followed. Branches that meet again go on as one.
    met_from: Vec<usize>,
}

impl Follower<'_> {
    /// A tail for each branch that leads to a new stop, with the runs that start by `latest`.
    fn tails(&mut self, courses: &Courses, first: usize, latest: Time) -> Vec<Tail> {
        if self.onward[first].is_empty() {
            return Vec::new();
        }
        let last_call = courses.calls(&self.runs[first]).last().filter(|call| call.can_alight);
        let passed = last_call.map(|call| call.stop).into_iter().collect();
        let (mut open, mut done) = (vec![(first, Tail { passed, ..Tail::default() })], Vec::new());
        self.met_from[first] = first;
        while let Some((last, tail)) = open.pop() {
            let is_new = |&next: &usize| {
                self.runs[next].start <= latest
                    && std::mem::replace(&mut self.met_from[next], first) != first
            };
            let branches = Vec::from_iter(self.onward[last].iter().copied().filter(is_new));
            if branches.is_empty() {
                done.extend((!tail.calls.is_empty()).then_some(tail));
                continue;
            }
            for (&next, mut tail) in branches.iter().zip(std::iter::repeat_n(tail, branches.len()))
            {
                let (run, part) = (self.runs[next], tail.runs.len() as u32);
                for (position, call) in (0..).zip(courses.calls(&run)).skip(1) {
                    if call.can_alight && tail.passed.insert(call.stop) {
                        tail.calls.push(TailCall { part, position });
                    }
                }
                tail.runs.push(run);
                open.push((next, tail));
            }
        }
        done
    }
}

/// `run` with `tail` after its own calls.
fn joined(courses: &mut Courses, run: &Run, mut tail: Tail) -> Run {
    let (mut calls, mut timings) = (courses.calls(run).to_vec(), courses.timings(run).to_vec());
    let last = calls.len() - 1;
    (calls[last].can_board, timings[last].departure) = (false, timings[last].arrival);
    tail.calls.truncate(MOST_CALLS - calls.len());
    tail.runs.truncate(tail.calls.last().map_or(0, |call| call.part as usize + 1));
    for &TailCall { part, position } in &tail.calls {
        let (next, position) = (&tail.runs[part as usize], position as usize);
        let time = next.start - run.start + courses.timings(next)[position].arrival;
        calls.push(Call { can_board: false, ..courses.calls(next)[position] });
        timings.push(Timing { arrival: time, departure: time });
    }
    let tail = courses.add_tail(std::iter::once(*run).chain(tail.runs), tail.calls);
    Run {
        sequence: courses.add_sequence(calls),
        profile: courses.add_profile(timings),
        tail: Some(tail),
        ..*run
    }
}
