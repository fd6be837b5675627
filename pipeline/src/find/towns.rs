//! GeoNames' list of cities: a zip with one table, which has tabs, no quotes and no header.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};

use stoop_model::geo::Point;
use stoop_model::text::{Printable, quoted};

use super::catalogues::MOST_BYTES;
use super::words::Words;
use crate::error::{BuildError, Result};

#[derive(Clone, Debug, Default)]
pub struct Town {
    pub name: String,
    /// Its name in ASCII.
    pub plain_name: String,
    /// Its names in other languages and times, with commas between them.
    pub other_names: String,
    pub position: Point,
    pub country: String,
    /// GeoNames' code of its state or province.
    pub region: String,
    pub population: u32,
    /// Whether it is part of another town, whose population includes its own.
    pub is_district: bool,
}

impl Town {
    pub fn own_names(&self) -> [Words; 2] {
        [&self.name, &self.plain_name].map(|name| Words::new(name))
    }

    pub fn other_names(&self) -> impl Iterator<Item = Words> {
        self.other_names.split(',').map(Words::new)
    }

    /// The names by which a feed may mention it. Airport codes and the like would match by chance.
    pub fn telling_names(&self) -> Vec<Words> {
        let others = self.other_names().filter(|name| name.as_str().len() > 3);
        let mut names: Vec<_> = others.chain(self.own_names()).filter(|n| !n.is_empty()).collect();
        names.sort();
        names.dedup();
        names
    }
}

pub fn read(file: File, name: &str) -> Result<Vec<Town>> {
    let unreadable = |cause: &dyn std::fmt::Display| {
        BuildError::input(
            name,
            format!("it is not a zip with a table of cities: {}", Printable(cause)),
        )
    };
    let mut zip = zip::ZipArchive::new(file).map_err(|cause| unreadable(&cause))?;
    let is_table = |name: &&str| name.ends_with(".txt") && !name.ends_with("readme.txt");
    let table = zip.file_names().find(is_table).map(String::from);
    let table = table.ok_or_else(|| unreadable(&"it has no .txt file"))?;
    let table = zip.by_name(&table).map_err(|cause| unreadable(&cause))?;
    if table.size() > MOST_BYTES {
        return Err(unreadable(&"it is too large"));
    }
    let mut towns = Vec::new();
    for (row, line) in BufReader::new(table.take(MOST_BYTES)).split(b'\n').zip(1..) {
        let row = row.map_err(|cause| unreadable(&cause))?;
        let row = String::from_utf8_lossy(&row);
        if !row.trim().is_empty() {
            let at_line = |cause| BuildError::Input { file: name.into(), line: Some(line), cause };
            towns.push(town(&row).map_err(at_line)?);
        }
    }
    Ok(towns)
}

fn town(row: &str) -> std::result::Result<Town, String> {
    let fields: Vec<_> = row.split('\t').map(str::trim).collect();
    let [_, name, plain, others, lat, lon, _, kind, country, _, region, _, _, _, population, ..] =
        fields[..]
    else {
        return Err(format!("the row has {} fields, and GeoNames has 19", fields.len()));
    };
    let degrees = lat.parse().ok().zip(lon.parse().ok());
    let position = degrees.and_then(|(lat, lon)| Point::new(lat, lon));
    Ok(Town {
        name: name.into(),
        plain_name: plain.into(),
        other_names: others.into(),
        position: position
            .ok_or_else(|| format!("{} and {} are not a position", quoted(lat), quoted(lon)))?,
        country: country.to_ascii_uppercase(),
        region: region.into(),
        population: match population {
            "" => 0,
            _ => population
                .parse()
                .map_err(|_| format!("{} is not a population", quoted(population)))?,
        },
        is_district: kind == "PPLX",
    })
}
