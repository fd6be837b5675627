//! What the stop updates of a trip make of its calls: their times, their stops and what they allow.

use stoop_model::time::{DAY, NEVER, Seconds, Time};
use stoop_model::timetable::Timing;
use stoop_model::updates::{Change, LiveCall};

use super::calls::{Step, shown};
use super::findings::{BACKWARDS, DELAY_DIFFERS, Kind, TripLog, WILD_TIME};
use super::wire::{Event, StopProperties, StopUpdate, text, unix};

/// A longer delay, or as much earliness, is a mistake.
const LONGEST_DELAY: Seconds = DAY;

fn plausible(delay: i64) -> Option<Seconds> {
    Seconds::try_from(delay).ok().filter(|delay| (-LONGEST_DELAY..=LONGEST_DELAY).contains(delay))
}

/// Applies the step of each call. `trip_delay` holds up to the first that has a time.
///
/// A delay runs on from call to call, also through one that is skipped, until another is stated or the data
/// ends. An arrival or a departure alone gives its delay to the other, except that a vehicle which leaves less late
/// than it has been running comes as late as before, and makes up the time at the stop.
pub fn predict(
    change: &mut Change,
    steps: &[Option<Step>],
    trip_delay: Option<i32>,
    log: &mut TripLog,
) {
    let mut delay = trip_delay.and_then(|delay| plausible(delay.into()));
    match delay {
        Some(_) => change.unstated = 0,
        None if trip_delay.is_some() => log.add(WILD_TIME),
        None => {}
    }
    let mut is_stated = Vec::with_capacity(2 * steps.len());
    for (position, (call, step)) in change.calls.iter_mut().zip(steps).enumerate() {
        let mut stated = [None; 2];
        if let Some(step @ Step { update, .. }) = step {
            alter(call, step);
            let headsign =
                update.properties.as_ref().and_then(|properties| text(&properties.headsign));
            change.labels.stop_headsigns.extend(headsign.map(|text| (position, text.into())));
            match update.relationship {
                StopUpdate::SKIPPED => {}
                StopUpdate::NO_DATA => delay = None,
                _ => {
                    let events = [
                        (&update.arrival, call.scheduled.arrival),
                        (&update.departure, call.scheduled.departure),
                    ];
                    let read = events.map(|(event, due)| {
                        event.as_ref().map_or((None, None), |event| {
                            delay_of(event, change.zero + i64::from(due))
                        })
                    });
                    stated = read.map(|(delay, _)| delay);
                    if let Some(oddity) = read.iter().filter_map(|&(_, oddity)| oddity).min() {
                        log.add_at(oddity, || shown(update));
                    }
                }
            }
        }
        let [arrival, departure] = stated;
        let on_arrival = arrival.or(departure.max(delay));
        delay = departure.or(arrival).or(delay);
        if let Some(delay) = delay {
            let Timing { arrival: comes, departure: leaves } = call.scheduled;
            call.expected =
                Timing { arrival: comes + on_arrival.unwrap_or(delay), departure: leaves + delay };
            call.is_predicted = true;
        }
        if arrival.or(departure).is_some() {
            change.unstated = change.unstated.min(position);
        }
        is_stated.extend(stated.map(|delay| delay.is_some()));
    }
    if clamp(&mut change.calls, &is_stated) {
        log.add(BACKWARDS);
    }
}

/// Gives a call its stop and what it allows.
fn alter(live: &mut LiveCall, Step { update, stop }: &Step) {
    let call = &mut live.call;
    call.stop = stop.unwrap_or(call.stop);
    if let Some(properties) = &update.properties {
        let allows = |kind: Option<i32>, as_timetabled: bool| {
            kind.map_or(as_timetabled, |kind| kind != StopProperties::NONE)
        };
        call.can_board = allows(properties.pickup, call.can_board);
        call.can_alight = allows(properties.drop_off, call.can_alight);
    }
    if update.relationship == StopUpdate::SKIPPED {
        (call.can_board, call.can_alight, live.is_skipped) = (false, false, true);
    }
}

/// The delay that an event states, against the Unix time at which it is `due`, and what is odd
/// about it.
fn delay_of(event: &Event, due: i64) -> (Option<Seconds>, Option<Kind>) {
    let stated = [unix(event.time).map(|time| time - due), event.delay.map(i64::from)];
    let [by_time, by_delay] = stated.map(|delay| plausible(delay?));
    let is_wild =
        by_time.is_none() && (event.time != 0 || stated[1].is_some() && by_delay.is_none());
    let differs = by_time.zip(by_delay).is_some_and(|(a, b)| a != b);
    (by_time.or(by_delay), is_wild.then_some(WILD_TIME).or(differs.then_some(DELAY_DIFFERS)))
}

/// Makes the expected times run forwards, and says whether those that are stated did not.
///
/// A stated time that is earlier than one before it is raised to that. The others give way: they are moved
/// between the stated ones around them.
fn clamp(calls: &mut [LiveCall], is_stated: &[bool]) -> bool {
    let times = calls
        .iter_mut()
        .flat_map(|call| [&mut call.expected.arrival, &mut call.expected.departure]);
    let mut times: Vec<(&mut Time, bool)> = times.zip(is_stated.iter().copied()).collect();
    let (mut latest, mut ran_backwards) = (-NEVER, false);
    for (time, _) in times.iter_mut().filter(|(_, is_stated)| *is_stated) {
        ran_backwards |= **time < latest;
        latest = latest.max(**time);
        **time = latest;
    }
    let mut next_stated = NEVER;
    for (time, is_stated) in times.iter_mut().rev() {
        **time = next_stated.min(**time);
        next_stated = if *is_stated { **time } else { next_stated };
    }
    latest = -NEVER;
    for (time, _) in times {
        latest = latest.max(*time);
        *time = latest;
    }
    calls.iter_mut().for_each(|call| call.is_predicted |= call.expected != call.scheduled);
    ran_backwards
}
