//! Putting live updates in place of the runs that they stand for.
//!
//! Which run goes on as which is settled by the timetable, before any update. A link then holds as long
//! as the vehicle still gets to the end of the first run before the second leaves. Where nothing is
//! predicted of the second run's start, it waits for that: the delay is *carried* into it.

use std::collections::{BTreeSet, HashMap};
use std::ops::RangeInclusive;

use jiff::civil::Date;

use super::Layout;
use super::seats::{Links, RunKey, key};
use crate::ids::{SequenceId, TripId};
use crate::runs::{Courses, Run, Runs};
use crate::terms::Terms;
use crate::time::{Clock, NEVER, Time, add_days};
use crate::timetable::Timetable;
use crate::updates::{Change, ChangeId, RunName, Updates};

/// Gives the runs of a layout on one clock the names that they have on any.
struct Namer<'a> {
    timetable: &'a Timetable,
    clock: &'a Clock,
    /// When each zone's service dates begin on that clock.
    offsets: HashMap<(u32, Date), Time>,
}

impl<'a> Namer<'a> {
    fn new(timetable: &'a Timetable, clock: &'a Clock) -> Self {
        Self { timetable, clock, offsets: HashMap::new() }
    }

    fn name(&mut self, (trip, date, start): RunKey) -> RunName {
        let zone = self.timetable.routes[self.timetable.trips[trip].route].zone;
        let offset =
            || self.clock.offset_of(&Clock::new(&self.timetable.zone(zone as usize), date));
        (trip, date, start - *self.offsets.entry((zone, date)).or_insert_with(offset))
    }
}

impl Layout {
    /// Replaces, drops and adds runs, and keeps those of their `links` that still hold.
    pub(super) fn apply_updates(
        mut self,
        terms: &Terms,
        clock: &Clock,
        window: &RangeInclusive<Time>,
        Links(links): &mut Links,
    ) -> Self {
        let Some(updates) = terms.updates else { return self };
        let (changes, zero) = (updates.changes(), clock.instant(0).as_second());
        let mut is_named = vec![false; updates.trips()];
        changes.iter().for_each(|change| is_named[change.name.0.index()] = true);
        let mut namer = Namer::new(terms.timetable, clock);
        let mut change_of = |run: RunKey| {
            let id = is_named[run.0.index()].then(|| updates.find(namer.name(run)))??;
            Some(&changes[id])
        };
        self.runs.retain(|run| change_of(key(run)).is_none());

        let on_clock = |instant: i64| (instant - zero) as Time;
        let length = |trip: TripId| {
            let profile = &terms.timetable.profiles[terms.timetable.trips[trip].profile];
            profile[profile.len() - 1].arrival
        };
        links.retain_mut(|(from, to)| {
            let (first, second) = (change_of(*from), change_of(*to));
            let end = first.map_or(from.2 + length(from.0), |first| on_clock(first.ends()));
            from.2 = first.map_or(from.2, |first| on_clock(first.leaves()));
            to.2 = second.map_or(to.2, |second| on_clock(second.leaves()));
            first.is_none_or(Change::hands_over)
                && second.is_none_or(Change::takes_over)
                && end <= to.2
        });

        for (id, change) in updates.running_in(clock, window) {
            let timetabled = change.follows.map(|trip| terms.timetable.trips[trip].sequence);
            self.runs.push(run_of(change, Some(id), timetabled, clock, &mut self.courses));
        }
        self.is_as_timetabled = false;
        self
    }
}

/// `change` as a run on `clock`. It keeps the sequence `timetabled` if its calls are those.
fn run_of(
    change: &Change,
    id: Option<ChangeId>,
    timetabled: Option<SequenceId>,
    clock: &Clock,
    courses: &mut Courses,
) -> Run {
    let ((trip, service_date, _), leaves) = (change.name, change.calls[0].expected.departure);
    Run {
        trip,
        service_date,
        start: (change.leaves() - clock.instant(0).as_second()) as Time,
        sequence: courses
            .sequence_like(timetabled, change.calls.iter().map(|call| call.call).collect()),
        profile: courses
            .add_profile(change.calls.iter().map(|call| call.expected.later(-leaves)).collect()),
        tail: None,
        change: id,
    }
}

