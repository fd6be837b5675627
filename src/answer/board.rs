//! The departures of a stop, and the calls of one vehicle.

use jiff::ZonedDateTime;

use super::details::{self, LegDetails};
use super::journey::Journey;
use super::leg::Leg;
use super::raw_leg::Seat;
use crate::error::Result;

/// One vehicle from one of its stops to its last. It serialises as `/v1/trip` has it.
#[derive(Clone, Debug)]
pub struct Departure(pub(super) Journey);

impl Departure {
    /// `journey` is one ride.
    pub(crate) fn new(journey: Journey) -> Result<Self> {
        journey.context.network().details()?;
        details::read_parts(&journey).map(|()| Self(journey))
    }

    fn seat(&self) -> Seat {
        self.0.seats().next().expect("it is a ride")
    }

    /// The ride to its last stop.
    pub fn leg(&self) -> Leg<'_> {
        Leg::new(&self.0.context, &self.0.raw_legs[0])
    }

    /// That ride as it is signed where it ends.
    #[cfg(feature = "cli")]
    pub(crate) fn ride_on_arrival(&self) -> super::Ride<'_> {
        super::Ride::new(&self.0.context, Seat { board: self.seat().alight, ..self.seat() })
    }

    /// The calls of that ride, and its line.
    pub fn details(&self) -> LegDetails<'_> {
        self.0.details().expect("its parts have been read").remove(0)
    }

    /// Whether live data says that it does not run, or does not stop here.
    pub fn is_cancelled(&self) -> bool {
        self.0.context.is_cancelled(&self.seat().run, self.seat().board)
    }

    /// What [`Network::trip`](crate::Network::trip) calls its run.
    pub fn trip(&self) -> String {
        self.0.context.reference(&self.seat().run)
    }
}

/// The next departures of a place. It displays and serialises as `stoop departures` prints it.
#[derive(Clone, Debug)]
pub struct Board {
    pub(crate) from: ZonedDateTime,
    pub(crate) notes: Vec<String>,
    pub(crate) departures: Vec<Departure>,
}

impl Board {
    /// What the reader should know, such as why there is no departure.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// In order of their expected times.
    pub fn departures(&self) -> &[Departure] {
        &self.departures
    }
}
