//! A walk is drawn along real links, and along a shortest way, as a search of the tests' own finds it.

use std::collections::BTreeMap;

use serde_json::Value;
use stoop::Query;

use crate::random::Dice;
use crate::town::{Built, Metres, Town, degrees};

fn metres(from: Metres, to: Metres) -> f64 {
    f64::from(from.0 - to.0).hypot(f64::from(from.1 - to.1))
}

fn drawn(town: &Built, from: usize, to: usize) -> Option<Vec<Metres>> {
    let [from, to] = [from, to].map(|stop| town.network.place(&format!("stop:s{stop}")).unwrap());
    let query = Query::new(from, to).depart_at("2030-01-09T12:00".parse().unwrap()).max_rides(0);
    let answer = town.network.router().route(&query).unwrap();
    let json: Value = serde_json::from_str(&answer.to_geojson().unwrap()).unwrap();
    let (lat, lon) = degrees((0, 0));
    let offset =
        |value: &Value, zero: f64| ((value.as_f64().unwrap() - zero) * 111_195.0).round() as i32;
    let points = json["features"][0]["geometry"]["coordinates"].as_array()?;
    let mut points =
        Vec::from_iter(points.iter().map(|point| (offset(&point[0], lon), offset(&point[1], lat))));
    points.dedup();
    Some(points)
}

/// By Bellman and Ford.
fn shortest(links: &[[Metres; 2]], from: Metres, to: Metres) -> Option<f64> {
    let (mut known, mut has_changed) = (BTreeMap::from([(from, 0.0)]), true);
    while std::mem::take(&mut has_changed) {
        for &[tail, head] in links {
            let Some(length) = known.get(&tail).map(|before| before + metres(tail, head)) else {
                continue;
            };
            if known.get(&head).is_none_or(|&known| length < known - 1e-6) {
                known.insert(head, length);
                has_changed = true;
            }
        }
    }
    known.get(&to).copied()
}

/// Each link is rounded to whole seconds, so a way may be longer than the shortest by that much.
#[track_caller]
fn check(way: &[Metres], links: &[[Metres; 2]], from: Metres, to: Metres) {
    assert_eq!((way[0], way[way.len() - 1]), (from, to));
    assert!(way.array_windows().all(|step| links.contains(step)), "{way:?} leaves the links");
    let length: f64 = way.array_windows().map(|&[tail, head]| metres(tail, head)).sum();
    assert!(length <= shortest(links, from, to).unwrap() + 2.0 * way.len() as f64, "{way:?}");
}

fn with_stops(town: Town, points: &[Metres]) -> Built {
    let add =
        |town: Town, (index, &point): (usize, &Metres)| town.stop(&format!("s{index}"), point);
    let town = points.iter().enumerate().fold(town, add).trip("1", "s0 8:00, s1 8:10");
    town.set("shortcuts", "none").build()
}

#[test]
fn walks_follow_the_streets_of_random_towns() {
    const SIDE: usize = 9;
    let mut steps = 0;
    for seed in 0..8 {
        let mut dice = Dice::new(seed);
        let mut place = |index: usize| (index * 400 + dice.number(0..=120)) as i32;
        let points = Vec::from_iter(
            (0..SIDE * SIDE).map(|index| (place(index % SIDE), place(index / SIDE))),
        );
        let (mut town, mut links) = (Town::new(), Vec::new());
        for from in 0..points.len() {
            let east = Some(from + 1).filter(|to| to % SIDE != 0);
            for to in east.into_iter().chain(Some(from + SIDE).filter(|&to| to < points.len())) {
                // The rows and the first column stay open both ways, which keeps the town in one piece.
                let is_one_way = Some(to) != east && from % SIDE != 0 && dice.chance(0.5);
                let [from, to] = dice.pick(&[[from, to], [to, from]]).map(|index| points[index]);
                town = town
                    .footway(&[from, to], if is_one_way { &[("oneway:foot", "yes")] } else { &[] });
                links
                    .extend([[from, to], [to, from]].into_iter().take(2 - usize::from(is_one_way)));
            }
        }
        let town = with_stops(town, &points);
        for _ in 0..25 {
            let [from, to] = [(); 2].map(|()| dice.number(0..=points.len() - 1));
            if from != to {
                let way = drawn(&town, from, to).unwrap();
                check(&way, &links, points[from], points[to]);
                steps += way.len();
            }
        }
    }
    assert!(steps > 1000);
}

/// Without streets each stop is joined to all within 500 m, which is too many to contract.
#[test]
fn walks_through_a_crowd_of_stops_are_drawn_whole() {
    let mut dice = Dice::new(1);
    let mut point = |index: usize| (index as i32 * 8, dice.number(0..=300) as i32);
    let points = Vec::from_iter((0..250).map(&mut point));
    let pairs = points.iter().flat_map(|&from| points.iter().map(move |&to| [from, to]));
    let links = Vec::from_iter(pairs.filter(|&[from, to]| metres(from, to) <= 501.0));
    let town = with_stops(Town::new(), &points);
    for (from, to) in (0..12).map(|index| (index * 7, 249 - index * 5)) {
        check(&drawn(&town, from, to).unwrap(), &links, points[from], points[to]);
    }
}
