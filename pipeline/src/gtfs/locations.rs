//! `stops.txt`: stops, stations, and the places inside stations.

use std::cmp::Ordering;

use gtfs_structures::LocationType::{
    self, BoardingArea, GenericNode, StationEntrance, StopArea, StopPoint, Unknown,
};
use stoop_model::geo::Point;
use stoop_model::text::quoted;

use super::agencies::iana_name;
use super::files::{GtfsFile, STOPS};
use super::intern::{Keyed, keep_unique, positions};
use super::sheet::{Fields, Reader};
use super::{codes, values};
use crate::error::Result;
use crate::findings::Findings;
use crate::table::{Column, number};

/// A row of `stops.txt`. Other files refer to it by its index among the feed's locations.
#[derive(Debug)]
pub struct Location {
    pub id: String,
    pub name: String,
    pub platform: String,
    pub kind: LocationType,
    /// Its own, or else that of its parent.
    pub position: Option<Point>,
    /// A boarding area's platform, or the station of anything else.
    pub parent: Option<u32>,
    /// Whether `stop_access` is 1 or 0, if it is stated.
    pub opens_on_street: Option<bool>,
    /// What `wheelchair_boarding` says of it, or else of its parent.
    pub takes_wheelchairs: Option<bool>,
    /// The `stop_timezone` of its parent, or else its own.
    pub zone: Option<String>,
    /// Whether it becomes a stop of the network. Such a location has a position.
    pub is_stop: bool,
    /// Whether the build has an area that it is not part of.
    pub is_outside: bool,
    parent_id: String,
    /// Why it has no position of its own.
    position_fault: Option<String>,
    line: u32,
}

impl Keyed for Location {
    const FILE: GtfsFile = STOPS;

    fn id(&self) -> &str {
        &self.id
    }

    fn line(&self) -> u32 {
        self.line
    }

    fn preference(&self, other: &Self) -> Ordering {
        let kinds = [StopPoint, StopArea, StationEntrance, GenericNode, BoardingArea];
        let [a, b] = [self, other].map(|row| {
            let usable = (row.position.is_none(), kinds.iter().position(|&kind| kind == row.kind));
            let rest = (
                &row.platform,
                &row.parent_id,
                row.opens_on_street,
                row.takes_wheelchairs,
                &row.zone,
            );
            (usable, &row.name, row.position, rest)
        });
        a.cmp(&b)
    }
}

/// The station that the stop at `index` belongs to. A station at which trips call is a stop too,
/// and its own platform.
pub fn station_of(locations: &[Location], index: usize) -> Option<usize> {
    let location = &locations[index];
    if location.kind == StopArea { Some(index) } else { location.parent.map(|p| p as usize) }
}

/// The locations in order of id.
pub fn read(reader: &mut Reader) -> Result<Vec<Location>> {
    let Some(sheet) = reader.sheet(STOPS)? else { return Ok(Vec::new()) };
    let table = &sheet.table;
    let id = table.required("stop_id")?;
    let coordinates = [table.required("stop_lat")?, table.required("stop_lon")?];
    let [name, platform, kind, parent, access] =
        ["stop_name", "platform_code", "location_type", "parent_station", "stop_access"]
            .map(|name| table.optional(name));
    let [zone, wheelchair] =
        ["stop_timezone", "wheelchair_boarding"].map(|name| table.optional(name));
    let mut locations = sheet.collect(|row| {
        let record = gtfs_structures::Stop {
            id: row.id(id)?.into(),
            name: row.text(name),
            platform_code: row.text(platform),
            location_type: row.optional(kind, location_type).unwrap_or(StopPoint),
            parent_station: row.text(parent),
            timezone: row.optional(zone, iana_name),
            wheelchair_boarding: row.optional(wheelchair, values::availability).unwrap_or_default(),
            ..Default::default()
        };
        let position = position(row, coordinates);
        Some(Location {
            id: record.id,
            name: record.name.unwrap_or_default(),
            platform: record.platform_code.unwrap_or_default(),
            kind: record.location_type,
            position: position.as_ref().ok().copied(),
            parent: None,
            opens_on_street: row.optional(access, values::flag),
            takes_wheelchairs: values::is_available(record.wheelchair_boarding),
            zone: record.timezone,
            is_stop: false,
            is_outside: false,
            parent_id: record.parent_station.unwrap_or_default(),
            position_fault: position.err(),
            line: row.line,
        })
    })?;
    keep_unique(&mut locations, &mut reader.findings);
    link_parents(&mut locations, &mut reader.findings);
    inherit(&mut locations, &mut reader.findings);
    Ok(locations)
}

