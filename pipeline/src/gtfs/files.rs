//! The files of a feed that are read.

use super::limits;
use crate::findings::FileLine;

/// One of the files that GTFS defines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GtfsFile {
    pub name: &'static str,
    /// Columns by which its header is recognised.
    pub columns: &'static [&'static str],
    pub most_bytes: u64,
    pub most_rows: u64,
}

impl GtfsFile {
    const fn new(name: &'static str, columns: &'static [&'static str]) -> Self {
        Self { name, columns, most_bytes: limits::FILE_BYTES, most_rows: limits::FILE_ROWS }
    }

    /// One of its lines.
    pub fn at(self, line: u32) -> FileLine {
        FileLine { file: self.name, line: Some(line.into()) }
    }

    /// The file as a whole.
    pub fn whole(self) -> FileLine {
        FileLine { file: self.name, line: None }
    }
}

pub const AGENCY: GtfsFile = GtfsFile::new("agency.txt", &["agency_name", "agency_timezone"]);
pub const STOPS: GtfsFile = GtfsFile::new("stops.txt", &["stop_id", "stop_lat", "stop_lon"]);
pub const ROUTES: GtfsFile = GtfsFile::new("routes.txt", &["route_id", "route_type"]);
pub const CALENDAR: GtfsFile = GtfsFile::new("calendar.txt", &["service_id", "start_date"]);
pub const CALENDAR_DATES: GtfsFile = GtfsFile::new("calendar_dates.txt", &["service_id", "date"]);
pub const TRIPS: GtfsFile = GtfsFile::new("trips.txt", &["trip_id", "route_id", "service_id"]);
pub const STOP_TIMES: GtfsFile = GtfsFile {
    most_bytes: limits::STOP_TIMES_BYTES,
    most_rows: limits::STOP_TIMES_ROWS,
    ..GtfsFile::new("stop_times.txt", &["trip_id", "stop_id", "stop_sequence"])
};
pub const FREQUENCIES: GtfsFile = GtfsFile::new("frequencies.txt", &["trip_id", "headway_secs"]);
pub const TRANSFERS: GtfsFile = GtfsFile::new("transfers.txt", &["from_stop_id", "transfer_type"]);
pub const PATHWAYS: GtfsFile = GtfsFile::new("pathways.txt", &["from_stop_id", "pathway_mode"]);
pub const FEED_INFO: GtfsFile =
    GtfsFile::new("feed_info.txt", &["feed_publisher_name", "feed_end_date", "feed_version"]);
pub const SHAPES: GtfsFile = GtfsFile {
    most_bytes: limits::STOP_TIMES_BYTES,
    most_rows: limits::STOP_TIMES_ROWS,
    ..GtfsFile::new("shapes.txt", &["shape_id", "shape_pt_lat", "shape_pt_lon"])
};

/// All of them.
pub const ALL: [GtfsFile; 12] = [
    AGENCY,
    STOPS,
    ROUTES,
    CALENDAR,
    CALENDAR_DATES,
    TRIPS,
    STOP_TIMES,
    FREQUENCIES,
    TRANSFERS,
    PATHWAYS,
    FEED_INFO,
    SHAPES,
];
