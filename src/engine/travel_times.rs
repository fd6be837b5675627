//! A query for the travel times to many places.

use std::time::Duration;

use stoop_model::graph::Edge;
use stoop_model::ids::Id;
use stoop_model::keyed::IdVec;
use stoop_model::rows::Rows;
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

/// For each place, the earliest of the times to it by its `last_walks`.
fn earliest<K: Id>(
    last_walks: &Rows<Edge<K>>,
    times: &IdVec<K, Seconds>,
) -> impl Iterator<Item = Seconds> {
    last_walks.iter().map(|walks| {
        walks.iter().map(|walk| times[walk.to] + walk.seconds).fold(NEVER, Seconds::min)
    })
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
        if !self.network.shares_data_with(&destinations.network) {
            return Err(Error::invalid("the destinations were made for another network"));
        }
        if query.direction != Direction::Forward {
            return Err(Error::invalid("travel times need a time of departure"));
        }
        let window = query.window.map(|window| window.saturating_sub(Duration::from_secs(1)));
        let (query, mut notes) = (&Query { window, ..query.clone() }, Vec::new());
        let setup = Setup::new(&self.network, query, Purpose::Matrix, &mut notes)?;
        self.one_to_all.begin(&setup, &mut notes)?;
        let approach = destinations.approach(setup.walks, setup.passenger.mode)?;
        let mut direct_walks = vec![NEVER; approach.snapped.len()];
        if let Some(from) = &self.one_to_all.source.snapped {
            let map = setup.walks.mode.map()?;
            for (direct_walk, to) in direct_walks.iter_mut().zip(&approach.snapped) {
                *direct_walk = to.as_ref().map_or(NEVER, |to| map.direct_walk(from, to));
            }
        }
        let near_stops = destinations.near_stops(&setup)?;
        if near_stops.is_some() {
            self.one_to_all.walk_on(&setup, Some(&approach.sweep))?;
            for (walk, through) in
                direct_walks.iter_mut().zip(earliest(&approach.last_walks, &self.one_to_all.times))
            {
                *walk = setup.walks.allowed(through.min(*walk));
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
            self.one_to_all.ride(&mut self.searches, &setup, departure)?;
            let mut cells = times.chunks_mut(samples).zip(&direct_walks);
            let fill = |time: Seconds| {
                let (times, &direct_walk) =
                    cells.next().expect("there is one for each destination");
                times[sample] =
                    Some(time.min(direct_walk)).filter(|&time| time <= longest).unwrap_or(NEVER);
            };
            match &near_stops {
                Some(near) => earliest(near, &self.one_to_all.by_vehicle).for_each(fill),
                None => {
                    self.one_to_all.walk_on(&setup, Some(&approach.sweep))?;
                    earliest(&approach.last_walks, &self.one_to_all.times).for_each(fill);
                }
            }
        }
        Ok(TravelTimes::new(times, samples, notes, approach.notes.clone()))
    }
}
