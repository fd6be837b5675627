//! The scalar search's transfers: along stored edges, or by [street search](super::streets).

use fearless_simd::Simd;
use stoop_model::rules::TransferTimes;
use stoop_model::simd::LANES;
use stoop_model::time::{NEVER, Time};

use super::rounds::{Round, ScalarSearch};
use super::streets::Labels;
use crate::search::lanes::{Offers, Pruning};
use crate::search::problem::{Problem, Walks};
use crate::search::transfer_graph::TransferGraph;

impl ScalarSearch {
    /// Walks on from the marked arrivals, to be ready before `bound`. On the streets, `at_nodes` says
    /// where that is of use.
    #[inline(always)]
    pub(super) fn transfer<S: Simd>(
        &mut self,
        simd: S,
        problem: &Problem,
        bound: Time,
        at_nodes: Pruning,
    ) {
        if problem.rules.along.has_easings() {
            self.take_easings(problem.rules.along);
        }
        match problem.walks {
            Walks::Listed(graphs) if problem.is_plain => {
                self.relax_edges_singly(problem, graphs.along, bound)
            }
            Walks::Listed(graphs) => self.relax_edges(simd, problem, graphs.along, bound),
            Walks::Streets(_) if self.marked.is_empty() => {}
            Walks::Streets(cores) => {
                let Round { arrived, walked, .. } = &mut self.rounds[self.len - 1];
                let labels = Labels {
                    marked: &self.marked,
                    arrived: arrived.view(),
                    walked,
                    ready: &mut self.ready,
                };
                self.relaxed += self.streets.run(problem, cores, labels, at_nodes);
            }
        }
    }

    fn take_easings(&mut self, rules: &TransferTimes) {
        let arrived = &self.rounds[self.len - 1].arrived;
        for stop in self.marked.iter() {
            for easing in &rules.easings[stop] {
                self.ready[easing.to] = self.ready[easing.to].min(arrived[stop] + easing.needed);
            }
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

    /// The same as the papers do it.
    fn relax_edges_singly(&mut self, problem: &Problem, graph: &TransferGraph, bound: Time) {
        let (arrived, edges) = (self.rounds[self.len - 1].arrived.view(), graph.edges.view());
        let mut ready = self.ready.view_mut();
        for stop in self.marked.iter() {
            for binding in graph.bound[stop].iter().filter(|binding| binding.needed < NEVER) {
                ready[binding.to] = ready[binding.to].min(arrived[stop] + binding.needed);
            }
            let time = arrived[stop] + problem.change_time();
            self.relaxed +=
                edges.relax_each(stop, 0, bound - time, problem.early_pruning, |edge| {
                    ready[edge.to] = ready[edge.to].min(time + edge.seconds);
                });
        }
    }
}
