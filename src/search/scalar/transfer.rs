//! The scalar search's transfers: along stored edges, or by a sweep of the streets.

use fearless_simd::Simd;
use stoop_model::core::Core;
use stoop_model::direction::Facing;
use stoop_model::hierarchy::relax;
use stoop_model::simd::LANES;
use stoop_model::time::{NEVER, Time};

use super::rounds::ScalarSearch;
use crate::search::lanes::Offers;
use crate::search::problem::{Problem, Walks};
use crate::search::transfer_graph::TransferGraph;

impl ScalarSearch {
    /// Walks on from the marked arrivals, to be ready before `bound`.
    #[inline(always)]
    pub(super) fn transfer<S: Simd>(&mut self, simd: S, problem: &Problem, bound: Time) {
        match problem.walks {
            Walks::Listed(graphs) => self.relax_edges(simd, problem, graphs.along, bound),
            Walks::Streets(cores) => self.search_streets(problem, cores, bound),
        }
    }

    #[inline(always)]
    fn relax_edges<S: Simd>(
        &mut self,
        simd: S,
        problem: &Problem,
        graph: &TransferGraph,
        bound: Time,
    ) {
        let (arrived, change_time) =
            (self.rounds[self.len - 1].arrived.view(), problem.change_time());
        let (mut offers, edges, mut relaxed) =
            (Offers::new(&mut self.ready), graph.edges.view(), 0);
        let (early_pruning, has_rules) = (problem.early_pruning, graph.has_rules());
        edges.warm(self.marked.iter());
        for stop in self.marked.iter() {
            let time = arrived[stop] + change_time;
            if has_rules {
                for binding in graph.bound[stop].iter().filter(|binding| binding.needed < NEVER) {
                    offers.apply_one(binding.to, arrived[stop] + binding.needed);
                }
            }
            let mut rest = edges.row(stop);
            loop {
                let some = edges.relax(simd, rest.clone(), bound - time, early_pruning);
                offers.push(some.stops, some.seconds + time, some.count);
                relaxed += some.looked_at;
                if some.is_last {
                    break;
                }
                rest.start += LANES;
            }
        }
        offers.apply();
        self.relaxed += relaxed;
    }

    fn search_streets(&mut self, problem: &Problem, cores: Facing<Core>, bound: Time) {
        if self.marked.is_empty() {
            return;
        }
        let (arrived, core) = (self.rounds[self.len - 1].arrived.view(), cores.along);
        let change_time = problem.change_time();
        self.swept.refill(core.sweep.nodes, NEVER);
        for stop in self.marked.iter() {
            self.swept[core.node(stop)] = arrived[stop] + change_time;
        }
        for pass in core.sweep.passes() {
            relax(pass, &mut self.swept);
            self.relaxed += pass.len() as u64;
        }
        for (stop, ready) in problem.schedule.stop_ids().zip(self.ready.iter_mut()) {
            let walked = self.swept[core.node(stop)];
            let mut origins = problem.rules.against.bindings[stop].iter();
            if origins.all(|from| arrived[from.to] + change_time + from.walk > walked) {
                *ready = walked.min(*ready);
                continue;
            }
            // A rule may bind the best walk here, so look back for the best origin all told. The
            // sweep's times say where no better one can be.
            self.dijkstra.explore(cores.against, stop, |node, walk| {
                if let Some(from) = core.stop_at[node] {
                    let needed = problem.rules.along.needed(from, stop, walk);
                    if needed < NEVER && arrived[from] < NEVER {
                        *ready = (arrived[from] + needed).min(*ready);
                    }
                }
                self.swept[node] + walk < bound.min(*ready)
            });
        }
    }
}
