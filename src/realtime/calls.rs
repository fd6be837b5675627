//! Finding the call that each stop update of a timetabled trip is about.

use stoop_model::ids::{FeedId, StopId};
use stoop_model::text::quoted;
use stoop_model::updates::Change;

use super::feeds::{Feeds, Site};
use super::findings::{
    NO_NUMBERING, REPEATED_STOP, STOP_NOT_ON_TRIP, TripLog, UNKNOWN_PLATFORM, WRONG_SEQUENCE,
};
use super::wire::{StopUpdate, text};

/// A stop update at its call.
#[derive(Clone, Copy, Debug)]
pub struct Step<'a> {
    pub update: &'a StopUpdate,
    /// Where the vehicle calls, if the update says so.
    pub stop: Option<StopId>,
}

/// How a finding names a stop update.
pub fn shown(update: &StopUpdate) -> String {
    match (text(&update.stop_id), update.stop_sequence) {
        (Some(id), _) => format!("stop {}", quoted(&id)),
        (None, Some(number)) => format!("stop_sequence {number}"),
        (None, None) => "a stop without an id".into(),
    }
}

/// What a stop update says of where it is.
struct Clues {
    /// The position that has its `stop_sequence`.
    numbered: Option<usize>,
    /// The positions that it can mean, in order.
    candidates: Vec<usize>,
    stop: Option<StopId>,
}

/// The step of each call of `change`, which follows a timetabled trip.
pub fn steps<'a>(
    feeds: &Feeds,
    feed: FeedId,
    change: &Change,
    updates: &'a [StopUpdate],
    log: &mut TripLog,
) -> Vec<Option<Step<'a>>> {
    let all = Vec::from_iter(updates.iter().map(|update| clues(feeds, feed, change, update, log)));
    // On a loop, a stop is the visit that keeps the updates in order. These are the latest that would.
    let mut latest = vec![0; all.len()];
    all.iter().zip(&mut latest).rev().fold(change.calls.len(), |next, (clues, latest)| {
        *latest =
            clues.candidates.iter().rfind(|&&position| position < next).copied().unwrap_or(next);
        *latest
    });
    let (mut steps, mut earliest) = (vec![None; change.calls.len()], 0);
    for ((update, clues), latest) in updates.iter().zip(all).zip(latest) {
        // Among those, its time or its number decides. Nobody predicts only the arrival at the first stop.
        let badness = |&position: &usize| {
            let due = change.zero + i64::from(change.calls[position].scheduled.departure);
            let is_out_of_order = !(earliest..=latest).contains(&position);
            let gap = update.instant().map(|time| time.abs_diff(due));
            let is_odd = position == 0 && update.departure.is_none() && update.arrival.is_some();
            (
                steps[position].is_some(),
                is_out_of_order,
                gap,
                clues.numbered.map(|at| at.abs_diff(position)),
                is_odd,
            )
        };
        let Some(position) = clues.candidates.iter().copied().min_by_key(badness) else {
            let is_unreadable = feeds.numbering.is_none()
                && update.stop_sequence.is_some()
                && text(&update.stop_id).is_none();
            log.add_at(if is_unreadable { NO_NUMBERING } else { STOP_NOT_ON_TRIP }, || {
                shown(update)
            });
            continue;
        };
        if feeds.numbering.is_some()
            && update.stop_sequence.is_some()
            && clues.numbered != Some(position)
        {
            log.add_at(WRONG_SEQUENCE, || shown(update));
        }
        match &mut steps[position] {
            Some(_) => log.add_at(REPEATED_STOP, || shown(update)),
            free => (*free, earliest) = (Some(Step { update, stop: clues.stop }), position + 1),
        }
    }
    steps
}

fn clues(
    feeds: &Feeds,
    feed: FeedId,
    change: &Change,
    update: &StopUpdate,
    log: &mut TripLog,
) -> Clues {
    let (sites, calls) = (&feeds.of(feed).sites, &change.calls);
    let numbers =
        feeds.numbering.zip(change.follows).map(|(numbering, trip)| numbering.of_calls(trip));
    let numbered =
        numbers.zip(update.stop_sequence).and_then(|(all, number)| all.binary_search(&number).ok());
    let (id, assigned_id) = (text(&update.stop_id), update.assigned_stop_id());
    let [named, assigned] = [&id, &assigned_id].map(|id| sites.get(id.as_deref()?).copied());
    if assigned_id.is_some() && !matches!(assigned, Some(Site::Stop(_))) {
        log.add_at(UNKNOWN_PLATFORM, || shown(update));
    }
    let those = |fits: &dyn Fn(StopId) -> bool| match numbered
        .filter(|&at| fits(calls[at].scheduled_stop))
    {
        Some(position) => vec![position],
        None => (0..calls.len()).filter(|&at| fits(calls[at].scheduled_stop)).collect(),
    };
    // Beside an assignment, the `stop_id` is that of the new stop. Alone, another platform of a station
    // of the trip is taken for an assignment too.
    let candidates = match (numbered, named.or(assigned.filter(|_| id.is_none()))) {
        (Some(position), _) if id.is_none() || id == assigned_id => vec![position],
        (_, Some(site)) => match those(&|stop| Site::Stop(stop) == site) {
            exact if exact.is_empty() => those(&|stop| feeds.is_near(stop, site)),
            exact => exact,
        },
        (_, None) => Vec::new(),
    };
    let stop = [assigned, named].into_iter().find_map(|site| match site {
        Some(Site::Stop(stop)) => Some(stop),
        _ => None,
    });
    Clues { numbered, candidates, stop }
}
