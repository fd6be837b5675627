//! Cutting a feed to an area.
//!
//! A first pass over `stop_times.txt` finds the trips that give a ride within the area. The others
//! are then skipped like trips without dates, so their rows take no memory and their faults do not
//! count. A kept trip is repaired and interpolated whole, and only then loses its calls outside.

use foldhash::HashMap;
use gtfs_structures::LocationType::StopArea;
use stoop_model::text::grouped;

use super::FeedSource;
use super::files::STOP_TIMES;
use super::intern::positions;
use super::locations::Location;
use super::pathways::Pathway;
use super::sheet::Reader;
use super::stop_times::StopTimes;
use super::transfers::Transfer;
use super::trips::{Status, Trip};
use crate::error::Result;
use crate::progress::Progress;
use crate::rectangle::Rectangle;

/// How often a trip calls at places with a position, up to 255.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Calls {
    inside: u8,
    outside: u8,
}

/// What the first pass has found.
pub struct Cut {
    /// For each trip.
    calls: Vec<Calls>,
    /// Why the area holds no trip, if so.
    pub absence: Option<String>,
}

impl Cut {
    /// Marks the locations and the trips that are outside.
    pub fn mark(
        area: Rectangle,
        source: &FeedSource,
        locations: &mut [Location],
        trips: &mut [Trip],
        progress: Progress,
    ) -> Result<Self> {
        mark_locations(area, locations);
        let calls = count_calls(source, locations, trips, progress)?;
        for (trip, calls) in trips.iter_mut().zip(&calls) {
            if calls.inside < 2 && calls.outside > 0 {
                trip.status = Status::Outside;
            }
        }
        let is_absent = calls.iter().all(|calls| calls.inside < 2)
            && calls.iter().any(|calls| calls.outside > 0);
        Ok(Self { calls, absence: is_absent.then(|| absence(area, locations)) })
    }

    /// How many trips are lost without a sign of where they run.
    pub fn lost_anywhere(&self, trips: &[Trip], stop_times: &StopTimes) -> u64 {
        let all = trips.iter().zip(&self.calls).zip(&stop_times.on_demand);
        let lost = all.filter(|&((trip, &calls), &on_demand)| {
            calls == Calls::default() && !on_demand && !matches!(trip.status, Status::Idle { .. })
        });
        lost.count() as u64
    }
}

/// A station is never divided: it is inside with all its parts if any of them is.
fn mark_locations(area: Rectangle, locations: &mut [Location]) {
    let top = |mut index: usize| {
        while let Some(parent) = locations[index].parent {
            index = parent as usize;
        }
        index
    };
    let tops: Vec<_> = (0..locations.len()).map(top).collect();
    let mut is_inside = vec![false; locations.len()];
    for (location, &top) in locations.iter().zip(&tops) {
        is_inside[top] |= location.position.is_some_and(|position| area.contains(position));
    }
    for (location, top) in locations.iter_mut().zip(tops) {
        location.is_outside = !is_inside[top];
    }
    // A skipped trip may call at a station itself, and a transfer that names it is then no fault.
    let mut has_parts = vec![false; locations.len()];
    for parent in locations.iter().filter(|l| l.is_stop).filter_map(|location| location.parent) {
        has_parts[parent as usize] = true;
    }
    for (station, has_parts) in locations.iter_mut().zip(has_parts) {
        station.is_stop |= station.is_outside
            && station.kind == StopArea
            && station.position.is_some()
            && !has_parts;
    }
}

/// Reads with a reader of its own, so that no row and no finding is counted twice.
fn count_calls(
    source: &FeedSource,
    locations: &[Location],
    trips: &[Trip],
    progress: Progress,
) -> Result<Vec<Calls>> {
    let mut calls = vec![Calls::default(); trips.len()];
    let mut reader = Reader::open(source, progress)?;
    let Some(mut sheet) = reader.sheet(STOP_TIMES)? else { return Ok(calls) };
    let (trip_id, stop_id) = (sheet.table.required("trip_id")?, sheet.table.optional("stop_id"));
    let placed = locations.iter().filter(|location| location.position.is_some());
    let is_outside: HashMap<_, _> = placed.map(|stop| (&*stop.id, stop.is_outside)).collect();
    let (indices, mut latest) = (positions(trips), None::<u32>);
    while let Some(row) = sheet.next_row()? {
        let id = row.get(trip_id);
        latest = (latest.filter(|&trip| trips[trip as usize].id == id))
            .or_else(|| indices.get(id).copied());
        if let Some((trip, &is_outside)) = latest.zip(is_outside.get(row.get(stop_id))) {
            let Calls { inside, outside } = &mut calls[trip as usize];
            let count = if is_outside { outside } else { inside };
            *count = count.saturating_add(1);
        }
    }
    Ok(calls)
}

fn absence(area: Rectangle, locations: &[Location]) -> String {
    if locations.iter().any(|location| location.is_stop && !location.is_outside) {
        return format!("no trip between two stops of the area {area}");
    }
    let stops = locations.iter().filter(|stop| stop.is_stop).filter_map(|stop| stop.position);
    let metres = |stop| area.south_west.metres_to(stop) + area.north_east.metres_to(stop);
    let nearest = stops.clone().min_by(|&a, &b| metres(a).total_cmp(&metres(b)));
    let nearest = nearest.map_or(String::new(), |stop| {
        let all = grouped(stops.count() as u64);
        format!("; the nearest of its {all} is at {:.3},{:.3}", stop.lat(), stop.lon())
    });
    format!("no stop in the area {area}{nearest}")
}

/// Takes away what is outside, once the files that name it have been read.
pub fn remove_outside(
    locations: &mut [Location],
    transfers: &mut Vec<Transfer>,
    pathways: &mut Vec<Pathway>,
) {
    let is_inside = |ends: [u32; 2]| ends.iter().all(|&end| !locations[end as usize].is_outside);
    transfers.retain(|transfer| is_inside([transfer.from, transfer.to]));
    pathways.retain(|pathway| is_inside([pathway.from, pathway.to]));
    for location in locations.iter_mut().filter(|location| location.is_outside) {
        (location.is_stop, location.position) = (false, None);
    }
}
