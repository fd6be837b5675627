//! Whether each feed does for the region what it was chosen for.

use jiff::civil::Date;
use stoop_model::text::Printable;

use super::transit::TransitParts;
use crate::settings::Settings;

/// A warning for each feed that is left out and, in a build with an area, for each that has no
/// service there today or later.
pub fn about_feeds(transit: &TransitParts, settings: &Settings, today: Date) -> Vec<String> {
    let mut warnings: Vec<_> = transit.left_out.iter().map(|feed| feed.message()).collect();
    let feeds = transit.feeds.iter().zip(&transit.reports);
    for (feed, report) in feeds.filter(|_| settings.reading.area.is_some()) {
        let name = Printable(&feed.name);
        warnings.push(match feed.dates {
            None if report.trips.outside_area > 0 && report.trips.without_dates == 0 => format!(
                "feed {name} has no trip between two stops of the area\n  \
                 remove it from the city file, or widen the area"
            ),
            None => format!(
                "feed {name} has no service in the area\n  \
                 give it another source in the city file, or remove it"
            ),
            Some(dates) if dates.last < today && settings.reading.only_dates.is_none() => format!(
                "feed {name} expired on {}, so it gives no journey today\n  \
                 ask its publisher for the current address, and put that in the city file",
                dates.last
            ),
            Some(_) => continue,
        });
    }
    warnings.into_iter().map(|warning| format!("warning: {warning}")).collect()
}