fn location_type(text: &str) -> Option<LocationType> {
    values::choice(text).filter(|kind| !matches!(kind, Unknown(_)))
}

fn position(row: &Fields, columns: [Column; 2]) -> std::result::Result<Point, String> {
    let [lat, lon] = columns.map(|column| row.get(column));
    let is_split = row.flaws().extra_fields && !lat.contains(['.', ',']);
    let point = number(lat).zip(number(lon)).and_then(|(lat, lon)| Point::new(lat, lon));
    match point {
        Some(_) if is_split => Err("has coordinates that unquoted decimal commas split".into()),
        Some(point) if point == Point::default() => Err("is at 0,0".into()),
        Some(point) => Ok(point),
        None if lat.is_empty() && lon.is_empty() => Err("has no coordinates".into()),
        None => Err(format!("has stop_lat {} and stop_lon {}", quoted(lat), quoted(lon))),
    }
}

/// Accepts only the parents that GTFS allows, which rules out cycles.
fn link_parents(locations: &mut [Location], findings: &mut Findings) {
    let indices = positions(locations);
    let parent_of = |child: &Location| {
        let parent = *indices.get(child.parent_id.as_str())?;
        match (child.kind, locations[parent as usize].kind) {
            (BoardingArea, StopPoint) => Some(parent),
            (StopPoint | StationEntrance | GenericNode, StopArea) => Some(parent),
            _ => None,
        }
    };
    let parents: Vec<_> = locations.iter().map(parent_of).collect();
    for (location, parent) in locations.iter_mut().zip(parents) {
        location.parent = parent;
        if parent.is_none() && !location.parent_id.is_empty() {
            findings.add(codes::UNKNOWN_PARENT, STOPS.at(location.line), || {
                format!("parent_station {}", quoted(&location.parent_id))
            });
        }
    }
}

/// Fills in missing positions, names, zones and accessibility, and decides which locations are stops.
fn inherit(locations: &mut [Location], findings: &mut Findings) {
    // A station without coordinates lies at its first platform.
    for index in 0..locations.len() {
        if let Location { kind: StopPoint, parent: Some(parent), position, .. } = locations[index] {
            let station = &mut locations[parent as usize];
            station.position = station.position.or(position);
        }
    }
    // Parents come before their children.
    for kind in [StopArea, StopPoint, StationEntrance, GenericNode, BoardingArea] {
        for index in 0..locations.len() {
            if locations[index].kind != kind {
                continue;
            }
            let parent = locations[index].parent.map(|parent| &locations[parent as usize]);
            let position = locations[index].position.or(parent.and_then(|parent| parent.position));
            let zone = parent.and_then(|parent| parent.zone.clone());
            let takes_wheelchairs = locations[index]
                .takes_wheelchairs
                .or(parent.and_then(|parent| parent.takes_wheelchairs));
            if locations[index].name.is_empty() {
                let name = parent.map_or(&locations[index].id, |parent| &parent.name);
                locations[index].name = name.clone();
            }
            locations[index].position = position;
            locations[index].takes_wheelchairs = takes_wheelchairs;
            locations[index].zone = zone.or(locations[index].zone.take());
            locations[index].is_stop = kind == StopPoint && position.is_some();
        }
    }
    // GTFS asks for no coordinates of generic nodes and boarding areas.
    for location in locations.iter().filter(|l| !matches!(l.kind, GenericNode | BoardingArea)) {
        let Some(fault) = &location.position_fault else { continue };
        let kind = match location.position {
            Some(_) => codes::POSITION_FROM_STATION,
            None => codes::STOP_WITHOUT_POSITION,
        };
        findings.add(kind, STOPS.at(location.line), || format!("{} {fault}", quoted(&location.id)));
    }
}
