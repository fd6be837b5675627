//! Who may pass a way or a node, from its tags.

use stoop_model::mode::Mode;

use super::block::Tags;
use super::{Pace, Paces, kinds, wheelchair};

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
            let is_floor = kinds::is_platform(tags) || kinds::is_pier(tags) || kinds::is_hall(tags);
            return is_floor.then_some(Class::Footway);
        }
        // Access tags on these describe the past or the future.
        "construction" | "proposed" | "planned" | "abandoned" | "disused" | "razed" | "no" => {
            return None;
        }
        // From grade T4 on, a path needs hands and equipment.
        "via_ferrata" => return None,
        _ if tags.get("sac_scale").contains("alpine") => return None,
        "track" | "path" | "cycleway" => Class::Shared,
        "footway" | "pedestrian" | "corridor" | "platform" | "crossing" | "bridleway" => {
            Class::Footway
        }
        "steps" | "elevator" => Class::Steps,
        highway if kinds::is_road(highway) => Class::Shared,
        _ => Class::Reserved,
    };
    Some(if tags.get("motorroad") == "yes" { Class::Reserved } else { class })
}

/// Whose way is asked about.
#[derive(Clone, Copy, PartialEq)]
pub enum Visitor {
    Public,
    /// Someone whose journey begins or ends on private land.
    Resident,
}

impl Visitor {
    /// Whether an access value lets the visitor through, if it says either.
    fn is_permitted(self, value: &str) -> Option<bool> {
        let one = |value: &str| match value.trim() {
            "yes" | "designated" | "official" | "permissive" | "public" | "destination"
            | "customers" | "discouraged" | "optional_sidepath" => Some(true),
            "private" | "permit" | "residents" => Some(self == Self::Resident),
            "no" | "restricted" | "military" | "emergency" | "delivery" | "agricultural"
            | "forestry" | "bus" | "psv" | "use_sidepath" | "dismount" => Some(false),
            _ => None,
        };
        value.split(';').filter_map(one).max()
    }
}

/// The verdict for the public of the first of `keys` that gives one.
fn verdict(tags: &Tags, keys: &[&str]) -> Option<bool> {
    keys.iter().find_map(|key| Visitor::Public.is_permitted(tags.get(key)))
}

/// The access keys that name the mode, most specific first.
fn own_keys(mode: Mode) -> &'static [&'static str] {
    match mode {
        Mode::Walk | Mode::Wheelchair => &["foot"],
        Mode::Bike => &["bicycle"],
        Mode::Scooter => &["small_electric_vehicle", "bicycle"],
    }
}

