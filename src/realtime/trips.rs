//! What each kind of trip update does to the timetable.

use foldhash::{HashMap, HashSet};
use jiff::civil::Date;
use stoop_model::ids::{FeedId, TripId};
use stoop_model::time::{DAY, LATEST_TRIP_TIME, Time};
use stoop_model::timetable::Timetable;
use stoop_model::updates::{AddedTrip, Change, Labels, LiveCall, RunName, Status, Updates};

use super::calls::{self, Step};
use super::feeds::Site;
use super::findings::{
    GUESSED_ROUTE, Kind, LAST_STOP, MODIFICATIONS, NO_START, NO_USABLE_STOP, REPEATED_TRIP,
    TOO_FEW_STOPS, TripLog, UNKNOWN_RELATIONSHIP, UNKNOWN_TRIP,
};
use super::runs::{Finder, Found};
use super::wire::{self, Descriptor, text};
use super::{added, times};

/// What an update has done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    Changed,
    Cancelled,
    Added,
}

/// The updates of all messages so far.
#[derive(Debug)]
pub struct Editor {
    pub updates: Updates,
    /// The added runs, by their `trip_id`, date and `start_time`.
    added: HashMap<(FeedId, String, Date, Option<Time>), RunName>,
    /// The ids under which a producer may repeat a new or duplicated trip as `ADDED`, for older readers.
    superseded: HashSet<(FeedId, String)>,
}

impl Editor {
    pub fn new(timetable: &Timetable) -> Self {
        Self {
            updates: Updates::none(timetable),
            added: HashMap::default(),
            superseded: HashSet::default(),
        }
    }

    pub fn apply(&mut self, finder: &Finder, log: &mut TripLog) -> Result<Effect, Kind> {
        let (stated, known) = (&finder.update.trip, finder.named_trip());
        let id = || (finder.feed, text(&stated.trip_id).unwrap_or_default().into_owned());
        match (stated.relationship, known) {
            _ if stated.modified_trip.is_some() => Err(MODIFICATIONS),
            (Descriptor::SCHEDULED, _) | (Descriptor::UNSCHEDULED, Some(_)) => {
                self.change(finder, log)
            }
            (Descriptor::UNSCHEDULED, None) => self.add(finder, log),
            (Descriptor::CANCELED, _) => self.cancel(finder, Status::Cancelled, log),
            (Descriptor::DELETED, _) => self.cancel(finder, Status::Deleted, log),
            (Descriptor::REPLACEMENT, _) => self.replace(finder, log),
            (Descriptor::NEW, _) => {
                self.add(finder, log).inspect(|_| _ = self.superseded.insert(id()))
            }
            (Descriptor::DUPLICATED, Some(trip)) => {
                let own = &finder.update.properties;
                let own_id = (finder.feed, text(&own.trip_id).map_or(id().1, String::from));
                let start = wire::time(&own.start_time)
                    .or(wire::time(&stated.start_time))
                    .ok_or(NO_START)?;
                let date = wire::date(&own.start_date).or(wire::date(&stated.start_date));
                self.superseded.extend([id(), own_id.clone()]);
                self.duplicate(finder, trip, (own_id.1, date, start), log)
            }
            (Descriptor::DUPLICATED, None) => Err(UNKNOWN_TRIP),
            (Descriptor::ADDED, _) if self.superseded.contains(&id()) => {
                log.add(REPEATED_TRIP);
                Ok(Effect::Added)
            }
            (Descriptor::ADDED, None) => self.add(finder, log),
            // With the id of a timetabled trip it is a copy of that, unless it names one of its runs.
            (Descriptor::ADDED, Some(trip)) => {
                let first = finder.feeds.terms.timetable.starts[trip][0].first;
                let start = finder.stated_start(trip);
                let is_timetabled = start.is_none() || finder.names_a_start(trip);
                if is_timetabled && finder.service_date(trip, start.unwrap_or(first)).is_some() {
                    return self.change(finder, log);
                }
                let start = start.unwrap_or(first) - finder.feeds.lead(trip);
                self.duplicate(finder, trip, (id().1, wire::date(&stated.start_date), start), log)
            }
            _ => Err(UNKNOWN_RELATIONSHIP),
        }
    }

