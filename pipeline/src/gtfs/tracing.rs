//! Where along its shape a trip makes each call.
//!
//! The nearest point is often the wrong one, since a line may pass a stop twice: on a loop, or on its way
//! into a side street and out again. `shape_dist_traveled` would tell, but is mostly missing and not seldom
//! wrong. So all calls are placed together, in order along the line, with the least sum of distances.

use stoop_model::geo::Point;
use stoop_model::plane::{Plane, Xy};
use stoop_model::shapes::Cut;

/// A shape is that of another trip if its stops are this far from it on average.
const FURTHEST_MEAN_METRES: f64 = 150.0;
/// No stop counts for more, so that one which is misplaced does not condemn the shape.
const LOST_METRES: f64 = 500.0;
/// A shape and its calls are left alone if they have more pairs.
const MOST_PAIRS: usize = 100_000_000;

/// What is known of putting one call on one segment.
struct Choice {
    /// Whether that is better than any earlier segment.
    is_best_so_far: bool,
    /// Whether the call before it is then best put there too.
    shares_segment: bool,
}

/// A cut for each of `stops`, unless the line does not pass them in their order.
pub fn cuts(line: &[Point], stops: &[Point]) -> Option<Vec<Cut>> {
    let segments = line
        .len()
        .checked_sub(1)
        .filter(|&count| count > 0 && count * stops.len() <= MOST_PAIRS)?;
    let plane = Plane::at(line[segments / 2]);
    let [line, stops] =
        [line, stops].map(|points| Vec::from_iter(points.iter().map(|&point| plane.xy(point))));
    let foot = |stop: Xy, segment: usize| stop.nearest_on([line[segment], line[segment + 1]]);

    // For each segment: the least sum for the calls so far with the last on it, and how far along it that is.
    let (mut sums, mut choices) =
        (vec![(0.0, 0.0); segments], Vec::with_capacity(segments * stops.len()));
    for &stop in &stops {
        let (mut earlier, mut least) = (f64::INFINITY, f64::INFINITY);
        for (segment, (sum, along)) in sums.iter_mut().enumerate() {
            let foot = foot(stop, segment);
            let here = (foot - line[segment]).metres();
            // Going back along one segment counts like being that far from the line.
            let same = *sum + (*along - here).max(0.0);
            let (own, shares_segment) =
                (same.min(earlier) + (foot - stop).metres(), same < earlier);
            choices.push(Choice { is_best_so_far: own < least, shares_segment });
            (earlier, least, *sum, *along) = (earlier.min(*sum), least.min(own), own, here);
        }
    }

    let (mut cuts, mut end, mut shared, mut metres) = (Vec::new(), segments, None, 0.0);
    for (&stop, choices) in stops.iter().zip(choices.chunks(segments)).rev() {
        let segment =
            shared.or_else(|| choices[..end].iter().rposition(|choice| choice.is_best_so_far))?;
        (end, shared) = (segment, choices[segment].shares_segment.then_some(segment));
        let foot = foot(stop, segment);
        let back = cuts
            .last()
            .filter(|next: &&Cut| next.passed as usize == segment + 1)
            .map(|next| plane.xy(next.point));
        let back = back
            .map_or(0.0, |next| (foot - line[segment]).metres() - (next - line[segment]).metres());
        metres += ((foot - stop).metres() + back.max(0.0)).min(LOST_METRES);
        cuts.push(Cut { passed: segment as u32 + 1, point: plane.point(foot) });
    }
    cuts.reverse();
    (metres <= FURTHEST_MEAN_METRES * stops.len() as f64).then_some(cuts)
}
