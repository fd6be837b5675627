//! One row of a matrix.

use std::sync::Arc;
use std::time::Duration;

use stoop_model::time::{Direction, NEVER, Seconds};

use super::Destinations;
use crate::error::{Error, Result};
use crate::plan::Plan;
use crate::query::Query;
use crate::router::Router;

/// A window is sampled this often.
const MINUTE: Seconds = 60;

/// The least times from one place to some [`Destinations`], waiting included.
#[derive(Clone, Debug)]
pub struct TravelTimes {
    /// Each destination's times, in order.
    times: Vec<Seconds>,
    samples: usize,
    notes: Vec<String>,
    destination_notes: Arc<[Option<String>]>,
}

impl TravelTimes {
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

impl Router {
    /// Finds the travel times from the place of [`Query::around`], with one search for all
    /// destinations. With a window they are for each of its minutes, without the last moment.
    ///
    /// # Errors
    ///
    /// Fails as [`Self::route`] does, on an arrive-by query, and on an algorithm other than
    /// `Auto`, `UltraRaptor` and `Mr`.
    pub fn travel_times(
        &mut self,
        query: &Query,
        destinations: &Destinations,
    ) -> Result<TravelTimes> {
        if !Arc::ptr_eq(&self.network.0, &destinations.network.0) {
            return Err(Error::invalid("the destinations were made for another network"));
        }
        if query.direction != Direction::Forward {
            return Err(Error::invalid("travel times need a time of departure"));
        }
        let window = query.window.map(|window| window.saturating_sub(Duration::from_secs(1)));
        let (query, mut notes) = (&Query { window, ..query.clone() }, Vec::new());
        let plan = Plan::new(&self.network.0, query, Some("a matrix"), &mut notes)?;
        self.spread.begin(&plan, &mut notes)?;
        let approach = destinations.approach(plan.terrain, plan.mode)?;
        let mut direct_walks = vec![NEVER; approach.joints.len()];
        if let Some(from) = &self.spread.source.joint {
            let map = plan.terrain.ground.map()?;
            for (direct_walk, to) in direct_walks.iter_mut().zip(&approach.joints) {
                *direct_walk = to.as_ref().map_or(NEVER, |to| map.direct_walk(from, to));
            }
        }

        let mut departures = Vec::new();
        for stretch in plan.stretches() {
            let late = stretch.start + plan.first.day.clock.offset_of(&stretch.day.clock)
                - plan.first.start;
            let starts = (stretch.start + (-late).rem_euclid(MINUTE)..=stretch.last_start)
                .step_by(MINUTE as usize);
            let first = departures.len();
            departures.extend(starts.map(|start| (stretch, start)));
            departures[first..].reverse();
        }
        let (samples, longest) = (departures.len(), self.network.0.manifest.settings.max_duration);
        let mut times = vec![NEVER; samples * direct_walks.len()];
        for (sample, &(stretch, start)) in departures.iter().enumerate() {
            let resumes = sample > 0 && std::ptr::eq(departures[sample - 1].0, stretch);
            self.spread.spread(
                &mut self.searches,
                (&plan, stretch),
                (start, longest),
                resumes,
                Some(&approach.way_down),
            )?;
            for ((times, doors), &direct_walk) in
                times.chunks_mut(samples).zip(approach.doors.iter()).zip(&direct_walks)
            {
                let time = doors
                    .iter()
                    .map(|&(node, rest)| self.spread.nodes[node as usize] + rest)
                    .fold(direct_walk, Seconds::min);
                times[sample] = if time <= longest { time } else { NEVER };
            }
        }
        times.chunks_mut(samples).for_each(<[Seconds]>::sort_unstable);
        Ok(TravelTimes { times, samples, notes, destination_notes: approach.notes.clone() })
    }
}