    /// The run that an update is about, as scheduled.
    fn scheduled(&mut self, finder: &Finder, log: &mut TripLog) -> Result<Change, Kind> {
        let Found { name, start } = finder.run(&self.updates, log)?;
        let change = timetabled(finder, (name.0, name.1, start));
        if name.2 != start {
            self.updates.vacate(&timetabled(finder, name));
        }
        Ok(Change { name, ..change })
    }

    fn change(&mut self, finder: &Finder, log: &mut TripLog) -> Result<Effect, Kind> {
        let (change, update) = (self.scheduled(finder, log)?, finder.update);
        let steps = calls::steps(finder.feeds, finder.feed, &change, &update.stops, log);
        if !update.stops.is_empty() && update.delay.is_none() && steps.iter().all(Option::is_none) {
            return Err(NO_USABLE_STOP);
        }
        self.finish(finder, change, &steps, log);
        Ok(Effect::Changed)
    }

    /// The run that an earlier update has added under an id that the timetable lacks. Among several it is the one
    /// with the same `start_time`, or else the first.
    fn added_run(&self, finder: &Finder) -> Option<&Change> {
        let stated = &finder.update.trip;
        let id = text(&stated.trip_id).filter(|_| finder.named_trip().is_none())?;
        let (date, start) = (wire::date(&stated.start_date), wire::time(&stated.start_time));
        let namesakes = self.added.iter().filter(|((feed, own, day, _), _)| {
            (*feed, own.as_str()) == (finder.feed, &*id) && date.is_none_or(|date| date == *day)
        });
        let (_, &name) =
            namesakes.min_by_key(|((.., own), name)| (*own != start, name.1, name.2, name.0))?;
        Some(&self.updates.changes()[self.updates.find(name)?])
    }

    fn cancel(
        &mut self,
        finder: &Finder,
        status: Status,
        log: &mut TripLog,
    ) -> Result<Effect, Kind> {
        let change = match self.added_run(finder) {
            Some(added) => added.clone(),
            None => self.scheduled(finder, log)?,
        };
        self.put(Change { status, ..change }, log);
        Ok(Effect::Cancelled)
    }

    fn replace(&mut self, finder: &Finder, log: &mut TripLog) -> Result<Effect, Kind> {
        let old = self.scheduled(finder, log)?;
        let listed =
            added::listed(finder.feeds, finder.feed, &finder.update.stops, Some(&old), log);
        let Some((calls, steps)) = added::course(&listed, old.zero, log) else {
            return self.change(finder, log);
        };
        self.updates.vacate(&old);
        let (before, after) = (ends(&old.calls), ends(&calls));
        let keeps_ends = [0, 1].map(|end| {
            finder.feeds.is_near(after[end].call.stop, Site::Stop(before[end].call.stop))
        });
        self.finish(
            finder,
            Change { calls, follows: None, unstated: 0, keeps_ends, ..old },
            &steps,
            log,
        );
        Ok(Effect::Changed)
    }

