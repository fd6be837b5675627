//! A search from one place to all nodes of the streets, for travel times and isochrones.

use stoop_model::hierarchy::relax;
use stoop_model::ids::{NodeId, StopId};
use stoop_model::keyed::IdVec;
use stoop_model::simd::padded;
use stoop_model::time::{Direction, NEVER, Seconds, Time};

use super::ends::End;
use super::notes::on_days;
use super::setup::{Setup, StopInputs, Stretch};
use crate::error::{Error, Result};
use crate::search::{Bounds, Problem, Searches};
use crate::street::{LimitedWalks, SweepLabels, TargetSweep, Visit, sweep_all};

/// The memory of searches without a target.
#[derive(Debug, Default)]
pub struct OneToAll {
    pub source: End,
    no_egress: IdVec<StopId, Seconds>,
    no_bounds: Bounds,
    labels: SweepLabels,
    /// The travel time to each stop, for journeys that end with a ride there.
    pub by_vehicle: IdVec<StopId, Seconds>,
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
        self.by_vehicle.refill(walks.network.stops.stops.len(), NEVER);
        Ok(())
    }

    /// Fills [`Self::by_vehicle`], up to the network's longest journey.
    pub fn ride(
        &mut self,
        searches: &mut Searches,
        setup: &Setup,
        departure: Departure,
    ) -> Result<()> {
        let (start, day) = (departure.time, &departure.stretch.day);
        let (twins, stops) = (&day.runs().twins, day.schedule(setup.query.direction).stops);
        if !departure.follows_later {
            self.source.fit(setup.walks, twins);
            self.no_egress.resize(padded(stops), NEVER);
            self.no_bounds.fill(stops, setup.transfers(departure.stretch)?, 0);
        }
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
        let since_start = |time: Time| if time < end { time - start } else { NEVER };
        self.by_vehicle
            .iter_mut()
            .zip(arrived.iter())
            .for_each(|(own, &time)| *own = since_start(time));
        for (twin, stop) in twins.iter() {
            self.by_vehicle[stop] = self.by_vehicle[stop].min(since_start(arrived[twin]));
        }
        setup.check_time()
    }

    /// Fills [`Self::times`] for the nodes of `targets`, or else for all, with last walks of any length.
    /// Before the first ride, those are the walks from the place itself.
    pub fn walk_on(&mut self, setup: &Setup, targets: Option<&TargetSweep>) -> Result<()> {
        // The last walk rises from the stops, or from the place itself, and then falls.
        let direction = setup.query.direction;
        let sweep = &setup.walks.mode.cores()?[direction].sweep;
        let hierarchy = setup.walks.mode.hierarchy.get()?;
        self.times.refill(targets.map_or(hierarchy.nodes.len(), TargetSweep::nodes), NEVER);
        for (&node, &time) in sweep.stop_nodes.iter().zip(self.by_vehicle.iter()) {
            self.times[node] = time;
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

    /// The same under the query's limit on walks, for all vertices up to the travel time `latest`.
    pub fn walk_on_within_limit(&self, setup: &Setup, latest: Seconds) -> Result<LimitedWalks> {
        let mut streets = setup.walks.mode.map()?.streets.graph();
        if setup.query.direction == Direction::Backward {
            streets = streets.reversed();
        }
        let seeds = self.source.seeds.iter();
        let on_foot = seeds.map(|seed| Visit {
            time: seed.seconds,
            walked: seed.seconds,
            vertex: seed.vertex,
        });
        let by_vehicle = self.by_vehicle.entries().map(|(stop, &time)| Visit {
            time,
            walked: 0,
            vertex: stop.into(),
        });
        Ok(LimitedWalks::new(&streets, on_foot.chain(by_vehicle), setup.walks.limit, latest))
    }
}
