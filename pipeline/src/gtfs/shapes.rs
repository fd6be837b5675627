//! `shapes.txt`. It only draws answers, so no fault in its rows fails a build.

use std::collections::BTreeMap;

use gtfs_structures::Shape;
use rayon::prelude::*;
use stoop_model::geo::Point;
use stoop_model::shapes::{Cut, Shapes};
use stoop_model::text::quoted;

use super::courses::{Courses, KeptTrip};
use super::files::SHAPES;
use super::locations::Location;
use super::sheet::Reader;
use super::{codes, tracing, values};
use crate::error::Result;
use crate::findings::Findings;
use crate::table::number;

/// The shapes of one feed's kept trips.
#[derive(Debug, Default)]
pub struct Traced {
    lines: Vec<Vec<Point>>,
    /// Each with its line.
    tracings: Vec<(usize, Vec<Cut>)>,
    trips: Vec<Option<u32>>,
}

pub fn read(reader: &mut Reader, courses: &Courses, locations: &[Location]) -> Traced {
    let mut ids = Vec::from_iter(courses.trips.iter().filter_map(|trip| trip.shape.as_deref()));
    ids.sort_unstable();
    ids.dedup();
    // The usual findings about rows would fail a strict build, so those of this file are set aside.
    let mut findings = std::mem::take(&mut reader.findings);
    let read = lines(reader, &ids, &mut findings);
    reader.findings = findings;
    let mut note =
        |detail: String| reader.findings.add(codes::UNUSABLE_SHAPE, SHAPES.whole(), || detail);
    let lines = read.unwrap_or_else(|error| {
        note(error.to_string());
        Vec::new()
    });

    let key = |trip: &KeptTrip| {
        let line = ids.binary_search(&trip.shape.as_deref()?).ok()?;
        lines.get(line).filter(|points| !points.is_empty()).map(|_| (line, trip.course.sequence))
    };
    let examples = BTreeMap::from_iter(
        courses.trips.iter().rev().filter_map(|trip| Some((key(trip)?, &trip.id))),
    );
    let trace = |(&(line, sequence), _): (&(usize, u32), _)| {
        let calls = courses.sequences[sequence as usize].iter();
        let stops: Option<Vec<_>> =
            calls.map(|call| locations[call.stop.index()].position).collect();
        tracing::cuts(&lines[line], &stops?)
    };
    let all: Vec<_> = examples.par_iter().map(trace).collect();
    let (mut tracings, mut numbers) = (Vec::new(), BTreeMap::new());
    for ((key @ (line, _), trip), cuts) in examples.into_iter().zip(all) {
        match cuts {
            Some(cuts) => {
                numbers.insert(key, tracings.len() as u32);
                tracings.push((line, cuts));
            }
            None => note(format!(
                "shape {} does not pass the stops of trip {}",
                quoted(ids[line]),
                quoted(trip)
            )),
        }
    }
    let trips = courses.trips.iter().map(|trip| numbers.get(&key(trip)?).copied()).collect();
    Traced { lines, tracings, trips }
}

/// The points of each of the sorted `ids`.
fn lines(reader: &mut Reader, ids: &[&str], findings: &mut Findings) -> Result<Vec<Vec<Point>>> {
    let mut lines = vec![Vec::new(); ids.len()];
    let Some(mut sheet) = reader.sheet(SHAPES)? else { return Ok(Vec::new()) };
    let [id, lat, lon, sequence] =
        ["shape_id", "shape_pt_lat", "shape_pt_lon", "shape_pt_sequence"]
            .map(|name| sheet.table.required(name));
    let (id, lat, lon, sequence, mut latest) = (id?, lat?, lon?, sequence?, None);
    while let Some(row) = sheet.next_row()? {
        // Most rows belong to the same shape as the row before.
        latest = latest
            .filter(|&line: &usize| ids[line] == row.get(id))
            .or_else(|| ids.binary_search(&row.get(id)).ok());
        let Some(line) = latest else { continue };
        let parse = || {
            let [latitude, longitude] = [lat, lon].map(|column| number(row.get(column)));
            let record = Shape {
                latitude: latitude?,
                longitude: longitude?,
                sequence: values::whole(row.get(sequence))?,
                ..Shape::default()
            };
            let point = Point::new(record.latitude, record.longitude)
                .filter(|&point| point != Point::default());
            Some((record.sequence as u32, point?))
        };
        match parse() {
            Some(numbered) => lines[line].push(numbered),
            None => findings.add(codes::UNUSABLE_SHAPE, SHAPES.at(row.line), || {
                format!("a point of shape {} is unreadable", quoted(ids[line]))
            }),
        }
    }
    let in_order = |mut numbered: Vec<(u32, Point)>| {
        numbered.sort_unstable();
        numbered.dedup_by_key(|&mut (_, point)| point);
        numbered.into_iter().map(|(_, point)| point).collect()
    };
    Ok(lines.into_iter().map(in_order).collect())
}

/// Those of all feeds, unless no trip has one.
pub fn collect(feeds: impl Iterator<Item = Traced>) -> Option<Shapes> {
    let mut all = Shapes::default();
    for Traced { lines, tracings, trips } in feeds {
        let (first_line, first_tracing) = (all.lines.len(), all.traced.len() as u32);
        all.trips.extend(trips.into_iter().map(|own| Some(first_tracing + own?)));
        lines.into_iter().for_each(|line| all.lines.push(line));
        for (line, cuts) in tracings {
            all.traced.push((first_line + line) as u32);
            all.cuts.push(cuts);
        }
    }
    (!all.traced.is_empty()).then_some(all)
}
