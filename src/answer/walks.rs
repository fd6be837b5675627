//! The points of the walks of an answer.

use stoop_model::geo::Point;

use super::context::Context;
use super::raw_leg::{RawLeg, Waypoint};
use crate::error::Result;
use crate::street::SnappedPlace;

/// Draws the walks of one answer, whose journeys share their ends and many of their walks.
#[derive(Default)]
pub struct Walks {
    snapped: Vec<SnappedPlace>,
    drawn: Vec<([Waypoint; 2], Vec<Point>)>,
}

impl Walks {
    pub fn draw(&mut self, context: &Context, raw: &RawLeg) -> Result<Vec<Point>> {
        let ends = [raw.from, raw.to];
        if let Some((_, points)) = self.drawn.iter().find(|(known, _)| *known == ends) {
            return Ok(points.clone());
        }
        let (stops, mode) = (&context.stops().stops, context.mode());
        let map = mode.map()?;
        let [from, to] = ends.map(|waypoint| match waypoint {
            Waypoint::Stop(stop) => SnappedPlace::at_vertex(stop.into(), stops[stop].position),
            Waypoint::Coordinate(position) => {
                let known = self.snapped.iter().find(|place| place.position == position).cloned();
                known.unwrap_or_else(|| self.snapped.push_mut(map.snap(position)).clone())
            }
        });
        let points = map.way(mode.unpacker()?, &from, &to, raw.arrival - raw.departure);
        self.drawn.push((ends, points.clone()));
        Ok(points)
    }
}
