//! Seeded trip updates of every kind, each with what it makes of the tests' model.

use stoop_fixtures::realtime::{Message, Relationship, StopUpdate, TripUpdate};

use crate::edits::{Edit, SILENT, Word, edited};
use crate::oracle::Service;
use crate::random::Dice;
use crate::world::{Call, DAYS, HOUR, QUERY_DAY, Run, Spot, Time, Trip, World, clock};

/// A message, and the world after it.
pub struct News {
    pub bytes: Vec<u8>,
    pub updates: usize,
    /// It has the added trips, which its calendar never runs.
    pub world: World,
    pub service: Service,
}

impl Dice {
    pub fn news(&mut self, world: &World) -> News {
        let (timetabled, mut after) = (Service::of(world), world.clone());
        let share = self.pick(&[0.005, 0.1, 0.3, 0.3, 0.8]);
        let (mut updates, mut edits, mut added) = (Vec::new(), Vec::new(), Vec::new());
        for run in &timetabled.runs {
            let (update, edit) = match self.chance(share).then(|| self.number(0..=11)) {
                None => (None, Edit::none(run)),
                Some(0) => {
                    let relationship = self.pick(&[Relationship::Canceled, Relationship::Deleted]);
                    (
                        Some(self.descriptor(world, run, false).relationship(relationship)),
                        Edit::cancelled(run),
                    )
                }
                Some(1) => self.replacement(world, run),
                Some(kind @ (2 | 3)) => {
                    let (update, edit) = if kind == 2 {
                        self.copy(&mut after, run)
                    } else {
                        self.new_trip(&mut after, run)
                    };
                    added.push(edit);
                    (Some(update), Edit::none(run))
                }
                Some(_) => {
                    let (update, edit) = self.prediction(world, run, |dice, has_time| {
                        dice.descriptor(world, run, has_time)
                    });
                    (Some(update), edit)
                }
            };
            updates.extend(update);
            edits.push(edit);
        }
        edits.extend(added);
        if self.chance(0.5) {
            updates.reverse();
        }
        let (count, message) = (updates.len(), Message::at(world.instant(QUERY_DAY, 12)));
        let bytes = updates.into_iter().fold(message, Message::update).bytes();
        News { bytes, updates: count, world: after, service: edited(&timetabled, edits) }
    }

    /// Names `run` in one of the ways that can mean no other. An update that `has_time` needs no date.
    fn descriptor(&mut self, world: &World, run: &Run, has_time: bool) -> TripUpdate {
        let (trip, start) = (&world.trips[run.trip], start(world, run));
        let is_alike = |other: &&Trip| {
            other.route == trip.route
                && other.starts().iter().any(|own| (own - start) % (24 * HOUR) == 0)
        };
        let is_alone = world.trips.iter().filter(is_alike).count() == 1;
        let update = if is_alone && self.chance(0.3) {
            TripUpdate::default().route_id(&format!("line{}", trip.route)).start_time(&clock(start))
        } else if trip.frequency.is_some() || self.chance(0.5) {
            TripUpdate::of(&format!("t{}", run.trip)).start_time(&clock(start))
        } else {
            TripUpdate::of(&format!("t{}", run.trip))
        };
        if has_time && self.chance(0.4) { update } else { update.start_date(&date(world, run)) }
    }

    fn delay(&mut self) -> Time {
        let (late, very_late, early) = (self.ticks(0..=8), self.ticks(0..=60), -self.ticks(0..=4));
        self.pick(&[0, late, late, late, very_late, early])
    }

    /// Delays, skipped stops, other platforms and the like. `name` is told whether there is a time among them.
    fn prediction(
        &mut self,
        world: &World,
        run: &Run,
        name: impl FnOnce(&mut Self, bool) -> TripUpdate,
    ) -> (TripUpdate, Edit) {
        let (mut after, mut stops, mut has_time) = (run.clone(), Vec::new(), false);
        let mut words = vec![SILENT; run.calls.len()];
        for (position, (call, word)) in after.calls.iter_mut().zip(&mut words).enumerate() {
            if self.chance(0.55) {
                continue;
            }
            let (due, stop) = (*call, self.stop(world, run, position, call));
            let [first, second] = [(); 2].map(|()| Some(self.delay()));
            let delays = [[first, None], [None, first], [first, first], [first, second], [None; 2]]
                .map(Word::Delays);
            *word = if self.chance(0.75) {
                self.pick(&delays)
            } else {
                self.pick(&[Word::Skipped, Word::NoData])
            };
            stops.push(match *word {
                Word::Skipped => stop.skipped(),
                Word::NoData => stop.no_data(),
                Word::Delays([arrival, departure]) => {
                    // Beside a time, a delay may be anything.
                    let (is_time, is_delay) =
                        self.pick(&[(true, false), (false, true), (true, true)]);
                    let error = if is_time { self.delay() } else { 0 };
                    has_time |= is_time && *word != SILENT;
                    let time = |due: Time, delay: Option<Time>| {
                        delay.filter(|_| is_time).map(|delay| due + delay)
                    };
                    let delay =
                        |delay: Option<Time>| delay.filter(|_| is_delay).map(|delay| delay + error);
                    let stop =
                        time(due.arrival, arrival).into_iter().fold(stop, StopUpdate::arrival_time);
                    let stop = time(due.departure, departure)
                        .into_iter()
                        .fold(stop, StopUpdate::departure_time);
                    let stop = delay(arrival).into_iter().fold(stop, StopUpdate::arrival_delay);
                    delay(departure).into_iter().fold(stop, StopUpdate::departure_delay)
                }
            });
        }
        let trip_delay = self.chance(0.25).then(|| self.delay());
        if self.chance(0.1) && !stops.is_empty() {
            stops.insert(0, StopUpdate::at("nowhere").arrival_delay(600));
        }
        let mut update = stops.into_iter().fold(name(self, has_time), TripUpdate::stop);
        if self.chance(0.15) {
            let (code, takes_wheelchairs) =
                self.pick(&[(1, None), (2, Some(true)), (3, Some(false))]);
            (update, after.takes_wheelchairs) =
                (update.wheelchair_accessible(code), takes_wheelchairs);
        }
        (
            trip_delay.into_iter().fold(update, TripUpdate::delay),
            Edit::predicted(&after, trip_delay, &words),
        )
    }

