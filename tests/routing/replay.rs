//! Follows a journey through the tests' model, as a passenger would.

use stoop::{Journey, Leg, Location, Ride};

use crate::oracle::{Oracle, Score, Table};
use crate::trial::Question;
use crate::world::{Call, Time};

/// A leg in the terms of the model.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub from: usize,
    pub to: usize,
    pub departure: Time,
    pub arrival: Time,
    pub is_ride: bool,
}

impl Step {
    pub fn of(leg: &Leg) -> Self {
        let stop = |location: Location| location.stop_id.unwrap()[1..].parse().unwrap();
        Self {
            from: stop(leg.from),
            to: stop(leg.to),
            departure: leg.departure.timestamp().as_second(),
            arrival: leg.arrival.timestamp().as_second(),
            is_ride: leg.ride.is_some(),
        }
    }
}

type Verdict<T = ()> = Result<T, &'static str>;

fn ensure(holds: bool, fault: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(fault) }
}

/// The score of a journey that can be made with `walks`, or else what is wrong with it.
pub fn replay(
    oracle: &Oracle,
    walks: &Table,
    question: &Question,
    journey: &Journey,
) -> Verdict<Score> {
    let mut steps = Vec::new();
    for leg in journey.legs() {
        let step = Step::of(&leg);
        ensure([leg.from.feed, leg.to.feed] == [Some("world"); 2], "a stop has the wrong feed")?;
        match leg.ride {
            Some(ride) => ensure(is_in_timetable(oracle, ride, step), "there is no such ride")?,
            None => ensure(
                step.arrival - step.departure == walks[step.from][step.to],
                "a walk is not the shortest, or not in the closure",
            )?,
        }
        steps.push(step);
    }
    check_joints(oracle, walks, &steps)?;

    let [origins, goals] = [question.from, question.to].map(|spot| oracle.world.stops_of(spot));
    let requested = question.moment.time;
    let (departure, arrival) = match steps.first().zip(steps.last()) {
        Some((first, last)) => {
            ensure(origins.contains(&first.from) && goals.contains(&last.to), "an end is wrong")?;
            (first.departure, last.arrival)
        }
        None => {
            ensure(origins.iter().any(|stop| goals.contains(stop)), "the legs are missing")?;
            (requested, requested)
        }
    };
    let (spare, duration) = match question.moment.arrive_by {
        true => (requested - arrival, requested - departure),
        false => (departure - requested, arrival - requested),
    };
    ensure(spare >= 0, "the requested time is not kept")?;

    let rides = steps.iter().filter(|step| step.is_ride).count();
    let walk = steps.iter().filter(|s| !s.is_ride).map(|s| s.arrival - s.departure).sum();
    let times = [journey.departure(), journey.arrival()].map(|time| time.timestamp().as_second());
    let stated = (times, journey.rides(), Time::from(journey.walk_seconds()));
    ensure(stated == ([departure, arrival], rides, walk), "the totals differ from the legs")?;
    Ok(Score { duration, rides, walk })
}

fn is_in_timetable(oracle: &Oracle, ride: Ride, step: Step) -> bool {
    let trip: usize = ride.trip_id[1..].parse().unwrap();
    let boards = |c: &Call| c.can_board && (c.stop, c.departure) == (step.from, step.departure);
    let alights = |c: &Call| c.can_alight && (c.stop, c.arrival) == (step.to, step.arrival);
    let mut runs =
        oracle.runs.iter().filter(|run| run.trip == trip && run.date == ride.service_date);
    (ride.feed, ride.route_id) == ("world", "line")
        && runs.any(|run| run.calls.iter().skip_while(|call| !boards(call)).skip(1).any(alights))
}

fn check_joints(oracle: &Oracle, walks: &Table, steps: &[Step]) -> Verdict {
    for (index, &[before, after]) in steps.array_windows().enumerate() {
        ensure(before.to == after.from, "the legs do not chain")?;
        ensure(before.is_ride || after.is_ride, "one walk follows another")?;
        ensure(before.arrival <= after.departure, "a leg starts before the last one ends")?;
        if index == 0 && !before.is_ride {
            ensure(before.arrival == after.departure, "the access walk ends before the ride")?;
        }
    }
    let rides: Vec<Step> = steps.iter().copied().filter(|step| step.is_ride).collect();
    for [before, after] in rides.array_windows() {
        let needed = oracle.transfer_time(walks, before.to, after.from);
        ensure(before.arrival + needed <= after.departure, "a transfer breaks a rule")?;
    }
    Ok(())
}
