//! The searches of one plan, which share its ends and its lower bounds.

use std::sync::Arc;

use jiff::Timestamp;
use stoop_model::ids::StopId;
use stoop_model::keyed::IdVec;
use stoop_model::time::{Direction, HOUR, NEVER, Seconds, Time};

use crate::answer::{Context, Journey};
use crate::engine::advice;
use crate::engine::assemble::Assembly;
use crate::engine::ends::Ends;
use crate::engine::setup::{Setup, StopInputs, facing};
use crate::error::{ErrorKind, Result};
use crate::request::Outline;
use crate::search::{Also, Bounds, Path, Price, Problem, Searches, Slacks};

/// A search for a far journey begins this long before the one that arrives first, for any that is cheaper.
const RUN_UP: i64 = 3 * HOUR as i64;

#[derive(Clone, Debug)]
pub struct Found {
    pub journey: Journey,
    pub outline: Outline,
}

pub struct Scout<'a> {
    pub setup: Setup<'a>,
    pub ends: &'a mut Ends,
    lower_bounds: &'a mut Bounds,
    pub searches: &'a mut Searches,
    pub price: Price,
    pub direct: Seconds,
    pub longest_walk: Seconds,
    /// That of the date which the ends and the lower bounds are made for.
    context: Option<Arc<Context>>,
    short_walks: Option<ShortWalks>,
    /// The time and the result of the last search for the cheapest journey.
    last: Option<(i64, Option<Found>)>,
}

/// The first and last walks up to a limit. Shortcuts and reduced transfers leave a journey out only for one that
/// walks no more, so they still serve every journey that walks no more than the limit in all.
struct ShortWalks {
    access: IdVec<StopId, Seconds>,
    egress: IdVec<StopId, Seconds>,
    priced_egress: IdVec<StopId, Seconds>,
}

impl ShortWalks {
    fn new(all: StopInputs, limit: Seconds, price: Price) -> Self {
        let short = |walks: &[Seconds], price: Price| {
            walks
                .iter()
                .map(|&walk| if walk <= limit { walk + price.of(walk, 0) } else { NEVER })
                .collect()
        };
        Self {
            access: short(&all.access, Price::FREE),
            egress: short(&all.egress, Price::FREE),
            priced_egress: short(&all.egress, price),
        }
    }
}

impl<'a> Scout<'a> {
    /// `ends` must be set.
    pub fn new(
        setup: Setup<'a>,
        ends: &'a mut Ends,
        lower_bounds: &'a mut Bounds,
        searches: &'a mut Searches,
        price: Price,
    ) -> Result<Self> {
        let (direct, longest_walk) = (ends.direct(setup.walks)?, setup.terms.max_duration);
        Ok(Self {
            setup,
            ends,
            lower_bounds,
            searches,
            price,
            direct,
            longest_walk,
            context: None,
            short_walks: None,
            last: None,
        })
    }

    pub fn cost(&self, outline: Outline) -> i64 {
        outline.end + i64::from(self.price.of(outline.walk, outline.rides))
    }

    pub fn longest(&self) -> i64 {
        self.setup.terms.max_duration.into()
    }

    /// A time of the searches on the current date as a facing Unix time.
    fn unix(&self, time: Time) -> i64 {
        let direction = self.setup.query.direction;
        let second = self.setup.first.day.clock.instant(facing(time, direction)).as_second();
        if direction == Direction::Forward { second } else { -second }
    }

    /// Says whether a journey that starts at `start` can meet the timetable.
    pub fn move_to(&mut self, start: i64) -> Result<bool> {
        let second = if self.setup.query.direction == Direction::Forward { start } else { -start };
        let Ok(instant) = Timestamp::from_second(second) else { return Ok(false) };
        let date = self.setup.first.day.clock.date;
        match self.setup.move_to(instant) {
            Err(error) if error.kind() == ErrorKind::DateNotCovered => return Ok(false),
            moved => moved?,
        }
        self.context.take_if(|_| self.setup.first.day.clock.date != date);
        Ok(true)
    }

