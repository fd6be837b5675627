//! `transfers.txt`: rules for each pair of stops, and the trips that run on as others.

use std::cmp::Reverse;

use foldhash::HashMap;
use gtfs_structures::LocationType::StopArea;
use gtfs_structures::{RawTransfer, TransferType};
use stoop_model::ids::{RouteId, TripId};
use stoop_model::rows::Rows;
use stoop_model::rulebook::{Demand, Rule, Scope};
use stoop_model::text::{grouped, quoted};
use stoop_model::time::{LONGEST_JOURNEY, Seconds};

use super::courses::Courses;
use super::files::TRANSFERS;
use super::intern::positions;
use super::locations::{Location, station_of};
use super::routes::Route;
use super::sheet::{Fields, Reader};
use super::{codes, limits, values};
use crate::error::Result;
use crate::findings::Findings;
use crate::table::{Column, Table};

/// Between stops this near, any stated time is believed.
const NEAR_METRES: f64 = 400.0;
/// Between others, a time that needs more than this speed in a straight line is not.
const FASTEST_KMH: f64 = 15.0;

/// A rule between two locations, given as indices. Its routes and trips have the feed's own numbers.
#[derive(Clone, Copy, Debug)]
pub struct Transfer {
    pub from: u32,
    pub to: u32,
    pub rule: Rule,
    line: u32,
}

/// What the file says.
#[derive(Debug, Default)]
pub struct Transfers {
    /// One for each pair of stops and of scopes.
    pub rules: Vec<Transfer>,
    /// The two trips of each row of type 4 or 5, and whether passengers stay seated.
    pub seats: Vec<([u32; 2], bool)>,
}

/// The columns, and what their ids can name.
struct Form<'a> {
    stops: [Column; 2],
    routes: [Column; 2],
    trips: [Column; 2],
    kind: Column,
    time: Column,
    locations: &'a [Location],
    location_of: HashMap<&'a str, u32>,
    /// The stops that each location stands for.
    meant: Rows<u32>,
    route_of: HashMap<&'a str, u32>,
    courses: &'a Courses,
}

