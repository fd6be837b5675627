//! Why an answer is empty, and what would help.
//!
//! The next journey is looked for with no limit on its duration: one search finds its arrival, and one
//! its departure. They run on the query's own date first, where they have its shortcuts, and then on a
//! season of many dates. As in every search, times face the query's
//! direction, so for an arrive-by query the "next" journey is the previous one.

use std::ops::Range;

use jiff::civil::Date;
use stoop_model::schedule::Schedule;
use stoop_model::text::{counted, duration};
use stoop_model::time::{Direction, HOUR, LONGEST_JOURNEY, NEVER, Seconds, Time};

use super::ends::{Ends, WalkSource};
use super::setup::{Setup, StopInputs, facing};
use crate::error::Result;
use crate::network::LaidOut;
use crate::search::{Bounds, Problem, Searches, Walks};

/// How many journeys that take too long are passed over for one that does not, such as one that
/// sits out a weekend on the way.
const RETRIES: usize = 2;
/// A journey that is too long by less than this is not passed over, as the next is likely no better.
const LEAST_SKIP: Seconds = 3 * HOUR;

/// The note on an empty answer for a wheelchair, where a walker has a journey.
pub const ONLY_ON_FOOT: &str = "the wheelchair is the reason: there is a journey on foot, which takes steps, or a trip or stop that is not accessible";

/// What the search was limited to.
pub fn why_empty(setup @ Setup { walks, query, algorithm, .. }: &Setup) -> String {
    let limit = duration(walks.network.manifest.settings.max_duration);
    let mut reason =
        format!("no journey connects these places within {limit} of the requested time");
    if let Some(rides) = query.max_rides {
        reason += &format!(" with at most {}", counted(rides, "ride"));
    }
    if query.vehicles.is_some() {
        reason += " on the chosen kinds of vehicle";
    }
    if walks.limit < NEVER {
        reason += &format!(" with no walk over {}", duration(walks.limit));
    }
    if query.end_limits != [None; 3] {
        reason += " under the limits on the walks at its ends";
    }
    if let Some(wheelchair) = setup.terms.wheelchair {
        let which = if wheelchair.allows_unknown {
            "not known to be inaccessible"
        } else {
            "known to be accessible"
        };
        reason += &format!(
            " in a wheelchair, which takes only step-free ways, and trips and stops that are {which}"
        );
    }
    if setup.is_within_closure() {
        let other = algorithm.by_street_search();
        reason +=
            &format!("; {algorithm} walks only within the closure, and {other} has no such limit");
    }
    reason
}

/// When a journey leaves and arrives, as the search goes, on the clock of the query's date.
#[derive(Clone, Copy, Debug)]
struct Found {
    start: Time,
    end: Time,
}

impl Found {
    fn seconds(self) -> Seconds {
        self.end - self.start
    }
}

/// The time or the setting that would give a journey. There is no advice once the query's time
/// limit has passed: the answer is whole without it.
pub fn what_would_help(
    setup: &Setup,
    ends: &Ends,
    searches: &mut Searches,
) -> Result<Option<String>> {
    let limit = setup.walks.network.manifest.settings.max_duration;
    let mut lookout = Lookout { setup, searches, ends, until: setup.first.day.clock.date };

    let best = lookout.next()?;
    let (direct, wording) = (ends.direct(setup.walks)?, Wording { setup });
    Ok(setup.check_time().is_ok().then(|| match best {
        Some(journey) if journey.seconds() <= limit => wording.next(journey),
        Some(journey) if journey.seconds() < direct => wording.too_long(journey),
        _ if direct <= LONGEST_JOURNEY => wording.direct(direct),
        _ => wording.none(lookout.until),
    }))
}

/// The start and the end of the next journey that is not too long.
pub fn next_journey(
    setup: &Setup,
    ends: &Ends,
    searches: &mut Searches,
) -> Result<Option<[Time; 2]>> {
    let next = Lookout { setup, searches, ends, until: setup.first.day.clock.date }.next()?;
    Ok(next
        .filter(|next| next.seconds() <= setup.terms.max_duration)
        .map(|next| [next.start, next.end]))
}

struct Lookout<'a> {
    setup: &'a Setup<'a>,
    searches: &'a mut Searches,
    ends: &'a Ends,
    /// The furthest date that has been searched.
    until: Date,
}

