//! `routes.txt`.

use std::cmp::Ordering;

use super::agencies::Agencies;
use super::files::{GtfsFile, ROUTES};
use super::intern::{Keyed, keep_unique};
use super::sheet::Reader;
use super::{codes, values};
use crate::error::Result;

/// A line. `gtfs_structures::Route` would not keep the number of its type.
#[derive(Debug)]
pub struct Route {
    pub id: String,
    pub name: String,
    pub route_type: i16,
    pub colour: Option<[u8; 3]>,
    pub zone: String,
    line: u32,
}

impl Keyed for Route {
    const FILE: GtfsFile = ROUTES;

    fn id(&self) -> &str {
        &self.id
    }

    fn line(&self) -> u32 {
        self.line
    }

    fn preference(&self, other: &Self) -> Ordering {
        let [a, b] = [self, other].map(|r| (&r.name, r.route_type, r.colour, &r.zone));
        a.cmp(&b)
    }
}

/// The routes in order of id.
pub fn read(reader: &mut Reader, agencies: &Agencies) -> Result<Vec<Route>> {
    let Some(sheet) = reader.sheet(ROUTES)? else { return Ok(Vec::new()) };
    let id = sheet.table.required("route_id")?;
    let column = |name| sheet.table.optional(name);
    let [agency, route_type, colour] = ["agency_id", "route_type", "route_color"].map(column);
    let names = ["route_short_name", "route_long_name"].map(column);
    let continuous = ["continuous_pickup", "continuous_drop_off"].map(column);
    let mut routes = sheet.collect(|row| {
        let id = row.id(id)?;
        let zone = agencies.zone_of(row.get(agency)).unwrap_or_else(|| {
            row.report_field(codes::UNKNOWN_AGENCY, agency);
            &agencies.zone
        });
        if let Some(&column) = continuous.iter().find(|&&c| values::stops_anywhere(row.get(c))) {
            row.report_field(codes::CONTINUOUS_STOPPING, column);
        }
        let route_type = row.optional(route_type, |text| values::whole(text).filter(|&n| n >= 0));
        Some(Route {
            id: id.into(),
            name: names.iter().find_map(|&name| row.text(name)).unwrap_or_else(|| id.into()),
            route_type: route_type.unwrap_or(-1),
            colour: row.optional(colour, values::colour),
            zone: zone.into(),
            line: row.line,
        })
    })?;
    keep_unique(&mut routes, &mut reader.findings);
    Ok(routes)
}
