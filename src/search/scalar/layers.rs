//! Searches from one start after another, latest first, under a limit on rides (rRAPTOR).
//!
//! A journey from a later start is also one from an earlier start, with the same rides. So each number of
//! rides has a *layer* that keeps its labels from start to start. A layer goes on only from what the
//! layer below has improved in this search, and only with what beats both its own labels and those
//! below. Whatever it passes over was taken on before, with no more rides and no later.

use fearless_simd::{Simd, dispatch};
use stoop_model::ids::StopId;
use stoop_model::keyed::IdVec;
use stoop_model::simd::{level, padded};
use stoop_model::time::{NEVER, Time};

use super::rounds::ScalarSearch;
use crate::search::lanes::{self, Pruning};
use crate::search::problem::Problem;

#[derive(Debug, Default)]
pub struct Layers {
    /// Each has two rounds: the labels that are to be beaten, and its own. The first `len` are in use.
    layers: Vec<ScalarSearch>,
    len: usize,
    /// The earliest arrival by vehicle at each stop, in any layer.
    pub arrived: IdVec<StopId, Time>,
}

fn lower_to(times: &mut [Time], others: &[Time]) {
    times.iter_mut().zip(others).for_each(|(time, &other)| *time = other.min(*time));
}

impl Layers {
    /// Forgets all earlier searches.
    pub fn begin(&mut self, problem: &Problem) {
        self.len = 0;
        self.arrived.refill(padded(problem.schedule.stops), NEVER);
        self.add(problem);
    }

    fn add(&mut self, problem: &Problem) {
        if self.len == self.layers.len() {
            self.layers.push(ScalarSearch::default());
        }
        self.layers[self.len].begin(problem);
        self.layers[self.len].add_round_after_last(problem.schedule);
        self.len += 1;
    }

    /// Searches from a start that is earlier than all since [`Self::begin`], with no later end.
    pub fn run(&mut self, problem: &Problem) {
        dispatch!(level(), simd => self.climb(simd, problem));
    }

    #[inline(always)]
    fn climb<S: Simd>(&mut self, simd: S, problem: &Problem) {
        let bound = problem.end;
        let at_stops = Pruning { ahead: &problem.lower_bounds.stops, bound };
        let at_nodes = Pruning { ahead: &problem.lower_bounds.nodes, bound };
        let on_foot = &mut self.layers[0];
        on_foot.ready.as_slice().clone_into(&mut on_foot.rounds[0].ready);
        lanes::lower(&mut on_foot.ready, problem.start, &problem.access);
        on_foot.settle(simd, bound, at_stops);

        for rides in 1..=problem.max_rides {
            if self.layers[rides - 1].marked.is_empty() || problem.is_overdue() {
                break;
            }
            if rides == self.len {
                self.add(problem);
            }
            let [below, layer] = &mut self.layers[rides - 1..=rides] else { return };
            let [to_beat, own] = &mut layer.rounds[..2] else { return };
            lower_to(&mut own.arrived, &below.rounds[1].arrived);
            own.arrived.as_slice().clone_into(&mut to_beat.arrived);
            layer.scan.board(problem.schedule, &below.marked, below.ready.view());
            layer.scan.ride(simd, problem.schedule, bound, &mut own.arrived);
            own.arrived[problem.schedule.nowhere()] = NEVER;
            lower_to(&mut self.arrived, &own.arrived);
            if rides == problem.max_rides {
                break;
            }
            // The times at street nodes are not taken from below: a stop that a rule holds up is known
            // only to the layer whose walk has reached it.
            lower_to(&mut layer.ready, &below.ready);
            layer.ready.as_slice().clone_into(&mut to_beat.ready);
            layer.mark_arrivals(simd, at_stops);
            layer.transfer(simd, problem, bound, at_nodes);
            layer.settle(simd, bound, at_stops);
        }
    }
}