impl Lookout<'_> {
    /// The first journey that is within the network's limit on durations, or else the shortest.
    fn next(&mut self) -> Result<Option<Found>> {
        let limit = self.setup.terms.max_duration;
        let (mut start, mut journeys) = (self.setup.first.start, Vec::new());
        while journeys.len() <= RETRIES
            && let Some(journey) = self.first_from(start)?
        {
            journeys.push(journey);
            // No journey arrives before this one, so any within the limit leaves at this time or later.
            start = journey.end - limit;
            if start < journey.start + LEAST_SKIP {
                break;
            }
        }
        Ok(journeys.into_iter().min_by_key(|journey| journey.seconds().max(limit)))
    }

    /// The journey that arrives first of those that leave at `start` or later. There is none once the
    /// time limit has passed, which is looked at before each step that lays something out.
    fn first_from(&mut self, start: Time) -> Result<Option<Found>> {
        let (setup, day) = (self.setup, &self.setup.first.day);
        let (WalkSource { network, mode, .. }, direction) = (setup.walks, setup.query.direction);
        let limit = network.manifest.settings.max_duration;

        let window = day.clock.window(direction, limit);
        let end = facing(*window.start(), direction).max(facing(*window.end(), direction)) + 1;
        let found = self.search(&day.laid_out, setup.transfers(&setup.first)?, start..end)?;
        if found.is_some() || setup.check_time().is_err() {
            return Ok(found);
        }

        let season = setup.network.season(day)?;
        if setup.check_time().is_err() {
            return Ok(None);
        }
        self.until = season.until;
        let shift = facing(season.clock.offset_of(&day.clock), direction);
        // Shortcuts hold only for their own dates.
        let walks = match setup.is_within_closure() {
            true => season.laid_out.closure(mode, direction)?,
            false => season.laid_out.streets(mode, direction)?,
        };
        let found =
            self.search(&season.laid_out, walks, start + shift..season.end(direction) + limit)?;
        Ok(found.map(|Found { start, end }| Found { start: start - shift, end: end - shift }))
    }

    /// Searches without lower bounds, which would cost more to make than they save.
    fn search(
        &mut self,
        laid_out: &LaidOut,
        walks: Walks,
        times: Range<Time>,
    ) -> Result<Option<Found>> {
        let (setup, direction) = (self.setup, self.setup.query.direction);
        let [access, egress] = [direction, direction.reversed()].map(|side| {
            let within_limit =
                |&walk: &Seconds| if walk <= setup.terms.max_duration { walk } else { NEVER };
            let mut walks = self.ends.by_side[side].walks.iter().map(within_limit).collect();
            laid_out.runs.twins.extend(&mut walks, setup.terms.stops);
            walks
        });
        let (schedule, mut no_bounds) = (laid_out.schedule(direction), Bounds::default());
        no_bounds.fill(schedule.stops, walks, 0);
        let inputs = StopInputs {
            access: access.view(),
            egress: egress.view(),
            lower_bounds: no_bounds.view(),
        };
        let (rules, Range { start, end }) = (laid_out.rules(direction), times);
        let problem =
            &Problem { schedule, walks, rules, start, end, ..setup.problem(&setup.first, inputs)? };
        if start >= end || !is_served(problem) {
            return Ok(None);
        }
        let Some(end) = self.searches.earliest_arrival(problem) else { return Ok(None) };
        let start =
            self.searches.latest_departure(problem, laid_out.schedule(direction.reversed()), end);
        Ok(start.map(|start| Found { start, end }))
    }
}

/// Whether any vehicle leaves within a walk of the source, and any comes within one of the target.
/// That settles most hopeless queries without a search.
fn is_served(problem: &Problem) -> bool {
    let Schedule { boardings, alightings, .. } = problem.schedule;
    [(boardings, problem.access), (alightings, problem.egress)].iter().all(|(slots, walks)| {
        problem.schedule.stop_ids().any(|stop| walks[stop] < NEVER && !slots[stop].is_empty())
    })
}

struct Wording<'a> {
    setup: &'a Setup<'a>,
}

impl Wording<'_> {
    fn either<T>(&self, forward: T, backward: T) -> T {
        if self.setup.query.direction == Direction::Forward { forward } else { backward }
    }

    /// Names the time that a query would have to ask for.
    fn when(&self, journey: Found) -> String {
        let instant =
            self.setup.first.day.clock.instant(facing(journey.start, self.setup.query.direction));
        let time = instant.to_zoned_datetime(self.setup.walks.network.zone.clone());
        let clock = if time.second() == 0 { "%H:%M %Z" } else { "%H:%M:%S %Z" };
        format!(
            "the {} on {} at {}",
            self.either("next journey leaves", "previous journey arrives"),
            time.strftime("%a %Y-%m-%d"),
            time.strftime(clock)
        )
    }

    fn next(&self, journey: Found) -> String {
        let when = self.when(journey);
        match journey.end - self.setup.first.start {
            all if all <= LONGEST_JOURNEY => {
                format!("{when}; ask for that time, or build with {}", flag(all))
            }
            _ => when,
        }
    }

    fn too_long(&self, journey: Found) -> String {
        let remedy = match (journey.end - self.setup.first.start, journey.seconds()) {
            (all, _) if all <= LONGEST_JOURNEY => format!("; build with {}", flag(all)),
            (_, own) if own <= LONGEST_JOURNEY => {
                format!("; ask for that time, and build with {}", flag(own))
            }
            _ => format!(", and {} is the most there is", flag(LONGEST_JOURNEY)),
        };
        format!("{} but takes {}{remedy}", self.when(journey), duration(journey.seconds()))
    }

    fn direct(&self, seconds: Seconds) -> String {
        format!("the way without a ride takes {}; build with {}", duration(seconds), flag(seconds))
    }

    fn none(&self, until: Date) -> String {
        let dates = self.setup.walks.network.manifest.dates;
        match self.either(until > dates.last, until < dates.first) {
            true => format!("the timetable has no {} one either", self.either("later", "earlier")),
            false => format!("there is none {} {until} either", self.either("up to", "back to")),
        }
    }
}

/// The setting that allows a journey of `seconds`.
fn flag(seconds: Seconds) -> String {
    format!("--max-duration {}h", seconds.cast_unsigned().div_ceil(HOUR.cast_unsigned()))
}
