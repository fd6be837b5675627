//! The right answer by brute force, from the definitions and the tests' own model alone.
//!
//! It knows no patterns, no order of trips and no pruning: it tries every way off a vehicle with
//! every way onto one. All walks come from one table of all pairs.

use std::ops::Range;

use crate::transfers::{self, Cost, Side};
use crate::world::{Call, DAYS, Demand, NEVER, QUERY_DAY, Rule, Run, Spot, Street, Time, World};

/// Seconds for each ordered pair.
pub type Table = Vec<Vec<Time>>;

/// The criteria of a journey. Its duration counts from the requested time, or back from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Score {
    pub duration: Time,
    pub rides: usize,
    pub walk: Time,
}

/// A requested time: of departure, or else of arrival.
#[derive(Clone, Copy, Debug)]
pub struct Moment {
    pub time: Time,
    pub arrive_by: bool,
}

#[derive(Debug)]
pub struct Oracle<'a> {
    pub world: &'a World,
    /// The shortest walks between stops, as far as the passenger may take them.
    pub walks: Table,
    /// The same, for the pairs of the closure only.
    pub closure: Table,
    /// The same, however long they are.
    pub shortest: Table,
    /// The rows of `transfers.txt` that cover each pair.
    rows: Vec<Vec<Vec<Rule>>>,
    /// Those that the passenger can ride, with the calls at which they can.
    pub runs: Vec<Run>,
    /// The runs that each goes on as.
    pub onward: Vec<Vec<usize>>,
}

impl<'a> Oracle<'a> {
    pub fn new(world: &'a World) -> Self {
        Self::with(world, Service::of(world))
    }

    pub fn with(world: &'a World, Service { mut runs, mut onward }: Service) -> Self {
        let (stops, shortest) = (world.stops.len(), shortest_walks(world));
        // The automatic threshold has no limit in a world too small to reach a degree of 100.
        let closure = closure(&shortest, world.closure.unwrap_or(world.max_duration));
        let [walks, closure] = [&shortest, &closure].map(|all| {
            table(stops, |from, to| {
                Some(all[from][to]).filter(|&walk| walk <= world.max_walk).unwrap_or(NEVER)
            })
        });
        let rows = (0..stops)
            .map(|from| (0..stops).map(|to| transfers::rows(world, from, to)).collect())
            .collect();

        let allows =
            |stated: Option<bool>| world.wheelchair.is_none_or(|unknown| stated.unwrap_or(unknown));
        let is_open = |run: &Run| allows(run.takes_wheelchairs);
        for (run, next) in runs.iter().zip(&mut onward) {
            next.retain(|&next| is_open(run) && is_open(&runs[next]));
        }
        for run in &mut runs {
            let (is_open, last) = (is_open(run), run.calls.len() - 1);
            for (position, call) in run.calls.iter_mut().enumerate() {
                let is_usable = is_open && allows(world.boards_wheelchairs(call.stop));
                call.can_board &= is_usable && position < last;
                call.can_alight &= is_usable && position > 0;
            }
        }
        Self { world, walks, closure, shortest, rows, runs, onward }
    }

    /// The Unix times of the query date.
    pub fn query_times(&self) -> Range<Time> {
        self.world.instant(QUERY_DAY, 0)..self.world.instant(QUERY_DAY + 1, 0)
    }

    pub fn demand(&self, sides: [Side; 2]) -> Demand {
        transfers::demand(self.world, &self.rows[sides[0].stop][sides[1].stop], sides)
    }

    /// What it takes from leaving one vehicle to boarding another, with `walks`.
    pub fn cost(&self, walks: &Table, sides: [Side; 2]) -> Cost {
        let [from, to] = sides.map(|side| side.stop);
        if self.rows[from][to].is_empty() {
            let walk = walks[from][to];
            return Cost { needed: walk + self.world.change_time, walk, is_guaranteed: false };
        }
        transfers::cost(
            self.world,
            self.demand(sides),
            [from, to],
            [self.shortest[from][to], walks[from][to]],
        )
    }

    /// Everything that can be reached from `start` with `walks`. For an arrive-by moment, `start`
    /// is the destination, and time and all walks run backward.
    pub fn reach(&self, walks: &Table, start: Spot, moment: Moment) -> Reach {
        self.reach_within(walks, start, moment, NEVER)
    }

