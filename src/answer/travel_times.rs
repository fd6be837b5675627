//! One row of a matrix.

use std::sync::Arc;
use std::time::Duration;

use stoop_model::time::{NEVER, Seconds};

/// The least times from one place to some [`Destinations`](crate::Destinations), waiting included.
#[derive(Clone, Debug)]
pub struct TravelTimes {
    /// Each destination's times, in order.
    times: Vec<Seconds>,
    samples: usize,
    notes: Vec<String>,
    destination_notes: Arc<[Option<String>]>,
}

impl TravelTimes {
    /// `times` has `samples` for each destination.
    pub(crate) fn new(
        mut times: Vec<Seconds>,
        samples: usize,
        notes: Vec<String>,
        destination_notes: Arc<[Option<String>]>,
    ) -> Self {
        times.chunks_mut(samples).for_each(<[Seconds]>::sort_unstable);
        Self { times, samples, notes, destination_notes }
    }

    /// The travel time to the destination with this index, or over a window its median. It is `None`
    /// if that is longer than the network's longest journey, or there is no such destination.
    pub fn get(&self, destination: usize) -> Option<Duration> {
        self.percentile(destination, 50)
    }

    /// The least time that is enough for `percent` of the minutes of the window, or `None` as for
    /// [`Self::get`]. 0 gives the shortest time, and 100 or more the longest.
    pub fn percentile(&self, destination: usize, percent: u8) -> Option<Duration> {
        let rank = (self.samples * usize::from(percent)).div_ceil(100).clamp(1, self.samples);
        let seconds = self.times.chunks(self.samples).nth(destination)?[rank - 1];
        (seconds < NEVER).then(|| Duration::from_secs(seconds as u64))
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
