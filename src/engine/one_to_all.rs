//! A search from one place to all nodes of the streets, for travel times and isochrones.

use stoop_model::hierarchy::relax;
use stoop_model::ids::{NodeId, StopId};
use stoop_model::keyed::IdVec;
use stoop_model::simd::padded;
use stoop_model::time::{NEVER, Seconds, Time};

use super::ends::End;
use super::notes::on_days;
use super::setup::{Setup, StopInputs, Stretch};
use crate::error::{Error, Result};
use crate::search::{Bounds, Problem, Searches};
use crate::street::{SweepLabels, TargetSweep, sweep_all};

/// The memory of searches without a target.
#[derive(Debug, Default)]
pub struct OneToAll {
    pub source: End,
    no_egress: IdVec<StopId, Seconds>,
    no_bounds: Bounds,
    labels: SweepLabels,
    /// The travel time to each node. With a [`TargetSweep`], nodes have its numbers.
    pub times: IdVec<NodeId, Seconds>,
}

/// When one search sets out.
#[derive(Clone, Copy, Debug)]
pub struct Departure<'a> {
    pub stretch: &'a Stretch,
    pub time: Time,
    /// Whether the last search was this one from a later time of the same stretch.
    pub follows_later: bool,
}

impl OneToAll {
    /// Finds the walks from the query's place.
    pub fn begin(&mut self, setup: &Setup, notes: &mut Vec<String>) -> Result<()> {
        let Setup { query, walks, algorithm, .. } = *setup;
        if !query.is_around {
            return Err(Error::invalid("this takes one place: ask with Query::around"));
        }
        if setup.is_within_closure() {
            return Err(Error::invalid(format!(
                "{algorithm} walks between stops only, so it cannot reach every place\n  use auto, ultra-raptor or mr"
            )));
        }
        notes.splice(..0, on_days(walks.network, setup.days())?);
        notes.extend(self.source.set_alone(
            walks,
            &query.from,
            query.direction,
            &mut self.labels,
        )?);
        let len = padded(walks.network.stops.stops.len());
        self.no_egress.resize(len, NEVER);
        self.no_bounds.fill(walks.network.stops.stops.len(), setup.transfers(&setup.first)?, 0);
        Ok(())
    }

    /// Fills [`Self::times`] for the nodes of `targets`, or else for all. They are exact up to the
    /// network's longest journey.
    pub fn run(
        &mut self,
        searches: &mut Searches,
        setup: &Setup,
        departure: Departure,
        targets: Option<&TargetSweep>,
    ) -> Result<()> {
        let (start, direction) = (departure.time, setup.query.direction);
        let inputs = StopInputs {
            access: self.source.walks.view(),
            egress: self.no_egress.view(),
            lower_bounds: self.no_bounds.view(),
        };
        let end = start + setup.walks.network.manifest.settings.max_duration + 1;
        let problem = Problem { start, end, ..setup.problem(departure.stretch, inputs)? };
        let arrived = match departure.follows_later {
            true => searches.everywhere_earlier(&problem),
            false => searches.everywhere(&problem),
        };
        setup.check_time()?;

        // The last walk rises from the stops, or from the place itself, and then falls.
        let sweep = &setup.walks.mode.cores()?[direction].sweep;
        let hierarchy = setup.walks.mode.hierarchy.get()?;
        self.times.refill(targets.map_or(hierarchy.nodes.len(), TargetSweep::nodes), NEVER);
        for (&node, &time) in sweep.stop_nodes.iter().zip(arrived.iter()) {
            self.times[node] = if time < end { time - start } else { NEVER };
        }
        relax(&sweep.rising, &mut self.times);
        for walk in self.source.upward.reached() {
            if let Some(node) = targets.map_or(Some(walk.to), |targets| targets.number(walk.to)) {
                self.times[node] = walk.seconds.min(self.times[node]);
            }
        }
        match targets {
            Some(targets) => targets.run(&mut self.times),
            None => sweep_all(hierarchy, direction, &mut self.times),
        }
        Ok(())
    }
}
