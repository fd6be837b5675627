//! A network as live data has it.

use std::ops::RangeInclusive;
use std::sync::Arc;

use stoop_model::ids::ModeId;
use stoop_model::time::{Clock, Time};
use stoop_model::updates::Updates;

use super::cache::Cache;
use super::data::NetworkData;
use super::day::{Day, DayKey};
use super::season::Season;
use crate::error::Result;
use crate::realtime::{Alerts, Feeds, Matched, Realtime, RealtimeReport, match_messages};

/// The memory for the dates that updates touch.
const DAY_BYTES: usize = 256 << 20;

/// What a snapshot has beside the network that it shares.
#[derive(Debug)]
pub struct Live {
    pub updates: Updates,
    pub alerts: Alerts,
    pub reports: Vec<RealtimeReport>,
    /// What every answer says.
    pub notes: Vec<String>,
    /// The Unix times in which the updates make a difference, in order and apart.
    spans: Vec<RangeInclusive<i64>>,
    pub(super) days: Cache<DayKey, Day>,
    pub(super) seasons: Cache<DayKey, Season>,
}

impl Live {
    pub(crate) fn new(network: &NetworkData, messages: &[Realtime]) -> Result<Self> {
        let feeds = Feeds {
            manifest: &network.manifest,
            terms: network.terms(network.usual_passenger(ModeId::default()))?,
            stops: &network.stops,
            numbering: network.numbering()?,
            details: network.details()?,
            ids: network.ids()?,
        };
        let Matched { updates, alerts, reports } = match_messages(&feeds, messages)?;
        let mut spans = Vec::from_iter(updates.spans());
        spans.sort_unstable_by_key(|span| *span.start());
        spans.dedup_by(|next, span| {
            let overlaps = next.start() <= span.end();
            if overlaps {
                *span = *span.start()..=*span.end().max(next.end());
            }
            overlaps
        });
        let (days, seasons) = (Cache::new(DAY_BYTES), Cache::new(0));
        Ok(Self { updates, alerts, reports, notes: Vec::new(), spans, days, seasons })
    }

    /// Itself, if an update makes a difference at any time of `window` on `clock`.
    pub(super) fn touching<'a>(
        self: &'a Arc<Self>,
        clock: &Clock,
        window: &RangeInclusive<Time>,
    ) -> Option<&'a Self> {
        let [from, to] =
            [window.start(), window.end()].map(|&time| clock.instant(time).as_second());
        self.spans.iter().any(|span| *span.start() <= to && *span.end() >= from).then_some(self)
    }
}
