//! What the journeys of one answer share, and look their names up in.

use std::sync::Arc;

use jiff::ZonedDateTime;
use stoop_model::details::Details;
use stoop_model::ids::{ModeId, StopId};
use stoop_model::rulebook::Accessibility;
use stoop_model::runs::{Run, Runs};
use stoop_model::stops::Stops;
use stoop_model::time::{Clock, Time};
use stoop_model::timetable::Timetable;

use crate::network::{Day, ModeData, Network};

/// It holds the date's runs and not its whole layout, which an answer would keep from being freed.
pub struct Context {
    network: Network,
    pub clock: Clock,
    pub runs: Arc<Runs>,
    mode: ModeId,
    pub requested: Time,
}

impl Context {
    pub fn new(network: &Network, day: &Day, requested: Time) -> Self {
        let (clock, runs) = (day.clock.clone(), day.runs().clone());
        Self { network: network.clone(), clock, runs, mode: day.key.passenger.mode, requested }
    }

    pub fn stops(&self) -> &Stops {
        &self.network.data().stops
    }

    pub fn mode(&self) -> &ModeData {
        &self.network.data().modes[self.mode]
    }

    /// For names. Calls and times are in [`Self::runs`].
    pub fn timetable(&self) -> &Timetable {
        self.network.data().timetable.get().expect("the search has read the timetable")
    }

    /// The real stop at a position of a run.
    pub fn stop_at(&self, run: &Run, position: usize) -> StopId {
        self.runs.twins.real(self.runs.calls(run)[position].stop)
    }

    pub fn wheelchair(&self) -> &Accessibility {
        &self.network.data().rulebook().expect("the search has read the rules").wheelchair
    }

    pub fn details(&self) -> Option<&Details> {
        self.network.data().details().expect("the router has read the details")
    }

    pub fn zoned(&self, time: Time) -> ZonedDateTime {
        self.clock.instant(time).to_zoned_datetime(self.network.time_zone().clone())
    }
}
