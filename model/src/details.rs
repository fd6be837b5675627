//! What the feeds say that answers show and no search needs.

use jiff::civil::Date;
use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};

use crate::ids::{AgencyId, FeedId, RouteId, StopId, TripId};
use crate::keyed::IdVec;
use crate::part::{Part, Sizes, ensure};

/// What `feed_info.txt` says of a feed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct FeedInfo {
    /// Who publishes it.
    pub publisher_name: Option<String>,
    /// Their website.
    pub publisher_url: Option<String>,
    /// The language of its text.
    pub lang: Option<String>,
    /// The publisher's name for this edition.
    pub version: Option<String>,
    /// The first date that the publisher vouches for.
    #[cfg_attr(feature = "schema", schemars(with = "Option<String>"))]
    pub start_date: Option<Date>,
    /// The last date that the publisher vouches for.
    #[cfg_attr(feature = "schema", schemars(with = "Option<String>"))]
    pub end_date: Option<Date>,
}

/// Who runs some routes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Agency {
    /// The feed that defines it.
    pub feed: FeedId,
    /// The feed's `agency_id`.
    pub id: Option<String>,
    /// What passengers call it.
    pub name: Option<String>,
    /// Its website.
    pub url: Option<String>,
    /// The IANA zone of its timetables.
    pub zone: String,
}

/// More about a GTFS line.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RouteDetails {
    /// Who runs it, unless the feed leaves that open.
    pub agency: Option<AgencyId>,
    /// The feed's `route_long_name`.
    pub long_name: Option<String>,
}

/// The details of all feeds.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Details {
    /// What each feed says of itself.
    pub feeds: IdVec<FeedId, Option<FeedInfo>>,
    /// The agencies.
    pub agencies: IdVec<AgencyId, Agency>,
    /// The routes.
    pub routes: IdVec<RouteId, RouteDetails>,
    /// Each trip's `trip_short_name`.
    pub trip_names: IdVec<TripId, Option<Box<str>>>,
    /// IANA names of the stops' zones.
    pub zones: Vec<String>,
    /// Each stop's index into [`Self::zones`].
    pub stop_zones: IdVec<StopId, u32>,
}

impl Details {
    /// The last date that the publisher of `feed` vouches for.
    pub fn end_date(&self, feed: FeedId) -> Option<Date> {
        self.feeds[feed].as_ref()?.end_date
    }

    /// Who runs `route`.
    pub fn agency(&self, route: RouteId) -> Option<&Agency> {
        self.routes[route].agency.map(|agency| &self.agencies[agency])
    }

    /// What passengers call `trip`, such as a train's number.
    pub fn trip_name(&self, trip: TripId) -> Option<&str> {
        self.trip_names[trip].as_deref()
    }

    /// The IANA zone of the clocks at `stop`.
    pub fn zone(&self, stop: StopId) -> &str {
        &self.zones[self.stop_zones[stop] as usize]
    }
}

impl Part for Details {
    /// The numbers of routes and trips are the timetable's, so whoever has read that compares them.
    fn check(&self, sizes: Sizes) -> Result<(), &'static str> {
        let is_whole = self.feeds.len() == sizes.feeds && self.stop_zones.len() == sizes.stops;
        ensure(is_whole, "wrong size")?;
        ensure(
            self.agencies.iter().all(|agency| agency.feed.index() < sizes.feeds),
            "unknown feed",
        )?;
        let mut agencies = self.routes.iter().filter_map(|route| route.agency);
        ensure(agencies.all(|agency| agency.index() < self.agencies.len()), "unknown agency")?;
        let zones_known = self.zones.iter().all(|zone| TimeZone::get(zone).is_ok())
            && self.stop_zones.iter().all(|&zone| (zone as usize) < self.zones.len());
        ensure(zones_known, "unknown time zone")
    }
}