    /// The same with a limit on the walk between `start` and a ride.
    pub fn reach_within(
        &self,
        walks: &Table,
        start: Spot,
        moment: Moment,
        first_walk: Time,
    ) -> Reach {
        let (stops, limit) = (self.world.stops.len(), self.world.max_duration);
        let facing = |a, b| if moment.arrive_by { (b, a) } else { (a, b) };
        let cost =
            |a: Side, b: Side| self.cost(walks, if moment.arrive_by { [b, a] } else { [a, b] });
        let walks = table(stops, |a, b| walks[facing(a, b).0][facing(a, b).1]);
        let starts = self.world.stops_of(start);
        let access = |stop: usize| starts.iter().map(|&from| walks[from][stop]).min().unwrap();
        let access: Vec<Time> = (0..stops).map(access).collect();

        let seen = Vec::from_iter(self.runs.iter().map(|run| seen_from(run, moment)));
        let is_in_time =
            |calls: &[Call]| calls[0].departure <= limit && calls[calls.len() - 1].arrival >= 0;
        let in_time = Vec::from_iter((0..seen.len()).filter(|&run| is_in_time(&seen[run])));
        let links = self
            .onward
            .iter()
            .enumerate()
            .flat_map(|(from, all)| all.iter().map(move |&to| facing(from, to)));
        let links = Vec::from_iter(links);

        // The least walking with which each call of each run has been left so far.
        let mut least: Table = seen.iter().map(|calls| vec![NEVER; calls.len()]).collect();
        let (mut exits, mut latest) = (Vec::new(), Vec::<(Side, Score)>::new());
        for rides in 1.. {
            let walk_to_board = |run: usize, call: &Call| {
                let on_foot = Some(access[call.stop])
                    .filter(|&w| rides == 1 && w <= call.departure.min(first_walk));
                let earlier = latest.iter().filter(|(_, score)| score.duration <= call.departure);
                let by_transfer = earlier.filter_map(|&(from, score)| {
                    let Cost { needed, walk, .. } =
                        cost(from, Side { trip: self.runs[run].trip, stop: call.stop });
                    (score.duration + needed <= call.departure).then_some(score.walk + walk)
                });
                by_transfer.chain(on_foot).min().filter(|_| call.can_board).unwrap_or(NEVER)
            };
            let mut boarded = vec![Vec::new(); seen.len()];
            for &run in &in_time {
                boarded[run] = seen[run].iter().map(|call| walk_to_board(run, call)).collect();
            }
            // The least walking of those who are on board from an earlier trip.
            let (mut seated, mut has_changed) = (vec![NEVER; seen.len()], true);
            while std::mem::take(&mut has_changed) {
                for &(from, to) in &links {
                    let walk = boarded[from].iter().copied().fold(seated[from], Time::min);
                    has_changed |= walk < seated[to];
                    seated[to] = seated[to].min(walk);
                }
            }
            let mut found = Vec::new();
            for &run in &in_time {
                let mut walk = seated[run];
                for ((call, least), boarded) in
                    seen[run].iter().zip(&mut least[run]).zip(&boarded[run])
                {
                    if call.can_alight && call.arrival <= limit && walk < *least {
                        *least = walk;
                        let side = Side { trip: self.runs[run].trip, stop: call.stop };
                        found.push((side, Score { duration: call.arrival, rides, walk }));
                    }
                    walk = walk.min(*boarded);
                }
            }
            if found.is_empty() {
                break;
            }
            exits.extend(found.iter().map(|&(side, score)| (side.stop, score)));
            latest = found;
        }
        exits.extend(starts.iter().map(|&stop| (stop, Score { duration: 0, rides: 0, walk: 0 })));
        Reach { exits, walks, limit }
    }
}

/// The stops at which a journey's last walk can begin, with its score up to there.
#[derive(Debug)]
pub struct Reach {
    exits: Vec<(usize, Score)>,
    walks: Table,
    limit: Time,
}

impl Reach {
    /// The Pareto set of all three criteria at any of `goals`.
    pub fn full_set(&self, goals: &[usize], max_rides: Option<usize>) -> Vec<Score> {
        self.full_set_within(goals, max_rides, [NEVER; 2])
    }

    /// The same with limits on the last walk: after no ride, and after some.
    pub fn full_set_within(
        &self,
        goals: &[usize],
        max_rides: Option<usize>,
        last_walks: [Time; 2],
    ) -> Vec<Score> {
        let finish = |&(stop, score): &(usize, Score)| {
            let last = goals.iter().map(|&goal| self.walks[stop][goal]).min().unwrap();
            let whole = Score { duration: score.duration + last, walk: score.walk + last, ..score };
            (last <= last_walks[score.rides.min(1)]).then_some(whole)
        };
        let is_allowed = |score: &Score| {
            score.duration <= self.limit && max_rides.is_none_or(|most| score.rides <= most)
        };
        pareto(self.exits.iter().filter_map(finish).filter(is_allowed).collect())
    }
}

/// The scores that no other beats, in order.
fn pareto(mut scores: Vec<Score>) -> Vec<Score> {
    scores.sort_unstable();
    let mut kept: Vec<Score> = Vec::new();
    for score in scores {
        if !kept.iter().any(|other| other.rides <= score.rides && other.walk <= score.walk) {
            kept.push(score);
        }
    }
    kept
}

/// The Pareto set of duration and rides, with 0 for the walk.
pub fn anchors(full: &[Score]) -> Vec<Score> {
    pareto(full.iter().map(|&score| Score { walk: 0, ..score }).collect())
}

