//! Whether what was read is good enough to build a network on.

use stoop_model::manifest::DateSpan;
use stoop_model::text::{Printable, counted, grouped};

use super::feed::Feed;
use super::report::TripCounts;
use super::{NO_USABLE_FEED, codes};
use crate::error::{BuildError, Result};

/// How many findings an error spells out.
const SHOWN: usize = 6;

/// The findings that lost or changed data, each on a line of its own.
fn faults(feed: &Feed) -> String {
    let faults = feed.report.gravest().into_iter().filter(|finding| finding.action.alters_data());
    faults.take(SHOWN).map(|finding| format!("\n  {finding}")).collect()
}

/// Fails if the feed has lost more of its trips than is allowed.
pub fn check_losses(feed: &Feed, most_percent: f64) -> Result<()> {
    let TripCounts { read, lost, outside_area, .. } = feed.report.trips;
    // Trips that may lie anywhere are weighed against the whole feed, and the others against the area.
    let (anywhere, elsewhere) = (feed.lost_anywhere, feed.lost_anywhere + outside_area);
    let shares = [(lost, read), (lost.saturating_sub(anywhere), read.saturating_sub(elsewhere))];
    let is_too_much = |&(lost, read): &(u64, u64)| 100.0 * lost as f64 > most_percent * read as f64;
    let worst = shares.into_iter().filter(is_too_much).max_by(|a, b| (a.0 * b.1).cmp(&(b.0 * a.1)));
    let Some((lost, read)) = worst else { return Ok(()) };
    let percent = 100.0 * lost as f64 / read as f64;
    let advice = match feed.report.trips.kept {
        0 => "correct the feed".into(),
        _ => format!("correct the feed, or accept the loss with --max-lost {}", percent.ceil()),
    };
    let cause = format!(
        "{} of {} ({percent:.1}%) cannot be used, \
         and --max-lost allows {most_percent}%{}\n  {advice}",
        grouped(lost),
        counted(read, "trip"),
        faults(feed),
    );
    Err(BuildError::input(feed.path.display(), cause))
}

/// Fails if anything in the feed was dropped or repaired.
pub fn check_strictly(feed: &Feed) -> Result<()> {
    let faults = faults(feed);
    if faults.is_empty() {
        return Ok(());
    }
    let cause = format!(
        "--strict allows no drop or repair{faults}\n  correct the feed, or build without --strict"
    );
    Err(BuildError::input(feed.path.display(), cause))
}

/// Fails if no feed has a trip left, and says why for each.
pub fn check_service(feeds: &[Feed], only_dates: Option<DateSpan>) -> Result<()> {
    if feeds.iter().any(|feed| feed.report.trips.kept > 0) {
        return Ok(());
    }
    if feeds.is_empty() {
        return Err(BuildError::Unsuitable(NO_USABLE_FEED.into()));
    }
    let reason = |feed: &Feed| {
        let name = Printable(feed.path.display());
        if let Some(absence) = &feed.absence {
            format!(
                "feed {} has {absence}\n  choose another feed, or correct the area",
                Printable(&feed.report.name)
            )
        } else if let Some((chosen, covered)) = only_dates.zip(feed.idle_dates) {
            let on = if chosen.first == chosen.last { "on" } else { "from" };
            format!(
                "{name} has no service {on} {chosen}\n  \
                 it covers {covered}; fetch another feed or choose --only-dates in that range"
            )
        } else if feed.report.finding(codes::NO_FIXED_ROUTE_SERVICE.code).is_some() {
            format!(
                "{name} has no fixed-route service\n  \
                 add a feed whose trips have fixed stops and times"
            )
        } else if feed.report.trips.lost > 0 {
            format!("{name} has no usable trip{}\n  correct the feed", faults(feed))
        } else {
            format!(
                "{name} has no service on any date\n  check calendar.txt and calendar_dates.txt"
            )
        }
    };
    Err(BuildError::Unsuitable(feeds.iter().map(reason).collect::<Vec<_>>().join("\n")))
}
