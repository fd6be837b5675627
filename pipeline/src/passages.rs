//! The ways between stops that the feeds themselves state.

use serde::{Deserialize, Serialize};
use stoop_model::geo::Point;
use stoop_model::ids::{StopId, VertexId};
use stoop_model::land::Role;
use stoop_model::time::Seconds;

/// A place in a station that is not a stop.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Node {
    /// Where it is, or else where its station is.
    pub position: Point,
    /// Whether it opens on the street.
    pub is_entrance: bool,
    /// Whether it is, for all that the feed says, open to a wheelchair.
    pub is_step_free: bool,
}

/// What a passage costs.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Cost {
    /// A stated time.
    Seconds(Seconds),
    /// A length, which is walked at the network's walking speed.
    Metres(f64),
}

/// A way from one stop or node to another.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Passage {
    /// Where it starts.
    pub from: VertexId,
    /// Where it ends.
    pub to: VertexId,
    /// What it costs.
    pub cost: Cost,
    /// Whether it is closed from `to` to `from`.
    pub one_way: bool,
    /// Whether a wheelchair gets through.
    pub is_step_free: bool,
}

/// The parts of a station that passengers walk between.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Station {
    /// Its stops.
    pub platforms: Vec<StopId>,
    /// Its entrances. If it has none and a platform needs one, the station itself is one.
    pub entrances: Vec<VertexId>,
}

/// All that the street graph takes from the feeds. Stop `i` is vertex `i`, and the nodes follow.
/// Nothing here depends on the order of a feed's rows.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Passages {
    /// The entrances, and the inner nodes and boarding areas that a pathway touches.
    pub nodes: Vec<Node>,
    /// The rows of `pathways.txt`, and the walk between each boarding area and its platform.
    pub pathways: Vec<Passage>,
    /// The platforms that open on the street although they have pathways (`stop_access` 1), sorted.
    pub street_access: Vec<StopId>,
    /// The platforms that are reached through an entrance only (`stop_access` 0), sorted.
    pub no_street_access: Vec<StopId>,
    /// The stations that have a platform.
    pub stations: Vec<Station>,
    /// What calls at each stop.
    pub roles: Vec<Role>,
}
