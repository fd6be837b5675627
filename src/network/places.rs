//! Finding places in a network.

use stoop_model::geo::Point;
use stoop_model::ids::StopId;

use super::handle::Network;
use crate::error::{Candidate, Error, Result};
use crate::request::{Place, Spot};

impl Network {
    /// The place that `text` names: `stop:ID`, `stop:FEED:ID`, `LAT,LON`, the [`place`](Candidate::place) of a
    /// candidate, or a name as [`Self::search_places`] finds it. Where a name is not spelt as it is stored, answers
    /// have a note on what it was taken for.
    ///
    /// # Errors
    ///
    /// Fails if nothing or more than one place is plausible. The error has the [candidates](Error::candidates).
    pub fn place(&self, text: &str) -> Result<Place> {
        let (gazetteer, trimmed) = (self.data().gazetteer(), text.trim());
        if let Some(point) = Place::parse_point(text) {
            point.map(Place::at)
        } else if let Some(id) = trimmed.strip_prefix("stop:") {
            gazetteer.with_id(id).map(|stops| gazetteer.place_of(stops.iter().copied()))
        } else if let Some(id) = trimmed.strip_prefix("place:") {
            let stop = gazetteer.with_id(id)?[0];
            Ok(gazetteer.place_of(self.data().finder()?.stops_with(stop).iter().copied()))
        } else {
            gazetteer.called(text).map_or_else(|| self.data().finder()?.place(text), Ok)
        }
    }

    /// The stops, streets, addresses and landmarks that `text` may mean, by how well they match and how well they
    /// are served. It forgives typos, partial names, another order of words and common abbreviations. Stops of one
    /// name that lie together are one place. What a query would take for an id gives that stop's place.
    ///
    /// # Errors
    ///
    /// Fails if a part of the network is damaged.
    pub fn search_places(&self, text: &str) -> Result<impl Iterator<Item = Candidate> + use<'_>> {
        let finder = self.data().finder()?;
        let id = ["stop:", "place:"].iter().find_map(|prefix| text.trim().strip_prefix(prefix));
        let by_id = id
            .and_then(|id| finder.gazetteer.with_id(id).ok())
            .map(|stops| finder.with_stop(stops[0]));
        Ok(by_id.into_iter().chain(finder.search(if id.is_some() { "" } else { text })))
    }

    /// The places with service within `metres` of `place` in a straight line, the nearest first.
    ///
    /// # Errors
    ///
    /// Fails if `place` is of another network, or a part of this one is damaged.
    pub fn stops_near(
        &self,
        place: &Place,
        metres: f64,
    ) -> Result<impl Iterator<Item = Candidate> + use<'_>> {
        Ok(self.data().finder()?.around(self.position(place)?, metres))
    }

    /// The stops that a place consists of. A coordinate has none.
    pub(crate) fn stops_of<'a>(&self, place: &'a Place) -> Result<&'a [StopId]> {
        match &place.spot {
            Spot::Stops { stops, of } if *of == self.data().manifest.stops => Ok(stops),
            Spot::Stops { .. } => Err(Error::invalid(Place::OF_ANOTHER_NETWORK)),
            Spot::Coordinate(_) => Ok(&[]),
        }
    }

    pub(crate) fn position(&self, place: &Place) -> Result<Point> {
        let Spot::Coordinate(point) = place.spot else {
            return Ok(self.data().stops.stops[self.stops_of(place)?[0]].position);
        };
        Ok(point)
    }
}
