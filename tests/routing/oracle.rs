//! The right answer by brute force, from the definitions and the tests' own model alone.
//!
//! It knows no patterns, no order of trips and no pruning: it tries every way off a vehicle with
//! every way onto one. All walks come from one table of all pairs.

use std::ops::Range;

use stoop::jiff::civil::Date;

use crate::world::{Call, DAYS, Demand, HOUR, QUERY_DAY, Spot, Street, Time, World};

/// Longer than any journey, and small enough to add up.
pub const NEVER: Time = 1 << 40;

/// Seconds for each ordered pair.
pub type Table = Vec<Vec<Time>>;

/// A trip on one date, in Unix time.
#[derive(Clone, Debug)]
pub struct Run {
    pub trip: usize,
    pub date: Date,
    pub calls: Vec<Call>,
}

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
    /// The shortest walks between stops.
    pub walks: Table,
    /// The same, for the pairs of the closure only.
    pub closure: Table,
    /// What `transfers.txt` demands of each pair.
    pub rules: Table,
    pub runs: Vec<Run>,
}

impl<'a> Oracle<'a> {
    pub fn new(world: &'a World) -> Self {
        let stops = world.stops.len();
        let walks = shortest_walks(world);
        // The automatic threshold has no limit in a world too small to reach a degree of 100.
        let closure = closure(&walks, world.closure.unwrap_or(world.max_duration));
        let rules = table(stops, |from, to| match demand(world, from, to) {
            Demand::Nothing => 0,
            Demand::AtLeast(seconds) => seconds,
            Demand::Forbidden => NEVER,
        });
        Self { world, walks, closure, rules, runs: runs(world) }
    }

    /// The Unix times of the query date.
    pub fn query_times(&self) -> Range<Time> {
        self.world.instant(QUERY_DAY, 0)..self.world.instant(QUERY_DAY + 1, 0)
    }

    /// The time from leaving a vehicle at `from` to boarding one at `to`.
    pub fn transfer_time(&self, walks: &Table, from: usize, to: usize) -> Time {
        (walks[from][to] + self.world.change_time).max(self.rules[from][to])
    }

    /// Everything that can be reached from `start` with `walks`. For an arrive-by moment, `start`
    /// is the destination, and time and all walks run backward.
    pub fn reach(&self, walks: &Table, start: Spot, moment: Moment) -> Reach {
        let (stops, limit) = (self.world.stops.len(), self.world.max_duration);
        let facing = |a, b| if moment.arrive_by { (b, a) } else { (a, b) };
        let needed = table(stops, |a, b| self.transfer_time(walks, facing(a, b).0, facing(a, b).1));
        let walks = table(stops, |a, b| walks[facing(a, b).0][facing(a, b).1]);
        let starts = self.world.stops_of(start);
        let access = |stop: usize| starts.iter().map(|&from| walks[from][stop]).min().unwrap();
        let access: Vec<Time> = (0..stops).map(access).collect();

        let runs = self.runs.iter().map(|run| seen_from(run, moment));
        let in_time = |calls: &Vec<Call>| calls.iter().any(|c| (0..=limit).contains(&c.arrival));
        let runs: Vec<Vec<Call>> = runs.filter(in_time).collect();

        // The least walking with which each call of each run has been left so far.
        let mut least: Table = runs.iter().map(|calls| vec![NEVER; calls.len()]).collect();
        let (mut exits, mut latest) = (Vec::new(), Vec::<(usize, Score)>::new());
        for rides in 1.. {
            let walk_to_board = |call: &Call| {
                let on_foot =
                    Some(access[call.stop]).filter(|&w| rides == 1 && w <= call.departure);
                let by_transfer = latest
                    .iter()
                    .filter(|(stop, s)| s.duration + needed[*stop][call.stop] <= call.departure)
                    .map(|(stop, score)| score.walk + walks[*stop][call.stop]);
                by_transfer.chain(on_foot).min().unwrap_or(NEVER)
            };
            let mut found = Vec::new();
            for (calls, least) in runs.iter().zip(&mut least) {
                let mut walk = NEVER;
                for (call, least) in calls.iter().zip(least) {
                    if call.can_alight && call.arrival <= limit && walk < *least {
                        *least = walk;
                        found.push((call.stop, Score { duration: call.arrival, rides, walk }));
                    }
                    if call.can_board {
                        walk = walk.min(walk_to_board(call));
                    }
                }
            }
            if found.is_empty() {
                break;
            }
            exits.extend(&found);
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
        let finish = |&(stop, score): &(usize, Score)| {
            let last = goals.iter().map(|&goal| self.walks[stop][goal]).min().unwrap();
            Score { duration: score.duration + last, walk: score.walk + last, ..score }
        };
        let is_allowed = |score: &Score| {
            score.duration <= self.limit && max_rides.is_none_or(|most| score.rides <= most)
        };
        pareto(self.exits.iter().map(finish).filter(is_allowed).collect())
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

fn runs(world: &World) -> Vec<Run> {
    let mut runs = Vec::new();
    for day in 0..DAYS {
        let (date, zero) = (world.date(day), world.instant(day, 12) - 12 * HOUR);
        for (index, trip) in world.trips.iter().enumerate().filter(|(_, trip)| trip.days[day]) {
            let first = trip.calls[0].departure;
            let starts = trip.frequency.map_or(vec![first], |frequency| {
                (frequency.start..frequency.end).step_by(frequency.headway as usize).collect()
            });
            let run = |start| Run {
                trip: index,
                date,
                calls: shifted(&trip.calls, zero + start - first),
            };
            runs.extend(starts.into_iter().map(run));
        }
    }
    runs
}

fn table(size: usize, cell: impl Fn(usize, usize) -> Time) -> Table {
    (0..size).map(|from| (0..size).map(|to| cell(from, to)).collect()).collect()
}

/// Of the rows that cover a pair, the one with the fewest stations counts, then the strictest.
fn demand(world: &World, from: usize, to: usize) -> Demand {
    let covers = |spot: Spot, stop: usize| match spot {
        Spot::Stop(named) => named == stop,
        Spot::Station(station) => world.stops[stop].station == Some(station),
    };
    let rows = world.rules.iter().filter(|rule| covers(rule.from, from) && covers(rule.to, to));
    let platforms =
        |ends: [Spot; 2]| ends.iter().filter(|end| matches!(end, Spot::Stop(_))).count();
    let ranked = rows.map(|rule| (platforms([rule.from, rule.to]), rule.demand));
    ranked.max().map_or(Demand::Nothing, |(_, demand)| demand)
}

/// The quickest single link between each two vertices: a street, the link that a minimum transfer
/// time adds, or the step between two stops at one spot.
pub fn links(world: &World) -> Table {
    let stops = world.stops.len();
    let mut links = table(stops + world.junctions, |from, to| match from.max(to) < stops {
        _ if from == to => 0,
        true if world.stops[from].position == world.stops[to].position => 0,
        true => match demand(world, from, to) {
            Demand::AtLeast(seconds) => seconds,
            _ => NEVER,
        },
        false => NEVER,
    });
    for &Street { from, to, seconds, one_way } in &world.streets {
        links[from][to] = links[from][to].min(seconds);
        if !one_way {
            links[to][from] = links[to][from].min(seconds);
        }
    }
    links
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
