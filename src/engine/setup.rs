//! What a query comes to on one network: its dates, its transfer mode and its algorithm.

use std::sync::Arc;
use std::time::{Duration, Instant};

use jiff::Timestamp;
use stoop_model::direction::ByDirection;
use stoop_model::manifest::ShortcutKind;
use stoop_model::terms::Terms;
use stoop_model::text::shell_word;
use stoop_model::time::{DAY, Direction, NEVER, Seconds, Time};

use super::ends::{Ends, StopWalks, WalkSource};
use crate::error::{Error, ErrorKind, Result};
use crate::network::{Day, Network, Passenger, not_covered};
use crate::request::{Algorithm, Criteria, Query, TransferMethod};
use crate::search::{Ahead, Bounds, Problem, StopTimes, Walks};

/// The part of a query's window that lies in one date, in the times of its searches.
#[derive(Debug)]
pub struct Stretch {
    pub day: Arc<Day>,
    pub start: Time,
    pub last_start: Time,
}

/// What is asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Journeys,
    Window,
    Matrix,
    Isochrone,
}

impl Purpose {
    /// What to call it, if it has no use for walking as a criterion.
    fn without_walking(self) -> Option<&'static str> {
        match self {
            Self::Journeys => None,
            Self::Window => Some("a window"),
            Self::Matrix => Some("a matrix"),
            Self::Isochrone => Some("an isochrone"),
        }
    }
}

/// What a [`Problem`] knows of each stop.
#[derive(Clone, Copy, Debug)]
pub struct StopInputs<'a> {
    pub access: StopTimes<'a>,
    pub egress: StopTimes<'a>,
    pub lower_bounds: Ahead<'a>,
}

impl<'a> StopInputs<'a> {
    pub fn of(ends: &'a Ends, lower_bounds: &'a Bounds, direction: Direction) -> Self {
        let [access, egress] =
            [direction, direction.reversed()].map(|side| ends.by_side[side].walks.view());
        Self { access, egress, lower_bounds: lower_bounds.view() }
    }
}

#[derive(Debug)]
pub struct Setup<'a> {
    pub network: &'a Network,
    pub walks: WalkSource<'a>,
    pub query: &'a Query,
    pub passenger: Passenger,
    pub terms: Terms<'a>,
    /// Never [`Algorithm::Auto`].
    pub algorithm: Algorithm,
    pub first: Stretch,
    others: Vec<Stretch>,
    give_up: Option<Instant>,
}

/// A time of a date's clock as a search in `direction` has it, or the other way round.
pub fn facing(time: Time, direction: Direction) -> Time {
    if direction == Direction::Forward { time } else { -time }
}

impl<'a> Setup<'a> {
    pub fn new(
        network: &'a Network,
        query: &'a Query,
        purpose: Purpose,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let give_up = query.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        if query.window.is_some_and(|window| window > Duration::from_secs(DAY as u64)) {
            return Err(Error::invalid("a window can be at most 24 h long"));
        }
        let passenger = network.data().passenger(query)?;
        let (instant, clock_note) =
            query.when.unwrap_or_else(|| Timestamp::now().into()).resolve(network.time_zone());
        let mut left = query.window.map_or(0, |window| window.as_secs() as Seconds);
        let first = Stretch::new(network, query, passenger, instant, &mut left)?;
        notes.extend(
            network.live().into_iter().flat_map(|live| live.notes.clone()).chain(clock_note),
        );
        notes.extend(
            query.from.note().into_iter().chain(query.to.note().filter(|_| !query.is_around)),
        );
        let mut others = Vec::new();
        while left >= 0 {
            let Stretch { day, last_start, .. } = others.last().unwrap_or(&first);
            let next = day.clock.instant(facing(last_start + 1, query.direction));
            match Stretch::new(network, query, passenger, next, &mut left) {
                Err(error) if error.kind() == ErrorKind::DateNotCovered => {
                    notes.push(
                        "the window is cut at midnight, beyond which there is no timetable".into(),
                    );
                    break;
                }
                stretch => others.push(stretch?),
            }
        }
        let [forward, backward, direct_limit] = query
            .end_limits
            .map(|limit| limit.map_or(NEVER, |limit| limit.as_secs().min(NEVER as u64) as Seconds));
        let walks = WalkSource {
            network: network.data(),
            mode: &network.data().modes[passenger.mode],
            between_stops: StopWalks::Streets,
            limit: passenger.max_walk,
            end_limits: ByDirection { forward, backward },
            direct_limit,
        };
        let mut setup = Self {
            network,
            walks,
            query,
            passenger,
            terms: network.terms(passenger)?,
            algorithm: query.algorithm,
            first,
            others,
            give_up,
        };
        setup.choose_algorithm(purpose)?;
        if matches!(purpose, Purpose::Journeys | Purpose::Window) {
            setup.walks.between_stops = setup.stop_walks()?;
        }
        Ok(setup)
    }