/// The restricted set. The slacks are in percent, so that their products are exact.
pub fn restricted(full: &[Score], arrival_slack: u64, trip_slack: u64) -> Vec<Score> {
    let anchors = anchors(full);
    let stays = |score: &Score| {
        let own = anchors.iter().map(|a| a.rides).filter(|&rides| rides <= score.rides).max();
        anchors.iter().filter(|anchor| Some(anchor.rides) >= own).any(|anchor| {
            100 * score.duration as u64 <= arrival_slack * anchor.duration as u64
                && score.rides as u64 <= (trip_slack * anchor.rides as u64).div_ceil(100)
        })
    };
    full.iter().copied().filter(stays).collect()
}

/// A run's calls in seconds from the moment, as its mirror image for an arrive-by moment.
fn seen_from(run: &Run, Moment { time, arrive_by }: Moment) -> Vec<Call> {
    let mirrored = |call: &Call| Call {
        stop: call.stop,
        arrival: time - call.departure,
        departure: time - call.arrival,
        can_board: call.can_alight,
        can_alight: call.can_board,
    };
    if arrive_by {
        run.calls.iter().rev().map(mirrored).collect()
    } else {
        shifted(&run.calls, -time)
    }
}

fn shifted(calls: &[Call], by: Time) -> Vec<Call> {
    calls
        .iter()
        .map(|c| Call { arrival: c.arrival + by, departure: c.departure + by, ..*c })
        .collect()
}

/// The runs of a world, and those that each goes on as.
pub struct Service {
    pub runs: Vec<Run>,
    pub onward: Vec<Vec<usize>>,
}

impl Service {
    pub fn of(world: &World) -> Self {
        let mut runs = Vec::new();
        for day in 0..DAYS {
            for (index, trip) in world.trips.iter().enumerate().filter(|(_, trip)| trip.days[day]) {
                let shift = world.zero(day) - trip.calls[0].departure;
                runs.extend(trip.starts().into_iter().map(|start| Run {
                    trip: index,
                    day,
                    calls: shifted(&trip.calls, shift + start),
                    takes_wheelchairs: trip.takes_wheelchairs,
                }));
            }
        }
        Self {
            onward: (0..runs.len()).map(|run| transfers::onward(world, &runs, run)).collect(),
            runs,
        }
    }
}

pub fn table(size: usize, cell: impl Fn(usize, usize) -> Time) -> Table {
    (0..size).map(|from| (0..size).map(|to| cell(from, to)).collect()).collect()
}

/// The quickest single link between each two vertices: a street, or the step between two stops at one spot.
pub fn links(world: &World) -> Table {
    let stops = world.stops.len();
    let is_walled = walled(world);
    let has_pathway =
        |stop| world.streets.iter().any(|street| [street.from, street.to].contains(&stop));
    let is_stated = |a, b| world.wheelchair.is_some() && has_pathway(a) && has_pathway(b);
    let mut links = table(stops + world.junctions, |from, to| {
        let is_step =
            from.max(to) < stops && world.stops[from].position == world.stops[to].position;
        if from == to || is_step && !is_walled[from] && !is_walled[to] && !is_stated(from, to) {
            0
        } else {
            NEVER
        }
    });
    for (index, &Street { from, to, seconds, one_way }) in world.streets.iter().enumerate() {
        if world.wheelchair.is_none() || !world.stairs.contains(&index) {
            links[from][to] = links[from][to].min(seconds);
            links[to][from] = links[to][from].min(if one_way { NEVER } else { seconds });
        }
    }
    links
}

/// For a wheelchair, whether each stop's streets lead to a stop that only stairs lead to. No straight
/// line joins such a stop.
fn walled(world: &World) -> Vec<bool> {
    let stops = 0..world.stops.len();
    if world.wheelchair.is_none() {
        return stops.map(|_| false).collect();
    }
    let [on_foot, step_free] = [&[][..], &world.stairs].map(|barred| {
        let mut joined =
            table(stops.len() + world.junctions, |a, b| if a == b { 0 } else { NEVER });
        for (_, street) in
            world.streets.iter().enumerate().filter(|(index, _)| !barred.contains(index))
        {
            (joined[street.from][street.to], joined[street.to][street.from]) = (0, 0);
        }
        all_pairs(joined)
    });
    stops.clone().map(|a| stops.clone().any(|b| on_foot[a][b] != step_free[a][b])).collect()
}

/// Floyd and Warshall's algorithm.
fn all_pairs(mut table: Table) -> Table {
    for via in 0..table.len() {
        let onward = table[via].clone();
        for row in table.iter_mut().filter(|row| row[via] < NEVER) {
            let first = row[via];
            row.iter_mut().zip(&onward).for_each(|(cell, rest)| *cell = (first + rest).min(*cell));
        }
    }
    table
}

pub fn shortest_walks(world: &World) -> Table {
    let all = all_pairs(links(world));
    table(world.stops.len(), |from, to| all[from][to])
}

/// The walks of the pairs that a chain of walks within `threshold` joins.
pub fn closure(walks: &Table, threshold: Time) -> Table {
    let joined = table(walks.len(), |a, b| if walks[a][b] <= threshold { 0 } else { NEVER });
    let joined = all_pairs(joined);
    table(walks.len(), |a, b| if joined[a][b] == 0 { walks[a][b] } else { NEVER })
}
