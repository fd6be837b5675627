//! Journeys in the terms of the timetable.

use std::fmt;
use std::sync::Arc;

use jiff::ZonedDateTime;
use stoop_model::details::Details;
use stoop_model::geo::Point;
use stoop_model::ids::StopId;
use stoop_model::runs::Run;
use stoop_model::schedule::Schedule;
use stoop_model::time::{Direction, Seconds, Time};
use stoop_model::timetable::Timetable;

use crate::ends::{Ends, Terrain};
use crate::error::Result;
use crate::leg::Leg;
use crate::network::{Day, Network};
use crate::place::{Place, Spot};
use crate::query::Query;
use crate::search::{Hop, Path};

/// What the journeys of one answer share.
pub(crate) struct Setting {
    pub network: Network,
    pub day: Arc<Day>,
    pub mode: usize,
    /// The origin's and the destination's position, where they are coordinates.
    coordinates: [Point; 2],
    direction: Direction,
    requested: Time,
}

impl Setting {
    pub fn new(
        network: Network,
        day: Arc<Day>,
        mode: usize,
        query: &Query,
        requested: Time,
    ) -> Self {
        let coordinates = [&query.from, &query.to].map(|Place(spot)| match spot {
            Spot::Coordinate(point) => *point,
            Spot::Stops { .. } => Point::default(),
        });
        Self { network, day, mode, coordinates, direction: query.direction, requested }
    }

    pub fn timetable(&self) -> &Timetable {
        self.network.0.timetable.get().expect("the search has read the timetable")
    }

    pub fn details(&self) -> Option<&Details> {
        self.network.0.details().expect("the router has read the details")
    }

    pub fn zoned(&self, time: Time) -> ZonedDateTime {
        self.day.clock.instant(time).to_zoned_datetime(self.network.0.zone.clone())
    }
}

/// One end of a leg.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Waypoint {
    Stop(StopId),
    Coordinate(Point),
}

/// A run and the positions between which it is ridden.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Seat {
    pub run: Run,
    pub board: usize,
    pub alight: usize,
}

/// A leg before it is given names.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stage {
    pub from: Waypoint,
    pub to: Waypoint,
    pub departure: Time,
    pub arrival: Time,
    pub seat: Option<Seat>,
}

impl Stage {
    fn walk(from: Waypoint, to: Waypoint, departure: Time, seconds: Seconds) -> Option<Self> {
        (from != to).then_some(Self {
            from,
            to,
            departure,
            arrival: departure + seconds,
            seat: None,
        })
    }

    fn ride(setting: &Setting, schedule: &Schedule, hop: &Hop) -> Self {
        let (pattern, _) = schedule.locate(hop.board.index());
        let runs = &setting.day.runs.patterns[schedule.slots[hop.board.index()].pattern.index()];
        let run = runs[schedule.mirrored((hop.run.0 - pattern.first_run) as usize, runs.len())];
        let [(board, from), (alight, to)] =
            in_travel_order([hop.board, hop.alight], setting).map(|slot| {
                let position =
                    schedule.mirrored((slot.0 - pattern.first_slot) as usize, pattern.len as usize);
                (position, Waypoint::Stop(schedule.slots[slot.index()].stop))
            });
        let profile = &setting.timetable().profiles[run.profile.index()];
        let (departure, arrival) =
            (run.start + profile[board].departure, run.start + profile[alight].arrival);
        Self { from, to, departure, arrival, seat: Some(Seat { run, board, alight }) }
    }
}

fn in_travel_order<T>([first, second]: [T; 2], setting: &Setting) -> [T; 2] {
    if setting.direction == Direction::Forward { [first, second] } else { [second, first] }
}

/// Walks and rides from the origin to the destination. It displays as an itinerary.
#[derive(Clone)]
pub struct Journey {
    pub(crate) setting: Arc<Setting>,
    pub(crate) stages: Vec<Stage>,
}

impl Journey {
    pub(crate) fn new(
        setting: &Arc<Setting>,
        schedule: &Schedule,
        path: Path,
        ends: &mut Ends,
        terrain: Terrain,
    ) -> Result<Self> {
        let waypoint = |stop: Option<StopId>, end: usize| {
            stop.map_or(Waypoint::Coordinate(setting.coordinates[end]), Waypoint::Stop)
        };
        let (rides, mut stages) = (path.hops.len(), Vec::with_capacity(2 * path.hops.len() + 1));
        if rides == 0 {
            let [from, to] = ends.direct_stops(terrain)?;
            let [before, _] = in_travel_order([0, path.egress], setting);
            let departure = setting.requested - before;
            stages.extend(Stage::walk(waypoint(from, 0), waypoint(to, 1), departure, path.egress));
            return Ok(Self { setting: setting.clone(), stages });
        }
        // A path has one walk more than rides, in the order of its search.
        let walk = |index: usize| {
            path.hops.get(schedule.mirrored(index, rides + 1)).map_or(path.egress, |hop| hop.walk)
        };
        let mut end_near = |side: Direction, near: Waypoint| match near {
            Waypoint::Stop(stop) => {
                Ok(waypoint(ends.stop_for(terrain, side, stop)?, side as usize))
            }
            Waypoint::Coordinate(_) => Ok(near),
        };
        for index in 0..rides {
            let ride = Stage::ride(setting, schedule, &path.hops[schedule.mirrored(index, rides)]);
            let (from, departure) = match stages.last() {
                Some(&Stage { to, arrival, .. }) => (to, arrival),
                None => (end_near(Direction::Forward, ride.from)?, ride.departure - walk(0)),
            };
            stages.extend(Stage::walk(from, ride.from, departure, walk(index)));
            stages.push(ride);
        }
        let Stage { to: last_stop, arrival, .. } = stages[stages.len() - 1];
        stages.extend(Stage::walk(
            last_stop,
            end_near(Direction::Backward, last_stop)?,
            arrival,
            walk(rides),
        ));
        Ok(Self { setting: setting.clone(), stages })
    }

    /// The departure and the arrival on the clock of the query's date.
    pub(crate) fn times(&self) -> (Time, Time) {
        let ends = self.stages.first().zip(self.stages.last());
        let requested = self.setting.requested;
        ends.map_or((requested, requested), |(first, last)| (first.departure, last.arrival))
    }

    /// When to set off, in the network's zone. The first walk meets the first ride as it leaves.
    pub fn departure(&self) -> ZonedDateTime {
        self.setting.zoned(self.times().0)
    }

    /// When the destination is reached, in the network's zone.
    pub fn arrival(&self) -> ZonedDateTime {
        self.setting.zoned(self.times().1)
    }

    /// The number of vehicles boarded.
    pub fn rides(&self) -> usize {
        self.stages.iter().filter(|stage| stage.seat.is_some()).count()
    }

    /// The time spent walking. Waiting is not walking.
    pub fn walk_seconds(&self) -> u32 {
        let walks = self.stages.iter().filter(|stage| stage.seat.is_none());
        walks.map(|walk| walk.arrival.abs_diff(walk.departure)).sum()
    }

    /// The walks and rides in order. There are none if the origin is the destination.
    pub fn legs(&self) -> impl ExactSizeIterator<Item = Leg<'_>> + DoubleEndedIterator {
        self.stages.iter().map(|stage| Leg::new(&self.setting, stage))
    }
}

impl fmt::Debug for Journey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Journey").field("legs", &self.legs().collect::<Vec<_>>()).finish()
    }
}