    /// The instant at which its searches start.
    pub fn requested(&self) -> Timestamp {
        self.first.day.clock.instant(facing(self.first.start, self.query.direction))
    }

    /// Makes it the setup of the same query at another time. The query has no window.
    pub fn move_to(&mut self, instant: Timestamp) -> Result<()> {
        let (clock, direction) = (&self.first.day.clock, self.query.direction);
        if (clock.instant(clock.day.start)..clock.instant(clock.day.end)).contains(&instant) {
            self.first.start = facing(clock.time(instant), direction);
            return Ok(());
        }
        self.first = Stretch::new(self.network, self.query, self.passenger, instant, &mut 0)?;
        self.algorithm = self.query.algorithm;
        self.choose_algorithm(Purpose::Journeys)
    }

    /// Makes the ends and the lower bounds those of the date of `stretch`.
    pub fn fit(&self, stretch: &Stretch, ends: &mut Ends, lower_bounds: &mut Bounds) -> Result<()> {
        let (day, direction) = (&*stretch.day, self.query.direction);
        for side in [direction, direction.reversed()] {
            ends.by_side[side].fit(self.walks, &day.runs().twins);
        }
        // The Trip-Based search reads no lower bounds.
        if !self.algorithm.is_trip_based() {
            let (schedule, loosest) =
                (day.schedule(direction), if self.query.is_plain { 0 } else { NEVER });
            lower_bounds.fill(schedule.stops, self.transfers(stretch)?, loosest);
            let sweep = &day.laid_out.cores(self.walks.mode)?[direction.reversed()].sweep;
            let (rules, egress) =
                (day.laid_out.rules(direction).along, &ends.by_side[direction.reversed()].walks);
            day.lower_bounds.write(schedule, sweep, rules, egress.view(), lower_bounds);
        }
        Ok(())
    }

    /// Whether no walk between two stops is taken that the closure lacks.
    pub fn is_within_closure(&self) -> bool {
        self.algorithm.transfer_method() == TransferMethod::Closure
    }

