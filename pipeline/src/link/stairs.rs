//! Keeping the walks that follow no mapped way from leading a wheelchair round what bars it.

use stoop_model::geo::Point;
use stoop_model::plane::Plane;
use stoop_model::snap::SegmentIndex;

use crate::osm::{Pace, Roads};

/// A straight line that comes this near to a barred way is taken to change level as that does.
const BESIDE_METRES: f64 = 8.0;

/// The staircases and other barred ways. Only a wheelchair's roads have any.
pub struct Stairs(Option<SegmentIndex>);

impl Stairs {
    pub fn of(roads: Option<&Roads>) -> Self {
        Self(roads.and_then(|roads| {
            let chains = 0..roads.chains.len();
            let barred =
                Vec::from_iter(chains.filter(|&chain| roads.chains[chain].paces.is(Pace::Barred)));
            let lines = barred.iter().map(|&chain| (chain, roads.line(chain)));
            (!barred.is_empty()).then(|| SegmentIndex::new(lines))
        }))
    }

    /// Whether the straight line between two points keeps clear of them.
    pub fn are_avoided(&self, from: Point, to: Point) -> bool {
        let Some(index) = &self.0 else { return true };
        let plane = Plane::at(from);
        let line = plane.xy(to);
        let steps = (2.0 * line.metres() / BESIDE_METRES).ceil().clamp(1.0, 1_000.0) as u32;
        let mut points =
            (0..=steps).map(|step| plane.point(line * (f64::from(step) / f64::from(steps))));
        from == to || points.all(|point| index.within(point, BESIDE_METRES).next().is_none())
    }
}
