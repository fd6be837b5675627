//! Lines and walking directions.

use serde_json::{Value, json};

use crate::{LegDetails, WalkStep};

const PRECISION: u32 = 6;

/// `line` has longitudes and latitudes.
pub fn encoded(line: &[[f64; 2]]) -> Value {
    let points = polyline::encode_coordinates(line.iter().map(|&point| point.into()), PRECISION);
    json!({"points": points.expect("they are on the Earth"), "precision": PRECISION, "length": line.len()})
}

/// GNOME Maps tells `DEPART` as a staircase, and gives up the whole answer on `SLIGHTLY_RIGHT`.
fn direction(step: &WalkStep) -> &'static str {
    match step.turn {
        "slight_left" => "SLIGHTLY_LEFT",
        "left" => "LEFT",
        "sharp_left" => "HARD_LEFT",
        "slight_right" | "right" => "RIGHT",
        "sharp_right" => "HARD_RIGHT",
        _ => "CONTINUE",
    }
}

pub fn steps(LegDetails { line, steps, .. }: &LegDetails) -> Vec<Value> {
    let mut first = 0;
    let describe = |(index, step): (usize, &WalkStep)| {
        let away =
            |at: &usize, next: &WalkStep| (line[*at][0] - next.lon).hypot(line[*at][1] - next.lat);
        let end = steps.get(index + 1).and_then(|next| {
            (first..line.len()).min_by(|a, b| away(a, next).total_cmp(&away(b, next)))
        });
        let last = end.unwrap_or(line.len() - 1);
        json!({
            "relativeDirection": direction(step),
            "distance": step.metres,
            "fromLevel": 0,
            "toLevel": 0,
            "polyline": encoded(&line[std::mem::replace(&mut first, last)..=last]),
            "streetName": step.street.unwrap_or_default(),
            "exit": "",
            "stayOn": false,
            "area": false,
        })
    };
    steps.iter().enumerate().map(describe).collect()
}
