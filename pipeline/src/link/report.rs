//! What the user learns about the linking of stops.

use serde::{Deserialize, Serialize};
use stoop_model::ids::StopId;
use stoop_model::land::{GAP_METRES, SNAP_METRES};
use stoop_model::streets::{DETOUR_FACTOR, STRAIGHT_LINE_METRES};
use stoop_model::text::{counted, duration, grouped};
use stoop_model::time::Seconds;

/// Beyond this, a street is probably not the one that a stop stands on.
pub const FAR_METRES: f64 = 100.0;
/// A longer walk between two stops that lie close together deserves a look.
pub const DETOUR_SECONDS: Seconds = 300;

/// A stop and how far it is from the streets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct StopDistance {
    /// The stop.
    pub stop: StopId,
    /// The distance to the street it stands on or, if it joins none, to the nearest. Absent without
    /// streets, and behind an entrance.
    pub metres_to_street: Option<u32>,
}

/// Two stops that lie close together and are a long walk apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FarPair {
    /// The stops, in order.
    pub stops: [StopId; 2],
    /// The straight line between them.
    pub metres: u32,
    /// The longer of the two directions. Absent if that takes over an hour, or has no walk.
    pub walk_seconds: Option<Seconds>,
}

/// How the stops were linked. Every stop counts in exactly one of `stops_on_street`,
/// `stops_behind_entrances`, `stops_off_street` and `stops_unlinked`. Lists are sorted by stop.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct LinkReport {
    /// Whether an extract was given.
    pub has_streets: bool,
    /// The length of the streets that were kept.
    pub street_metres: u64,
    /// The small pieces of street that were dropped because they are cut off from the rest, in one
    /// direction or both.
    pub islands_pruned: u64,
    /// Their total length.
    pub pruned_metres: u64,
    /// The stops that join a street.
    pub stops_on_street: u64,
    /// The platforms that are reached through an entrance only.
    pub stops_behind_entrances: u64,
    /// The stops that have no street nearby, and only straight lines or the feed's own links.
    pub stops_off_street: Vec<StopDistance>,
    /// The stops that have no link at all.
    pub stops_unlinked: Vec<StopDistance>,
    /// The stops that join a street over 100 m away.
    pub stops_far_from_street: Vec<StopDistance>,
    /// The stops that join a small piece of street which is cut off from the rest.
    pub stops_on_islands: Vec<StopDistance>,
    /// The stops that cannot be walked to and from the main streets, whatever the reason.
    pub stops_cut_off: Vec<StopDistance>,
    /// The stops that had to join a street across an obstacle.
    pub stops_across_obstacles: Vec<StopDistance>,
    /// The stops within 60 m of each other that are over five minutes apart.
    pub stop_pairs_far_apart: Vec<FarPair>,
    /// The platforms that are linked like ordinary stops because their pathways do not lead both to
    /// and from an entrance.
    pub stops_without_entrance: Vec<StopId>,
    /// The station entrances that have no street nearby.
    pub entrances_off_street: u64,
    /// The links that are guessed from the straight line.
    pub straight_line_links: u64,
    /// The short gaps between stops or entrances that are walked directly.
    pub direct_links: u64,
    /// The links within stations that have no pathways.
    pub station_links: u64,
    /// The links between pieces of street that the map leaves unconnected.
    pub gaps_in_streets_mended: u64,
}

impl LinkReport {
    /// The lines to print after a build.
    pub fn summary(&self) -> Vec<String> {
        let mut lines = vec![self.streets_line()];
        let mut note = |count: usize, noun: &str, what: &str| {
            if count > 0 {
                lines.push(format!("{} {what}", counted(count, noun)));
            }
        };
        let far = format!("over {FAR_METRES} m from the street");
        note(self.stops_far_from_street.len(), "stop", &far);
        note(self.stops_across_obstacles.len(), "stop", "joined to a street across an obstacle");
        let cut_off = match self.stops_on_islands.len() {
            0 => "cut off from the main streets".into(),
            some => {
                format!("cut off from the main streets, {} on short ones", grouped(some as u64))
            }
        };
        note(self.stops_cut_off.len(), "stop", &cut_off);
        let apart = format!(
            "of stops within {GAP_METRES} m that are over {} apart",
            duration(DETOUR_SECONDS)
        );
        note(self.stop_pairs_far_apart.len(), "pair", &apart);
        if self.has_streets {
            let off = format!("with no street within {SNAP_METRES} m");
            note(self.stops_off_street.len() + self.stops_unlinked.len(), "stop", &off);
            note(self.entrances_off_street as usize, "entrance", &off);
        }
        let guess =
            format!("of up to {STRAIGHT_LINE_METRES} m, with a detour factor of {DETOUR_FACTOR}");
        note(self.straight_line_links as usize, "straight-line link", &guess);
        note(self.stops_unlinked.len(), "stop", "without a link to any street or other stop");
        note(self.stops_behind_entrances as usize, "platform", "reached through station entrances");
        let unserved = "with pathways that do not lead to and from an entrance, linked directly";
        note(self.stops_without_entrance.len(), "platform", unserved);
        lines
    }

    fn streets_line(&self) -> String {
        if !self.has_streets {
            return "no streets were given, so walks between nearby stops are estimated".into();
        }
        format!(
            "{} linked to {} km of streets; {} pruned",
            counted(self.stops_on_street, "stop"),
            grouped(self.street_metres.div_ceil(1000)),
            counted(self.islands_pruned, "small island"),
        )
    }
}
