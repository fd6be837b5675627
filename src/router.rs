//! Answering queries.

use std::sync::Arc;
use std::time::Instant;

use jiff::Timestamp;
use stoop_model::manifest::ShortcutKind;
use stoop_model::text::duration;
use stoop_model::time::{Direction, Seconds};

use crate::algorithm::{Algorithm, Criteria, Transfer};
use crate::answer::Answer;
use crate::ends::{Ends, Terrain};
use crate::error::{Error, ErrorKind, Result};
use crate::journey::{Journey, Setting};
use crate::network::{Day, Network};
use crate::query::Query;
use crate::search::{Problem, Searches, Slack, Slacks, Walks};

/// Answers queries on one [`Network`], in memory that it reuses from one to the next.
#[derive(Debug)]
pub struct Router {
    network: Network,
    ends: Ends,
    horizon: Vec<Seconds>,
    pub(crate) searches: Searches,
}

impl Router {
    pub(crate) fn new(network: Network) -> Self {
        Self { network, ends: Ends::default(), horizon: Vec::new(), searches: Searches::default() }
    }

    /// Finds every optimal journey. An answer without any says why in its notes.
    ///
    /// # Errors
    ///
    /// Fails if the date is outside the timetable, a coordinate is far from the network, the
    /// algorithm needs shortcuts that the date lacks, or a part of the network is damaged.
    pub fn route(&mut self, query: &Query) -> Result<Answer> {
        let give_up = query.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        let slacks = Slacks {
            arrival: slack("arrival", query.arrival_slack)?,
            trip: slack("trip", query.trip_slack)?,
        };
        let (network, direction) = (&*self.network.0, query.direction);
        let when = query.when.unwrap_or_else(|| Timestamp::now().into());
        let (instant, clock_note) = when.resolve(&network.zone);
        let day = network.day_at(instant, direction)?;
        let (timetable, mode) = (network.timetable.get()?, 0);
        let ground = &network.grounds[mode];

        let algorithm = match query.algorithm {
            Algorithm::Auto if day.shortcuts[mode].contains_key(&ShortcutKind::McUltra) => {
                Algorithm::UbmRaptor
            }
            Algorithm::Auto => Algorithm::BoundedMcr,
            chosen => chosen,
        };
        let mut terrain = Terrain { network, ground, closure: None };
        let walks = match algorithm.transfer() {
            Transfer::Closure => {
                Walks::Listed(terrain.closure.insert(ground.closure_links()?).facing(direction))
            }
            Transfer::Shortcuts(kind) => match day.shortcuts[mode].get(&kind) {
                Some(shortcuts) => Walks::Listed(shortcuts.links(ground)?.facing(direction)),
                None => return Err(no_shortcuts(terrain, &day, query, kind)),
            },
            Transfer::Streets => Walks::Streets(ground.cores()?.facing(direction)),
        };
        let mut notes = day.notes.clone();
        notes.extend(clock_note);
        self.ends.set(terrain, [&query.from, &query.to], &mut notes)?;

        let time = day.clock.time(instant);
        let start = if direction == Direction::Forward { time } else { -time };
        let [source, target] = self.ends.ends.facing(direction);
        let schedule = day.schedule(timetable, direction);
        let sweep = &ground.cores()?.get(direction.reversed()).sweep;
        day.horizons[mode].write(schedule, sweep, &target.stops, &mut self.horizon);
        let problem = Problem {
            schedule,
            walks,
            rules: ground.rules()?.facing(direction),
            access: &source.walks,
            egress: &target.walks,
            horizon: &self.horizon,
            direct: self.ends.direct(terrain)?,
            start,
            end: start + network.manifest.settings.max_duration + 1,
            max_rides: query.max_rides.unwrap_or(usize::MAX),
            early_pruning: query.early_pruning,
            give_up,
        };
        match algorithm.criteria() {
            Criteria::Earliest => self.searches.earliest(&problem),
            criteria => {
                let mirrored = day.schedule(timetable, direction.reversed());
                self.searches.pareto(
                    &problem,
                    mirrored,
                    (criteria == Criteria::Restricted).then_some(slacks),
                );
            }
        }
        if problem.is_overdue() {
            return Err(Error::new(ErrorKind::Stopped, "the search reached its time limit"));
        }

        let setting = Arc::new(Setting::new(self.network.clone(), day.clone(), mode, query, time));
        let paths = self.searches.paths.iter();
        let journeys =
            paths.map(|path| Journey::new(&setting, schedule, path, &mut self.ends, terrain));
        let journeys = journeys.collect::<Result<Vec<_>>>()?;
        if journeys.is_empty() {
            notes.push(why_empty(terrain, query));
        }
        Ok(Answer::new(algorithm, notes, journeys, direction))
    }
}

fn slack(name: &str, factor: f64) -> Result<Slack> {
    Slack::new(factor)
        .ok_or_else(|| Error::invalid(format!("the {name} slack must be at least 1, not {factor}")))
}

fn no_shortcuts(terrain: Terrain, day: &Day, query: &Query, kind: ShortcutKind) -> Error {
    let (manifest, date, algorithm) = (&terrain.network.manifest, day.clock.date, query.algorithm);
    let first = manifest.ride_dates(date, query.direction)[0].max(manifest.dates.first);
    let days = stoop_model::time::days_between(first, date) + 1;
    let message = format!(
        "{algorithm} needs {} shortcuts, and {date} has none\n  build them with `stoop build --shortcuts all --first-date {first} --days {days}`, or use {}, which gives the same answers",
        kind.name(),
        algorithm.by_street_search(),
    );
    Error::new(ErrorKind::NotBuilt, message)
}

fn why_empty(terrain: Terrain, query: &Query) -> String {
    let limit = duration(terrain.network.manifest.settings.max_duration);
    let mut reason =
        format!("no journey connects these places within {limit} of the requested time");
    if let Some(rides) = query.max_rides {
        reason += &format!(" with at most {}", stoop_model::text::counted(rides, "ride"));
    }
    if terrain.closure.is_some() {
        let other = query.algorithm.by_street_search();
        reason += &format!(
            "; {} walks only within the closure, and {other} has no such limit",
            query.algorithm
        );
    }
    reason
}
