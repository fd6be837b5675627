//! Reading one feed, file by file.

use std::path::PathBuf;

use gtfs_structures::FeedInfo;
use stoop_model::manifest::{self, DateSpan};

use super::agencies::Agencies;
use super::area::{self, Cut};
use super::calendar::{self, Calendar};
use super::courses::{self, Courses};
use super::files::TRIPS;
use super::locations::{self, Location};
use super::pathways::{self, Pathway};
use super::report::FeedReport;
use super::routes::{self, Route};
use super::shapes::{self, Traced};
use super::sheet::Reader;
use super::transfers::{self, Transfers};
use super::trips::{self, Status, Trip};
use super::{FeedSource, Options, codes, feed_info, frequencies, stop_times};
use crate::error::Result;
use crate::progress::Progress;

/// One feed after all repairs. Its parts refer to each other by index.
pub struct Feed {
    pub path: PathBuf,
    pub description: manifest::Feed,
    pub report: FeedReport,
    pub info: Option<FeedInfo>,
    pub agencies: Agencies,
    /// The first and last date of the trips that were left out for their dates.
    pub idle_dates: Option<DateSpan>,
    /// How many of its lost trips call at no known place, and so may lie in the area or not.
    pub lost_anywhere: u64,
    /// Why the area holds none of its trips, if so.
    pub absence: Option<String>,
    pub locations: Vec<Location>,
    pub routes: Vec<Route>,
    pub calendars: Vec<Calendar>,
    pub courses: Courses,
    pub transfers: Transfers,
    pub pathways: Vec<Pathway>,
    pub shapes: Traced,
}

impl Feed {
    /// `zone` stands in if the feed states none.
    pub fn read(
        source: &FeedSource,
        options: &Options,
        zone: Option<&str>,
        progress: Progress,
    ) -> Result<Self> {
        let mut reader = Reader::open(source, progress)?;
        let agencies = Agencies::read(&mut reader, zone)?;
        let routes = routes::read(&mut reader, &agencies)?;
        let mut locations = locations::read(&mut reader)?;
        let calendars = calendar::read(&mut reader, options.only_dates)?;
        let (mut trips, nameless) = trips::read(&mut reader, &routes, &calendars, options.blocks)?;
        let cut =
            options.area.map(|area| Cut::mark(area, source, &mut locations, &mut trips, progress));
        let cut = cut.transpose()?;
        let idle_dates = idle_dates(&trips, &calendars);
        let frequencies = frequencies::read(&mut reader, &trips)?;
        let stop_times = stop_times::read(&mut reader, &trips, &locations)?;
        let lost_anywhere =
            cut.as_ref().map_or(0, |cut| cut.lost_anywhere(&trips, &stop_times) + nameless);
        let courses = courses::build(&mut reader, trips, stop_times, &frequencies, &locations)?;
        // A station at which trips call becomes a stop, so transfers and pathways come after this.
        for call in courses.sequences.iter().flatten() {
            locations[call.stop.index()].is_stop = true;
        }
        let mut transfers = transfers::read(&mut reader, &locations, &routes, &courses)?;
        let mut pathways = pathways::read(&mut reader, &locations)?;
        let shapes = shapes::read(&mut reader, &courses, &locations);
        if cut.is_some() {
            area::remove_outside(&mut locations, &mut transfers.rules, &mut pathways);
        }
        let info = feed_info::read(&mut reader)?;

        let path = reader.path().into();
        let (hash, rows_read, mut findings) = reader.finish();
        let mut counts = courses.counts;
        counts.read += nameless;
        counts.lost += nameless;
        if let (0, Some(covered)) = (counts.kept, idle_dates) {
            findings.add(codes::NO_SERVICE_ON_DATES, TRIPS.whole(), || {
                format!("no service on the chosen dates; the feed covers {covered}")
            });
        } else if counts.read == 0 || counts.kept == 0 && counts.on_demand > 0 {
            findings.add(codes::NO_FIXED_ROUTE_SERVICE, TRIPS.whole(), || {
                "no trip has fixed stops and times".into()
            });
        }
        let absence = cut.and_then(|cut| cut.absence);
        let name = source.name.clone();
        let spans = courses.trips.iter().filter_map(|trip| calendars[trip.calendar as usize].kept);
        let dates = DateSpan::around(spans.map(DateSpan::range));
        Ok(Self {
            path,
            description: manifest::Feed { name: name.clone(), hash, dates },
            report: FeedReport { name, rows_read, trips: counts, findings: findings.into_list() },
            info,
            agencies,
            idle_dates,
            lost_anywhere,
            absence,
            locations,
            routes,
            calendars,
            courses,
            transfers,
            pathways,
            shapes,
        })
    }
}

fn idle_dates(trips: &[Trip], calendars: &[Calendar]) -> Option<DateSpan> {
    DateSpan::around(trips.iter().filter_map(|trip| match trip.status {
        Status::Idle { calendar } => calendars[calendar as usize].stated.map(DateSpan::range),
        _ => None,
    }))
}
