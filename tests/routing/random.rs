//! Small seeded worlds that crowd in the awkward cases, and questions about them.

use std::ops::RangeInclusive;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use stoop::jiff::civil::date;

use crate::oracle::{Moment, Oracle};
use crate::trial::Question;
use crate::world::{
    Call, DAYS, Demand, Frequency, HOUR, Rule, Scope, Spot, Street, Time, Trip, World,
};

/// The stops in a district, in worlds that have districts.
const DISTRICT: usize = 4;

pub struct Dice {
    rng: ChaCha8Rng,
    /// The unit of all times. A coarse one gives ties, and 1 s gives near misses.
    tick: Time,
    /// Whether times also fall between ticks.
    is_uneven: bool,
}

impl Dice {
    pub fn new(seed: u64) -> Self {
        let mut dice = Self { rng: ChaCha8Rng::seed_from_u64(seed), tick: 1, is_uneven: false };
        dice.tick = dice.pick(&[1, 60, 60, 120]);
        dice.is_uneven = dice.chance(0.25);
        dice
    }

    /// Dice whose tick is a minute, for worlds with realistic times.
    pub fn in_minutes(seed: u64) -> Self {
        Self { tick: 60, ..Self::new(seed) }
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.rng.random_bool(probability)
    }

    pub fn number(&mut self, range: RangeInclusive<usize>) -> usize {
        self.rng.random_range(range)
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.number(0..=choices.len() - 1)]
    }

    pub fn ticks(&mut self, range: RangeInclusive<Time>) -> Time {
        let odd = if self.is_uneven { self.rng.random_range(0..self.tick) } else { 0 };
        self.rng.random_range(range) * self.tick + odd
    }

    /// One of `count` stops, at most `reach` from `stop` in their numbering. Keeping streets and
    /// lines this local makes far journeys take many rides.
    pub fn near(&mut self, stop: usize, reach: usize, count: usize) -> usize {
        self.number(stop.saturating_sub(reach)..=(stop + reach).min(count - 1))
    }

    /// A stop, or now and then its station.
    pub fn spot(&mut self, world: &World, stop: usize) -> Spot {
        let station = world.stops[stop].station.filter(|_| self.chance(0.5));
        station.map_or(Spot::Stop(stop), Spot::Station)
    }

    /// Every other world is a row of districts, which lines join and streets cross. Most of its
    /// transfers are walks.
    pub fn world(&mut self, stops: RangeInclusive<usize>) -> World {
        let (count, has_districts) = (self.number(stops), self.chance(0.5));
        let count = if has_districts { (count / 3).max(3) * DISTRICT } else { count };
        let mut world = World::with_stops(count);
        // Berlin's clocks change early on 31 March and 27 October.
        let changes =
            [date(2030, 3, 30), date(2030, 3, 31), date(2030, 10, 26), date(2030, 10, 27)];
        if self.chance(0.3) {
            world.query_date = self.pick(&changes);
        }
        let (short, medium) = (self.ticks(15..=40), self.ticks(60..=150));
        world.max_duration = self.pick(&[short, medium, medium, 24 * HOUR, 24 * HOUR, 30 * HOUR]);
        world.closure = self.chance(0.6).then(|| self.ticks(0..=6));
        self.add_stations(&mut world);
        if has_districts {
            self.add_district_streets(&mut world);
        } else {
            self.add_streets(&mut world);
        }
        self.add_rules(&mut world);
        self.add_service(&mut world, has_districts);
        world
    }

    pub fn add_service(&mut self, world: &mut World, has_districts: bool) {
        let count = world.stops.len();
        let (midnight, night) = (24 * HOUR - self.ticks(10..=50), 2 * HOUR - self.ticks(0..=30));
        let rush =
            self.pick(&[0, night, 8 * HOUR, 8 * HOUR, midnight, midnight, 24 * HOUR + night]);
        for _ in 0..self.number(count * 2 / 3..=count + 2) {
            // The same hour of the clock is written as 1:00 by one line and as 25:00 by another.
            let start = if self.chance(0.2) { rush % (24 * HOUR) } else { rush };
            let stops =
                if has_districts { self.district_course(count) } else { self.course(count) };
            self.add_line(world, &stops, start);
        }
        // This keeps all service dates inside the timetable.
        world.trips[0].days = [true; DAYS];
    }

    fn add_stations(&mut self, world: &mut World) {
        for stop in 1..world.stops.len() {
            if self.chance(0.2) {
                let station = *world.stops[stop - 1].station.get_or_insert(stop);
                world.stops[stop].station = Some(station);
            }
            if self.chance(0.07) {
                world.stops[stop].position = world.stops[stop - 1].position;
            }
        }
    }

    fn add_streets(&mut self, world: &mut World) {
        let count = world.stops.len();
        let (one_way, longest) = (self.pick(&[0.0, 0.3, 0.8]), self.pick(&[3, 8, 8, 20]));
        world.junctions = self.number(0..=count / 2);
        let mut ends = Vec::new();
        for junction in count..count + world.junctions {
            let around = self.number(0..=count - 1);
            for _ in 0..self.number(1..=3) {
                let stop = self.near(around, 2, count);
                let joins_junction = junction > count && self.chance(0.15);
                ends.push((junction, if joins_junction { junction - 1 } else { stop }));
            }
        }
        for _ in 0..self.number(count / 3..=count) {
            let from = self.number(0..=count - 1);
            ends.push((from, self.near(from, 2, count)));
        }
        for (a, b) in ends.into_iter().filter(|(a, b)| a != b) {
            let (from, to) = self.pick(&[(a, b), (b, a)]);
            let seconds = if self.chance(0.12) { 0 } else { self.ticks(1..=longest) };
            world.streets.push(Street { from, to, seconds, one_way: self.chance(one_way) });
        }
    }

    fn add_district_streets(&mut self, world: &mut World) {
        let count = world.stops.len();
        world.junctions = count / DISTRICT;
        for stop in 0..count {
            let (square, seconds) = (count + stop / DISTRICT, self.ticks(0..=2));
            let (from, to) = self.pick(&[(stop, square), (square, stop)]);
            world.streets.push(Street { from, to, seconds, one_way: self.chance(0.15) });
            let to = self.near(stop, DISTRICT, count);
            if to != stop && self.chance(0.3) {
                let seconds = self.ticks(1..=25);
                world.streets.push(Street { from: stop, to, seconds, one_way: self.chance(0.5) });
            }
        }
    }

    /// Leaves some worlds without rules, and some without a change time.
    pub fn add_rules(&mut self, world: &mut World) {
        let count = world.stops.len();
        world.change_time = if self.chance(0.35) { self.ticks(1..=3) } else { 0 };
        for _ in 0..self.pick(&[0, count / 3, count, 2 * count]) {
            let from = self.number(0..=count - 1);
            let to = if self.chance(0.3) { from } else { self.near(from, 2, count) };
            let time = Demand::AtLeast(self.ticks(0..=12));
            let demand = self.pick(&[
                Demand::Nothing,
                time,
                time,
                time,
                Demand::Forbidden,
                Demand::Forbidden,
            ]);
            let (from, to) = (self.spot(world, from), self.spot(world, to));
            world.rules.push(Rule { from, to, scopes: [Scope::Any; 2], demand });
        }
    }

    fn district_course(&mut self, count: usize) -> Vec<usize> {
        let length = self.pick(&[2, 2, 3]);
        let first = self.number(0..=count / DISTRICT - length);
        let stop = |district| district * DISTRICT + self.number(0..=DISTRICT - 1);
        let mut stops: Vec<_> = (first..first + length).map(stop).collect();
        if self.chance(0.5) {
            stops.reverse();
        }
        stops
    }

    pub fn course(&mut self, count: usize) -> Vec<usize> {
        let mut stops = vec![self.number(0..=count - 1)];
        for _ in 0..self.number(1..=4) {
            let last = stops[stops.len() - 1];
            // Stops may come up again, which makes loops.
            let next = self.near(last, 3, count);
            stops.push(if next == last { (last + 1) % count } else { next });
        }
        stops
    }

    fn add_line(&mut self, world: &mut World, stops: &[usize], rush: Time) {
        let has_bans = self.chance(0.25);
        let mut calls = self.calls(stops, has_bans);
        for _ in 0..self.number(1..=6) {
            // New running times let one trip overtake another.
            if self.chance(0.3) {
                calls = self.calls(stops, has_bans);
            }
            let start = rush + self.ticks(0..=70);
            let frequency = self.chance(0.15).then(|| Frequency {
                start,
                end: start + self.ticks(1..=40),
                headway: self.ticks(5..=15),
            });
            // The times of a trip with a frequency only say how long it takes.
            let trip = self.trip(&calls, if frequency.is_some() { HOUR } else { start });
            world.trips.push(Trip { frequency, ..trip });
        }
    }

    pub fn calls(&mut self, stops: &[usize], has_bans: bool) -> Vec<Call> {
        let mut time = 0;
        let call = |&stop: &usize| {
            let arrival = time;
            let departure = arrival + if self.chance(0.2) { self.ticks(0..=3) } else { 0 };
            time = departure + if self.chance(0.12) { 0 } else { self.ticks(1..=4) };
            let [can_board, can_alight] = [(); 2].map(|()| !(has_bans && self.chance(0.25)));
            Call { stop, arrival, departure, can_board, can_alight }
        };
        stops.iter().map(call).collect()
    }

    /// A trip that makes `calls` from `start` on, daily or on random dates.
    pub fn trip(&mut self, calls: &[Call], start: Time) -> Trip {
        let later =
            |c: &Call| Call { arrival: c.arrival + start, departure: c.departure + start, ..*c };
        let is_daily = self.chance(0.6);
        let days = [(); DAYS].map(|()| is_daily || self.chance(0.5));
        Trip::new(calls.iter().map(later).collect(), days)
    }

    pub fn question(&mut self, oracle: &Oracle) -> Question {
        let [from, to] = [(); 2].map(|()| {
            let stop = self.number(0..=oracle.world.stops.len() - 1);
            self.spot(oracle.world, stop)
        });
        let huge = 100_000_000_000;
        Question {
            arrival_slack: self.pick(&[100, 110, 115, 125, 125, 150, 230, huge]),
            trip_slack: self.pick(&[100, 110, 125, 125, 150, 200, huge]),
            max_rides: self.chance(0.15).then(|| self.number(0..=3)),
            ..Question::new(from, to, self.moment(oracle))
        }
    }

    /// A moment of the query date, mostly near the calls of that date.
    fn moment(&mut self, oracle: &Oracle) -> Moment {
        let (day, arrive_by) = (oracle.query_times(), self.chance(0.35));
        let calls = oracle.runs.iter().map(|run| run.calls[0].departure);
        let times: Vec<Time> = calls.filter(|time| day.contains(time)).collect();
        if times.is_empty() || self.chance(0.05) {
            return Moment { time: self.rng.random_range(day), arrive_by };
        }
        // The earlier of two leaves more of the service to ride.
        let (a, b) = (self.pick(&times), self.pick(&times));
        let lead = self.ticks(0..=10) + self.pick(&[0, 0, 0, 1, -1]);
        let time = if arrive_by { a.max(b) + lead } else { a.min(b) - lead };
        Moment { time: time.clamp(day.start, day.end - 1), arrive_by }
    }
}
