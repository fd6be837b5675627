//! Follows a journey through the tests' model, as a passenger would.

use stoop::{Journey, Leg, Location, Ride};

use crate::oracle::{Oracle, Score, Table};
use crate::transfers::Side;
use crate::trial::Question;
use crate::world::{Call, Run, Time};

/// A leg in the terms of the model.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub from: usize,
    pub to: usize,
    pub departure: Time,
    pub arrival: Time,
    /// The trip, unless it is a walk.
    pub trip: Option<usize>,
    pub stays_seated: bool,
    pub is_guaranteed: bool,
}

impl Step {
    pub fn of(leg: &Leg) -> Self {
        let stop = |location: Location| location.stop_id.unwrap()[1..].parse().unwrap();
        Self {
            from: stop(leg.from),
            to: stop(leg.to),
            departure: leg.departure.timestamp().as_second(),
            arrival: leg.arrival.timestamp().as_second(),
            trip: leg.ride.map(|ride| ride.trip_id[1..].parse().unwrap()),
            stays_seated: leg.ride.is_some_and(|ride| ride.stays_seated),
            is_guaranteed: leg.ride.is_some_and(|ride| ride.guaranteed_transfer),
        }
    }

    /// The transfer from this ride to `next`.
    pub fn sides(self, next: Self) -> [Side; 2] {
        [(self, self.to), (next, next.from)]
            .map(|(ride, stop)| Side { trip: ride.trip.unwrap(), stop })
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
    let legs = Vec::from_iter(journey.legs());
    let steps = Vec::from_iter(legs.iter().map(Step::of));
    // The runs that the last leg can have been.
    let mut runs = Vec::new();
    for (index, (leg, &step)) in legs.iter().zip(&steps).enumerate() {
        ensure([leg.from.feed, leg.to.feed] == [Some("world"); 2], "a stop has the wrong feed")?;
        if let Some(ride) = leg.ride {
            let stays_on = steps.get(index + 1).is_some_and(|next| next.stays_seated);
            let follows = |run: &usize| {
                !step.stays_seated
                    || runs.iter().any(|&last: &usize| oracle.onward[last].contains(run))
            };
            runs = runs_of(oracle, ride, step, stays_on).into_iter().filter(follows).collect();
            ensure(!runs.is_empty(), "there is no such ride")?;
        } else if index == 0 || index + 1 == steps.len() {
            let is_shortest = step.arrival - step.departure == walks[step.from][step.to];
            ensure(is_shortest, "a walk is not the shortest, or not in the closure")?;
        }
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

    let rides = steps.iter().filter(|step| step.trip.is_some() && !step.stays_seated).count();
    let walk = steps.iter().filter(|s| s.trip.is_none()).map(|s| s.arrival - s.departure).sum();
    let times = [journey.departure(), journey.arrival()].map(|time| time.timestamp().as_second());
    let stated = (times, journey.rides(), Time::from(journey.walk_seconds()));
    ensure(stated == ([departure, arrival], rides, walk), "the totals differ from the legs")?;
    Ok(Score { duration, rides, walk })
}

/// The runs that a leg can be. Where the passenger is seated, it goes from or to the very end of its trip.
fn runs_of(oracle: &Oracle, ride: Ride, step: Step, stays_on: bool) -> Vec<usize> {
    let (world, trip) = (oracle.world, step.trip.unwrap());
    let fits = |calls: &[Call]| {
        let boards = |&at: &usize| {
            (calls[at].stop, calls[at].departure) == (step.from, step.departure)
                && if step.stays_seated { at == 0 } else { calls[at].can_board }
        };
        let alights = |at: usize| {
            (calls[at].stop, calls[at].arrival) == (step.to, step.arrival)
                && if stays_on { at + 1 == calls.len() } else { calls[at].can_alight }
        };
        (0..calls.len()).find(boards).is_some_and(|board| (board + 1..calls.len()).any(alights))
    };
    let used = [(step.from, step.stays_seated), (step.to, stays_on)]
        .into_iter()
        .filter(|(_, is_seated)| !is_seated);
    let said = Vec::from_iter(used.map(|(stop, _)| world.boards_wheelchairs(stop)));
    let access = |run: &Run| {
        let said = [&said[..], &[run.takes_wheelchairs]].concat();
        if said.contains(&Some(false)) {
            Some(false)
        } else {
            (!said.contains(&None)).then_some(true)
        }
    };
    let is_described =
        (ride.feed, ride.route_id) == ("world", &format!("line{}", world.trips[trip].route));
    let is_it = |run: &Run| {
        is_described
            && run.trip == trip
            && world.date(run.day) == ride.service_date
            && ride.wheelchair_accessible == access(run)
            && fits(&run.calls)
    };
    (0..oracle.runs.len()).filter(|&run| is_it(&oracle.runs[run])).collect()
}

fn check_joints(oracle: &Oracle, walks: &Table, steps: &[Step]) -> Verdict {
    for (index, &[before, after]) in steps.array_windows().enumerate() {
        ensure(before.to == after.from || after.stays_seated, "the legs do not chain")?;
        ensure(before.trip.or(after.trip).is_some(), "one walk follows another")?;
        ensure(
            before.trip.is_some() || !after.stays_seated,
            "a passenger stays seated after a walk",
        )?;
        ensure(before.arrival <= after.departure, "a leg starts before the last one ends")?;
        if index == 0 && before.trip.is_none() {
            ensure(before.arrival == after.departure, "the access walk ends before the ride")?;
        }
    }
    let rides = Vec::from_iter((0..steps.len()).filter(|&index| steps[index].trip.is_some()));
    for &[first, second] in rides.array_windows().filter(|[_, second]| !steps[*second].stays_seated)
    {
        let (before, after) = (steps[first], steps[second]);
        let cost = oracle.cost(walks, before.sides(after));
        ensure(before.arrival + cost.needed <= after.departure, "a transfer breaks a rule")?;
        let walked: Time =
            steps[first + 1..second].iter().map(|walk| walk.arrival - walk.departure).sum();
        ensure(walked == cost.walk, "a transfer has the wrong walk")?;
        ensure(after.is_guaranteed == cost.is_guaranteed, "a guarantee is misstated")?;
    }
    Ok(())
}
