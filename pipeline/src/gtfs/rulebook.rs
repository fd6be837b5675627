//! The rules of all feeds, by the numbers of the merged timetable.

use foldhash::HashMap;
use stoop_model::ids::{RouteId, TripId};
use stoop_model::rulebook::{BlockId, Pair, Rule, Rulebook, Scope};
use stoop_model::stops::Stops;

use super::feed::Feed;
use super::merge::Vertices;

/// All but what follows from the trips' places, which [`blocks`](super::blocks) adds.
pub fn collect(feeds: &[Feed], vertices: &Vertices, stops: &Stops) -> Rulebook {
    let (mut book, mut rules, mut blocks) = (Rulebook::default(), Vec::new(), HashMap::default());
    book.wheelchair.stops = vec![None; stops.stops.len()].into();
    let (mut first_route, mut first_trip) = (0, 0);
    for (index, feed) in feeds.iter().enumerate() {
        let renumber = |scope: Scope| match scope {
            Scope::Any => Scope::Any,
            Scope::Route(route) => Scope::Route(RouteId(first_route + route.0)),
            Scope::Trip(trip) => Scope::Trip(TripId(first_trip + trip.0)),
        };
        rules.extend(feed.transfers.rules.iter().map(|transfer| {
            let ends = [transfer.from, transfer.to].map(|end| vertices.stop(index, end));
            (ends, Rule { scopes: transfer.rule.scopes.map(renumber), ..transfer.rule })
        }));
        for &([from, to], stays) in &feed.transfers.seats {
            let list = if stays { &mut book.seating.stated } else { &mut book.seating.denied };
            list.push((TripId(first_trip + from), TripId(first_trip + to)));
        }
        for trip in &feed.courses.trips {
            let next = BlockId::new(blocks.len());
            let block =
                trip.block.as_deref().map(|name| *blocks.entry((index, name)).or_insert(next));
            book.seating.blocks.push(block);
            book.wheelchair.trips.push(trip.takes_wheelchairs);
        }
        for (location, at) in
            feed.locations.iter().zip(0..).filter(|(location, _)| location.is_stop)
        {
            book.wheelchair.stops[vertices.stop(index, at)] = location.takes_wheelchairs;
        }
        first_route += feed.routes.len() as u32;
        first_trip += feed.courses.trips.len() as u32;
    }
    for list in [&mut book.seating.stated, &mut book.seating.denied] {
        list.sort_unstable();
        list.dedup();
    }
    rules.sort_unstable_by_key(|&(ends, rule)| (ends, rule.scopes));
    for own in rules.chunk_by(|a, b| a.0 == b.0) {
        let [from, to] = own[0].0;
        let metres = stops.stops[from].position.metres_to(stops.stops[to].position).round() as u32;
        book.pairs.push(Pair { from, to, metres });
        book.rules.push(own.iter().map(|&(_, rule)| rule));
    }
    book
}