    /// Without `slacks`, it is a search of the series.
    fn search(&mut self, slacks: Option<Slacks>) -> Result<()> {
        let Self { setup, ends, lower_bounds, searches, short_walks, price, .. } = self;
        let (stretch, direction) = (&setup.first, setup.query.direction);
        if self.context.is_none() {
            setup.fit(stretch, ends, lower_bounds)?;
            self.context = Some(Arc::new(Context::new(
                setup.network,
                &stretch.day,
                facing(stretch.start, direction),
                setup.query,
            )));
            *short_walks = None;
        }
        let inputs = StopInputs::of(ends, lower_bounds, direction);
        let (problem, also) = match slacks {
            Some(slacks) => (
                Problem { direct: self.direct, ..setup.problem(stretch, inputs)? },
                Also::Restricted(slacks),
            ),
            None => {
                let short = short_walks
                    .get_or_insert_with(|| ShortWalks::new(inputs, self.longest_walk, *price));
                let inputs = StopInputs {
                    access: short.access.view(),
                    egress: short.egress.view(),
                    ..inputs
                };
                (
                    setup.problem(stretch, inputs)?,
                    Also::Nothing { priced_egress: short.priced_egress.view() },
                )
            }
        };
        let reduced = stretch.day.reduced_transfers(setup.algorithm.transfer_method(), &problem);
        searches.cheapest(
            &problem,
            stretch.day.schedule(direction.reversed()),
            reduced,
            *price,
            also,
        );
        setup.check_time()
    }

    /// From now on, [`Self::cheapest`] may pass over journeys that walk more than this in all.
    pub fn limit_walking(&mut self, longest_walk: Seconds) {
        (self.longest_walk, self.short_walks, self.last) = (longest_walk, None, None);
    }

    fn outline(&self, path: Path) -> Outline {
        let (stretch, direction) = (&self.setup.first, self.setup.query.direction);
        let [start, end] =
            path.times(stretch.day.schedule(direction), stretch.start).map(|time| self.unix(time));
        Outline { start, end, walk: path.walk(), rides: path.hops.len() }
    }

    /// The outlines of the restricted set and of the cheapest journey, at the time of the setup.
    pub fn survey(&mut self, slacks: Slacks) -> Result<Vec<Outline>> {
        self.search(Some(slacks))?;
        Ok(self.searches.paths.iter().map(|path| self.outline(path)).collect())
    }

    /// A journey of the last search, by its index.
    pub fn found(&mut self, index: usize) -> Result<Found> {
        let path = self.searches.paths.iter().nth(index).expect("the search has found it");
        let (outline, setup) = (self.outline(path), &self.setup);
        let context = self.context.as_ref().expect("a search has run");
        let mut assembly = Assembly {
            context,
            setup,
            schedule: setup.first.day.schedule(setup.query.direction),
            ends: self.ends,
        };
        Ok(Found { journey: assembly.journey(path)?, outline })
    }

    /// The cheapest journey with a ride that starts at `start` or later. Among equals it has the fewest rides.
    pub fn cheapest(&mut self, start: i64) -> Result<Option<Found>> {
        if let Some((_, found)) = self.last.as_ref().filter(|last| last.0 == start) {
            return Ok(found.clone());
        }
        if !self.move_to(start)? {
            return Ok(None);
        }
        self.search(None)?;
        let outlines = self.searches.paths.iter().map(|path| self.outline(path)).enumerate();
        let best = outlines.min_by_key(|&(_, own)| (self.cost(own), own.rides, -own.start));
        let found = best.map(|(index, _)| self.found(index)).transpose()?;
        Ok(self.last.insert((start, found)).1.clone())
    }

    /// The same where nothing arrives within the longest duration from `start`, however far ahead it is.
    pub fn cheapest_beyond(&mut self, start: i64) -> Result<Option<Found>> {
        if !self.move_to(start)? {
            return Ok(None);
        }
        let next = advice::next_journey(&self.setup, self.ends, self.searches)?;
        self.setup.check_time()?;
        let Some([first, end]) = next.map(|times| times.map(|time| self.unix(time))) else {
            return Ok(None);
        };
        self.cheapest((first - RUN_UP).max(end - self.longest()).max(start))
    }
}
