//! Searches from one place to everywhere: travel times and isochrones.

mod contour;
mod destinations;
mod isochrone;
mod times;

use stoop_model::graph::Graph;
use stoop_model::hierarchy::{Hierarchy, Step, relax};
use stoop_model::simd::padded;
use stoop_model::time::{NEVER, Seconds, Time};

pub use self::destinations::Destinations;
pub use self::isochrone::{Isochrones, Polygon};
pub use self::times::TravelTimes;
use crate::ends::End;
use crate::error::{Error, Result};
use crate::notes::on_days;
use crate::plan::{Plan, Stretch};
use crate::search::Searches;

/// The memory of searches without a target.
#[derive(Debug, Default)]
pub(crate) struct Spread {
    source: End,
    no_egress: Vec<Seconds>,
    no_horizon: Vec<Seconds>,
    labels: Vec<[Seconds; 2]>,
    /// The time to each node of a [`WayDown`], or of the hierarchy.
    nodes: Vec<Seconds>,
}

/// The way down from the top of the hierarchy to some of its nodes.
#[derive(Debug, Default)]
struct WayDown {
    /// A number for each node on the way. Those of the core are their own.
    numbers: Vec<Option<u32>>,
    len: usize,
    /// In order, by those numbers.
    steps: Vec<Step>,
}

impl WayDown {
    fn new(hierarchy: &Hierarchy, mut is_wanted: Vec<bool>) -> Self {
        let above = &hierarchy.down;
        for node in (0..is_wanted.len()).rev() {
            if is_wanted[node] {
                above[node].iter().for_each(|edge| is_wanted[edge.to as usize] = true);
            }
        }
        let mut way_down = Self::default();
        for (node, is_wanted) in is_wanted.into_iter().enumerate() {
            let to = (is_wanted || node < hierarchy.core as usize).then_some(way_down.len as u32);
            way_down.numbers.push(to);
            way_down.len += usize::from(to.is_some());
            for edge in above[node].iter().filter(|_| is_wanted) {
                let (from, to) =
                    way_down.numbers[edge.to as usize].zip(to).expect("both are wanted");
                way_down.steps.push(Step { from, to, seconds: edge.seconds });
            }
        }
        way_down
    }
}

/// Carries `times` down to every node. The hierarchy stores its edges in the order that this needs.
fn relax_all(above: &Graph, times: &mut [Seconds]) {
    for (node, edges) in above.iter().enumerate() {
        let reached = edges.iter().map(|edge| times[edge.to as usize] + edge.seconds);
        times[node] = reached.fold(times[node], Seconds::min);
    }
}

impl Spread {
    /// Finds the walks from the query's place.
    fn begin(&mut self, plan: &Plan, notes: &mut Vec<String>) -> Result<()> {
        if !plan.query.is_around {
            return Err(Error::invalid("this takes one place: ask with Query::around"));
        }
        if plan.terrain.closure.is_some() {
            let message = "walks between stops only, so it cannot reach every place\n  use auto, ultra-raptor or mr";
            return Err(Error::invalid(format!("{} {message}", plan.algorithm)));
        }
        notes.splice(..0, on_days(plan.terrain.network, plan.days())?);
        let (query, len) = (plan.query, padded(plan.terrain.network.stops.stops.len()));
        notes.extend(self.source.set_alone(
            plan.terrain,
            &query.from,
            query.direction,
            &mut self.labels,
        )?);
        self.no_egress.resize(len, NEVER);
        self.no_horizon.resize(len, 0);
        Ok(())
    }

    /// Fills `nodes` with the travel times from `start`, which are exact up to `longest`: those on
    /// `way_down`, or else all. With `resumes`, the last search of `searches` was this one from a
    /// later start.
    fn spread(
        &mut self,
        searches: &mut Searches,
        (plan, stretch): (&Plan, &Stretch),
        (start, longest): (Time, Seconds),
        resumes: bool,
        way_down: Option<&WayDown>,
    ) -> Result<()> {
        let mut problem =
            plan.problem(stretch, [&self.source.walks, &self.no_egress, &self.no_horizon])?;
        (problem.start, problem.end) = (start, start + longest + 1);
        let arrived = searches.everywhere(&problem, resumes);
        plan.check_time()?;

        let sweep = &plan.terrain.ground.cores()?.get(plan.query.direction).sweep;
        let hierarchy = plan.terrain.ground.hierarchy.get()?;
        self.nodes.clear();
        self.nodes.resize(way_down.map_or(hierarchy.nodes.len(), |way_down| way_down.len), NEVER);
        for (&node, &time) in sweep.stop_nodes.iter().zip(arrived) {
            self.nodes[node as usize] = if time < problem.end { time - start } else { NEVER };
        }
        relax(&sweep.rising, &mut self.nodes);
        for (node, walk) in self.source.climb.reached() {
            if let Some(number) = way_down.map_or(Some(node as u32), |way| way.numbers[node]) {
                self.nodes[number as usize] = walk.min(self.nodes[number as usize]);
            }
        }
        match way_down {
            Some(way_down) => relax(&way_down.steps, &mut self.nodes),
            None => relax_all(hierarchy.climbing(plan.query.direction.reversed()), &mut self.nodes),
        }
        Ok(())
    }
}
