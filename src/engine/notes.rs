//! What an answer should say about the feeds: that one does not run, or is past its end.

use jiff::civil::Date;
use stoop_model::ids::FeedId;
use stoop_model::manifest::Feed;
use stoop_model::text::Printable;

use super::setup::Setup;
use crate::answer::Journey;
use crate::error::Result;
use crate::network::{Day, NetworkData};

/// Whether a result is known to ride some trips, or only may.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Use {
    Known,
    Possible,
}

/// The notes on the feeds for an answer with these `journeys`.
pub fn on_journeys<'a>(
    setup: &Setup,
    journeys: impl Iterator<Item = &'a Journey> + Clone,
) -> Result<Vec<String>> {
    let last_ridden = |feed| {
        let seats = journeys.clone().flat_map(Journey::seats);
        let own = seats.filter(|seat| setup.terms.feed(seat.run.trip) == feed);
        own.map(|seat| seat.run.service_date).max()
    };
    on_feeds(setup.walks.network, setup.days(), last_ridden, Use::Known)
}

/// The notes on the feeds for a result that may ride any run of `days`, such as a matrix.
pub fn on_days<'a>(
    network: &NetworkData,
    days: impl Iterator<Item = &'a Day> + Clone,
) -> Result<Vec<String>> {
    let last_laid_out =
        |feed: FeedId| days.clone().filter_map(|day| day.last_service_dates[feed]).max();
    on_feeds(network, days.clone(), last_laid_out, Use::Possible)
}

/// A feed without service on a date gets a note, lest a walk be taken for the best there is. It may
/// still be used, by the trips of other service dates, and no note must deny that. `last_used` gives
/// the latest service date on which a feed is used.
fn on_feeds<'a>(
    network: &NetworkData,
    days: impl Iterator<Item = &'a Day> + Clone,
    last_used: impl Fn(FeedId) -> Option<Date>,
    how: Use,
) -> Result<Vec<String>> {
    let mut notes = Vec::new();
    let details = network.details()?;
    for (index, Feed { name, dates, .. }) in network.manifest.feeds.iter().enumerate() {
        let (feed, name) = (FeedId::new(index), Printable(name));
        let end = details.and_then(|details| details.end_date(feed));
        let idle = days.clone().filter(|day| !day.running[feed]);
        for date in idle.map(|day| day.clock.date) {
            let covers = dates.map_or(String::new(), |dates| format!("; it covers {dates}"));
            match last_used(feed) {
                None => notes.push(format!("feed {name} has no service on {date}{covers}")),
                Some(_) if how == Use::Possible => notes.push(format!(
                    "around {date}, feed {name} has only the trips of other service dates{covers}"
                )),
                Some(_) => {}
            }
        }
        if let Some(end) = end.filter(|&end| last_used(feed) > Some(end)) {
            notes.push(format!(
                "feed {name} is valid only until {end}, its feed_end_date, so its later trips may not run as shown"
            ));
        }
    }
    Ok(notes)
}
