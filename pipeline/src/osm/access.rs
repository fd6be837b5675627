//! Who may pass a way or a node, from its tags.

use stoop_model::mode::Mode;

use super::block::Tags;
use super::{Pace, Paces};

/// Who may use a kind of way when no tag says otherwise.
#[derive(Clone, Copy, PartialEq)]
enum Class {
    /// Walkers and riders.
    Shared,
    /// Walkers.
    Footway,
    /// Walkers; no tag makes it fit to ride on.
    Steps,
    /// Neither.
    Reserved,
}

/// The class of a way, unless nobody can use it whatever its access tags say.
fn class(tags: &Tags) -> Option<Class> {
    let class = match tags.get("highway") {
        "" | "bus_stop" => {
            let is_platform =
                tags.get("railway") == "platform" || tags.get("public_transport") == "platform";
            return is_platform.then_some(Class::Footway);
        }
        // Access tags on these describe the past or the future.
        "construction" | "proposed" | "planned" | "abandoned" | "disused" | "razed" | "no" => {
            return None;
        }
        "trunk" | "trunk_link" | "primary" | "primary_link" | "secondary" | "secondary_link"
        | "tertiary" | "tertiary_link" | "unclassified" | "residential" | "living_street"
        | "service" | "road" | "track" | "path" | "cycleway" => Class::Shared,
        "footway" | "pedestrian" | "corridor" | "platform" | "crossing" | "bridleway" => {
            Class::Footway
        }
        "steps" | "elevator" => Class::Steps,
        _ => Class::Reserved,
    };
    Some(if tags.get("motorroad") == "yes" { Class::Reserved } else { class })
}

/// Whether an access value lets the public through, if it says either.
fn permits(value: &str) -> Option<bool> {
    let one = |value: &str| match value.trim() {
        "yes" | "designated" | "official" | "permissive" | "public" | "destination"
        | "customers" | "discouraged" | "optional_sidepath" => Some(true),
        "no" | "private" | "permit" | "restricted" | "military" | "emergency" | "delivery"
        | "agricultural" | "forestry" | "bus" | "psv" | "use_sidepath" | "dismount" => Some(false),
        _ => None,
    };
    value.split(';').filter_map(one).max()
}

/// The verdict of the first of `keys` that gives one.
fn verdict(tags: &Tags, keys: &[&str]) -> Option<bool> {
    keys.iter().find_map(|key| permits(tags.get(key)))
}

/// The access keys that name the mode, most specific first.
fn own_keys(mode: Mode) -> &'static [&'static str] {
    match mode {
        Mode::Walk => &["foot"],
        Mode::Bike => &["bicycle"],
        Mode::Scooter => &["small_electric_vehicle", "bicycle"],
    }
}

/// Whether a way is open along the order of its nodes, and against it.
type Directions = [bool; 2];

const BOTH: Directions = [true, true];
const FORWARD: Directions = [true, false];
const BACKWARD: Directions = [false, true];
const NEITHER: Directions = [false, false];

fn one_way(value: &str) -> Option<Directions> {
    match value {
        "yes" | "true" | "1" => Some(FORWARD),
        "-1" | "reverse" => Some(BACKWARD),
        "no" | "false" | "0" => Some(BOTH),
        _ => None,
    }
}

/// Applies a pair of keys such as `foot:forward` and `foot:backward`.
fn overruled(open: Directions, tags: &Tags, keys: [&str; 2]) -> Directions {
    [0, 1].map(|side| permits(tags.get(keys[side])).unwrap_or(open[side]))
}

/// How `mode` passes a way.
pub fn paces(tags: &Tags, mode: Mode) -> Paces {
    let Some(class) = class(tags) else { return Paces::default() };
    let walked = walking(tags, class);
    let (full, pushed) = match mode {
        Mode::Walk => (walked, NEITHER),
        _ => (riding(tags, class, mode), walked),
    };
    let [forward, backward] = [0, 1].map(|side| match (full[side], pushed[side]) {
        (true, _) => Pace::Full,
        (false, true) => Pace::Pushed,
        (false, false) => Pace::Closed,
    });
    Paces { forward, backward }
}

