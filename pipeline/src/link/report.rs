//! What the user learns about the linking of stops.

use serde::{Deserialize, Serialize};
use stoop_model::ids::StopId;
use stoop_model::streets::{DETOUR_FACTOR, STRAIGHT_LINE_METRES};
use stoop_model::text::{counted, grouped};

use super::snapping::{FAR_METRES, SNAP_METRES};

/// A stop and how far it is from the streets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct StopDistance {
    /// The stop.
    pub stop: StopId,
    /// The distance to the street it joins or, if it joins none, to the nearest junction that
    /// was read. Absent without streets.
    pub metres_to_street: Option<u32>,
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
    /// The platforms that are reached through pathways only.
    pub stops_behind_entrances: u64,
    /// The stops that have no street nearby, and only straight lines or the feed's own links.
    pub stops_off_street: Vec<StopDistance>,
    /// The stops that have no link at all.
    pub stops_unlinked: Vec<StopDistance>,
    /// The stops that join a street over 100 m away.
    pub stops_far_from_street: Vec<StopDistance>,
    /// The stops that join a small piece of street which is cut off from the rest.
    pub stops_on_islands: Vec<StopDistance>,
    /// The platforms that are linked like ordinary stops because their pathways do not lead both to
    /// and from an entrance.
    pub stops_without_entrance: Vec<StopId>,
    /// The station entrances that have no street nearby.
    pub entrances_off_street: u64,
    /// The links that are guessed from the straight line.
    pub straight_line_links: u64,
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
        note(
            self.stops_on_islands.len(),
            "stop",
            "on short streets that are cut off from the rest",
        );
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
