//! What stops a wheelchair where a walker gets through.

use super::block::Tags;
use crate::table::number;

/// The steepest ramp that building codes allow: one in twelve.
pub const STEEPEST_SLOPE: f64 = 0.0834;
/// The highest kerb that counts as lowered, in metres.
const HIGHEST_KERB: f64 = 0.03;

/// What `wheelchair` says, if anything. It is believed over every other tag.
fn stated(tags: &Tags) -> Option<bool> {
    match tags.get("wheelchair") {
        "yes" | "designated" => Some(true),
        "no" => Some(false),
        _ => None,
    }
}

pub fn bars_way(tags: &Tags) -> bool {
    if tags.get("highway") == "steps" {
        let is_escalator = !matches!(tags.get("conveying"), "" | "no");
        let has_ramp = stated(tags).unwrap_or(tags.get("ramp:wheelchair") == "yes");
        return is_escalator || !has_ramp;
    }
    let is_rough =
        matches!(tags.get("smoothness"), "very_bad" | "horrible" | "very_horrible" | "impassable")
            || !matches!(tags.get("sac_scale"), "" | "hiking" | "strolling");
    let is_steep = slope(tags.get("incline")).is_some_and(|slope| slope > STEEPEST_SLOPE);
    stated(tags).map_or(is_rough || is_steep || has_high_kerb(tags), |is_open| !is_open)
}

/// Whether a node bars the paths through it. It leaves a road open, since a kerb that is mapped on one
/// belongs to its crossing.
pub fn bars_node(tags: &Tags) -> bool {
    let barrier = tags.get("barrier");
    let is_on_the_way = !barrier.is_empty()
        || ["kerb", "kerb:height", "entrance", "door"].iter().any(|key| !tags.get(key).is_empty())
        || matches!(tags.get("highway"), "crossing" | "elevator" | "steps");
    let is_tight = matches!(
        barrier,
        "stile" | "kissing_gate" | "turnstile" | "full-height_turnstile" | "step"
    );
    let is_obstacle = is_tight || has_high_kerb(tags) || tags.get("highway") == "steps";
    is_on_the_way && stated(tags).map_or(is_obstacle, |is_open| !is_open)
}

fn has_high_kerb(tags: &Tags) -> bool {
    let is_kerb = tags.get("barrier") == "kerb";
    let height =
        metres(tags.get("kerb:height")).or_else(|| metres(tags.get("height")).filter(|_| is_kerb));
    let is_raised = matches!(tags.get("kerb"), "raised" | "regular" | "normal" | "rolled");
    // A road's own kerbs run beside it.
    !super::kinds::is_road(tags.get("highway"))
        && height.map_or(is_raised, |height| height > HIGHEST_KERB)
}

/// The rise over the run, from `12%`, `-5°` or `steep`.
fn slope(text: &str) -> Option<f64> {
    let slope = match text.strip_suffix('°') {
        Some(degrees) => number(degrees.trim())?.to_radians().tan(),
        None if text == "steep" => 1.0,
        None => number(text.trim_end_matches('%').trim())? / 100.0,
    };
    Some(slope.abs())
}

/// A height such as `0.12`, `0.12 m` or `12 cm`.
fn metres(text: &str) -> Option<f64> {
    let units = [("mm", 0.001), ("cm", 0.01), ("m", 1.0), ("", 1.0)];
    let (amount, unit) =
        units.iter().find_map(|&(name, unit)| Some((text.strip_suffix(name)?, unit)))?;
    Some(number(amount.trim())? * unit)
}
