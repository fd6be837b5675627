//! Searches from one place to all stops, for travel times and isochrones.

use std::time::Duration;

use stoop_model::ids::StopId;
use stoop_model::keyed::IdVec;
use stoop_model::simd::padded;
use stoop_model::text::duration;
use stoop_model::time::{Direction, NEVER, Seconds, Time};

use super::ends::End;
use super::notes::on_days;
use super::setup::{Setup, StopInputs, Stretch, facing};
use crate::error::{Error, Result};
use crate::request::Query;
use crate::search::{Bounds, Problem, Searches};
use crate::street::{SnappedPlace, StreetMap, SweepLabels};

/// A window is sampled this often.
const MINUTE: Seconds = 60;

/// The memory of searches without a target.
#[derive(Debug, Default)]
pub struct OneToAll {
    pub source: End,
    no_egress: IdVec<StopId, Seconds>,
    no_bounds: Bounds,
    labels: SweepLabels,
    /// The longest travel time that counts.
    pub longest: Seconds,
    /// The travel time to each stop, for journeys that end with a ride there.
    pub by_vehicle: IdVec<StopId, Seconds>,
}

/// When one search sets out.
#[derive(Clone, Copy, Debug)]
pub struct Departure<'a> {
    pub stretch: &'a Stretch,
    pub time: Time,
    pub turn: Turn,
}

/// Where a search stands among those of its stretch, which go from the latest start to the earliest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn {
    /// It keeps a round for each number of rides, from which journeys can be traced.
    Alone,
    First,
    Next,
}

/// `query` without the last moment of its window, so that an hour has sixty minutes.
pub fn half_open(query: &Query) -> Query {
    let window = query.window.map(|window| window.saturating_sub(Duration::from_secs(1)));
    Query { window, ..query.clone() }
}

/// Each minute of the window, in the order in which they are to be searched.
pub fn departures<'a>(setup: &'a Setup) -> Vec<Departure<'a>> {
    let mut departures = Vec::new();
    for stretch in setup.stretches() {
        let offset = setup.first.day.clock.offset_of(&stretch.day.clock);
        let late = stretch.start + facing(offset, setup.query.direction) - setup.first.start;
        let starts = stretch.start + (-late).rem_euclid(MINUTE)..=stretch.last_start;
        let starts = Vec::from_iter(starts.step_by(MINUTE as usize));
        let first = if starts.len() == 1 { Turn::Alone } else { Turn::First };
        let turns = std::iter::once(first).chain(std::iter::repeat(Turn::Next));
        let timed = starts.into_iter().rev().zip(turns);
        departures.extend(timed.map(|(time, turn)| Departure { stretch, time, turn }));
    }
    departures
}

/// `wanted` in seconds, unless the network's journeys are shorter. `what` it is goes into the error.
pub fn within_reach(setup: &Setup, wanted: Duration, what: &str) -> Result<Seconds> {
    let limit = setup.terms.max_duration;
    Seconds::try_from(wanted.as_secs()).ok().filter(|&wanted| wanted <= limit).ok_or_else(|| {
        let limit = duration(limit);
        Error::invalid(format!("{what} can be at most {limit}, the network's longest journey"))
    })
}

impl OneToAll {
    /// Finds the walks from the query's place, and returns any note on that.
    pub fn begin(&mut self, setup: &Setup, notes: &mut Vec<String>) -> Result<Option<String>> {
        let Setup { query, walks, algorithm, .. } = *setup;
        if !query.is_around {
            return Err(Error::invalid("this takes one place: ask with Query::around"));
        }
        if setup.is_within_closure() {
            return Err(Error::invalid(format!(
                "{algorithm} walks between stops only, so it cannot reach every place\n  use auto, ultra-raptor or mr"
            )));
        }
        if walks.end_limits[query.direction.reversed()] < NEVER {
            return Err(Error::invalid(
                "a search to all places can limit the walk at its own end only",
            ));
        }
        notes.splice(..0, on_days(walks.network, setup.days())?);
        self.longest = setup.terms.max_duration;
        self.by_vehicle.refill(walks.network.stops.stops.len(), NEVER);
        let note = self.source.set_alone(walks, &query.from, query.direction, &mut self.labels)?;
        self.source.keep_to(walks.end_limits[query.direction]);
        Ok(note)
    }

    /// The walk between the query's place and `other` that passes no vertex, or [`NEVER`].
    pub fn direct_walk(
        &self,
        map: &StreetMap,
        direction: Direction,
        other: &SnappedPlace,
    ) -> Seconds {
        self.source.snapped.as_ref().map_or(NEVER, |source| match direction {
            Direction::Forward => map.direct_walk(source, other),
            Direction::Backward => map.direct_walk(other, source),
        })
    }

    /// What [`Self::ride`] searches.
    pub fn problem<'a>(
        &'a self,
        setup: &'a Setup,
        departure: Departure<'a>,
    ) -> Result<Problem<'a>> {
        let inputs = StopInputs {
            access: self.source.walks.view(),
            egress: self.no_egress.view(),
            lower_bounds: self.no_bounds.view(),
        };
        let (start, end) = (departure.time, departure.time + self.longest + 1);
        Ok(Problem { start, end, ..setup.problem(departure.stretch, inputs)? })
    }

    /// Fills [`Self::by_vehicle`], up to [`Self::longest`].
    pub fn ride(
        &mut self,
        searches: &mut Searches,
        setup: &Setup,
        departure: Departure,
    ) -> Result<()> {
        let day = &departure.stretch.day;
        let (twins, stops) = (&day.runs().twins, day.schedule(setup.query.direction).stops);
        if departure.turn != Turn::Next {
            self.source.fit(setup.walks, twins);
            self.no_egress.resize(padded(stops), NEVER);
            self.no_bounds.fill(stops, setup.transfers(departure.stretch)?, 0);
        }
        let problem @ Problem { start, end, .. } = self.problem(setup, departure)?;
        let arrived = match departure.turn {
            Turn::Alone => searches.everywhere(&problem),
            turn => searches.everywhere_in_turn(&problem, turn == Turn::First),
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
}
