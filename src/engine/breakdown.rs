//! What the travel times to many places consist of.
//!
//! A fastest journey to a place ends with the earliest ride to some stop, and a walk from there. So one
//! more sweep, which carries the stop along with the time, tells each place its *exit*, and all places
//! with the same exit share the journey that is traced back from it.

use stoop_model::ids::StopId;
use stoop_model::sweep_label::{Sourced, SweepLabel};
use stoop_model::time::{Direction, NEVER, Seconds, Time};

use super::last_walks::LastWalks;
use super::one_to_all::{Departure, OneToAll, Turn};
use super::setup::Setup;
use crate::answer::{Breakdown, TravelTimes};
use crate::error::Result;
use crate::search::{Problem, Searches};

/// A stop at which a ride ends. The order is that of preference among equally fast journeys: fewer
/// rides, and then the later arrival, which leaves the shorter walk.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Exit {
    rides: usize,
    earliness: Time,
    /// The stop or its twin.
    left_at: StopId,
    stop: StopId,
}

/// A travel time that is to be split.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Wanted {
    /// The index of a departure that has it.
    sample: usize,
    /// The index of its percentile.
    column: usize,
    destination: usize,
}

pub struct Splitter<'a> {
    pub one_to_all: &'a mut OneToAll,
    pub searches: &'a mut Searches,
    pub setup: &'a Setup<'a>,
    pub walks: &'a LastWalks<'a>,
}

impl Splitter<'_> {
    /// Gives `times` its breakdowns. `sampled` has each destination's times in the order of `departures`.
    pub fn split(
        &mut self,
        departures: &[Departure],
        sampled: &[Seconds],
        percents: &[u8],
        times: &mut TravelTimes,
    ) -> Result<()> {
        let mut wanted = Vec::new();
        for (destination, own) in sampled.chunks(departures.len()).enumerate() {
            for (column, &percent) in percents.iter().enumerate() {
                let time = times.seconds(destination, percent);
                let sample = own.iter().rposition(|&own| Some(own) == time);
                wanted.extend(sample.map(|sample| Wanted { sample, column, destination }));
            }
        }
        wanted.sort_unstable();

        let mut columns = vec![vec![None; self.walks.destinations()]; percents.len()];
        let (mut at_nodes, mut at_destinations) = (Vec::new(), Vec::new());
        for group in wanted.chunk_by(|a, b| a.sample == b.sample) {
            let departure = Departure { turn: Turn::Alone, ..departures[group[0].sample] };
            // The search of an only departure is still there.
            if departures.len() > 1 {
                self.one_to_all.ride(self.searches, self.setup, departure)?;
            }
            let (exits, by_vehicle) = (self.exits(departure), &self.one_to_all.by_vehicle);
            let mut at_stops = vec![Sourced::walk(NEVER); by_vehicle.len()];
            for (source, exit) in (1..).zip(&exits) {
                let label = &mut at_stops[exit.stop.index()];
                *label = label.least(Sourced { seconds: by_vehicle[exit.stop], source });
            }
            at_destinations.clear();
            self.walks.run(&at_stops, &mut at_nodes, |_, label| at_destinations.push(label));

            let problem = self.one_to_all.problem(self.setup, departure)?;
            let mut traced = vec![None; exits.len()];
            for &Wanted { column, destination, .. } in group {
                let Sourced { seconds, source } = at_destinations[destination];
                columns[column][destination] = Some(match (source as usize).checked_sub(1) {
                    None => Breakdown { access_seconds: seconds as u32, ..Breakdown::default() },
                    Some(exit) => {
                        let trace = || up_to(exits[exit], self.searches, &problem);
                        let last_walk = seconds - by_vehicle[exits[exit].stop];
                        completed(*traced[exit].get_or_insert_with(trace), last_walk, &problem)
                    }
                });
            }
        }
        times.set_breakdowns(percents.iter().copied().zip(columns).collect());
        Ok(())
    }

    /// Those of the last search, in order.
    fn exits(&self, departure: Departure) -> Vec<Exit> {
        let by_vehicle = &self.one_to_all.by_vehicle;
        let stops = by_vehicle.entries().map(|(stop, _)| (stop, stop));
        let exit = |(left_at, stop): (StopId, StopId)| {
            let (arrival, rides) = self.searches.arrival_at(left_at);
            let is_earliest =
                by_vehicle[stop] < NEVER && arrival - departure.time == by_vehicle[stop];
            is_earliest.then_some(Exit { rides, earliness: -arrival, left_at, stop })
        };
        let twins = departure.stretch.day.runs().twins.iter();
        let mut exits = Vec::from_iter(stops.chain(twins).filter_map(exit));
        exits.sort_unstable();
        exits
    }
}

/// The parts of the journey to `exit`, in the direction of its search.
fn up_to(exit: Exit, searches: &mut Searches, problem: &Problem) -> Breakdown {
    let path = searches.path_to(problem, exit.left_at);
    let (access, ride) = (path.hops[0].walk, path.ride(problem.schedule));
    Breakdown {
        access_seconds: access as u32,
        wait_seconds: (-exit.earliness - problem.start - path.walk() - ride) as u32,
        ride_seconds: ride as u32,
        transfer_seconds: (path.walk() - access) as u32,
        egress_seconds: 0,
        rides: path.hops.len(),
    }
}

/// The same with its last walk, in the direction of travel.
fn completed(parts: Breakdown, last_walk: Seconds, problem: &Problem) -> Breakdown {
    let (first, last) = (parts.access_seconds, last_walk as u32);
    match problem.schedule.direction {
        Direction::Forward => Breakdown { egress_seconds: last, ..parts },
        Direction::Backward => Breakdown { access_seconds: last, egress_seconds: first, ..parts },
    }
}
