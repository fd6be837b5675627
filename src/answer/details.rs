//! What a passenger wants to know of a leg beside its ends: its stops, its line on a map, and the way.

use jiff::ZonedDateTime;
use stoop_model::geo::{Point, length};
use stoop_model::runs::Run;

use super::context::Context;
use super::journey::Journey;
use super::leg::Location;
use super::raw_leg::{RawLeg, Seat};
use super::walks::Walks;
use crate::error::Result;
use crate::street::WalkStep;

/// A call of a vehicle.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Halt<'a> {
    /// Where it is.
    pub location: Location<'a>,
    /// When the vehicle is expected to come.
    pub arrival: ZonedDateTime,
    /// When it is expected to leave.
    pub departure: ZonedDateTime,
    /// When it should come.
    pub scheduled_arrival: ZonedDateTime,
    /// When it should leave.
    pub scheduled_departure: ZonedDateTime,
    /// Whether live data predicts those times.
    pub realtime: bool,
    /// Whether live data says that it does not stop here.
    pub cancelled: bool,
    /// Whether the feed and live data let passengers get on.
    pub can_board: bool,
    /// Whether they let them get off.
    pub can_alight: bool,
}

/// The course of one [`Leg`](crate::Leg).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LegDetails<'a> {
    /// Its length along `line`.
    pub metres: u32,
    /// At least two points, each as longitude and latitude. A ride without a shape goes straight from stop to stop.
    pub line: Vec<[f64; 2]>,
    /// The calls of a ride, with both ends.
    pub stops: Vec<Halt<'a>>,
    /// The directions for a walk.
    pub steps: Vec<WalkStep<'a>>,
    /// What [`Network::trip`](crate::Network::trip) calls the run of a ride.
    pub trip: Option<String>,
}

impl<'a> Halt<'a> {
    pub(super) fn new(context: &'a Context, run: &Run, position: usize) -> Self {
        let (timing, live) = (
            context.runs.timings(run)[position].later(run.start),
            context.live_call(run, position),
        );
        let late = live.map_or([0; 2], |call| {
            [
                call.expected.arrival - call.scheduled.arrival,
                call.expected.departure - call.scheduled.departure,
            ]
        });
        let cancelled = context.is_cancelled(run, position);
        // A laid-out run has lost the calls that its passenger cannot use.
        let timetabled = || {
            let timetable = context.terms().timetable;
            timetable.sequences[timetable.trips[run.trip].sequence][position]
        };
        let call = live.map_or_else(timetabled, |live| live.call);
        Self {
            location: Location::of_call(context, run, position),
            arrival: context.zoned(timing.arrival),
            departure: context.zoned(timing.departure),
            scheduled_arrival: context.zoned(timing.arrival - late[0]),
            scheduled_departure: context.zoned(timing.departure - late[1]),
            realtime: live.is_some_and(|call| call.is_predicted),
            cancelled,
            can_board: call.can_board && !cancelled,
            can_alight: call.can_alight && !cancelled,
        }
    }
}

/// Reads all that the details of `journey` need, so that they cannot fail from then on.
pub(super) fn read_parts(journey: &Journey) -> Result<()> {
    let context = &journey.context;
    if journey.raw_legs.iter().any(|raw| raw.seat.is_none()) {
        context.mode().unpacker()?;
        context.network().street_names()?;
    }
    context.network().shapes().map(drop)
}

/// The points of a ride from stop to stop.
pub(super) fn straight(context: &Context, seat: Seat) -> Vec<Point> {
    context
        .halts(seat)
        .map(|at| context.stops().stops[context.stop_at(&seat.run, at)].position)
        .collect()
}

/// Points as GeoJSON has them.
pub(super) fn coordinates(mut points: Vec<Point>) -> Vec<[f64; 2]> {
    points.dedup();
    // A line needs two positions, even if it has no length.
    if let [only] = points[..] {
        points.push(only);
    }
    points.iter().map(|point| [point.lon(), point.lat()]).collect()
}

impl<'a> LegDetails<'a> {
    pub(super) fn new(context: &'a Context, raw: &RawLeg, walks: &mut Walks) -> Result<Self> {
        let network = context.network();
        let mut points = match raw.seat {
            Some(seat) => {
                let shape = network
                    .shapes()?
                    .zip(context.follows(&seat.run))
                    .and_then(|(all, trip)| all.between(trip, seat.board, seat.alight));
                shape.unwrap_or_else(|| straight(context, seat))
            }
            None => walks.draw(context, raw)?,
        };
        points.dedup();
        let calls = raw.seat.iter().flat_map(|seat| {
            (seat.board..=seat.alight).map(|at| Halt::new(context, &seat.run, at))
        });
        Ok(Self {
            metres: length(&points).round() as u32,
            stops: calls.collect(),
            steps: if raw.seat.is_none() {
                network.street_names()?.steps(network.names()?, &points)
            } else {
                Vec::new()
            },
            trip: raw.seat.map(|seat| context.reference(&seat.run)),
            line: coordinates(points),
        })
    }
}

impl Journey {
    /// Those of each of its [`legs`](Self::legs).
    ///
    /// # Errors
    ///
    /// Fails if a part of the network is damaged.
    pub fn details(&self) -> Result<Vec<LegDetails<'_>>> {
        self.details_with(&mut Walks::default())
    }

    pub(super) fn details_with(&self, walks: &mut Walks) -> Result<Vec<LegDetails<'_>>> {
        self.raw_legs.iter().map(|raw| LegDetails::new(&self.context, raw, walks)).collect()
    }
}
