//! The calls of a trip that only its stop updates describe: a new one, or a replacement.

use std::cmp::Reverse;

use stoop_model::ids::{FeedId, RouteId, StopId, TripId};
use stoop_model::time::{DAY, LATEST_TRIP_TIME, Time};
use stoop_model::timetable::{Call, MOST_CALLS, Timing};
use stoop_model::updates::{Change, LiveCall};

use super::calls::{Step, shown};
use super::feeds::{Feeds, Site};
use super::findings::{NO_TIME, STOP_NOT_ON_TRIP, TripLog, WILD_TIME};
use super::wire::{Event, StopUpdate, text, unix};

/// A stop update that makes a call.
#[derive(Clone, Copy, Debug)]
pub struct Listed<'a> {
    update: &'a StopUpdate,
    stop: StopId,
    scheduled_stop: StopId,
    /// The Unix times of its scheduled arrival and departure.
    due: [i64; 2],
}

/// The usable stop updates, in order. A call of the `replaced` run gives its times where they are lacking.
pub fn listed<'a>(
    feeds: &Feeds,
    feed: FeedId,
    updates: &'a [StopUpdate],
    replaced: Option<&Change>,
    log: &mut TripLog,
) -> Vec<Listed<'a>> {
    let mut in_order = Vec::from_iter(updates.iter().take(MOST_CALLS));
    if in_order.iter().all(|update| update.stop_sequence.is_some()) {
        in_order.sort_by_key(|update| update.stop_sequence);
    }
    let (mut all, mut old_calls) = (Vec::new(), replaced.map_or(&[][..], |old| &old.calls));
    for update in in_order {
        let site = [update.assigned_stop_id(), text(&update.stop_id)]
            .into_iter()
            .find_map(|id| feeds.of(feed).sites.get(&*id?));
        let platform = |&site: &Site| match site {
            Site::Stop(stop) => Some(stop),
            Site::Station(_) => feeds.stops.stops.ids().find(|&stop| feeds.is_near(stop, site)),
        };
        let Some(stop) = site.and_then(platform) else {
            log.add_at(STOP_NOT_ON_TRIP, || shown(update));
            continue;
        };
        let old = old_calls
            .iter()
            .position(|call| feeds.is_near(call.scheduled_stop, Site::Stop(stop)))
            .map(|at| {
                let call = old_calls[at];
                old_calls = &old_calls[at + 1..];
                call
            });
        let due = |event: &Option<Event>, timetabled: fn(Timing) -> Time| {
            let Event { delay, time, scheduled_time } = *event.as_ref()?;
            let timetabled = replaced
                .zip(old)
                .map(|(run, call)| run.zero + i64::from(timetabled(call.scheduled)));
            let by_delay =
                unix(time).zip(delay).map(|(time, delay)| time - i64::from(delay.clamp(-DAY, DAY)));
            unix(scheduled_time).or(by_delay).or(timetabled).or(unix(time))
        };
        let [arrival, departure] =
            [due(&update.arrival, |old| old.arrival), due(&update.departure, |old| old.departure)];
        let scheduled_stop = old.map_or(stop, |call| call.scheduled_stop);
        match arrival.or(departure) {
            Some(first) => all.push(Listed {
                update,
                stop,
                scheduled_stop,
                due: [first, departure.unwrap_or(first)],
            }),
            None if update.relationship == StopUpdate::SKIPPED => {}
            None => log.add_at(NO_TIME, || shown(update)),
        }
    }
    all
}

/// The Unix time around which a trip runs, whatever a stray time says.
pub fn middle(listed: &[Listed]) -> Option<i64> {
    let mut times = Vec::from_iter(listed.iter().map(|call| call.due[1]));
    times.sort_unstable();
    times.get(times.len() / 2).copied()
}

/// The scheduled calls of a trip whose clock starts at `zero`, each with its step, if there are two.
pub fn course<'a>(
    listed: &[Listed<'a>],
    zero: i64,
    log: &mut TripLog,
) -> Option<(Vec<LiveCall>, Vec<Option<Step<'a>>>)> {
    let middle = middle(listed)?;
    let call = |&Listed { update, stop, scheduled_stop, due }: &Listed<'a>| {
        let on_clock = |time: i64| {
            let own = Time::try_from(time - zero)
                .ok()
                .filter(|time| (-DAY..LATEST_TRIP_TIME).contains(time));
            own.filter(|_| time.abs_diff(middle) <= DAY as u64)
        };
        let [Some(arrival), Some(departure)] = due.map(on_clock) else {
            log.add_at(WILD_TIME, || shown(update));
            return None;
        };
        let call = LiveCall::as_scheduled(
            Call { stop, can_board: true, can_alight: true },
            Timing { arrival, departure },
        );
        Some((LiveCall { scheduled_stop, ..call }, Some(Step { update, stop: None })))
    };
    Some(listed.iter().filter_map(call).unzip()).filter(|(calls, _): &(Vec<_>, _)| calls.len() >= 2)
}

/// The route whose trips are most like one that makes these calls: they pass the most of its stops in
/// order and end where it does. Among equals it is the busiest.
pub fn likeliest_route(feeds: &Feeds, listed: &[Listed]) -> Option<RouteId> {
    let timetable = feeds.terms.timetable;
    let mut trips =
        Vec::from_iter(listed.iter().flat_map(|call| feeds.trips_at(call.stop)).copied());
    trips.sort_unstable();
    trips.dedup();
    let likeness = |&trip: &TripId| {
        let calls = &timetable.sequences[timetable.trips[trip].sequence];
        let mut rest = calls;
        let is_passed = |own: &&Listed| {
            let at = rest.iter().position(|call| call.stop == own.stop);
            rest = &rest[at.map_or(0, |at| at + 1)..];
            at.is_some()
        };
        let passed = listed.iter().filter(is_passed).count();
        let ends_alike = calls.last().map(|call| call.stop) == listed.last().map(|call| call.stop);
        (
            passed,
            ends_alike,
            feeds.trips_of(timetable.trips[trip].route).len(),
            Reverse(calls.len()),
        )
    };
    trips.into_iter().max_by_key(likeness).map(|trip| timetable.trips[trip].route)
}