    fn add(&mut self, finder: &Finder, log: &mut TripLog) -> Result<Effect, Kind> {
        let (feeds, stated) = (finder.feeds, &finder.update.trip);
        let listed = added::listed(feeds, finder.feed, &finder.update.stops, None, log);
        if listed.len() == 1 && finder.update.stops.len() == 1 {
            log.add(LAST_STOP);
            return Ok(Effect::Added);
        }
        let middle = added::middle(&listed).ok_or(TOO_FEW_STOPS)?;
        let named =
            text(&stated.route_id).and_then(|id| feeds.of(finder.feed).routes.get(&*id).copied());
        let route = named.or_else(|| added::likeliest_route(feeds, &listed)).ok_or(UNKNOWN_TRIP)?;
        let zero = |date: Date| feeds.terms.timetable.zero(route, date);
        let fits = |&date: &Date| {
            (-i64::from(DAY)..i64::from(LATEST_TRIP_TIME)).contains(&(middle - zero(date)))
        };
        let date = wire::date(&stated.start_date)
            .filter(fits)
            .or(finder.local_date(route, middle))
            .ok_or(TOO_FEW_STOPS)?;
        let (calls, steps) = added::course(&listed, zero(date), log).ok_or(TOO_FEW_STOPS)?;
        if named.is_none() {
            log.add(GUESSED_ROUTE);
        }
        // Trips without ids are told apart by their starts.
        let (id, start) = (text(&stated.trip_id), calls[0].scheduled.departure);
        let key = (date, wire::time(&stated.start_time).or(id.is_none().then_some(start)));
        let change = Change {
            name: self.name(
                finder.feed,
                AddedTrip { id: id.unwrap_or_default().into(), route },
                key,
                start,
            ),
            zero: zero(date),
            status: Status::Runs,
            calls,
            unstated: 0,
            follows: None,
            keeps_ends: [false; 2],
            takes_wheelchairs: None,
            labels: Labels::default(),
        };
        self.finish(finder, change, &steps, log);
        Ok(Effect::Added)
    }

    /// Adds a copy of `trip` with an id, a date and a `start_time` of its own.
    fn duplicate(
        &mut self,
        finder: &Finder,
        trip: TripId,
        (id, date, stated): (String, Option<Date>, Time),
        log: &mut TripLog,
    ) -> Result<Effect, Kind> {
        let route = finder.feeds.terms.route(trip);
        // The date on which that start is nearest to the message.
        let nearest = || finder.local_date(route, finder.made - i64::from(stated - DAY / 2));
        let (date, start) =
            (date.or_else(nearest).ok_or(NO_START)?, stated + finder.feeds.lead(trip));
        let copy = timetabled(finder, (trip, date, start));
        let steps = calls::steps(finder.feeds, finder.feed, &copy, &finder.update.stops, log);
        let name = self.name(finder.feed, AddedTrip { id, route }, (date, Some(stated)), start);
        self.finish(finder, Change { name, ..copy }, &steps, log);
        Ok(Effect::Added)
    }

    /// The name of an added run, which a second update for it gets too.
    fn name(
        &mut self,
        feed: FeedId,
        trip: AddedTrip,
        (date, stated): (Date, Option<Time>),
        start: Time,
    ) -> RunName {
        *self
            .added
            .entry((feed, trip.id.clone(), date, stated))
            .or_insert_with(|| (self.updates.add_trip(trip), date, start))
    }

    /// Gives a scheduled run all that its update says.
    fn finish(
        &mut self,
        Finder { update, .. }: &Finder,
        mut change: Change,
        steps: &[Option<Step>],
        log: &mut TripLog,
    ) {
        times::predict(&mut change, steps, update.delay, log);
        for (keeps, end) in change.keeps_ends.iter_mut().zip(ends(&change.calls)) {
            *keeps &= !end.is_skipped;
        }
        change.takes_wheelchairs =
            update.vehicle.takes_wheelchairs().unwrap_or(change.takes_wheelchairs);
        change.labels.headsign = text(&update.properties.headsign).map(String::from);
        change.labels.short_name = text(&update.properties.short_name).map(String::from);
        self.put(change, log);
    }

    /// Of two updates for one run the later counts, but none undoes a cancellation.
    fn put(&mut self, change: Change, log: &mut TripLog) {
        let earlier = self.updates.find(change.name).map(|id| self.updates.changes()[id].status);
        if earlier.is_some() {
            log.add(REPEATED_TRIP);
        }
        if earlier.is_none_or(|status| status == Status::Runs) {
            self.updates.put(change);
        }
    }
}

fn timetabled(Finder { feeds, .. }: &Finder, name: RunName) -> Change {
    Change::none(feeds.terms.timetable, name, feeds.terms.rulebook.wheelchair.of_trip(name.0))
}

fn ends(calls: &[LiveCall]) -> [LiveCall; 2] {
    [calls[0], calls[calls.len() - 1]]
}
