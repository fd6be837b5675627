//! The bag search's labels that are ready to board.

use fearless_simd::i32x16;
use fearless_simd::prelude::*;
use stoop_model::time::Seconds;

use super::Label;
use crate::search::bags::{Bags, Cost};
use crate::search::lanes::{Column, Outlook};

/// The number of [`walk_class`]es.
const CLASSES: usize = 256;

/// A class that rises with `walk`, 16 of them for each doubling.
#[inline(always)]
fn walk_class(walk: Seconds) -> usize {
    let class = |walk: Seconds| ((walk + 16) as f32).to_bits() as usize >> 19;
    (class(walk) - class(0)) % CLASSES
}

#[derive(Debug, Default)]
pub struct Ready {
    stops: usize,
    /// Two bags for each stop. The first half is *free*: after an access walk, or after a walk from
    /// a stop without rules. Walking on from such a label is again a walk that the search knows of.
    /// The second half is after a walk from a stop with rules.
    bags: Bags,
    /// What this round has added, with the bag in place of the stop.
    added: Column<Label>,
    /// The stops, times, walks and parents of labels that are yet to be compared.
    offers: [Column; 4],
}

impl Ready {
    pub fn begin(&mut self, stops: usize) {
        self.stops = stops;
        self.bags.reset(2 * stops);
        self.added.len = 0;
    }

    /// Whether `stop` is known to have a free label that is as good as `cost`.
    #[inline(always)]
    pub fn is_free_within<S: Simd>(&self, simd: S, stop: usize, cost: Cost) -> bool {
        self.bags.plainly_covers(simd, stop, cost)
    }

    #[inline(always)]
    pub fn covers<S: Simd>(&self, simd: S, stop: usize, cost: Cost) -> bool {
        self.bags.covers(simd, stop, cost) || self.bags.covers(simd, self.stops + stop, cost)
    }

    #[inline(always)]
    pub fn offer<S: Simd>(&mut self, simd: S, label: Label, is_ruled: bool, outlook: Outlook) {
        let stop = label.stop as usize;
        if outlook.admits(stop, label.cost.time) && !self.is_free_within(simd, stop, label.cost) {
            let bag = stop + usize::from(is_ruled) * self.stops;
            let is_new = self.bags.insert(simd, bag, label.cost);
            self.added.push_if(Label { stop: bag as u32, ..label }, is_new);
        }
    }

    /// Notes the first `count` of some walks from `cost`, for [`Self::apply_walks`].
    #[inline(always)]
    pub fn offer_walks<S: Simd>(
        &mut self,
        cost: Cost,
        parent: u32,
        stops: i32x16<S>,
        walks: i32x16<S>,
        count: usize,
    ) {
        let parents = i32x16::splat(stops.simd, parent.cast_signed());
        self.offers[0].push(stops, count);
        self.offers[1].push(walks + cost.time, count);
        self.offers[2].push(walks + cost.walk, count);
        self.offers[3].push(parents, count);
    }

    pub fn walks_offered(&self) -> usize {
        self.offers[0].len
    }

    /// Adds the offered walks that are new to their stop.
    #[inline(always)]
    pub fn apply_walks<S: Simd>(&mut self, simd: S, outlook: Outlook, is_ruled: bool) {
        let Self { bags, added, offers: [stops, times, walks, parents], .. } = self;
        let (first, half) = (added.len, if is_ruled { self.stops as u32 } else { 0 });
        let offers =
            stops.values().iter().zip(times.values()).zip(walks.values()).zip(parents.values());
        added.extend_picked(
            offers,
            #[inline(always)]
            |(((&stop, &time), &walk), &parent)| {
                let (stop, cost) = (stop as usize, Cost { time, walk });
                let is_wanted = outlook.admits(stop, time) & !bags.plainly_covers(simd, stop, cost);
                (
                    Label { cost, stop: stop as u32 + half, parent: parent.cast_unsigned() },
                    is_wanted,
                )
            },
        );
        added.retain_from(
            first,
            #[inline(always)]
            |label| bags.insert(simd, label.stop as usize, label.cost),
        );
        self.offers.iter_mut().for_each(|column| column.len = 0);
    }

    /// Moves to `settled`, roughly in order of walking, what the round added and did not beat again.
    #[inline(always)]
    pub fn settle<S: Simd>(&mut self, simd: S, settled: &mut Column<Label>) {
        let Self { bags, added, stops, .. } = self;
        let at_stop = |label: &Label| Label {
            stop: label.stop.min(label.stop.wrapping_sub(*stops as u32)),
            ..*label
        };
        added.retain_from(
            0,
            #[inline(always)]
            |label| bags.contains(simd, label.stop as usize, label.cost),
        );
        let mut places = [0u32; CLASSES];
        added.values().iter().for_each(|label| places[walk_class(label.cost.walk)] += 1);
        places.iter_mut().fold(0, |sum, place| sum + std::mem::replace(place, sum));
        let room = settled.room(added.len);
        for label in added.values() {
            let place = &mut places[walk_class(label.cost.walk)];
            room[*place as usize] = at_stop(label);
            *place += 1;
        }
        settled.len += std::mem::take(&mut added.len);
    }
}