/// The access keys that include the mode among others, most specific first.
fn general_keys(mode: Mode) -> &'static [&'static str] {
    match mode {
        Mode::Walk | Mode::Wheelchair => &["access"],
        Mode::Bike | Mode::Scooter => &["vehicle", "access"],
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

/// How a visitor passes a way in `mode`.
pub fn paces(tags: &Tags, mode: Mode, visitor: Visitor) -> Paces {
    let Some(class) = class(tags) else { return Paces::default() };
    let walked = walking(tags, class).directions(tags, visitor);
    let (full, pushed) = match mode {
        Mode::Walk | Mode::Wheelchair => (walked, NEITHER),
        Mode::Bike | Mode::Scooter if class == Class::Steps => (NEITHER, walked),
        Mode::Bike | Mode::Scooter => (riding(tags, class, mode).directions(tags, visitor), walked),
    };
    let [forward, backward] = [0, 1].map(|side| match (full[side], pushed[side]) {
        (true, _) => Pace::Full,
        (false, true) => Pace::Pushed,
        (false, false) => Pace::Closed,
    });
    let paces = Paces { forward, backward };
    if mode == Mode::Wheelchair && wheelchair::bars_way(tags) { paces.barred() } else { paces }
}

/// What holds for one mode on one way, before its access keys are read.
struct Custom {
    mode: Mode,
    /// Whether the mode belongs on this kind of way.
    is_allowed: bool,
    /// The directions of traffic in general.
    for_traffic: Directions,
    /// The directions that a tag states for this very mode.
    for_mode: Option<Directions>,
}

impl Custom {
    /// The most specific key decides: one that names the mode before a general one, and of each
    /// the form with a direction, such as `foot:forward`, before the plain one.
    fn directions(&self, tags: &Tags, visitor: Visitor) -> Directions {
        [(0, ":forward"), (1, ":backward")].map(|(side, suffix)| {
            let plain = |key: &&str| visitor.is_permitted(tags.get(key));
            let directed = |key: &&str| visitor.is_permitted(tags.get_joined(key, suffix));
            let (own, general) = (own_keys(self.mode), general_keys(self.mode));
            let by_own = own.iter().find_map(|key| directed(key).or(plain(key)));
            let by_general = general
                .iter()
                .find_map(|key| directed(key).filter(|_| self.for_mode.is_none()).or(plain(key)));
            // A general key can close a way, but does not open a motorway to walkers.
            let is_open = by_own.unwrap_or(self.is_allowed && by_general != Some(false));
            let flows = self.for_mode.unwrap_or(self.for_traffic)[side];
            is_open && (flows || own.iter().find_map(directed) == Some(true))
        })
    }
}

fn walking(tags: &Tags, class: Class) -> Custom {
    let has_sidewalk = || {
        let keys = ["sidewalk", "sidewalk:both", "sidewalk:left", "sidewalk:right"];
        keys.iter().any(|key| matches!(tags.get(key), "yes" | "both" | "left" | "right"))
    };
    // Plain `oneway` is meant for vehicles, unless none may use the way.
    let is_for_walkers_only = matches!(tags.get("highway"), "footway" | "steps" | "corridor")
        && verdict(tags, &["bicycle"]) != Some(true);
    Custom {
        mode: Mode::Walk,
        is_allowed: class != Class::Reserved || has_sidewalk(),
        for_traffic: match tags.get("conveying") {
            "forward" => FORWARD,
            "backward" => BACKWARD,
            _ if is_for_walkers_only => one_way(tags.get("oneway")).unwrap_or(BOTH),
            _ => BOTH,
        },
        for_mode: one_way(tags.get("oneway:foot")),
    }
}

fn riding(tags: &Tags, class: Class, mode: Mode) -> Custom {
    let implies_one_way = matches!(tags.get("junction"), "roundabout" | "circular")
        || tags.get("highway") == "motorway";
    let for_traffic =
        one_way(tags.get("oneway")).unwrap_or(if implies_one_way { FORWARD } else { BOTH });
    let stated = own_keys(mode).iter().find_map(|key| one_way(tags.get_joined("oneway:", key)));
    let for_mode = stated.or(has_contraflow(tags, for_traffic).then_some(BOTH));
    Custom { mode, is_allowed: class == Class::Shared, for_traffic, for_mode }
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

/// A node that stops the public.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Barrier {
    /// Those who are behind it have a way to open it.
    Gate,
    /// Nobody gets through.
    Solid,
}

/// What a node is, if it stops `mode`, ridden or pushed.
pub fn barrier(tags: &Tags, mode: Mode) -> Option<Barrier> {
    let barrier = tags.get("barrier");
    let is_doorway = !tags.get("entrance").is_empty() || tags.get("highway") == "elevator";
    if matches!(barrier, "" | "no") && !is_doorway {
        return None;
    }
    let by_own = verdict(tags, own_keys(mode));
    let by_vehicle = verdict(tags, &["vehicle"]).filter(|_| mode.is_ridden());
    if by_own.or(by_vehicle) == Some(true) {
        return None;
    }
    let is_too_tight =
        matches!(barrier, "stile" | "kissing_gate" | "turnstile" | "full-height_turnstile");
    if mode.is_ridden() && is_too_tight && tags.get("bicycle") != "dismount" {
        return Some(Barrier::Gate);
    }
    let is_solid = kinds::is_solid(barrier);
    let is_shut = tags.get("locked") == "yes" || tags.get("entrance") == "emergency";
    let on_foot =
        verdict(tags, &["foot"]).or(is_shut.then_some(false)).or(verdict(tags, &["access"]));
    (!on_foot.unwrap_or(!is_solid)).then_some(if is_solid { Barrier::Solid } else { Barrier::Gate })
}