impl<'a> Form<'a> {
    /// The stop columns are optional, because a file with only types 4 and 5 needs none.
    fn of(
        table: &Table,
        locations: &'a [Location],
        routes: &'a [Route],
        courses: &'a Courses,
    ) -> Result<Self> {
        let both = |names: [&'static str; 2]| names.map(|name| table.optional(name));
        Ok(Self {
            stops: both(["from_stop_id", "to_stop_id"]),
            routes: both(["from_route_id", "to_route_id"]),
            trips: both(["from_trip_id", "to_trip_id"]),
            kind: table.required("transfer_type")?,
            time: table.optional("min_transfer_time"),
            locations,
            location_of: positions(locations),
            meant: stops_meant(locations),
            route_of: positions(routes),
            courses,
        })
    }

    fn read(&self, row: &mut Fields, all: &mut Transfers) -> Option<()> {
        let transfer_type = match row.get(self.kind) {
            "" => TransferType::Recommended,
            _ => row.required(self.kind, values::choice)?,
        };
        if matches!(transfer_type, TransferType::StayOnBoard | TransferType::MustAlight) {
            let trips = [self.trip(row, 0)?, self.trip(row, 1)?];
            let stays = transfer_type == TransferType::StayOnBoard;
            if stays && let Some(side) = (0..2).find(|&side| self.is_midway(row, side, trips[side]))
            {
                row.report_field(codes::IN_SEAT_TRANSFER, self.stops[side]);
                return None;
            }
            all.seats.push((trips, stays));
            return Some(());
        }
        let record = RawTransfer {
            from_stop_id: row.id(self.stops[0])?.into(),
            to_stop_id: row.id(self.stops[1])?.into(),
            transfer_type,
            min_transfer_time: values::seconds(row.get(self.time)),
        };
        let from = self.location(row, 0, &record.from_stop_id)?;
        let to = self.location(row, 1, &record.to_stop_id)?;
        let scopes = [self.scope(row, 0)?, self.scope(row, 1)?];
        let platforms =
            [from, to].map(|end| u8::from(self.locations[end as usize].kind != StopArea));
        let rule = Rule {
            scopes,
            platforms: platforms[0] + platforms[1],
            demand: self.demand(&record, row),
        };
        all.rules.push(Transfer { from, to, rule, line: row.line });
        Some(())
    }

    fn location(&self, row: &mut Fields, side: usize, id: &str) -> Option<u32> {
        let fault = match self.location_of.get(id) {
            None => codes::UNKNOWN_STOP,
            Some(&index) if self.meant[index as usize].is_empty() => codes::UNUSABLE_STOP,
            Some(&index) => return Some(index),
        };
        row.report_field(fault, self.stops[side]);
        None
    }

    /// A row for a trip that was left out has nothing to apply to, and is no fault of its own.
    fn trip(&self, row: &mut Fields, side: usize) -> Option<u32> {
        let (id, Courses { trips, left_out, .. }) = (row.id(self.trips[side])?, self.courses);
        let kept = trips.binary_search_by(|trip| trip.id.as_str().cmp(id)).ok();
        if kept.is_none() && left_out.binary_search_by(|other| other.as_str().cmp(id)).is_err() {
            row.report_field(codes::UNKNOWN_TRIP, self.trips[side]);
        }
        kept.map(|index| index as u32)
    }

    /// A trip is more specific than a route, so where both are named it alone counts.
    fn scope(&self, row: &mut Fields, side: usize) -> Option<Scope> {
        match [self.trips[side], self.routes[side]].map(|column| row.get(column)) {
            ["", ""] => Some(Scope::Any),
            ["", route] => {
                let found = self.route_of.get(route).map(|&index| Scope::Route(RouteId(index)));
                found.is_none().then(|| row.report_field(codes::UNKNOWN_ROUTE, self.routes[side]));
                found
            }
            _ => self.trip(row, side).map(|index| Scope::Trip(TripId(index))),
        }
    }

    /// Whether the row names a stop of `trip` that is not the end at which it meets the other trip.
    fn is_midway(&self, row: &Fields, side: usize, trip: u32) -> bool {
        let Some(&named) = self.location_of.get(row.get(self.stops[side])) else { return false };
        let calls =
            &self.courses.sequences[self.courses.trips[trip as usize].course.sequence as usize];
        let is_named = |index: usize| self.meant[named as usize].contains(&calls[index].stop.0);
        !is_named([calls.len() - 1, 0][side]) && (0..calls.len()).any(is_named)
    }

    fn demand(&self, record: &RawTransfer, row: &mut Fields) -> Demand {
        match (record.transfer_type, record.min_transfer_time) {
            (TransferType::Impossible, _) => Demand::Forbidden,
            (TransferType::Timed, _) => Demand::Waits,
            (TransferType::MinTime, Some(seconds)) => {
                Demand::AtLeast { seconds: clamped(seconds, row, self.time), may_shorten: true }
            }
            (TransferType::MinTime, None) => {
                row.report_field(codes::MISSING_TRANSFER_TIME, self.time);
                Demand::Nothing
            }
            _ => Demand::Nothing,
        }
    }
}

/// A stated duration, cut to the longest that can matter so that sums cannot overflow.
pub fn clamped(seconds: u32, row: &mut Fields, column: Column) -> Seconds {
    let longest = LONGEST_JOURNEY.cast_unsigned();
    if seconds > longest {
        row.report_field(codes::DURATION_CLAMPED, column);
    }
    seconds.min(longest).cast_signed()
}

pub fn read(
    reader: &mut Reader,
    locations: &[Location],
    routes: &[Route],
    courses: &Courses,
) -> Result<Transfers> {
    let Some(sheet) = reader.sheet(TRANSFERS)? else { return Ok(Transfers::default()) };
    let (form, mut all) =
        (Form::of(&sheet.table, locations, routes, courses)?, Transfers::default());
    sheet.collect(|row| form.read(row, &mut all))?;

    let (rows, stops) = (all.rules, form.meant);
    let pairs = |row: &Transfer| {
        stops[row.from as usize].len() as u64 * stops[row.to as usize].len() as u64
    };
    let total = rows.iter().map(pairs).fold(0, u64::saturating_add);
    let limit = limits::TRANSFER_PAIRS.limit(rows.len() as u64);
    if total > limit {
        let cause = format!(
            "the rows expand to {} pairs of stops, over the limit of {}, \
             and this row to the most\n  \
             check parent_station in stops.txt",
            grouped(total),
            grouped(limit)
        );
        let worst = rows.iter().max_by_key(|row| pairs(row));
        return Err(reader.error(TRANSFERS, worst.map(|row| row.line), cause));
    }
    let mut expanded = Vec::with_capacity(total as usize);
    for row in &rows {
        let first = expanded.len();
        for &from in &stops[row.from as usize] {
            expanded.extend(stops[row.to as usize].iter().map(|&to| Transfer { from, to, ..*row }));
        }
        doubt(&mut expanded[first..], locations, &mut reader.findings);
    }
    Ok(Transfers { rules: winners(expanded, locations, &mut reader.findings), seats: all.seats })
}

/// For each location, the stops that a row means by it: itself, or a station's platforms.
fn stops_meant(locations: &[Location]) -> Rows<u32> {
    let stops = (0..locations.len()).filter(|&index| locations[index].is_stop);
    let meanings = stops.flat_map(|stop| {
        let station = station_of(locations, stop).filter(|&station| station != stop);
        station.into_iter().chain([stop]).map(move |named| (named, stop as u32))
    });
    Rows::grouped(locations.len(), meanings)
}

/// Lets those of one row's rules that nobody could keep to only lengthen, and reports the row.
fn doubt(rules: &mut [Transfer], locations: &[Location], findings: &mut Findings) {
    let mut first = None;
    for Transfer { from, to, rule, line } in rules {
        let (seconds, humbled) = match rule.demand {
            Demand::Waits => (0, Demand::Nothing),
            Demand::AtLeast { seconds, .. } => {
                (seconds, Demand::AtLeast { seconds, may_shorten: false })
            }
            Demand::Nothing | Demand::Forbidden => return,
        };
        let [from, to] = [*from, *to].map(|end| &locations[end as usize]);
        let metres = from.position.zip(to.position).map_or(0.0, |(a, b)| a.metres_to(b));
        if metres > NEAR_METRES && metres * 3.6 > FASTEST_KMH * f64::from(seconds) {
            rule.demand = humbled;
            first.get_or_insert((*line, from, to, metres, seconds));
        }
    }
    if let Some((line, from, to, metres, seconds)) = first {
        findings.add(codes::UNBELIEVABLE_TRANSFER, TRANSFERS.at(line), || {
            format!("{} to {} is {metres:.0} m in {seconds} s", quoted(&from.id), quoted(&to.id))
        });
    }
}

/// Keeps the greatest rule of each pair and scopes. One that asks nothing is kept only where it may
/// overrule another.
fn winners(
    mut all: Vec<Transfer>,
    locations: &[Location],
    findings: &mut Findings,
) -> Vec<Transfer> {
    let subject = |t: &Transfer| (t.from, t.to, t.rule.scopes);
    all.sort_unstable_by_key(|t| (subject(t), Reverse(t.rule.rank()), t.line));
    all.dedup_by(|loser, winner| {
        let is_same = subject(loser) == subject(winner);
        if is_same && loser.rule.platforms == winner.rule.platforms && loser.rule != winner.rule {
            findings.add(codes::CONFLICTING_TRANSFER, TRANSFERS.at(loser.line), || {
                let [from, to] =
                    [loser.from, loser.to].map(|end| quoted(&locations[end as usize].id));
                format!("{from} to {to} is also on line {}, which is kept", winner.line)
            });
        }
        is_same
    });
    let pairs = all.chunk_by(|a, b| (a.from, a.to) == (b.from, b.to));
    pairs
        .filter(|pair| pair.iter().any(|t| t.rule.demand != Demand::Nothing))
        .flatten()
        .copied()
        .collect()
}