    fn stop_walks(&self) -> Result<StopWalks<'a>> {
        let WalkSource { network, mode, .. } = self.walks;
        let has_every_walk = mode.about.closure_threshold >= network.manifest.settings.max_duration;
        Ok(if self.is_within_closure() {
            StopWalks::Closure(mode.closure()?)
        } else if self.query.is_plain {
            StopWalks::Streets
        } else if let Some(table) = mode.walk_table()? {
            StopWalks::Table(table)
        } else if has_every_walk {
            StopWalks::Closure(mode.closure()?)
        } else {
            StopWalks::Streets
        })
    }

    fn choose_algorithm(&mut self, purpose: Purpose) -> Result<()> {
        let (chosen, purpose) = (self.algorithm, purpose.without_walking());
        if chosen == Algorithm::Auto {
            self.algorithm =
                if purpose.is_some() { Algorithm::UltraRaptor } else { Algorithm::UbmRaptor };
        }
        let algorithm = self.algorithm;
        if let Some(purpose) = purpose.filter(|_| algorithm.criteria() != Criteria::Earliest) {
            return Err(Error::invalid(format!(
                "{algorithm} compares walking, which {purpose} does not\n  use auto, ultra-raptor or mr"
            )));
        }
        if let Some(purpose) = purpose.filter(|_| algorithm.is_trip_based()) {
            return Err(Error::invalid(format!(
                "{algorithm} finds the journeys for one time and two places, and not {purpose}\n  use auto, ultra-raptor or mr"
            )));
        }
        match algorithm.transfer_method() {
            // Shortcuts and reduced transfers leave out what a longer first or last walk can replace.
            method if method != TransferMethod::Streets && self.query.end_limits != [None; 3] => {
                self.algorithm = algorithm.by_street_search();
                if chosen != Algorithm::Auto {
                    let other = self.algorithm;
                    return Err(Error::invalid(format!(
                        "{algorithm} cannot limit the walks at the ends\n  use auto or {other}"
                    )));
                }
            }
            TransferMethod::Closure | TransferMethod::Streets => {}
            TransferMethod::Shortcuts(kind) => {
                let lacking =
                    self.stretches().find(|stretch| stretch.day.shortcuts(kind).is_none());
                match lacking {
                    Some(stretch) if chosen != Algorithm::Auto => {
                        return Err(self.no_shortcuts(&stretch.day, kind));
                    }
                    Some(_) => self.algorithm = algorithm.by_street_search(),
                    None => {}
                }
            }
        }
        Ok(())
    }

    fn no_shortcuts(&self, day: &Day, kind: ShortcutKind) -> Error {
        let (algorithm, other) = (self.algorithm, self.algorithm.by_street_search());
        if let Some(alteration) = day.alteration {
            return Error::invalid(format!(
                "{algorithm} cannot {alteration}\n  use auto or {other}"
            ));
        }
        let (network, date) = (self.walks.network, day.clock.date);
        let message = format!(
            "{algorithm} needs {} shortcuts, and {date} has none\n  use {other}, which gives the same answers",
            kind.name(),
        );
        let (error, dates) = (Error::new(ErrorKind::NotBuilt, message), network.manifest.dates);
        if !dates.range().contains(&date) {
            return error;
        }
        let folder = shell_word(&network.folder);
        error.with_command(format!(
            "stoop shortcuts {folder} --shortcuts all --first-date {date} --days 1"
        ))
    }

    /// In the order of the search.
    pub fn stretches(&self) -> impl DoubleEndedIterator<Item = &Stretch> + Clone {
        std::iter::once(&self.first).chain(&self.others)
    }

    /// The date of each stretch.
    pub fn days(&self) -> impl Iterator<Item = &Day> + Clone {
        self.stretches().map(|stretch| &*stretch.day)
    }

    /// How the searches of `stretch` get from ride to ride.
    pub fn transfers<'b>(&'b self, stretch: &'b Stretch) -> Result<Walks<'b>> {
        stretch.day.transfers(self.walks.mode, &self.terms, self.algorithm.transfer_method())
    }

    /// The problem at the start of `stretch`, without a direct walk.
    pub fn problem<'b>(
        &'b self,
        stretch: &'b Stretch,
        inputs: StopInputs<'b>,
    ) -> Result<Problem<'b>> {
        let (network, direction) = (self.walks.network, self.query.direction);
        Ok(Problem {
            schedule: stretch.day.schedule(direction),
            walks: self.transfers(stretch)?,
            rules: stretch.day.laid_out.rules(direction),
            access: inputs.access,
            egress: inputs.egress,
            lower_bounds: inputs.lower_bounds,
            direct: NEVER,
            start: stretch.start,
            end: stretch.start + network.manifest.settings.max_duration + 1,
            max_rides: self.query.max_rides.unwrap_or(usize::MAX),
            early_pruning: self.query.early_pruning,
            is_plain: self.query.is_plain,
            give_up: self.give_up,
        })
    }

    /// Fails if the requested time itself lies outside the timetable.
    pub fn check_covered(&self) -> Result<()> {
        let (network, clock) = (self.walks.network, &self.first.day.clock);
        match network.coverage()?.meets(self.requested(), 0, self.query.direction) {
            true => Ok(()),
            false => Err(not_covered(&network.manifest, clock.date)),
        }
    }

    /// Fails once the time limit has passed, since searches are incomplete from then on.
    pub fn check_time(&self) -> Result<()> {
        Error::check_time(self.give_up)
    }
}

impl Stretch {
    /// Begins at `instant`, and takes what its date has room for of the `left` seconds after it.
    /// Those are negative once the window is used up.
    fn new(
        network: &Network,
        query: &Query,
        passenger: Passenger,
        instant: Timestamp,
        left: &mut Seconds,
    ) -> Result<Self> {
        let day = network.day_at(instant, *left, query.direction, passenger)?;
        let start = facing(day.clock.time(instant), query.direction);
        let last_of_day = match query.direction {
            Direction::Forward => day.clock.day.end - 1,
            Direction::Backward => -day.clock.day.start,
        };
        let last_start = last_of_day.clamp(start, start + *left);
        *left -= last_start - start + 1;
        Ok(Self { day, start, last_start })
    }
}
