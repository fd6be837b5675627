//! What a network's dates are laid out from, for the search for shortcuts.

use jiff::civil::Date;
use stoop_model::core::Core;
use stoop_model::manifest::{BuiltMode, Manifest};
use stoop_model::rulebook::{PairWalks, Rulebook};
use stoop_model::time::Direction;
use stoop_model::timetable::Timetable;

use crate::error::Result;
use crate::shortcuts::RideDay;
use crate::store::Store;

#[derive(Debug)]
pub struct Grounds {
    pub timetable: Timetable,
    rulebook: Rulebook,
    /// In the order of the manifest's modes.
    walks: Vec<PairWalks>,
}

impl Grounds {
    /// A network from before format 3 has neither a rulebook nor its walks, so they are made here.
    pub fn read(store: &Store, manifest: &Manifest, timetable: Timetable) -> Result<Self> {
        let rulebook = manifest
            .rulebook
            .map_or_else(|| Ok(Rulebook::of_old(&timetable)), |part| store.get(part))?;
        let walks = |mode: &BuiltMode| match mode.pair_walks {
            Some(part) => store.get(part),
            None => {
                let stops = manifest.statistics.stops;
                Ok(rulebook.walks(&Core::new(
                    &store.get(mode.hierarchy)?,
                    stops,
                    Direction::Forward,
                )))
            }
        };
        Ok(Self {
            walks: manifest.modes.iter().map(walks).collect::<Result<_>>()?,
            timetable,
            rulebook,
        })
    }

    /// The rides of `date`, in the mode with this index.
    pub fn ride_day(&self, manifest: &Manifest, mode: usize, date: Date) -> RideDay {
        let terms = manifest.terms(
            &manifest.modes[mode],
            &self.timetable,
            &self.rulebook,
            &self.walks[mode],
        );
        RideDay::new(&terms, date)
    }
}
