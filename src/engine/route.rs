//! A query for journeys, from its setup to its answer.

use std::sync::Arc;

use stoop_model::direction::ByDirection;

use super::assemble::Assembly;
use super::router::Router;
use super::setup::{Purpose, Setup, StopInputs, facing};
use super::{advice, notes};
use crate::answer::{Answer, Context};
use crate::error::{Error, Result};
use crate::request::{Algorithm, Criteria, Query, TransferMethod, TransferMode};
use crate::search::{Problem, Slack, Slacks};

impl Router {
    /// Finds every optimal journey. An answer without any says why in its notes, and what would
    /// help: the time of the next journey, or a network with a longer `max_duration`.
    ///
    /// # Errors
    ///
    /// Fails if the time is outside the timetable and no trip is within reach, a coordinate is far
    /// from the network, the query's options do not fit together, the network lacks the shortcuts or
    /// the transfer mode that it names, its time limit passes, or a part of the network is damaged.
    pub fn route(&mut self, query: &Query) -> Result<Answer> {
        if query.is_around {
            return Err(Error::invalid("a journey needs two places: ask with Query::new"));
        }
        let slacks = slacks(query)?;
        let Self { network, ends, lower_bounds, searches, .. } = self;
        let (direction, mut notes) = (query.direction, Vec::new());
        let purpose = if query.window.is_some() { Purpose::Window } else { Purpose::Journeys };
        let setup = Setup::new(network, query, purpose, &mut notes)?;
        ends.set(
            setup.walks,
            ByDirection { forward: &query.from, backward: &query.to },
            &mut notes,
        )?;
        let (direct, mut journeys) = (ends.direct(setup.walks)?, Vec::new());

        for stretch in setup.stretches() {
            let (day, method) = (&*stretch.day, setup.algorithm.transfer_method());
            let (schedule, mirrored) =
                (day.schedule(direction), || day.schedule(direction.reversed()));
            setup.fit(stretch, ends, lower_bounds)?;
            let (inputs, target) = (
                StopInputs::of(ends, lower_bounds, direction),
                &ends.by_side[direction.reversed()],
            );
            let problem = Problem { direct, ..setup.problem(stretch, inputs)? };
            let reduced = || match query.is_plain {
                true => None,
                false => day.reduced_transfers(method, &problem),
            };
            let trips = match setup.algorithm.is_trip_based() {
                true => day.trip_index(setup.walks.mode, method, &problem)?,
                false => None,
            };
            let criteria = setup.algorithm.criteria();
            let slacks = (criteria == Criteria::Restricted).then_some(slacks);
            match (criteria, trips) {
                _ if purpose == Purpose::Window => {
                    searches.window(&problem, mirrored(), reduced(), stretch.last_start)
                }
                (Criteria::Earliest, Some(index)) => {
                    searches.earliest_by_trips(&problem, index, &target.stops)
                }
                (_, Some(index)) => {
                    searches.pareto_by_trips(&problem, index, &target.stops, slacks)
                }
                // Nearly all shortcuts survive the reduction, so it would not pay.
                (Criteria::Earliest, None) if method != TransferMethod::Closure => {
                    searches.earliest(&problem)
                }
                (Criteria::Earliest, None) => searches
                    .earliest(&reduced().map_or(problem, |reduced| reduced.narrow(&problem))),
                (_, None) => searches.pareto(&problem, mirrored(), reduced(), slacks),
            }
            setup.check_time()?;

            let requested = facing(stretch.start, direction);
            let context = &Arc::new(Context::new(network, day, requested, query));
            let mut assembly = Assembly { context, setup: &setup, schedule, ends };
            // The direct walk is the same in every stretch.
            let is_first = std::ptr::eq(stretch, &setup.first);
            journeys.reserve(searches.paths.iter().len());
            for path in searches.paths.iter().filter(|path| is_first || !path.hops.is_empty()) {
                journeys.push(assembly.journey(path)?);
            }
        }
        // Outside the timetable, only a ride shows that the time was not a mistake.
        if journeys.iter().all(|journey| journey.rides() == 0) {
            setup.check_covered()?;
        }
        // This also reads the details, which legs show and have no way to fail on.
        notes.splice(..0, notes::on_journeys(&setup, journeys.iter())?);
        if journeys.is_empty() {
            notes.push(advice::why_empty(&setup));
            if query.wants_advice {
                notes.extend(advice::what_would_help(&setup, ends, searches)?);
            }
        }
        let (algorithm, needs_reason) =
            (setup.algorithm, journeys.is_empty() && setup.terms.wheelchair.is_some());
        if needs_reason && query.wants_advice && self.goes_on_foot(query) {
            notes.push(advice::ONLY_ON_FOOT.into());
        }
        Ok(Answer::new(algorithm, notes, journeys, direction))
    }

    /// Whether the network has the transfer mode `walk`, and `query` a journey in that.
    pub(super) fn goes_on_foot(&mut self, query: &Query) -> bool {
        let on_foot =
            Query { wants_advice: false, ..query.clone() }.transfer_mode(TransferMode::Walk);
        self.route(&on_foot.algorithm(Algorithm::Auto))
            .is_ok_and(|answer| !answer.journeys().is_empty())
    }
}

pub(super) fn slacks(query: &Query) -> Result<Slacks> {
    Ok(Slacks {
        arrival: slack("arrival", query.arrival_slack)?,
        trip: slack("trip", query.trip_slack)?,
    })
}

fn slack(name: &str, factor: f64) -> Result<Slack> {
    Slack::new(factor)
        .ok_or_else(|| Error::invalid(format!("the {name} slack must be at least 1, not {factor}")))
}
