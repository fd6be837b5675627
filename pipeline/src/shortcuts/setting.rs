//! What every step of a search for shortcuts is given.

use std::ops::Range;

use stoop_model::hierarchy::{Hierarchy, Sweep};
use stoop_model::ids::{RunId, SlotId, StopId};
use stoop_model::keyed::{IdRange, IdVec};
use stoop_model::rules::TransferTimes;
use stoop_model::schedule::{Pattern, Schedule};
use stoop_model::time::{Direction, LONGEST_JOURNEY, NEVER, Seconds, Time};

use super::day::RideDay;

/// One date's timetable, with the streets and the rules.
#[derive(Debug)]
pub struct Setting {
    pub schedule: Schedule,
    /// When a candidate's first ride may begin.
    pub first_rides: Range<Time>,
    /// When a candidate must have arrived.
    pub last_arrival: Time,
    pub sweep: Sweep,
    pub rules: TransferTimes,
    pub excess: Excess,
    pub saving: Saving,
    /// The longest that any run takes from its pattern's first stop to each slot, hop by hop.
    pub slowest: IdVec<SlotId, Seconds>,
}

/// The most that a rule adds to a transfer. A witness is charged it wherever it changes a stop of
/// the transfer before or after its candidate, so that it holds whatever ride comes there.
#[derive(Debug)]
pub struct Excess {
    pub from: IdVec<StopId, Seconds>,
    pub to: IdVec<StopId, Seconds>,
    pub anywhere: Seconds,
}

/// The most that a rule takes off a transfer. A witness that moves an end of the transfer before or after
/// its candidate away from such a stop is charged that as a walk, since it may lose the rule.
#[derive(Debug)]
pub struct Saving {
    pub from: IdVec<StopId, Seconds>,
    pub to: IdVec<StopId, Seconds>,
}

impl Setting {
    pub fn new(day: &RideDay, hierarchy: &Hierarchy) -> Self {
        let (rules, schedule) = (day.transfer_times().clone(), day.schedule());
        let reversed = rules.reversed();
        let (from, to) = (rules.worst_excess(), reversed.worst_excess());
        let savings = |rules: &TransferTimes| {
            schedule
                .stop_ids()
                .map(|stop| rules.best_saving_from(stop).min(LONGEST_JOURNEY + 1))
                .collect()
        };
        let saving = Saving { from: savings(&rules), to: savings(&reversed) };
        Self {
            slowest: schedule
                .patterns
                .iter()
                .flat_map(|pattern| slowest(&schedule, pattern))
                .collect(),
            schedule,
            first_rides: day.clock.day.clone(),
            last_arrival: *day.window.end(),
            sweep: day.sweep(hierarchy, Direction::Forward),
            saving,
            rules,
            excess: Excess { anywhere: from.iter().copied().max().unwrap_or(0), from, to },
        }
    }

    /// The runs of `pattern` that can be a candidate's first ride.
    pub fn first_runs(&self, pattern: &Pattern) -> IdRange<RunId> {
        let first =
            self.schedule.earliest_run(pattern, pattern.positions() - 2, self.first_rides.start);
        IdRange::new(first, self.schedule.earliest_run(pattern, 0, self.first_rides.end))
    }

    pub fn longest_walk(&self) -> Seconds {
        self.last_arrival + 1 - self.first_rides.end
    }
}

/// For each position, a time such that no run takes longer between two positions than the
/// difference of theirs, from arrival to arrival or from departure to departure.
fn slowest(schedule: &Schedule, pattern: &Pattern) -> impl Iterator<Item = Seconds> {
    // A sum that reaches NEVER is not used.
    schedule.spans[pattern.slots()].iter().scan(0, |sum: &mut Seconds, span| {
        *sum = (*sum + span.most).min(NEVER);
        Some(*sum)
    })
}
