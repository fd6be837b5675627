//! Which journeys for the requested time a passenger should see.

use stoop_model::time::Seconds;

use crate::answer::Reason;
use crate::request::Outline;
use crate::search::Price;

const MINUTE: Seconds = 60;
/// Two journeys are twins if their starts and their ends are this close.
pub const TWIN_SECONDS: i64 = 120;
/// A walk all the way of this length is always worth knowing of, and one of twice that if it is no slower.
const SHORT_WALK: Seconds = 20 * MINUTE;

pub fn are_twins(a: Outline, b: Outline) -> bool {
    (a.start - b.start).abs().max((a.end - b.end).abs()) <= TWIN_SECONDS
}

/// The most walking that is sensible beside the `best` journey.
pub fn longest_walk(best: Outline) -> Seconds {
    (best.walk + 15 * MINUTE).max(SHORT_WALK)
}

/// The indexes of the picks among `all`, each with its reasons. The cheapest is first, and the others are in
/// the order in which they are given up for lack of room.
pub fn picks(all: &[Outline], price: Price) -> Vec<(usize, Vec<Reason>)> {
    let cost = |&index: &usize| {
        let own = all[index];
        (own.end + i64::from(price.of(own.walk, own.rides)), own.rides, -own.start)
    };
    let Some(first) = (0..all.len()).min_by_key(cost) else { return Vec::new() };
    let best = all[first];
    let patience = (best.end - best.start).clamp(20 * 60, 60 * 60);
    let is_sensible = |own: Outline| {
        own.rides > 0 && own.walk <= longest_walk(best) && own.end <= best.end + patience
    };
    let those = |fits: &dyn Fn(Outline) -> bool| {
        Vec::from_iter((0..all.len()).filter(|&index| {
            is_sensible(all[index]) && !are_twins(all[index], best) && fits(all[index])
        }))
    };

    // Five minutes are clearly faster, and each further ride must save three.
    let faster = those(&|own| {
        best.end - own.end >= (3 * own.rides.saturating_sub(best.rides) as i64).max(5) * 60
    });
    let earliest = faster.iter().map(|&index| all[index].end).min();
    let faster = faster
        .into_iter()
        .filter(|&index| Some(all[index].end - TWIN_SECONDS) <= earliest)
        .min_by_key(cost);
    let simpler = those(&|own| own.rides < best.rides)
        .into_iter()
        .min_by_key(|index| (all[*index].rides, cost(index)));
    let easier = those(&|own| best.walk - own.walk >= (5 * MINUTE).max(best.walk / 3))
        .into_iter()
        .min_by_key(cost);
    let on_foot = (0..all.len()).find(|&index| {
        let own = all[index];
        own.rides == 0
            && own.walk <= if own.end <= best.end { 2 * SHORT_WALK } else { SHORT_WALK }
            && (index == first || !are_twins(own, best))
    });

    let mut picks = vec![(first, vec![Reason::Best])];
    let others = [
        (faster, Reason::Faster),
        (simpler, Reason::FewerChanges),
        (easier, Reason::LessWalking),
        (on_foot, Reason::NoRide),
    ];
    for (index, reason) in others.into_iter().filter_map(|(index, reason)| Some((index?, reason))) {
        match picks.iter_mut().find(|pick| are_twins(all[pick.0], all[index])) {
            Some(pick) => pick.1.extend((pick.0 == index).then_some(reason)),
            None => picks.push((index, vec![reason])),
        }
    }
    picks
}
