//! A query for the travel times to many places.

use std::time::Duration;

use stoop_model::time::{Direction, NEVER, Seconds};

use super::destinations::Destinations;
use super::one_to_all::Departure;
use super::router::Router;
use super::setup::{Purpose, Setup};
use crate::answer::TravelTimes;
use crate::error::{Error, Result};
use crate::request::Query;

/// A window is sampled this often.
const MINUTE: Seconds = 60;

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
        if !std::ptr::eq(self.network.data(), destinations.network.data()) {
            return Err(Error::invalid("the destinations were made for another network"));
        }
        if query.direction != Direction::Forward {
            return Err(Error::invalid("travel times need a time of departure"));
        }
        let window = query.window.map(|window| window.saturating_sub(Duration::from_secs(1)));
        let (query, mut notes) = (&Query { window, ..query.clone() }, Vec::new());
        let setup = Setup::new(self.network.data(), query, Purpose::Matrix, &mut notes)?;
        self.one_to_all.begin(&setup, &mut notes)?;
        let approach = destinations.approach(setup.walks, setup.mode)?;
        let mut direct_walks = vec![NEVER; approach.snapped.len()];
        if let Some(from) = &self.one_to_all.source.snapped {
            let map = setup.walks.mode.map()?;
            for (direct_walk, to) in direct_walks.iter_mut().zip(&approach.snapped) {
                *direct_walk = to.as_ref().map_or(NEVER, |to| map.direct_walk(from, to));
            }
        }

        let mut departures = Vec::new();
        for stretch in setup.stretches() {
            let late = stretch.start + setup.first.day.clock.offset_of(&stretch.day.clock)
                - setup.first.start;
            let starts = (stretch.start + (-late).rem_euclid(MINUTE)..=stretch.last_start)
                .step_by(MINUTE as usize);
            let mut starts: Vec<_> = starts.collect();
            starts.reverse();
            let departure = |(index, time)| Departure { stretch, time, follows_later: index > 0 };
            departures.extend(starts.into_iter().enumerate().map(departure));
        }
        let (samples, longest) =
            (departures.len(), self.network.data().manifest.settings.max_duration);
        let mut times = vec![NEVER; samples * direct_walks.len()];
        for (sample, departure) in departures.into_iter().enumerate() {
            self.one_to_all.run(&mut self.searches, &setup, departure, Some(&approach.sweep))?;
            for ((times, last_walks), &direct_walk) in
                times.chunks_mut(samples).zip(approach.last_walks.iter()).zip(&direct_walks)
            {
                let through =
                    last_walks.iter().map(|walk| self.one_to_all.times[walk.to] + walk.seconds);
                let time = through.fold(direct_walk, Seconds::min);
                times[sample] = if time <= longest { time } else { NEVER };
            }
        }
        Ok(TravelTimes::new(times, samples, notes, approach.notes.clone()))
    }
}
