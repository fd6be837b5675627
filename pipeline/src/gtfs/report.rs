//! What was read from a feed. Its fields are part of `report.json`: add, but never rename.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use stoop_model::text::{Printable, counted, grouped};

use super::codes;
use crate::findings::{Action, Finding};

/// How many findings a summary spells out.
const SUMMARY_FINDINGS: usize = 6;

/// What became of the trips of `trips.txt`. A trip with frequencies counts once, and so does a
/// repeated id.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct TripCounts {
    /// The sum of the other five.
    pub read: u64,
    /// In the timetable.
    pub kept: u64,
    /// Dropped for a fault.
    pub lost: u64,
    /// Left out because they have no service date, or none among the chosen dates.
    pub without_dates: u64,
    /// Left out because they run on demand, without two fixed stops.
    pub on_demand: u64,
    /// Left out because they give no ride within the area.
    #[serde(default)]
    pub outside_area: u64,
}

/// What was read from one feed, and what was wrong with it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FeedReport {
    /// The feed's name.
    pub name: String,
    /// The number of rows in each file that was read, without the header and blank lines.
    pub rows_read: BTreeMap<String, u64>,
    /// What became of its trips.
    pub trips: TripCounts,
    /// In order of action and code.
    pub findings: Vec<Finding>,
}

impl FeedReport {
    /// The finding with this code, if there was any such case.
    pub fn finding(&self, code: &str) -> Option<&Finding> {
        self.findings.iter().find(|finding| finding.code == code)
    }

    /// The findings that lost or changed data or were not applied, the gravest first.
    pub(super) fn gravest(&self) -> Vec<&Finding> {
        let mut findings: Vec<_> =
            self.findings.iter().filter(|finding| finding.action != Action::Noted).collect();
        findings.sort_by_key(|finding| (finding.action, Reverse(finding.count)));
        findings
    }

    /// A line on the trips, and an indented line for each of the gravest findings.
    pub fn summary(&self) -> Vec<String> {
        let TripCounts { read, kept, lost, without_dates, on_demand, outside_area } = self.trips;
        let name = Printable(&self.name);
        if self.finding(codes::NO_FIXED_ROUTE_SERVICE.code).is_some() {
            return vec![format!("{name}: no fixed-route service")];
        }
        let mut headline = format!("{name}: kept {} of {}", grouped(kept), counted(read, "trip"));
        let others = [
            (lost, "lost"),
            (without_dates, "without dates"),
            (on_demand, "on demand"),
            (outside_area, "outside the area"),
        ];
        for (count, fate) in others.into_iter().filter(|other| other.0 > 0) {
            headline += &format!(", {} {fate}", grouped(count));
        }
        let mut lines = vec![headline];
        let idle = self.finding(codes::NO_SERVICE_ON_DATES.code).and_then(|f| f.examples.first());
        lines.extend(idle.map(|example| format!("  {}", Printable(&example.detail))));
        let findings = self.gravest();
        lines.extend(findings.iter().take(SUMMARY_FINDINGS).map(|finding| format!("  {finding}")));
        if findings.len() > SUMMARY_FINDINGS {
            lines.push(format!("  and {} more in the report", findings.len() - SUMMARY_FINDINGS));
        }
        lines
    }
}
