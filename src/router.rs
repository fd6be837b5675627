//! Answering queries.

use std::fmt;
use std::sync::Arc;

use stoop_model::time::Seconds;

use crate::algorithm::Criteria;
use crate::answer::Answer;
use crate::ends::Ends;
use crate::error::{Error, Result};
use crate::journey::{Journey, Setting};
use crate::network::Network;
use crate::plan::{Plan, facing};
use crate::query::Query;
use crate::reach::Spread;
use crate::search::{Problem, Searches, Slack, Slacks};
use crate::{advice, notes};

/// Answers queries on one [`Network`], in memory that it reuses from one to the next.
pub struct Router {
    pub(crate) network: Network,
    ends: Ends,
    horizon: Vec<Seconds>,
    pub(crate) spread: Spread,
    pub(crate) searches: Searches,
}

impl Router {
    pub(crate) fn new(network: Network) -> Self {
        Self {
            network,
            ends: Ends::default(),
            horizon: Vec::new(),
            spread: Spread::default(),
            searches: Searches::default(),
        }
    }

    /// Finds every optimal journey. An answer without any says why in its notes, and what would
    /// help: the time of the next journey, or a network with a longer `max_duration`.
    ///
    /// # Errors
    ///
    /// Fails if the time is outside the timetable and no trip is within reach, a coordinate is far from the network, the
    /// query's options do not fit together, the network lacks the shortcuts or the transfer mode
    /// that it names, its time limit passes, or a part of the network is damaged.
    pub fn route(&mut self, query: &Query) -> Result<Answer> {
        if query.is_around {
            return Err(Error::invalid("a journey needs two places: ask with Query::new"));
        }
        let slacks = Slacks {
            arrival: slack("arrival", query.arrival_slack)?,
            trip: slack("trip", query.trip_slack)?,
        };
        let (network, direction, mut notes) = (&*self.network.0, query.direction, Vec::new());
        let plan = Plan::new(network, query, query.window.map(|_| "a window"), &mut notes)?;
        self.ends.set(plan.terrain, [&query.from, &query.to], &mut notes)?;
        let (direct, mut journeys) = (self.ends.direct(plan.terrain)?, Vec::new());
        let sweep = &plan.terrain.ground.cores()?.get(direction.reversed()).sweep;

        for stretch in plan.stretches() {
            let (day, timetable) = (&stretch.day, network.timetable.get()?);
            let (schedule, mirrored) = (day.schedule(timetable, direction), || {
                day.schedule(timetable, direction.reversed())
            });
            let [source, target] = self.ends.ends.facing(direction);
            day.horizons[plan.mode].write(schedule, sweep, &target.stops, &mut self.horizon);
            let problem = Problem {
                direct,
                ..plan.problem(stretch, [&source.walks, &target.walks, &self.horizon])?
            };
            let changes = || day.changes(plan.mode, plan.algorithm.transfer(), &problem);
            match plan.algorithm.criteria() {
                _ if query.window.is_some() => {
                    self.searches.window(&problem, mirrored(), changes(), stretch.last_start)
                }
                // Of shortcuts nearly all are changes, so finding those would not pay.
                Criteria::Earliest if plan.terrain.closure.is_none() => {
                    self.searches.earliest(&problem)
                }
                Criteria::Earliest => self.searches.earliest(&changes().narrow(&problem)),
                Criteria::Pareto => self.searches.pareto(&problem, mirrored(), changes(), None),
                Criteria::Restricted => {
                    self.searches.pareto(&problem, mirrored(), changes(), Some(slacks))
                }
            }
            plan.check_time()?;

            let requested = facing(stretch.start, direction);
            let setting = Arc::new(Setting::new(
                self.network.clone(),
                day.clone(),
                plan.mode,
                query,
                requested,
            ));
            let is_first = std::ptr::eq(stretch, &plan.first);
            journeys.reserve(self.searches.paths.iter().len());
            for path in self.searches.paths.iter().filter(|path| is_first || !path.hops.is_empty())
            {
                journeys.push(Journey::new(
                    &setting,
                    schedule,
                    path,
                    &mut self.ends,
                    plan.terrain,
                )?);
            }
        }
        // Outside the timetable, only a ride shows that the time was not a mistake.
        if journeys.iter().all(|journey| journey.rides() == 0) {
            plan.check_covered()?;
        }
        // This also reads the details, which legs show and have no way to fail on.
        notes.splice(..0, notes::on_journeys(&plan, &journeys)?);
        if journeys.is_empty() {
            notes.push(advice::why_empty(&plan));
            if query.wants_advice {
                notes.extend(advice::what_would_help(&plan, &self.ends, &mut self.searches)?);
            }
        }
        Ok(Answer::new(plan.algorithm, notes, journeys, direction))
    }
}

impl fmt::Debug for Router {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Router").field(&self.network).finish()
    }
}

fn slack(name: &str, factor: f64) -> Result<Slack> {
    Slack::new(factor)
        .ok_or_else(|| Error::invalid(format!("the {name} slack must be at least 1, not {factor}")))
}
