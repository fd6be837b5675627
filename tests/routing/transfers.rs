//! What the model's rows of `transfers.txt` and its blocks mean, from their definitions alone.

use crate::world::{Call, Demand, HOUR, NEVER, Rule, Run, Scope, Spot, Time, World};

/// A trip at a stop, as one side of a transfer.
#[derive(Clone, Copy, Debug)]
pub struct Side {
    pub trip: usize,
    pub stop: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cost {
    /// The least time between the two rides.
    pub needed: Time,
    /// What counts as walking.
    pub walk: Time,
    pub is_guaranteed: bool,
}

fn metres(world: &World, a: usize, b: usize) -> f64 {
    let (a, b) = (world.stops[a].position, world.stops[b].position);
    (a.0 - b.0).hypot(a.1 - b.1) * 111_195.0 / 111e3
}

/// The rows whose stops cover a pair.
pub fn rows(world: &World, from: usize, to: usize) -> Vec<Rule> {
    let covers = |spot: Spot, stop: usize| world.stops_of(spot).contains(&stop);
    world
        .rules
        .iter()
        .filter(|rule| covers(rule.from, from) && covers(rule.to, to))
        .copied()
        .collect()
}

/// Of the `rows` of a pair that cover two trips, the most specific counts, then the one with the fewest
/// stations, then the strictest. A row that cannot be believed counts as it is believed.
pub fn demand(world: &World, rows: &[Rule], [from, to]: [Side; 2]) -> Demand {
    let covers = |scope: Scope, trip: usize| match scope {
        Scope::Any => true,
        Scope::Route(route) => world.trips[trip].route == route,
        Scope::Trip(named) => named == trip,
    };
    let specificity = |scopes: [Scope; 2]| match scopes {
        [Scope::Trip(_), Scope::Trip(_)] => 5,
        [Scope::Trip(_), Scope::Route(_)] | [Scope::Route(_), Scope::Trip(_)] => 4,
        [Scope::Trip(_), _] | [_, Scope::Trip(_)] => 3,
        [Scope::Route(_), Scope::Route(_)] => 2,
        [Scope::Route(_), _] | [_, Scope::Route(_)] => 1,
        _ => 0,
    };
    let platforms =
        |ends: [Spot; 2]| ends.iter().filter(|end| matches!(end, Spot::Stop(_))).count();
    let believed = |demand| match demand {
        Demand::Waits if metres(world, from.stop, to.stop) > 400.0 => Demand::Nothing,
        demand => demand,
    };
    let rows = rows
        .iter()
        .filter(|rule| covers(rule.scopes[0], from.trip) && covers(rule.scopes[1], to.trip));
    let ranked = rows.map(|rule| {
        (specificity(rule.scopes), platforms([rule.from, rule.to]), believed(rule.demand))
    });
    ranked.max().map_or(Demand::Nothing, |(.., demand)| demand)
}

/// The cost of a transfer under `demand`. `shortest` is the walk on the streets, and `allowed` the same
/// or else `NEVER`, where the passenger may not take that.
pub fn cost(
    world: &World,
    demand: Demand,
    [from, to]: [usize; 2],
    [shortest, allowed]: [Time; 2],
) -> Cost {
    let (distance, change_time) = (metres(world, from, to), world.change_time);
    // A wheelchair goes a metre a second.
    let is_direct = world.wheelchair.is_none() || shortest <= distance.round() as Time + 60;
    let is_believed =
        |time: Time| is_direct && (distance <= 400.0 || distance * 3.6 <= 15.0 * time as f64);
    let plain = |walk: Time, least: Time| Cost {
        needed: least.max(walk + change_time),
        walk,
        is_guaranteed: false,
    };
    match demand {
        // What the feed adds is always there. Where it adds nothing, the walk must be allowed.
        Demand::Waits if is_direct => {
            let is_there = shortest + change_time > 0 || allowed < NEVER;
            Cost { needed: if is_there { 0 } else { NEVER }, walk: 0, is_guaranteed: true }
        }
        Demand::AtLeast(time) if time < shortest && is_believed(time) && time <= world.max_walk => {
            plain(time, time)
        }
        Demand::AtLeast(time) => plain(allowed, time),
        Demand::Waits | Demand::Nothing => plain(allowed, 0),
        Demand::Forbidden => plain(allowed, NEVER),
    }
}

/// The runs that the vehicle of `runs[first]` goes on as, with its passengers.
pub fn onward(world: &World, runs: &[Run], first: usize) -> Vec<usize> {
    let (run, start) = (&runs[first], |index: usize| runs[index].calls[0].departure);
    let end = |index: usize| runs[index].calls.last().unwrap().arrival;
    let on_day = |day: usize| (0..runs.len()).filter(move |&index| runs[index].day == day);
    let mut next = Vec::new();
    for row in world.seats.iter().filter(|row| row.from == run.trip && row.stays) {
        let is_later = |&index: &usize| {
            index != first && runs[index].trip == row.to && start(index) >= end(first)
        };
        let first_on = |day| on_day(day).filter(is_later).min_by_key(|&index| start(index));
        let overnight =
            first_on(run.day + 1).filter(|&index| start(index) <= end(first) + 12 * HOUR);
        next.extend(first_on(run.day).or(overnight));
    }
    if let Some(block) = world.trips[run.trip].block {
        let order = |index: usize| (start(index), end(index), format!("t{}", runs[index].trip));
        let is_free =
            |index: usize| world.trips[run.trip].frequency.is_none() || start(index) >= end(first);
        let members =
            on_day(run.day).filter(|&index| world.trips[runs[index].trip].block == Some(block));
        let later = members.filter(|&index| order(index) > order(first) && is_free(index));
        next.extend(later.min_by_key(|&index| order(index)).filter(|&index| {
            (0..=600).contains(&(start(index) - end(first)))
                && runs_on(world, &run.calls, &runs[index].calls)
        }));
    }
    let is_denied = |to: usize| {
        world.seats.iter().any(|row| (row.from, row.to, row.stays) == (run.trip, to, false))
    };
    next.retain(|&index| !is_denied(runs[index].trip));
    next
}

/// Whether `next` starts where `first` ends, and does not just go back the way it came.
fn runs_on(world: &World, first: &[Call], next: &[Call]) -> bool {
    let [first, next] =
        [first, next].map(|calls| Vec::from_iter(calls.iter().map(|call| call.stop)));
    let apart = |a: usize, b: usize| metres(world, a, b);
    let is_one = |a: usize, b: usize| {
        apart(a, b) <= 100.0
            || world.stops[a].station.is_some_and(|s| world.stops[b].station == Some(s))
    };
    let (between, last) = (&next[1..next.len() - 1], next[next.len() - 1]);
    let retraced =
        between.iter().filter(|&&stop| first.iter().any(|&old| apart(old, stop) <= 300.0)).count();
    let returns = !is_one(first[0], next[0])
        && apart(last, first[0]) < apart(next[0], first[0])
        && 2 * retraced > between.len();
    is_one(first[first.len() - 1], next[0]) && !is_one(first[first.len() - 2], next[1]) && !returns
}
