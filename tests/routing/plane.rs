//! Medium worlds shaped like a town, where distance means something and lines are long.

use crate::random::Dice;
use crate::world::{Call, DAYS, HOUR, Street, World};

const SPACING_METRES: f64 = 800.0;

/// A grid of 42 to 100 stops. With `has_long_line` it has over 64, and one line serves them all.
pub fn town(dice: &mut Dice, has_long_line: bool) -> World {
    let (width, height) = match has_long_line {
        true => (dice.number(9..=10), dice.number(8..=10)),
        false => (dice.number(7..=10), dice.number(6..=10)),
    };
    let mut world = World::with_stops(width * height);
    for (index, stop) in world.stops.iter_mut().enumerate() {
        let mut place = |cell: usize| cell as f64 * SPACING_METRES + dice.number(0..=250) as f64;
        stop.position = (place(index % width), place(index / width));
    }
    world.max_duration = dice.pick(&[HOUR, 3 * HOUR, 24 * HOUR]);
    world.closure = Some(dice.ticks(1..=6));
    add_streets(dice, &mut world, width);
    if dice.chance(0.5) {
        dice.add_rules(&mut world);
    }

    let mut lines: Vec<_> = (0..dice.number(4..=8)).map(|_| course(dice, width, height)).collect();
    if has_long_line {
        let column = |index: usize| match index / width % 2 {
            0 => index % width,
            _ => width - 1 - index % width,
        };
        lines
            .push((0..width * height).map(|index| index / width * width + column(index)).collect());
    }
    let rush = dice.pick(&[7 * HOUR, 7 * HOUR, 23 * HOUR]);
    for stops in lines {
        for stops in [stops.iter().rev().copied().collect(), stops] {
            add_line(dice, &mut world, &stops, rush);
        }
    }
    world.trips[0].days = [true; DAYS];
    world
}

fn add_streets(dice: &mut Dice, world: &mut World, width: usize) {
    let (count, seconds_per_km) = (world.stops.len(), dice.pick(&[150.0, 300.0, 800.0]));
    for from in 0..count {
        let east = Some(from + 1).filter(|to| to % width != 0);
        let north = Some(from + width).filter(|&to| to < count);
        for to in east.into_iter().chain(north) {
            let (a, b) = (world.stops[from].position, world.stops[to].position);
            let seconds = ((a.0 - b.0).hypot(a.1 - b.1) / 1000.0 * seconds_per_km) as i64;
            // A few stops face each other across a street, whatever the map says.
            let seconds = if dice.chance(0.1) { dice.pick(&[0, 15, 60]) } else { seconds };
            let (from, to) = dice.pick(&[(from, to), (to, from)]);
            if dice.chance(0.85) {
                world.streets.push(Street { from, to, seconds, one_way: dice.chance(0.1) });
            }
        }
    }
}

/// The stops of a line that keeps its heading, but for bends and the edge of the town.
fn course(dice: &mut Dice, width: usize, height: usize) -> Vec<usize> {
    let headings = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)];
    let (mut x, mut y) = (dice.number(0..=width - 1), dice.number(0..=height - 1));
    let (mut heading, length) = (dice.number(0..=7), dice.number(10..=25));
    let mut stops = vec![y * width + x];
    while stops.len() < length {
        heading = (heading + dice.pick(&[0, 0, 0, 0, 1, 7])) % 8;
        let next = (
            x.wrapping_add_signed(headings[heading].0),
            y.wrapping_add_signed(headings[heading].1),
        );
        if next.0 < width && next.1 < height {
            (x, y) = next;
            stops.push(y * width + x);
        } else {
            heading += 1;
        }
    }
    stops
}

fn add_line(dice: &mut Dice, world: &mut World, stops: &[usize], rush: i64) {
    let mut start = rush + dice.ticks(0..=15);
    let (has_bans, mut calls) = (dice.chance(0.2), Vec::new());
    for _ in 0..dice.number(3..=7) {
        if calls.is_empty() || dice.chance(0.2) {
            let mut time = 0;
            let call = |&stop: &usize| {
                let arrival = time + dice.ticks(0..=2);
                time = arrival + if dice.chance(0.1) { 60 } else { 0 };
                let [can_board, can_alight] = [(); 2].map(|()| !(has_bans && dice.chance(0.15)));
                Call { stop, arrival, departure: time, can_board, can_alight }
            };
            calls = stops.iter().map(call).collect();
        }
        world.trips.push(dice.trip(&calls, start));
        start += dice.ticks(5..=25);
    }
}
