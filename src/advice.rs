//! Why an answer is empty, and what would help.
//!
//! The next journey is looked for in a [`Season`], with no limit on its duration. One search finds
//! its arrival and one its departure, however many dates lie between. As in every search, times
//! face the query's direction, so for an arrive-by query the "next" journey is the previous one.

use stoop_model::schedule::Schedule;
use stoop_model::text::{counted, duration};
use stoop_model::time::{Direction, HOUR, LONGEST_JOURNEY, NEVER, Seconds, Time};

use crate::ends::{Ends, Terrain};
use crate::error::Result;
use crate::network::{DayKey, Season};
use crate::plan::{Plan, facing};
use crate::search::{Problem, Searches, Walks};

/// How many journeys that take too long are passed over for one that does not, such as one that
/// sits out a weekend on the way.
const RETRIES: usize = 2;
/// A journey that is too long by less than this is not passed over, as the next is likely no better.
const LEAST_SKIP: Seconds = 3 * HOUR;

/// What the search was limited to.
pub fn why_empty(Plan { terrain, query, algorithm, .. }: &Plan) -> String {
    let limit = duration(terrain.network.manifest.settings.max_duration);
    let mut reason =
        format!("no journey connects these places within {limit} of the requested time");
    if let Some(rides) = query.max_rides {
        reason += &format!(" with at most {}", counted(rides, "ride"));
    }
    if query.vehicles.is_some() {
        reason += " on the chosen kinds of vehicle";
    }
    if terrain.closure.is_some() {
        let other = algorithm.by_street_search();
        reason +=
            &format!("; {algorithm} walks only within the closure, and {other} has no such limit");
    }
    reason
}

/// When a journey leaves and arrives, as the search goes.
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
    plan: &Plan,
    ends: &Ends,
    searches: &mut Searches,
) -> Result<Option<String>> {
    let (Terrain { network, ground, closure }, direction) = (plan.terrain, plan.query.direction);
    let (timetable, limit) = (network.timetable.get()?, network.manifest.settings.max_duration);
    let is_in_time = || plan.check_time().is_ok();
    let day = &plan.first.day.clock;
    let season =
        network.season(DayKey { date: day.date, direction, vehicles: plan.query.vehicles })?;
    let Some(schedule) = is_in_time().then(|| season.schedule(timetable, direction)) else {
        return Ok(None);
    };

    let [access, egress] = ends.ends.facing(direction).map(|end| {
        let within_limit = |&walk: &Seconds| if walk <= limit { walk } else { NEVER };
        end.walks.iter().map(within_limit).collect::<Vec<_>>()
    });
    let no_horizon = vec![0; access.len()];
    let on_the_day = plan.problem(&plan.first, [&access, &egress, &no_horizon])?;
    let asked = plan.first.start + facing(season.clock.offset_of(day), direction);
    let mut problem = Problem {
        schedule,
        // Shortcuts hold only for their own dates.
        walks: match closure {
            Some(_) => on_the_day.walks,
            None => Walks::Streets(ground.cores()?.facing(direction)),
        },
        start: asked,
        end: season.end(direction) + limit,
        ..on_the_day
    };
    let mut journeys: Vec<Found> = Vec::new();
    while journeys.len() <= RETRIES && is_served(&problem) {
        let Some(end) = searches.earliest_arrival(&problem) else { break };
        let mirrored = season.schedule(timetable, direction.reversed());
        let Some(start) = searches.latest_departure(&problem, mirrored, end) else { break };
        journeys.push(Found { start, end });
        // No journey arrives before this one, so any within the limit leaves at this time or later.
        problem.start = end - limit;
        if problem.start < start + LEAST_SKIP {
            break;
        }
    }
    let wording = Wording { plan, season: &season, asked };
    let best = journeys.into_iter().min_by_key(|journey| journey.seconds().max(limit));
    let direct = ends.direct(plan.terrain)?;
    Ok(is_in_time().then(|| match best {
        Some(journey) if journey.seconds() <= limit => wording.next(journey),
        Some(journey) if journey.seconds() < direct => wording.too_long(journey),
        _ if direct <= LONGEST_JOURNEY => wording.direct(direct),
        _ => wording.none(),
    }))
}

/// Whether any vehicle leaves within a walk of the source, and any comes within one of the target.
/// That settles most hopeless queries without a search.
fn is_served(problem: &Problem) -> bool {
    let Schedule { boardings, alightings, stops, .. } = problem.schedule;
    [(boardings, problem.access), (alightings, problem.egress)].iter().all(|(slots, walks)| {
        (0..*stops).any(|stop| walks[stop] < NEVER && !slots[stop].is_empty())
    })
}

struct Wording<'a> {
    plan: &'a Plan<'a>,
    season: &'a Season,
    /// The requested time, on the season's clock.
    asked: Time,
}

impl Wording<'_> {
    fn either<T>(&self, forward: T, backward: T) -> T {
        if self.plan.query.direction == Direction::Forward { forward } else { backward }
    }

    /// Names the time that a query would have to ask for.
    fn next(&self, journey: Found) -> String {
        let instant = self.season.clock.instant(facing(journey.start, self.plan.query.direction));
        let time = instant.to_zoned_datetime(self.plan.terrain.network.zone.clone());
        let clock = if time.second() == 0 { "%H:%M %Z" } else { "%H:%M:%S %Z" };
        format!(
            "the {} on {} at {}",
            self.either("next journey leaves", "previous journey arrives"),
            time.strftime("%a %Y-%m-%d"),
            time.strftime(clock)
        )
    }

    fn too_long(&self, journey: Found) -> String {
        let remedy = match (journey.end - self.asked, journey.seconds()) {
            (all, _) if all <= LONGEST_JOURNEY => format!("; build with {}", flag(all)),
            (_, own) if own <= LONGEST_JOURNEY => {
                format!("; ask for that time, and build with {}", flag(own))
            }
            _ => format!(", and {} is the most there is", flag(LONGEST_JOURNEY)),
        };
        format!("{} but takes {}{remedy}", self.next(journey), duration(journey.seconds()))
    }

    fn direct(&self, seconds: Seconds) -> String {
        format!("the way without a ride takes {}; build with {}", duration(seconds), flag(seconds))
    }

    fn none(&self) -> String {
        let (until, dates) = (self.season.until, self.plan.terrain.network.manifest.dates);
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