    /// Names a call, and now and then changes its platform or what it allows.
    fn stop(&mut self, world: &World, run: &Run, position: usize, call: &mut Call) -> StopUpdate {
        let (by_id, by_number) = (
            StopUpdate::at(&Spot::Stop(call.stop).id()),
            StopUpdate::default().stop_sequence(position),
        );
        let is_only_visit = run.calls.iter().filter(|other| other.stop == call.stop).count() == 1;
        let mut update = match self.number(0..=7) {
            0 => {
                call.stop = self.near(call.stop, 2, world.stops.len());
                by_number.assigned_stop_id(&Spot::Stop(call.stop).id())
            }
            1 | 2 if is_only_visit => by_id,
            3 if is_only_visit => by_id.stop_sequence(self.number(0..=5)),
            4 | 5 => by_number,
            _ => by_id.stop_sequence(position),
        };
        if self.chance(0.1) {
            [call.can_board, call.can_alight] = [(); 2].map(|()| self.chance(0.5));
            update = update
                .pickup_type(u8::from(!call.can_board))
                .drop_off_type(u8::from(!call.can_alight));
        }
        update
    }

    /// Other calls at about the time of `run`, as stop updates and as a run.
    fn course_like(&mut self, world: &World, run: &Run, update: TripUpdate) -> (TripUpdate, Edit) {
        let (mut stops, start) =
            (self.course(world.stops.len()), run.calls[0].departure + self.delay());
        if self.chance(0.6) {
            stops[0] = run.calls[0].stop;
            stops.push(run.calls[run.calls.len() - 1].stop);
        }
        let later = |call: Call| Call {
            arrival: call.arrival + start,
            departure: call.departure + start,
            ..call
        };
        let calls = Vec::from_iter(self.calls(&stops, true).into_iter().map(later));
        let listed = calls.iter().enumerate().map(|(position, call)| {
            let stop = StopUpdate::at(&Spot::Stop(call.stop).id()).stop_sequence(position);
            let stop = stop.arrival_time(call.arrival).departure_time(call.departure);
            stop.pickup_type(u8::from(!call.can_board)).drop_off_type(u8::from(!call.can_alight))
        });
        let (update, on_time) =
            (listed.fold(update, TripUpdate::stop), vec![Word::Delays([Some(0); 2]); calls.len()]);
        (update, Edit::predicted(&Run { calls, ..run.clone() }, None, &on_time))
    }

    fn replacement(&mut self, world: &World, run: &Run) -> (Option<TripUpdate>, Edit) {
        let update = self.descriptor(world, run, false).relationship(Relationship::Replacement);
        let (update, mut edit) = self.course_like(world, run, update);
        let [old, new] =
            [run, &edit.run].map(|run| [run.calls[0].stop, run.calls[run.calls.len() - 1].stop]);
        let place = |stop: usize| world.stops[stop].station.map_or(Spot::Stop(stop), Spot::Station);
        edit.keeps_ends = [0, 1].map(|end| place(old[end]) == place(new[end]));
        (Some(update), edit)
    }

    fn new_trip(&mut self, world: &mut World, like: &Run) -> (TripUpdate, Edit) {
        let route = self.number(0..=3);
        let run = Run { trip: add_trip(world, route), takes_wheelchairs: None, ..like.clone() };
        let update = TripUpdate::of(&format!("t{}", run.trip))
            .route_id(&format!("line{route}"))
            .start_date(&date(world, &run));
        let relationship =
            self.pick(&[Relationship::New, Relationship::Added, Relationship::Unscheduled]);
        self.course_like(world, &run, update.relationship(relationship))
    }

    fn copy(&mut self, world: &mut World, of: &Run) -> (TripUpdate, Edit) {
        let shift = self.ticks(0..=30);
        let calls = of.calls.iter().map(|call| Call {
            arrival: call.arrival + shift,
            departure: call.departure + shift,
            ..*call
        });
        let run = Run {
            trip: add_trip(world, world.trips[of.trip].route),
            calls: calls.collect(),
            ..*of
        };
        let update = TripUpdate::of(&format!("t{}", of.trip))
            .relationship(Relationship::Duplicated)
            .copy_trip_id(&format!("t{}", run.trip));
        let update =
            update.copy_start_date(&date(world, &run)).copy_start_time(&clock(start(world, &run)));
        self.prediction(world, &run, |_, _| update)
    }
}

fn add_trip(world: &mut World, route: usize) -> usize {
    world.trips.push(Trip { route, ..Trip::new(Vec::new(), [false; DAYS]) });
    world.trips.len() - 1
}

fn start(world: &World, run: &Run) -> Time {
    run.calls[0].departure - world.zero(run.day)
}

fn date(world: &World, run: &Run) -> String {
    world.date(run.day).strftime("%Y%m%d").to_string()
}
