//! The departures of a stop and the calls of a trip. They come from the timetable itself, and lay out no date.

use std::sync::Arc;

use jiff::Timestamp;
use jiff::civil::Date;
use stoop_model::ids::{StopId, TripId};
use stoop_model::runs::Runs;
use stoop_model::terms::Terms;
use stoop_model::text::quoted;
use stoop_model::time::{Clock, DAY, Direction, SUPPORTED_DATES, Time, add_days, dates};
use stoop_model::updates::{Change, LiveCall, RunName, Status};

use crate::answer::{Board, Context, Departure, Journey, RawLeg, Seat, Waypoint};
use crate::error::{Error, ErrorKind, Result};
use crate::network::{Network, Passenger, not_covered};
use crate::request::{Query, Vehicle};

const COUNT: usize = 10;
/// How many days a board looks ahead.
const DAYS: i32 = 8;
/// The board of a coordinate has the stops within this distance.
const NEAR_METRES: f64 = 300.0;

/// A call at the board's place: its Unix time, its run and its position.
type Call = (i64, RunName, usize);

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
        let (count, passenger) = (query.count_or(COUNT)?, self.data().passenger(query)?);
        let (instant, clock_note) =
            query.when.unwrap_or_else(|| Timestamp::now().into()).resolve(self.time_zone());
        let (terms, today) = (self.terms(passenger)?, self.time_zone().to_datetime(instant).date());
        if !self.data().coverage()?.meets(instant, DAYS * DAY, Direction::Forward) {
            return Err(not_covered(&self.data().manifest, today));
        }
        let mut stops = self.stops_of(&query.from)?.to_vec();
        if stops.is_empty() {
            stops = self.data().finder()?.stops_within(self.position(&query.from)?, NEAR_METRES);
        }
        let is_wanted = |trip: TripId| {
            let kind = Vehicle::of_route_type(terms.timetable.routes[terms.route(trip)].route_type);
            passenger.vehicles.is_none_or(|wanted| wanted.contains(kind))
        };
        let first = add_days(today, -self.data().manifest.latest_trip_time / DAY - 2);
        let (from, mut calls) = (instant.as_second(), changed_calls(&terms, &stops));
        for date in
            dates(first..=add_days(today, DAYS)).filter(|date| SUPPORTED_DATES.contains(date))
        {
            calls.retain(|&(time, (trip, ..), _)| time >= from && is_wanted(trip));
            calls.sort_unstable();
            calls.truncate(count);
            // No zone begins its service date a day before ours does.
            if calls.get(count - 1).is_some_and(|last| {
                last.0 < Clock::new(self.time_zone(), date).instant(-DAY).as_second()
            }) {
                break;
            }
            self.add_timetabled_calls(&terms, &stops, date, &mut calls)?;
        }
        calls.retain(|&(time, (trip, ..), _)| time >= from && is_wanted(trip));
        calls.sort_unstable();
        calls.truncate(count);

        let live_notes = self.live().into_iter().flat_map(|live| live.notes.clone());
        let mut notes = Vec::from_iter(live_notes.chain(clock_note).chain(query.from.note()));
        notes.extend(calls.is_empty().then(|| match stops.is_empty() {
            true => format!("no stop is within {NEAR_METRES} m"),
            false => "nothing leaves there within a week".into(),
        }));
        let departures = self.rides(
            passenger,
            today,
            query.language.clone(),
            calls.iter().map(|&(_, name, position)| (name, position)),
        )?;
        Ok(Board { from: instant.to_zoned_datetime(self.time_zone().clone()), notes, departures })
    }

    fn add_timetabled_calls(
        &self,
        terms: &Terms,
        stops: &[StopId],
        date: Date,
        calls: &mut Vec<Call>,
    ) -> Result<()> {
        let (timetable, callings) = (terms.timetable, self.data().callings()?);
        let zeros = Vec::from_iter(
            (0..timetable.zones.len())
                .map(|zone| Clock::new(&timetable.zone(zone), date).instant(0).as_second()),
        );
        for (id, position) in stops.iter().flat_map(|&stop| callings.leaving(stop)) {
            let trip = &timetable.trips[id];
            if timetable.services[trip.service].runs_on(date) {
                let zero = zeros[timetable.routes[trip.route].zone as usize]
                    + i64::from(timetable.profiles[trip.profile][position].departure);
                let names = timetable.starts[id]
                    .iter()
                    .flat_map(|starts| starts.times())
                    .map(|start| (id, date, start));
                let unchanged = names.filter(|&name| {
                    terms.updates.is_none_or(|updates| updates.find(name).is_none())
                });
                calls.extend(unchanged.map(|name| (zero + i64::from(name.2), name, position)));
            }
        }
        Ok(())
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
            let trips = in_feeds.flat_map(|(feed, id)| {
                let added = terms.updates.into_iter().flat_map(|updates| updates.added_trips());
                added
                    .filter(move |&(trip, own)| own.id == id && terms.feed(trip) == feed)
                    .map(|(trip, _)| trip)
                    .chain(ids.trip(feed, id))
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
            trips.map(|trip| (trip, date, start)).find(|&name| {
                terms.updates.and_then(|all| all.find(name)).is_some() || is_timetabled(name.0)
            })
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
            .rides(passenger, name.1, language.map(Arc::from), [(name, 0)].into_iter())?
            .remove(0))
    }

    /// The ride on each run from a position to its end, on the clock of `date`.
    fn rides(
        &self,
        passenger: Passenger,
        date: Date,
        language: Option<Arc<str>>,
        starts: impl Iterator<Item = (RunName, usize)> + Clone,
    ) -> Result<Vec<Departure>> {
        let clock = Clock::new(self.time_zone(), date);
        let runs = Arc::new(Runs::named(
            &self.terms(passenger)?,
            &clock,
            starts.clone().map(|(name, _)| name),
        ));
        let context = Arc::new(Context::of_runs(self, clock, runs.clone(), passenger, language));
        let ride = |(&run, (_, board)): (_, (_, usize))| {
            let (timings, alight) = (runs.timings(&run), runs.calls(&run).len() - 1);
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

/// The calls that live data has at `stops`, or has moved away from them.
fn changed_calls(terms: &Terms, stops: &[StopId]) -> Vec<Call> {
    let changes = terms.updates.into_iter().flat_map(|updates| updates.changes().iter());
    let of_change = |change: &Change| {
        let would_board = |position: usize| {
            change.follows.is_none_or(|trip| {
                terms.timetable.sequences[terms.timetable.trips[trip].sequence][position].can_board
            })
        };
        let is_listed = |&(position, own): &(usize, &LiveCall)| {
            [own.call.stop, own.scheduled_stop].iter().any(|stop| stops.contains(stop))
                && (own.call.can_board || own.is_skipped && would_board(position))
        };
        let leaving = change.calls[..change.calls.len() - 1].iter().enumerate().filter(is_listed);
        Vec::from_iter(leaving.map(|(position, own)| {
            (change.zero + i64::from(own.expected.departure), change.name, position)
        }))
    };
    changes.filter(|change| change.status != Status::Deleted).flat_map(of_change).collect()
}
