//! Collecting from all feeds what answers show and no search needs.

use stoop_model::details::{Agency, Details, FeedInfo, RouteDetails};
use stoop_model::ids::{AgencyId, FeedId};

use super::feed::Feed;
use super::intern::Interner;
use super::merge::Vertices;

/// Routes and trips are in the timetable's order: feed by feed, as each has them.
pub fn collect(feeds: &[Feed], vertices: &Vertices, stops: usize) -> Details {
    let mut all = Details { stop_zones: vec![0; stops].into(), ..Default::default() };
    let mut zones = Interner::default();
    for (index, feed) in feeds.iter().enumerate() {
        all.feeds.push(feed.info.as_ref().map(feed_info));
        let first_agency = all.agencies.len();
        all.agencies.extend(feed.agencies.records().map(|agency| Agency {
            feed: FeedId::new(index),
            id: agency.id.clone(),
            name: stated(&agency.name),
            url: stated(&agency.url),
            zone: agency.timezone.clone(),
        }));
        all.routes.extend(feed.routes.iter().map(|route| RouteDetails {
            agency: route.agency.map(|agency| AgencyId::new(first_agency + agency)),
            long_name: route.record.long_name.as_deref().and_then(stated),
        }));
        all.trip_names.extend(feed.courses.trips.iter().map(|trip| trip.short_name.clone()));
        for ((location, implied), at) in feed.locations.iter().zip(agency_zones(feed)).zip(0..) {
            if location.is_stop {
                let zone = location.zone.as_deref().unwrap_or(implied);
                all.stop_zones[vertices.stop(index, at)] = zones.intern(zone);
            }
        }
    }
    all.zones = zones.into_values();
    all
}

/// The text, unless it is blank or a stand-in such as `-`.
fn stated(text: &str) -> Option<String> {
    text.contains(char::is_alphanumeric).then(|| text.into())
}

fn feed_info(record: &gtfs_structures::FeedInfo) -> FeedInfo {
    let [start_date, end_date] =
        [record.start_date, record.end_date].map(|date| date?.to_string().parse().ok());
    FeedInfo {
        publisher_name: stated(&record.name),
        publisher_url: stated(&record.url),
        lang: stated(&record.lang),
        version: record.version.clone(),
        start_date,
        end_date,
    }
}

/// The zone of each location if it states none: that of the agencies that call there, or the feed's
/// if there are none or they differ.
fn agency_zones(feed: &Feed) -> Vec<&str> {
    let own = feed.agencies.zone.as_str();
    let trips = feed.courses.trips.iter();
    let mut served: Vec<_> =
        trips.map(|trip| (trip.course.sequence, &*feed.routes[trip.route as usize].zone)).collect();
    served.sort_unstable();
    served.dedup();
    let mut zones = vec![None; feed.locations.len()];
    for (sequence, zone) in served {
        for call in &feed.courses.sequences[sequence as usize] {
            let known = &mut zones[call.stop.index()];
            *known = Some(if known.is_none_or(|known| known == zone) { zone } else { own });
        }
    }
    zones.into_iter().map(|zone| zone.unwrap_or(own)).collect()
}
