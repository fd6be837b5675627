//! The departures of a stop and the calls of a trip. They come from the timetable itself, and lay out no date.

use std::sync::Arc;

use jiff::Timestamp;
use jiff::civil::Date;
use stoop_model::ids::TripId;
use stoop_model::runs::Runs;
use stoop_model::text::quoted;
use stoop_model::time::{Clock, DAY, Direction, SUPPORTED_DATES, Time};
use stoop_model::updates::RunName;

use super::next_calls::{Call, DAYS, Listing, NextCalls};
use crate::answer::{Board, Context, Departure, Journey, RawLeg, Seat, Waypoint};
use crate::error::{Error, ErrorKind, Result};
use crate::network::{Network, Passenger, not_covered};
use crate::request::Query;

const COUNT: usize = 10;
/// The board of a coordinate has the stops within this distance.
const NEAR_METRES: f64 = 300.0;

impl Network {
    /// The next [`Query::count`] departures, ten by default, at the place of a query made with [`Query::around`].
    /// Those that live data cancels are listed as such. A coordinate stands for the stops within 300 m.
    ///
    /// # Errors
    ///
    /// Fails for an arrive-by query, if the time is far outside the timetable, or if a part is damaged.
    pub fn departures(&self, query: &Query) -> Result<Board> {
        if query.direction == Direction::Backward {
            return Err(Error::invalid("a board lists the departures from some time on"));
        }
        self.board(query, Listing::default())
    }

    /// The calls from the query's time on, or for an arrive-by query those up to it, the nearest in time first. An
    /// arrival is the ride from the vehicle's first stop.
    pub(crate) fn board(&self, query: &Query, listing: Listing) -> Result<Board> {
        let (count, passenger) = (query.count_or(COUNT)?, self.data().passenger(query)?);
        let (instant, clock_note) =
            query.when.unwrap_or_else(|| Timestamp::now().into()).resolve(self.time_zone());
        let (terms, today) = (self.terms(passenger)?, self.time_zone().to_datetime(instant).date());
        if !self.data().coverage()?.meets(instant, DAYS * DAY, query.direction) {
            return Err(not_covered(&self.data().manifest, today));
        }
        let mut stops = self.stops_of(&query.from)?.to_vec();
        let metres = listing.metres.or(stops.is_empty().then_some(NEAR_METRES));
        if let Some(metres) = metres {
            stops.extend(self.data().finder()?.stops_within(self.position(&query.from)?, metres));
        }
        if listing.has_whole_places {
            let finder = self.data().finder()?;
            stops = stops.into_iter().flat_map(|stop| finder.stops_with(stop)).copied().collect();
        }
        stops.sort_unstable();
        stops.dedup();
        let mut calls = NextCalls {
            terms: &terms,
            stops: &stops,
            passenger,
            listing,
            count,
            instant,
            direction: query.direction,
            calls: Vec::new(),
        };
        calls.find(self)?;
        let calls = calls.calls;

        let live_notes = self.live().into_iter().flat_map(|live| live.notes.clone());
        let mut notes = Vec::from_iter(live_notes.chain(clock_note).chain(query.from.note()));
        notes.extend(calls.is_empty().then(|| match metres.filter(|_| stops.is_empty()) {
            Some(metres) => format!("no stop is within {metres} m"),
            None => "nothing leaves there within a week".into(),
        }));
        let ridden = |&(_, name, position): &Call| match listing.of_arrivals {
            true => (name, 0, Some(position)),
            false => (name, position, None),
        };
        let departures =
            self.rides(passenger, today, query.language.clone(), calls.iter().map(ridden))?;
        Ok(Board { from: instant.to_zoned_datetime(self.time_zone().clone()), notes, departures })
    }

