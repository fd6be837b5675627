//! The area in which the values on a grid stay within a limit, by marching squares.

use foldhash::HashMap;
use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay::IntOverlayOptions;
use i_overlay::core::simplify::Simplify;
use i_overlay::i_float::int::point::IntPoint;
use stoop_model::time::{NEVER, Seconds};

/// A grid point's column and row.
pub type Cell = [i32; 2];

/// An outline's points lie on a grid that is this many times finer.
pub const FINER: i32 = 16;

/// Polygons on the finer grid: each an anticlockwise ring and its clockwise holes, none of them
/// closed. A point that `times` lacks is outside.
pub fn polygons(times: &HashMap<Cell, Seconds>, limit: Seconds) -> Vec<Vec<Vec<IntPoint<i32>>>> {
    let inside = times.iter().filter(|&(_, &time)| time <= limit);
    // Each square is named by its row and column, and they come row by row.
    let mut squares: Vec<_> =
        inside.flat_map(|(&[x, y], _)| [[y, x], [y, x - 1], [y - 1, x], [y - 1, x - 1]]).collect();
    squares.sort_unstable();
    squares.dedup();

    let (mut pieces, mut last_full): (Vec<Vec<IntPoint<i32>>>, _) = (Vec::new(), None);
    for [y, x] in squares {
        let corners = [[x, y], [x + 1, y], [x + 1, y + 1], [x, y + 1]]
            .map(|cell| (cell, times.get(&cell).copied().unwrap_or(NEVER)));
        let is_full = corners.iter().all(|&(_, time)| time <= limit);
        match pieces.last_mut() {
            Some(strip) if is_full && last_full == Some([x - 1, y]) => {
                strip[1..3].iter_mut().for_each(|corner| corner.x += FINER)
            }
            _ => pieces.push(piece(corners, limit)),
        }
        last_full = is_full.then_some([x, y]);
    }
    pieces.simplify(FillRule::NonZero, IntOverlayOptions::ogc())
}

/// The part of a square that is within `limit`.
fn piece(corners: [(Cell, Seconds); 4], limit: Seconds) -> Vec<IntPoint<i32>> {
    let towards = |(from, near): (Cell, Seconds), (to, far): (Cell, Seconds)| {
        // Where the far side has no time at all, the border is halfway.
        let steps = if far >= NEVER {
            FINER / 2
        } else {
            (FINER * (limit - near) / (far - near)).clamp(1, FINER - 1)
        };
        let [x, y] = [0, 1].map(|axis| from[axis] * FINER + (to[axis] - from[axis]) * steps);
        IntPoint::new(x, y)
    };
    let mut points = Vec::new();
    for (index, corner @ ([x, y], time)) in corners.into_iter().enumerate() {
        let next = corners[(index + 1) % 4];
        points.extend((time <= limit).then(|| IntPoint::new(x * FINER, y * FINER)));
        match (time <= limit, next.1 <= limit) {
            (true, false) => points.push(towards(corner, next)),
            (false, true) => points.push(towards(next, corner)),
            _ => {}
        }
    }
    points
}
