//! `routes.txt`.

use std::cmp::Ordering;

use super::agencies::Agencies;
use super::files::{GtfsFile, ROUTES};
use super::intern::{Keyed, keep_unique};
use super::sheet::Reader;
use super::{codes, values};
use crate::error::Result;

/// A line.
#[derive(Debug)]
pub struct Route {
    /// Its id and its names.
    pub record: gtfs_structures::Route,
    /// An index into the feed's agencies.
    pub agency: Option<usize>,
    /// The record would not keep this number.
    pub route_type: i16,
    pub colour: Option<[u8; 3]>,
    pub zone: String,
    line: u32,
}

impl Route {
    /// The short name, or else the long one, or else the id.
    pub fn name(&self) -> &str {
        let gtfs_structures::Route { id, short_name, long_name, .. } = &self.record;
        short_name.as_ref().or(long_name.as_ref()).unwrap_or(id)
    }
}

impl Keyed for Route {
    const FILE: GtfsFile = ROUTES;

    fn id(&self) -> &str {
        &self.record.id
    }

    fn line(&self) -> u32 {
        self.line
    }

    fn preference(&self, other: &Self) -> Ordering {
        let [a, b] = [self, other]
            .map(|r| (r.name(), r.route_type, r.colour, &r.zone, &r.record.long_name, r.agency));
        a.cmp(&b)
    }
}

/// The routes in order of id.
pub fn read(reader: &mut Reader, agencies: &Agencies) -> Result<Vec<Route>> {
    let Some(sheet) = reader.sheet(ROUTES)? else { return Ok(Vec::new()) };
    let id = sheet.table.required("route_id")?;
    let column = |name| sheet.table.optional(name);
    let [agency_id, route_type, colour] = ["agency_id", "route_type", "route_color"].map(column);
    let names = ["route_short_name", "route_long_name"].map(column);
    let continuous = ["continuous_pickup", "continuous_drop_off"].map(column);
    let mut routes = sheet.collect(|row| {
        let id = row.id(id)?;
        let agency = agencies.find(row.get(agency_id));
        if agency.is_none() && agencies.records().len() > 0 {
            row.report_field(codes::UNKNOWN_AGENCY, agency_id);
        }
        if let Some(&column) = continuous.iter().find(|&&c| values::stops_anywhere(row.get(c))) {
            row.report_field(codes::CONTINUOUS_STOPPING, column);
        }
        let route_type = row.optional(route_type, |text| values::whole(text).filter(|&n| n >= 0));
        let [short_name, long_name] = names.map(|name| row.text(name));
        Some(Route {
            record: gtfs_structures::Route {
                id: id.into(),
                short_name,
                long_name,
                ..Default::default()
            },
            agency,
            route_type: route_type.unwrap_or(-1),
            colour: row.optional(colour, values::colour),
            zone: agencies.zone_of(agency).into(),
            line: row.line,
        })
    })?;
    keep_unique(&mut routes, &mut reader.findings);
    Ok(routes)
}