    /// A whole run, by what a [board](Departure::trip) or a [leg](crate::LegDetails::trip) calls it, with its alerts
    /// in `language`. That name stays good in later builds for as long as the feed keeps the trip's id and start.
    ///
    /// # Errors
    ///
    /// Fails if there is no such run, or a part of the network is damaged.
    pub fn trip(&self, reference: &str, language: Option<&str>) -> Result<Departure> {
        let passenger = self.data().usual_passenger(Default::default());
        let (terms, ids, feeds) =
            (self.terms(passenger)?, self.data().ids()?, &self.data().stops.feeds);
        let find = || {
            let [date, start, rest] = reference.splitn(3, ':').collect::<Vec<_>>()[..] else {
                return None;
            };
            let (date, start): (Date, Time) = (
                date.parse().ok().filter(|date| SUPPORTED_DATES.contains(date))?,
                start.parse().ok()?,
            );
            let in_feeds = feeds.entries().filter_map(|(feed, name)| {
                Some((feed, rest.strip_prefix(name.as_str())?.strip_prefix(':')?))
            });
            // An added run may have no timetable but its predictions, so its start moves from message to message.
            let runs = in_feeds.flat_map(|(feed, id)| {
                let changes =
                    terms.updates.into_iter().flat_map(|updates| updates.changes().iter());
                let added = changes.map(|change| change.name).filter(move |&(trip, day, own)| {
                    let is_same = terms
                        .added(trip)
                        .is_some_and(|added| added.id == id && (!id.is_empty() || own == start));
                    is_same && (terms.feed(trip), day) == (feed, date)
                });
                added.chain(ids.trip(feed, id).map(|trip| (trip, date, start)))
            });
            let is_timetabled = |id: TripId| {
                let runs = terms
                    .timetable
                    .trips
                    .get(id.index())
                    .is_some_and(|trip| terms.timetable.services[trip.service].runs_on(date));
                runs && terms.timetable.starts[id]
                    .iter()
                    .any(|starts| starts.times().any(|time| time == start))
            };
            let known = runs.filter(|&name| {
                terms.updates.and_then(|all| all.find(name)).is_some() || is_timetabled(name.0)
            });
            known.min_by_key(|name| name.2.abs_diff(start))
        };
        let name = find().ok_or_else(|| {
            Error::new(
                ErrorKind::InvalidArgument,
                format!(
                    "there is no trip {}\n  give the `trip` of a departure or a leg",
                    quoted(reference)
                ),
            )
        })?;
        Ok(self
            .rides(passenger, name.1, language.map(Arc::from), [(name, 0, None)].into_iter())?
            .remove(0))
    }

    /// The ride on each run from a position to another, or else to its end, on the clock of `date`.
    fn rides(
        &self,
        passenger: Passenger,
        date: Date,
        language: Option<Arc<str>>,
        starts: impl Iterator<Item = (RunName, usize, Option<usize>)> + Clone,
    ) -> Result<Vec<Departure>> {
        let clock = Clock::new(self.time_zone(), date);
        let runs = Arc::new(Runs::named(
            &self.terms(passenger)?,
            &clock,
            starts.clone().map(|(name, ..)| name),
        ));
        let context = Arc::new(Context::of_runs(self, clock, runs.clone(), passenger, language));
        let ride = |(&run, (_, board, alight)): (_, (_, usize, Option<usize>))| {
            let (timings, alight) =
                (runs.timings(&run), alight.unwrap_or(runs.calls(&run).len() - 1));
            let [from, to] =
                [board, alight].map(|position| Waypoint::Stop(context.stop_at(&run, position)));
            let seat = Some(Seat {
                run,
                board,
                alight,
                stays_seated: false,
                stays_on: false,
                is_guaranteed: false,
            });
            let leg = RawLeg {
                from,
                to,
                departure: run.start + timings[board].departure,
                arrival: run.start + timings[alight].arrival,
                seat,
            };
            Departure::new(Journey::new(context.clone(), vec![leg]))
        };
        runs.all().iter().zip(starts).map(ride).collect()
    }
}
