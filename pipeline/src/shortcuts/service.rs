//! A date's service in brief, and how that of one date differs from another's.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::ops::{Range, RangeInclusive};

use serde::{Deserialize, Serialize};
use stoop_model::ids::PatternId;
use stoop_model::keyed::IdVec;
use stoop_model::part::Digest;
use stoop_model::time::Time;

/// It is equal for dates whose runs have the same stops and times, whatever their ids and names.
#[derive(Debug, Serialize, Deserialize)]
pub struct Service {
    pub(super) day: Range<Time>,
    pub(super) window: RangeInclusive<Time>,
    pub(super) patterns: IdVec<PatternId, PatternPrint>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct PatternPrint {
    pub calls: Digest,
    pub runs: Vec<RunPrint>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct RunPrint {
    /// The first and the last of its times.
    pub start: Time,
    pub end: Time,
    pub profile: Digest,
}

/// One pattern of an earlier service, as a later one has it.
#[derive(Debug)]
pub struct Fate {
    /// The pattern with the same calls, if there is one.
    pub heir: Option<PatternId>,
    /// The runs that only one of the two has.
    pub differences: Vec<RunPrint>,
}

impl Service {
    /// What has become of each pattern of `earlier`. Where several have the same calls, they are paired
    /// in order. Any pairing would be right, since the differences make up for it.
    pub(super) fn fates(&self, earlier: &Self) -> IdVec<PatternId, Fate> {
        let mut by_calls = BTreeMap::<Digest, VecDeque<PatternId>>::new();
        for (id, pattern) in self.patterns.entries() {
            by_calls.entry(pattern.calls).or_default().push_back(id);
        }
        let fate = |pattern: &PatternPrint| {
            let heir = by_calls.get_mut(&pattern.calls).and_then(VecDeque::pop_front);
            let [old, new] =
                [&pattern.runs[..], heir.map_or(&[], |heir| &self.patterns[heir].runs)];
            let differences = match old == new {
                true => Vec::new(),
                false => {
                    let [old, new] =
                        [old, new].map(|runs| BTreeSet::from_iter(runs.iter().copied()));
                    old.symmetric_difference(&new).copied().collect()
                }
            };
            Fate { heir, differences }
        };
        earlier.patterns.iter().map(fate).collect()
    }

    /// About how much of a search is left after one for `earlier`, in runs. It is `None` if the days
    /// are not equally long, as when the clocks change.
    pub fn distance_from(&self, earlier: &Self) -> Option<usize> {
        // Few candidates reach into the next day.
        let weight = |run: &RunPrint| if run.start < self.day.end { 8 } else { 1 };
        (self.day == earlier.day && self.window == earlier.window).then(|| {
            let (fates, mut is_new) =
                (self.fates(earlier), IdVec::from(vec![true; self.patterns.len()]));
            fates.iter().filter_map(|fate| fate.heir).for_each(|heir| is_new[heir] = false);
            let added = self
                .patterns
                .entries()
                .filter(|&(id, _)| is_new[id])
                .flat_map(|(_, new)| &new.runs);
            fates.iter().flat_map(|fate| &fate.differences).chain(added).map(weight).sum()
        })
    }
}