impl Runs {
    /// Some runs in their order, cancelled or not, to be shown and not to be searched.
    pub fn named(terms: &Terms, clock: &Clock, names: impl Iterator<Item = RunName>) -> Self {
        let mut courses = Courses::default();
        let run = |name: RunName| match terms
            .updates
            .and_then(|all| all.find(name).map(|id| (id, &all.changes()[id])))
        {
            Some((id, change)) => vec![run_of(change, Some(id), None, clock, &mut courses)],
            None => vec![run_of(
                &Change::none(terms.timetable, name, None),
                None,
                None,
                clock,
                &mut courses,
            )],
        };
        let patterns = names.map(run).collect();
        Self::new(patterns, courses, Default::default(), Default::default(), false)
    }
}

/// Delays the runs that a late vehicle goes on as. `terms` have no updates of their own.
pub fn carry_delays(terms: &Terms, updates: &mut Updates) {
    let (timetable, seating) = (terms.timetable, &terms.rulebook.seating);
    if seating.stated.is_empty() && seating.onward.is_empty() {
        return;
    }
    let mut onward: HashMap<RunName, Vec<RunName>> = HashMap::new();
    let (mut linked_dates, mut open) = (BTreeSet::new(), Vec::from_iter(updates.changes().ids()));
    while let Some(id) = open.pop() {
        let change = &updates.changes()[id];
        let (name @ (_, date, _), ends) = (change.name, change.ends());
        if !change.hands_over() {
            continue;
        }
        if linked_dates.insert(date) {
            links_from(terms, date).for_each(|(from, to)| onward.entry(from).or_default().push(to));
        }
        for &next in onward.get(&name).into_iter().flatten() {
            let route = timetable.trips[next.0].route;
            let late = match updates.find(next).map(|known| &updates.changes()[known]) {
                Some(known) if known.takes_over() && known.leaves() < ends => known.clone(),
                None if timetable.zero(route, next.1) + i64::from(next.2) < ends => {
                    Change::none(timetable, next, terms.rulebook.wheelchair.of_trip(next.0))
                }
                _ => continue,
            };
            open.extend(held_until(late, ends).map(|held| updates.put(held)));
        }
    }
}

/// The links that leave the runs of a service date.
fn links_from(terms: &Terms, date: Date) -> impl Iterator<Item = (RunName, RunName)> {
    let clock = Clock::new(&terms.timetable.zone(0), date);
    // Only a row of type 4 leads into the next date.
    let last = add_days(date, i32::from(!terms.rulebook.seating.stated.is_empty()));
    let Links(links) =
        Layout::of_dates(terms.timetable, &clock, date..=last, &(-NEVER..=NEVER)).links(terms);
    let mut namer = Namer::new(terms.timetable, &clock);
    let own = links.into_iter().filter(|(from, _)| from.1 == date);
    Vec::from_iter(own.map(|(from, to)| (namer.name(from), namer.name(to)))).into_iter()
}

/// `change` if it leaves no earlier than the Unix time `ready`, as far as its own predictions allow.
/// There is none if that makes it no later.
fn held_until(mut change: Change, ready: i64) -> Option<Change> {
    let (left, delay) =
        (change.leaves(), (ready - change.zero) as Time - change.calls[0].scheduled.departure);
    let first_stated =
        change.calls.get(change.unstated).map_or(NEVER, |call| call.expected.arrival);
    for call in &mut change.calls[..change.unstated] {
        call.expected = call.scheduled.later(delay).within(-NEVER..=first_stated);
        call.is_predicted = true;
    }
    (change.leaves() > left).then_some(change)
}
