//! Which of some things lie together.

use crate::geo::{METRES_PER_DEGREE, Point};
use crate::plane::Plane;

const CELLS_PER_STEP: f64 = 20.0;

/// Splits `items` into those that a chain of steps of up to about `metres` between their `points` joins. The
/// clusters, and the items in each, keep their order.
pub fn clusters<T>(items: Vec<T>, points: impl Fn(&T) -> &[Point], metres: f64) -> Vec<Vec<T>> {
    let owned = items
        .iter()
        .enumerate()
        .flat_map(|(item, own)| points(own).iter().map(move |&point| (point, item)));
    let (mut all, mut parents) = (Vec::from_iter(owned), Vec::from_iter(0..items.len()));
    // One point stands for all in its small cell, lest a crowd of them take quadratic time. Cells sort from south
    // to north.
    let side = metres / CELLS_PER_STEP / METRES_PER_DEGREE;
    let cell =
        |point: Point| [point.lat(), point.lon()].map(|degrees| (degrees / side).floor() as i64);
    all.sort_by_cached_key(|&(point, item)| (cell(point), point, item));
    all.dedup_by(|next, kept| {
        let is_same = cell(next.0) == cell(kept.0);
        if is_same {
            join(&mut parents, [kept.1, next.1]);
        }
        is_same
    });
    for (index, &(point, item)) in all.iter().enumerate() {
        let (plane, north) = (Plane::at(point), point.lat() + metres / METRES_PER_DEGREE + side);
        let band = all[index + 1..].iter().take_while(|(other, _)| other.lat() <= north);
        for &(_, other) in band.filter(|&&(other, _)| plane.xy(other).metres() <= metres) {
            join(&mut parents, [item, other]);
        }
    }
    let mut clusters = Vec::from_iter(items.iter().map(|_| Vec::new()));
    for (index, item) in items.into_iter().enumerate() {
        clusters[first_of(&mut parents, index)].push(item);
    }
    clusters.retain(|cluster| !cluster.is_empty());
    clusters
}

fn join(parents: &mut [usize], items: [usize; 2]) {
    let [a, b] = items.map(|item| first_of(parents, item));
    parents[a.max(b)] = a.min(b);
}

fn first_of(parents: &mut [usize], mut item: usize) -> usize {
    while parents[item] != item {
        parents[item] = parents[parents[item]];
        item = parents[item];
    }
    item
}

/// The one of `points` that is nearest to their mean.
pub fn middle(points: impl Iterator<Item = Point> + Clone) -> Option<Point> {
    let plane = Plane::at(points.clone().next()?);
    let sum = points.clone().map(|point| plane.xy(point)).reduce(|a, b| a + b)?;
    let mean = sum * (1.0 / points.clone().count() as f64);
    points.min_by_key(|&point| ((plane.xy(point) - mean).metres() as u64, point))
}
