//! What the journeys of one answer share, and look their names up in.

use std::sync::Arc;

use jiff::ZonedDateTime;
use stoop_model::details::Details;
use stoop_model::ids::{StopId, TripId};
use stoop_model::numbering::Numbering;
use stoop_model::runs::{Run, Runs};
use stoop_model::stops::Stops;
use stoop_model::terms::Terms;
use stoop_model::time::{Clock, Time};
use stoop_model::updates::{Change, LiveCall, RunName, Status};

use super::raw_leg::Seat;
use crate::network::{Day, ModeData, Network, NetworkData, Passenger};
use crate::realtime::Alerts;
use crate::request::{Label, Query};

/// It holds the date's runs and not its whole layout, which an answer would keep from being freed.
pub struct Context {
    network: Network,
    pub clock: Clock,
    pub runs: Arc<Runs>,
    passenger: Passenger,
    pub requested: Time,
    /// That of the alerts.
    pub language: Option<Arc<str>>,
    labels: [Option<Arc<Label>>; 2],
}

impl Context {
    pub fn new(network: &Network, day: &Day, requested: Time, query: &Query) -> Self {
        let own = Self::of_runs(
            network,
            day.clock.clone(),
            day.runs().clone(),
            day.key.passenger,
            query.language.clone(),
        );
        Self { requested, labels: [&query.from, &query.to].map(|place| place.label.clone()), ..own }
    }

    pub fn of_runs(
        network: &Network,
        clock: Clock,
        runs: Arc<Runs>,
        passenger: Passenger,
        language: Option<Arc<str>>,
    ) -> Self {
        Self {
            network: network.clone(),
            clock,
            runs,
            passenger,
            requested: 0,
            language,
            labels: [None, None],
        }
    }

    pub(super) fn network(&self) -> &NetworkData {
        self.network.data()
    }

    /// What to call a coordinate that is the origin, and one that is the destination.
    pub fn end_names(&self) -> [&str; 2] {
        [0, 1].map(|end| {
            self.labels[end].as_ref().map_or(["origin", "destination"][end], |label| &label.name)
        })
    }

    pub fn stops(&self) -> &Stops {
        &self.network.data().stops
    }

    pub fn mode(&self) -> &ModeData {
        &self.network.data().modes[self.passenger.mode]
    }

    /// For names and rules. Calls and times are in [`Self::runs`].
    pub fn terms(&self) -> Terms<'_> {
        self.network.terms(self.passenger).expect("the search has read the timetable and its rules")
    }

    fn change(&self, run: &Run) -> Option<&Change> {
        Some(&self.network.live()?.updates.changes()[run.change?])
    }

    /// What live data says of a position of a run.
    pub fn live_call(&self, run: &Run, position: usize) -> Option<&LiveCall> {
        Some(&self.change(run)?.calls[position])
    }

    /// The timetabled trip whose names a run has: its own, or the one that it is a copy of.
    pub fn namesake(&self, run: &Run) -> Option<TripId> {
        let is_added =
            self.network.live().is_some_and(|live| live.updates.added(run.trip).is_some());
        if is_added { self.change(run)?.follows } else { Some(run.trip) }
    }

    /// The timetabled trip whose calls a run has, position by position.
    pub fn follows(&self, run: &Run) -> Option<TripId> {
        self.change(run).map_or(Some(run.trip), |change| change.follows)
    }

    /// Whether live data says that a run does not go, or passes a position without a halt.
    pub fn is_cancelled(&self, run: &Run, position: usize) -> bool {
        self.change(run).is_some_and(|change| {
            change.status != Status::Runs || change.calls[position].is_skipped
        })
    }

    /// What a run is called on any clock.
    pub fn name(&self, run: &Run) -> RunName {
        let timetabled = || {
            let timetable = self.terms().timetable;
            let zero = timetable.zero(timetable.trips[run.trip].route, run.service_date);
            (run.trip, run.service_date, (self.clock.instant(run.start).as_second() - zero) as Time)
        };
        self.change(run).map_or_else(timetabled, |change| change.name)
    }

    /// The same in the feed's own terms.
    pub fn reference(&self, run: &Run) -> String {
        let (terms, (trip, date, start)) = (self.terms(), self.name(run));
        format!("{date}:{start}:{}:{}", self.stops().feeds[terms.feed(trip)], terms.trip_id(trip))
    }

    /// The positions of a ride at which the vehicle halts, with both ends.
    pub fn halts(&self, seat: Seat) -> impl Iterator<Item = usize> + Clone {
        let is_skipped =
            move |at: usize| self.live_call(&seat.run, at).is_some_and(|call| call.is_skipped);
        (seat.board..=seat.alight)
            .filter(move |&at| at == seat.board || at == seat.alight || !is_skipped(at))
    }

    pub fn alerts(&self) -> Option<&Alerts> {
        Some(&self.network.live()?.alerts).filter(|alerts| !alerts.is_empty())
    }

    pub fn numbering(&self) -> Option<&Numbering> {
        self.network.data().numbering().expect("the updates have read the numbering")
    }

    /// The real stop at a position of a run.
    pub fn stop_at(&self, run: &Run, position: usize) -> StopId {
        self.runs.twins.real(self.runs.calls(run)[position].stop)
    }

    pub fn details(&self) -> Option<&Details> {
        self.network.data().details().expect("the router has read the details")
    }

    pub fn zoned(&self, time: Time) -> ZonedDateTime {
        self.clock.instant(time).to_zoned_datetime(self.network.time_zone().clone())
    }
}
