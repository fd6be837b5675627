//! What the feeds say of changing vehicles, of staying seated and of wheelchairs.
//!
//! It is stored as the feeds have it, for the whole calendar and for no transfer mode in particular.
//! The [layout](crate::layout) turns it into what the searches of one date need.

mod rule;
mod seating;

use serde::{Deserialize, Serialize};

pub use self::rule::{Cost, Demand, Party, Rule, Scope};
pub use self::seating::{BlockId, Seating};
use crate::core::{Core, CoreDijkstra};
use crate::ids::{StopId, TripId};
use crate::keyed::IdVec;
use crate::part::{Part, Sizes, ensure};
use crate::rows::Rows;
use crate::time::{LONGEST_JOURNEY, NEVER, Seconds};
use crate::timetable::{OldRule, Timetable};

crate::ids! {
    /// The number of a [`Pair`].
    PairId;
}

/// Two stops, or one stop twice, whose transfers some rule speaks of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Pair {
    /// Where the first ride ends.
    pub from: StopId,
    /// Where the second begins.
    pub to: StopId,
    /// The straight line between them.
    pub metres: u32,
}

/// Whether a wheelchair can use each trip and each stop, where a feed says so. Either list may be empty.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Accessibility {
    /// From `wheelchair_accessible`.
    pub trips: IdVec<TripId, Option<bool>>,
    /// From `wheelchair_boarding`, the stop's own or else its station's.
    pub stops: IdVec<StopId, Option<bool>>,
}

impl Accessibility {
    /// What is said of a trip.
    pub fn of_trip(&self, trip: TripId) -> Option<bool> {
        *self.trips.get(trip.index())?
    }

    /// What is said of a stop.
    pub fn of_stop(&self, stop: StopId) -> Option<bool> {
        *self.stops.get(stop.index())?
    }
}

/// The rules of all feeds.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Rulebook {
    /// In order of their stops.
    pub pairs: IdVec<PairId, Pair>,
    /// Each pair's, in order of their scopes. No two have the same.
    pub rules: Rows<Rule, PairId>,
    /// Which trips run on as which.
    pub seating: Seating,
    /// What a wheelchair can use.
    pub wheelchair: Accessibility,
}

impl Rulebook {
    /// That of a network from before format 3. Its rules only lengthen, since those that shorten are
    /// links of its streets.
    pub fn of_old(timetable: &Timetable) -> Self {
        let mut book = Self::default();
        for &OldRule { from, to, seconds } in &timetable.old_rules {
            let at_least = |seconds| Demand::AtLeast { seconds, may_shorten: false };
            let demand = seconds.map_or(Demand::Forbidden, at_least);
            book.pairs.push(Pair { from, to, metres: 0 });
            book.rules.push([Rule { scopes: [Scope::Any; 2], platforms: 2, demand }]);
        }
        book
    }

    /// The pair of two stops, if there is a rule for it.
    pub fn pair(&self, from: StopId, to: StopId) -> Option<PairId> {
        self.pairs
            .binary_search_by_key(&(from, to), |pair| (pair.from, pair.to))
            .ok()
            .map(PairId::new)
    }

    /// The shortest walk of each pair on the streets of `core`.
    pub fn walks(&self, core: &Core) -> PairWalks {
        let (mut dijkstra, mut all) = (CoreDijkstra::default(), IdVec::default());
        for pairs in self.pairs.chunk_by(|a, b| a.from == b.from) {
            let (mut walks, mut unseen) = (vec![NEVER; pairs.len()], pairs.len());
            dijkstra.explore(core, pairs[0].from, |node, walk| {
                if let Some(to) = core.stop_at[node]
                    && let Ok(index) = pairs.binary_search_by_key(&to, |pair| pair.to)
                {
                    (walks[index], unseen) = (walk, unseen - 1);
                }
                unseen > 0 && walk <= LONGEST_JOURNEY
            });
            all.extend(walks);
        }
        PairWalks(all)
    }

    /// Whether all that it names is in `timetable`, which its own check cannot tell.
    pub fn fits(&self, timetable: &Timetable) -> bool {
        let is_known = |scope: &Scope| match *scope {
            Scope::Any => true,
            Scope::Route(route) => route.index() < timetable.routes.len(),
            Scope::Trip(trip) => trip.index() < timetable.trips.len(),
        };
        self.rules.items().iter().flat_map(|rule| &rule.scopes).all(is_known)
    }
}

impl Part for Rulebook {
    fn check(&self, sizes: Sizes) -> Result<(), &'static str> {
        ensure(self.rules.is_well_formed() && self.rules.len() == self.pairs.len(), "wrong size")?;
        let in_range = self.pairs.iter().all(|pair| pair.from.max(pair.to).index() < sizes.stops)
            && self.rules.items().iter().all(|rule| match rule.demand {
                Demand::AtLeast { seconds, .. } => (0..=LONGEST_JOURNEY).contains(&seconds),
                _ => true,
            });
        ensure(in_range, "rule out of range")?;
        let in_order = self.pairs.is_sorted_by(|a, b| (a.from, a.to) < (b.from, b.to))
            && self.rules.iter().all(|rules| rules.is_sorted_by(|a, b| a.scopes < b.scopes));
        ensure(in_order, "rules out of order")
    }
}

/// The shortest walk of each of a rulebook's pairs in one transfer mode, or [`NEVER`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct PairWalks(pub IdVec<PairId, Seconds>);

impl Part for PairWalks {
    /// Their number is the rulebook's, so whoever has read that compares it.
    fn check(&self, _: Sizes) -> Result<(), &'static str> {
        ensure(self.0.iter().all(|walk| (0..=NEVER).contains(walk)), "walk out of range")
    }
}
