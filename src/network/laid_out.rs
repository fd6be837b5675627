//! The runs of a span of time as one kind of passenger meets them, and the ways between them.

use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use stoop_model::core::Core;
use stoop_model::direction::{ByDirection, Facing};
use stoop_model::graph::Transfers;
use stoop_model::ids::ModeId;
use stoop_model::layout::Layout;
use stoop_model::rules::TransferTimes;
use stoop_model::runs::Runs;
use stoop_model::schedule::Schedule;
use stoop_model::terms::Terms;
use stoop_model::time::{Clock, Direction, NEVER, Seconds, Time};
use stoop_model::timetable::Route;

use super::mode::ModeData;
use super::stored::Lazy;
use crate::error::Result;
use crate::request::Vehicles;
use crate::search::{GraphKind, TransferGraph, Walks};

/// All that a query says which changes the runs or the transfers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Passenger {
    pub mode: ModeId,
    /// The only kinds of vehicle that run, unless that is all that the network has.
    pub vehicles: Option<Vehicles>,
    pub change_time: Seconds,
    /// The longest single walk, or [`NEVER`].
    pub max_walk: Seconds,
}

/// Whatever is made from the runs is made when a search first needs it. Its stops include their twins.
#[derive(Debug)]
pub struct LaidOut {
    pub runs: Arc<Runs>,
    rules: ByDirection<TransferTimes>,
    schedules: ByDirection<OnceLock<Schedule>>,
    /// Only if there are twins. Otherwise the transfer mode's own serve.
    cores: Lazy<ByDirection<Core>>,
    closure: Lazy<ByDirection<TransferGraph>>,
    /// Every walk within the limit, if there is one.
    within_limit: Lazy<ByDirection<TransferGraph>>,
    stops: usize,
    max_walk: Seconds,
}

impl LaidOut {
    pub fn new(
        terms: &Terms,
        vehicles: Option<Vehicles>,
        clock: &Clock,
        window: &RangeInclusive<Time>,
    ) -> Self {
        let is_wanted = |route: &Route| vehicles.is_none_or(|kinds| kinds.admits(route.route_type));
        let runs = Layout::on_terms(terms, clock, window, is_wanted).split_overtaking();
        let rules = &runs.transfer_times;
        Self {
            rules: ByDirection { forward: rules.clone(), backward: rules.reversed() },
            runs: runs.into(),
            schedules: ByDirection::default(),
            cores: Lazy::default(),
            closure: Lazy::default(),
            within_limit: Lazy::default(),
            stops: terms.stops,
            max_walk: terms.max_walk,
        }
    }

    pub fn schedule(&self, direction: Direction) -> &Schedule {
        self.schedules[direction].get_or_init(|| Schedule::new(&self.runs, self.stops, direction))
    }

    pub fn rules(&self, direction: Direction) -> Facing<'_, TransferTimes> {
        self.rules.facing(direction)
    }

    pub fn cores<'a>(&'a self, mode: &'a ModeData) -> Result<&'a ByDirection<Core>> {
        let (plain, twins) = (mode.cores()?, &self.runs.twins);
        if twins.is_empty() {
            return Ok(plain);
        }
        self.cores.get(|| {
            Ok(ByDirection::new(|direction| {
                Core::of(twins.hang_on(plain[direction].sweep.clone()))
            }))
        })
    }

    /// `transfers` between real stops, with the twins and the rules.
    pub fn graphs(&self, transfers: &Transfers, kind: GraphKind) -> ByDirection<TransferGraph> {
        let twins = &self.runs.twins;
        let spread = (!twins.is_empty()).then(|| twins.spread(transfers));
        TransferGraph::both(spread.as_ref().unwrap_or(transfers), &self.rules, kind)
    }

    /// The transfers of the closure.
    pub fn closure(&self, mode: &ModeData, direction: Direction) -> Result<Walks<'_>> {
        let graphs = self.closure.get(|| {
            let closure = &mode.closure()?.forward;
            let limited = (self.max_walk < NEVER).then(|| closure.up_to(self.max_walk));
            Ok(self.graphs(limited.as_ref().unwrap_or(closure), GraphKind::Closure))
        });
        Ok(Walks::Listed(graphs?.facing(direction)))
    }

    /// Every transfer that the streets allow. Street search cannot tell how far a label has walked since
    /// its last ride, so under a limit they are listed.
    pub fn streets<'a>(&'a self, mode: &'a ModeData, direction: Direction) -> Result<Walks<'a>> {
        if self.max_walk == NEVER {
            return Ok(Walks::Streets(self.cores(mode)?.facing(direction)));
        }
        let make =
            || mode.with_walks_up_to(self.max_walk, |walks| self.graphs(walks, GraphKind::Closure));
        Ok(Walks::Listed(self.within_limit.get(make)?.facing(direction)))
    }

    pub fn bytes(&self) -> usize {
        let schedules = self.schedules.both().into_iter().filter_map(OnceLock::get);
        let graphs = [&self.closure, &self.within_limit].into_iter().filter_map(Lazy::made);
        self.runs.bytes()
            + 2 * self.rules.forward.bytes()
            + schedules.map(Schedule::bytes).sum::<usize>()
            + graphs.flat_map(ByDirection::both).map(TransferGraph::bytes).sum::<usize>()
            + self.cores.made().map_or(0, |cores| cores.forward.bytes() + cores.backward.bytes())
    }
}