fn walking(tags: &Tags, class: Class) -> Directions {
    let has_sidewalk = || {
        let keys = ["sidewalk", "sidewalk:both", "sidewalk:left", "sidewalk:right"];
        keys.iter().any(|key| matches!(tags.get(key), "yes" | "both" | "left" | "right"))
    };
    // A general `access` tag can close a way, but does not open a motorway to walkers.
    let by_default = || {
        verdict(tags, &["access"]) != Some(false) && (class != Class::Reserved || has_sidewalk())
    };
    if !verdict(tags, &["foot"]).unwrap_or_else(by_default) {
        return NEITHER;
    }
    // Plain `oneway` is meant for vehicles, unless none may use the way.
    let is_for_walkers_only = matches!(tags.get("highway"), "footway" | "steps" | "corridor")
        && verdict(tags, &["bicycle"]) != Some(true);
    let unless_stated = match tags.get("conveying") {
        "forward" => FORWARD,
        "backward" => BACKWARD,
        _ if is_for_walkers_only => one_way(tags.get("oneway")).unwrap_or(BOTH),
        _ => BOTH,
    };
    let open = one_way(tags.get("oneway:foot")).unwrap_or(unless_stated);
    overruled(open, tags, ["foot:forward", "foot:backward"])
}

fn riding(tags: &Tags, class: Class, mode: Mode) -> Directions {
    let by_default =
        || class == Class::Shared && verdict(tags, &["vehicle", "access"]) != Some(false);
    if class == Class::Steps || !verdict(tags, own_keys(mode)).unwrap_or_else(by_default) {
        return NEITHER;
    }
    let implies_one_way = matches!(tags.get("junction"), "roundabout" | "circular")
        || tags.get("highway") == "motorway";
    let for_traffic =
        one_way(tags.get("oneway")).unwrap_or(if implies_one_way { FORWARD } else { BOTH });
    let unless_stated = if has_contraflow(tags, for_traffic) { BOTH } else { for_traffic };
    let open = one_way(tags.get("oneway:bicycle")).unwrap_or(unless_stated);
    overruled(open, tags, ["bicycle:forward", "bicycle:backward"])
}

/// Whether a cycle lane or track runs against the traffic of a one-way street.
fn has_contraflow(tags: &Tags, for_traffic: Directions) -> bool {
    let lanes = ["cycleway", "cycleway:left", "cycleway:right", "cycleway:both"];
    let lane_directions = ["cycleway:left:oneway", "cycleway:right:oneway", "cycleway:both:oneway"];
    for_traffic != BOTH
        && (lanes.iter().any(|key| tags.get(key).starts_with("opposite"))
            || lane_directions
                .iter()
                .filter_map(|key| one_way(tags.get(key)))
                .any(|lane| lane != for_traffic))
}

/// Whether a node stops `mode`, ridden or pushed.
pub fn is_closed_barrier(tags: &Tags, mode: Mode) -> bool {
    let barrier = tags.get("barrier");
    let is_doorway = !tags.get("entrance").is_empty() || tags.get("highway") == "elevator";
    if matches!(barrier, "" | "no") && !is_doorway {
        return false;
    }
    if verdict(tags, own_keys(mode)) == Some(true) {
        return false;
    }
    let is_too_tight =
        matches!(barrier, "stile" | "kissing_gate" | "turnstile" | "full-height_turnstile");
    if mode != Mode::Walk && is_too_tight && tags.get("bicycle") != "dismount" {
        return true;
    }
    let is_solid =
        matches!(barrier, "wall" | "fence" | "hedge" | "retaining_wall" | "city_wall" | "ditch");
    let is_shut = tags.get("locked") == "yes" || tags.get("entrance") == "emergency";
    let on_foot =
        verdict(tags, &["foot"]).or(is_shut.then_some(false)).or(verdict(tags, &["access"]));
    !on_foot.unwrap_or(!is_solid)
}
