//! From the travel times at the stops to those at a matrix's destinations.

use std::sync::Arc;

use stoop_model::graph::Edge;
use stoop_model::hierarchy::{Sweep, relax};
use stoop_model::ids::{Id, StopId};
use stoop_model::rows::Rows;
use stoop_model::sweep_label::SweepLabel;
use stoop_model::time::{NEVER, Seconds};

use super::destinations::{Approach, Destinations};
use super::one_to_all::OneToAll;
use super::setup::Setup;
use crate::error::Result;

/// The walks to each destination, from the stops and from the query's place.
pub struct LastWalks<'a> {
    pub approach: &'a Approach,
    core: &'a Sweep,
    /// Under a limit on walks, these take the place of the sweeps.
    near_stops: Option<Arc<Rows<Edge<StopId>>>>,
    /// Where the walks of the place itself join the sweeps.
    seeds: Vec<(usize, Seconds)>,
    /// Its walk to each destination, where the sweeps do not find that.
    direct: Vec<Seconds>,
}

/// Gives each destination the least of the labels that its `walks` bring.
#[inline(always)]
fn finish<K: Id, L: SweepLabel>(
    walks: &Rows<Edge<K>>,
    direct: &[Seconds],
    labels: &[L],
    mut each: impl FnMut(usize, L),
) {
    for (destination, (walks, &direct)) in walks.iter().zip(direct).enumerate() {
        let mut best = L::walk(direct);
        for walk in walks {
            best = best.least(labels[walk.to.to_index()].later(walk.seconds));
        }
        each(destination, best);
    }
}

impl<'a> LastWalks<'a> {
    pub fn new(
        setup: &'a Setup,
        search: &OneToAll,
        destinations: &'a Destinations,
    ) -> Result<Self> {
        let (approach, direction) = (destinations.approach(setup)?, setup.query.direction);
        let mut direct = vec![NEVER; approach.snapped.len()];
        if search.source.snapped.is_some() {
            let map = setup.walks.mode.map()?;
            for (walk, to) in direct.iter_mut().zip(&approach.snapped) {
                *walk = to.as_ref().map_or(NEVER, |to| search.direct_walk(map, direction, to));
            }
        }
        let upward = search.source.upward.reached();
        let seeds =
            upward.filter_map(|walk| Some((approach.sweep.number(walk.to)?.index(), walk.seconds)));
        let core = &setup.walks.mode.cores()?[direction].sweep;
        let mut walks = Self { approach, core, near_stops: None, seeds: seeds.collect(), direct };
        if setup.walks.limit.min(setup.walks.direct_limit) < NEVER {
            let (mut on_foot, no_ride) = (Vec::new(), vec![NEVER; core.stop_nodes.len()]);
            walks.run(&no_ride, &mut Vec::new(), |_, walk| {
                on_foot.push(setup.walks.allowed_all_the_way(walk))
            });
            walks = Self {
                near_stops: destinations.near_stops(setup)?,
                seeds: Vec::new(),
                direct: on_foot,
                ..walks
            };
        }
        Ok(walks)
    }

    pub fn destinations(&self) -> usize {
        self.direct.len()
    }

    /// Takes a label for each stop, and tells `each` that of every destination. `at_nodes` is scratch.
    #[inline(always)]
    pub fn run<L: SweepLabel>(
        &self,
        at_stops: &[L],
        at_nodes: &mut Vec<L>,
        each: impl FnMut(usize, L),
    ) {
        if let Some(near_stops) = &self.near_stops {
            return finish(near_stops, &self.direct, at_stops, each);
        }
        // The last walk rises from the stops, or from the place itself, and then falls.
        at_nodes.clear();
        at_nodes.resize(self.approach.sweep.nodes(), L::walk(NEVER));
        for (node, &label) in self.core.stop_nodes.iter().zip(at_stops) {
            at_nodes[node.index()] = label;
        }
        relax(&self.core.rising, at_nodes);
        for &(node, seconds) in &self.seeds {
            at_nodes[node] = at_nodes[node].least(L::walk(seconds));
        }
        self.approach.sweep.run(at_nodes);
        finish(&self.approach.last_walks, &self.direct, at_nodes, each);
    }
}
