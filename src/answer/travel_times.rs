//! One row of a matrix.

use std::sync::Arc;
use std::time::Duration;

use stoop_model::time::{NEVER, Seconds};

/// What a travel time consists of: the parts of the fastest journey with the fewest rides. They add up to it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Breakdown {
    /// The walk to the first ride, or all the way if there is none.
    pub access_seconds: u32,
    /// All the rest: the time before setting off or after an early arrival, and at stops.
    pub wait_seconds: u32,
    /// The time on board.
    pub ride_seconds: u32,
    /// The walks between rides.
    pub transfer_seconds: u32,
    /// The walk from the last ride.
    pub egress_seconds: u32,
    /// The vehicles boarded.
    pub rides: usize,
}

/// The least of `sorted` that is enough for `percent` of them.
pub(crate) fn percentile(sorted: &[Seconds], percent: u8) -> Seconds {
    sorted[(sorted.len() * usize::from(percent)).div_ceil(100).clamp(1, sorted.len()) - 1]
}

/// The least times from one place to some [`Destinations`](crate::Destinations), waiting included.
#[derive(Clone, Debug)]
pub struct TravelTimes {
    /// Each destination's times, in order.
    times: Vec<Seconds>,
    samples: usize,
    /// For each percentile that was asked for, that of each destination.
    breakdowns: Vec<(u8, Vec<Option<Breakdown>>)>,
    notes: Vec<String>,
    /// How many of them come before one on the query's place.
    #[cfg_attr(not(feature = "tools"), expect(dead_code))]
    pub(crate) general_notes: usize,
    destination_notes: Arc<[Option<String>]>,
}

impl TravelTimes {
    /// `times` has `samples` for each destination.
    pub(crate) fn new(
        mut times: Vec<Seconds>,
        samples: usize,
        mut notes: Vec<String>,
        on_place: Option<String>,
        destination_notes: Arc<[Option<String>]>,
    ) -> Self {
        times.chunks_mut(samples).for_each(<[Seconds]>::sort_unstable);
        let general_notes = notes.len();
        notes.extend(on_place);
        Self { times, samples, breakdowns: Vec::new(), notes, general_notes, destination_notes }
    }

    pub(crate) fn set_breakdowns(&mut self, breakdowns: Vec<(u8, Vec<Option<Breakdown>>)>) {
        self.breakdowns = breakdowns;
    }

    pub(crate) fn seconds(&self, destination: usize, percent: u8) -> Option<Seconds> {
        let own = self.times.get(destination.checked_mul(self.samples)?..)?.get(..self.samples)?;
        Some(percentile(own, percent)).filter(|&seconds| seconds < NEVER)
    }

    /// The travel time to the destination with this index, or over a window its median. It is `None`
    /// if that is longer than the longest duration, or there is no such destination.
    pub fn get(&self, destination: usize) -> Option<Duration> {
        self.percentile(destination, 50)
    }

    /// The least time that is enough for `percent` of the minutes of the window, or `None` as for
    /// [`Self::get`]. 0 gives the shortest time, and 100 or more the longest.
    pub fn percentile(&self, destination: usize, percent: u8) -> Option<Duration> {
        self.seconds(destination, percent).map(|seconds| Duration::from_secs(seconds as u64))
    }

    /// The parts of that time, if there is one and [`Router::breakdowns`](crate::Router::breakdowns) was asked
    /// for `percent`. Over a window they are those of a minute that has this time.
    pub fn breakdown(&self, destination: usize, percent: u8) -> Option<Breakdown> {
        let (_, column) = self.breakdowns.iter().find(|&&(asked, _)| asked == percent)?;
        *column.get(destination)?
    }

    /// What the reader should know about the origin and the time.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// What the reader should know about one destination, such as that it is far from the streets.
    pub fn note_on(&self, destination: usize) -> Option<&str> {
        self.destination_notes.get(destination)?.as_deref()
    }
}
