//! A query for the travel times to many places.

use fearless_simd::dispatch;
use stoop_model::simd::{LANES, level};
use stoop_model::sweep_label::{Abreast, SweepLabel};
use stoop_model::time::{NEVER, Seconds};

use super::breakdown::Splitter;
use super::destinations::Destinations;
use super::last_walks::LastWalks;
use super::one_to_all::{Departure, OneToAll, departures, half_open, within_reach};
use super::router::Router;
use super::setup::{Purpose, Setup};
use crate::answer::TravelTimes;
use crate::error::{Error, Result};
use crate::request::Query;
use crate::search::Searches;

impl Router {
    /// Finds the travel times from the place of [`Query::around`], with one search for all
    /// destinations. With a window they are for each of its minutes, without the last moment. An arrive-by
    /// query gives the times from the destinations to its place, counted back from the requested time.
    ///
    /// # Errors
    ///
    /// Fails as [`Self::route`] does, on a [longest duration](Query::max_duration) beyond the network's, and
    /// on an algorithm other than `Auto`, `UltraRaptor` and `Mr`.
    pub fn travel_times(
        &mut self,
        query: &Query,
        destinations: &Destinations,
    ) -> Result<TravelTimes> {
        self.breakdowns(query, destinations, &[])
    }

    /// Finds the [travel times](Self::travel_times), and [what they consist of](TravelTimes::breakdown) at each
    /// of these percentiles. Without a window, every percentile is the one time.
    ///
    /// # Errors
    ///
    /// Fails as [`Self::travel_times`] does.
    pub fn breakdowns(
        &mut self,
        query: &Query,
        destinations: &Destinations,
        percents: &[u8],
    ) -> Result<TravelTimes> {
        let Self { network, one_to_all, searches, .. } = self;
        if !network.shares_data_with(&destinations.network) {
            return Err(Error::invalid("the destinations were made for another network"));
        }
        let (query, mut notes) = (&half_open(query), Vec::new());
        let setup = &Setup::new(network, query, Purpose::Matrix, &mut notes)?;
        let on_place = one_to_all.begin(setup, &mut notes)?;
        if let Some(longest) = query.max_duration {
            one_to_all.longest = within_reach(setup, longest, "the longest duration")?;
        }
        let (walks, departures) =
            (&LastWalks::new(setup, one_to_all, destinations)?, &departures(setup));
        let sampled = sample(one_to_all, searches, setup, walks, departures)?;
        let unsorted = if percents.is_empty() { Vec::new() } else { sampled.clone() };
        let mut times = TravelTimes::new(
            sampled,
            departures.len(),
            notes,
            on_place,
            walks.approach.notes.clone(),
        );
        if !percents.is_empty() {
            Splitter { one_to_all, searches, setup, walks }
                .split(departures, &unsorted, percents, &mut times)?;
        }
        Ok(times)
    }
}

/// For each destination, the travel time from each of `departures`.
fn sample(
    one_to_all: &mut OneToAll,
    searches: &mut Searches,
    setup: &Setup,
    walks: &LastWalks,
    departures: &[Departure],
) -> Result<Vec<Seconds>> {
    let (samples, longest) = (departures.len(), one_to_all.longest);
    let counted = |time: Seconds| if time <= longest { time } else { NEVER };
    let mut times = vec![NEVER; samples * walks.destinations()];
    if let [only] = *departures {
        one_to_all.ride(searches, setup, only)?;
        walks.run(&one_to_all.by_vehicle, &mut Vec::new(), |index, time| {
            times[index] = counted(time)
        });
        return Ok(times);
    }
    let (mut at_stops, mut at_nodes) =
        (vec![Abreast::walk(NEVER); one_to_all.by_vehicle.len()], Vec::new());
    for (first, some) in (0..).step_by(LANES).zip(departures.chunks(LANES)) {
        for (lane, &departure) in some.iter().enumerate() {
            one_to_all.ride(searches, setup, departure)?;
            let by_vehicle = at_stops.iter_mut().zip(one_to_all.by_vehicle.iter());
            by_vehicle.for_each(|(label, &time)| label.0[lane] = time);
        }
        let keep = |index: usize, label: Abreast| {
            let own = &mut times[index * samples + first..][..some.len()];
            own.iter_mut().zip(label.0).for_each(|(own, time)| *own = counted(time));
        };
        dispatch!(level(), _ => walks.run(&at_stops, &mut at_nodes, keep));
    }
    Ok(times)
}
