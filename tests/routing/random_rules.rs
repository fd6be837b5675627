//! Gives a random world all that a feed can say of changing, staying seated and wheelchairs.

use std::ops::RangeInclusive;

use crate::random::Dice;
use crate::world::{Call, Demand, HOUR, Rule, Scope, Seat, Trip, World};

impl Dice {
    pub fn ruled_world(&mut self, stops: RangeInclusive<usize>) -> World {
        let mut world = self.world(stops);
        self.enrich(&mut world);
        world
    }

    pub fn enrich(&mut self, world: &mut World) {
        // Rules shorten only between stops that are near, which these streets ignore otherwise.
        for stop in 1..world.stops.len() {
            if self.chance(0.12) {
                world.stops[stop].position = world.stops[stop - 1].position;
            }
        }
        world.trips.iter_mut().for_each(|trip| trip.route = self.number(0..=3));
        (0..self.pick(&[0, 3, 8])).for_each(|block| self.add_vehicle(world, block));
        (0..self.pick(&[4, 15, 40])).for_each(|_| self.add_specific_rule(world));
        if self.chance(0.3) {
            world.wheelchair = Some(self.chance(0.8));
            let mut flag =
                |yes| self.pick(&[None, Some(false), Some(true), Some(true), yes, yes, yes, yes]);
            world.trips.iter_mut().for_each(|trip| trip.takes_wheelchairs = flag(Some(true)));
            world.stops.iter_mut().for_each(|stop| stop.takes_wheelchairs = flag(None));
            world.accessible_stations =
                Vec::from_iter((0..world.stops.len()).map(|_| flag(Some(true))));
            world.stairs = Vec::from_iter((0..world.streets.len()).filter(|_| self.chance(0.2)));
        }
    }

    /// Lets some trip go on as further ones: by its block, by rows of type 4, or by both.
    fn add_vehicle(&mut self, world: &mut World, block: usize) {
        let (mut last, is_block) = (self.number(0..=world.trips.len() - 1), self.chance(0.6));
        if is_block {
            world.trips[last].block = Some(block);
        }
        for _ in 0..self.number(1..=5) {
            let before = world.trips[last].clone();
            let end = *before.calls.last().unwrap();
            let shift =
                before.frequency.map_or(0, |frequency| frequency.start - before.calls[0].departure);
            let model =
                if self.chance(0.3) { last } else { self.number(0..=world.trips.len() - 1) };
            let mut calls = world.trips[model].calls.clone();
            if self.chance(0.15) {
                calls
                    .iter_mut()
                    .zip(before.calls.iter().rev())
                    .for_each(|(call, old)| call.stop = old.stop);
            }
            calls[0].stop = if self.chance(0.85) { end.stop } else { calls[0].stop };
            if calls.windows(2).any(|hop| hop[0].stop == hop[1].stop) {
                continue;
            }
            let layover = self.pick(&[0, 0, 600, 601]).max(self.ticks(0..=4));
            // A train that goes on after midnight may belong to the next date.
            let start =
                (end.arrival + shift + layover) % if is_block { 48 * HOUR } else { 24 * HOUR };
            let zero = calls[0].departure;
            calls[0].arrival = zero;
            let calls = Vec::from_iter(calls.iter().map(|c| Call {
                arrival: c.arrival - zero,
                departure: c.departure - zero,
                ..*c
            }));
            let (route, trip) = (self.number(0..=3), self.trip(&calls, start));
            world.trips.push(Trip { route, block: is_block.then_some(block), ..trip });
            let next = world.trips.len() - 1;
            if !is_block || self.chance(0.15) {
                world.seats.push(Seat {
                    from: last,
                    to: next,
                    stays: !is_block || self.chance(0.3),
                });
            }
            if self.chance(0.2) {
                // Two trains join.
                world.seats.push(Seat { from: self.number(0..=next - 1), to: next, stays: true });
            }
            // Or else the train splits.
            last = if self.chance(0.8) { next } else { last };
        }
    }

    /// Mostly one for two trips that pass near each other at about the same time.
    fn add_specific_rule(&mut self, world: &mut World) {
        let mut visit = || {
            let trip = self.number(0..=world.trips.len() - 1);
            (trip, self.pick(&world.trips[trip].calls))
        };
        let ((first, off), others) = (visit(), [(); 12].map(|()| visit()));
        let gap = |&(_, on): &(usize, Call)| {
            (on.stop.abs_diff(off.stop) / 2, (on.departure - off.arrival).rem_euclid(24 * HOUR))
        };
        let (second, on) = others.into_iter().min_by_key(gap).unwrap();
        let scopes = [first, second].map(|trip| {
            self.pick(&[Scope::Any, Scope::Route(world.trips[trip].route), Scope::Trip(trip)])
        });
        // A kilometre takes 240 s at the highest speed that is believed.
        let [short, believed] = [self.ticks(0..=8), 245 + self.ticks(0..=4)].map(Demand::AtLeast);
        let demand = self.pick(&[
            Demand::Waits,
            Demand::Waits,
            Demand::Nothing,
            short,
            short,
            believed,
            Demand::Forbidden,
        ]);
        let (from, to) = (self.spot(world, off.stop), self.spot(world, on.stop));
        world.rules.push(Rule { from, to, scopes, demand });
        if self.chance(0.15) {
            world.rules.push(Rule { from, to, scopes: [Scope::Any; 2], demand: Demand::Forbidden });
        }
    }
}
