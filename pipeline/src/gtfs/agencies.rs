//! `agency.txt`.

use std::cmp::Ordering;

use gtfs_structures::Id;
use jiff::tz::TimeZone;
use stoop_model::text::quoted;

use super::codes;
use super::files::{AGENCY, GtfsFile};
use super::intern::{Keyed, keep_unique};
use super::sheet::Reader;
use crate::error::{BuildError, Result};

struct Agency {
    record: gtfs_structures::Agency,
    line: u32,
}

impl Keyed for Agency {
    const FILE: GtfsFile = AGENCY;

    fn id(&self) -> &str {
        self.record.id()
    }

    fn line(&self) -> u32 {
        self.line
    }

    fn preference(&self, other: &Self) -> Ordering {
        let [a, b] = [&self.record, &other.record].map(|row| (&row.timezone, &row.name, &row.url));
        a.cmp(&b)
    }
}

/// The agencies of one feed. Each has a known zone.
pub struct Agencies {
    /// In order of id.
    agencies: Vec<Agency>,
    /// The zone of the first agency in the file that has a known one.
    pub zone: String,
}

impl Agencies {
    /// `fallback` is the zone of a feed that states none.
    pub fn read(reader: &mut Reader, fallback: Option<&str>) -> Result<Self> {
        let mut agencies = read_rows(reader)?;
        let stated = agencies.iter().find_map(|agency| iana_name(&agency.record.timezone));
        let Some(zone) = stated.or(fallback.map(String::from)) else {
            return Err(no_zone(reader, agencies.first()));
        };
        let findings = &mut reader.findings;
        if agencies.is_empty() {
            let detail = || format!("there is no agency; using {zone}");
            findings.add(codes::UNKNOWN_TIMEZONE, AGENCY.whole(), detail);
        }
        for Agency { record, line } in &mut agencies {
            let known = iana_name(&record.timezone);
            match &known {
                None => findings.add(codes::UNKNOWN_TIMEZONE, AGENCY.at(*line), || {
                    format!("agency_timezone {}; using {zone}", quoted(&record.timezone))
                }),
                Some(own) if *own != zone => {
                    let detail = || format!("{own}, not {zone}");
                    findings.add(codes::MIXED_TIMEZONES, AGENCY.at(*line), detail);
                }
                Some(_) => {}
            }
            record.timezone = known.unwrap_or_else(|| zone.clone());
        }
        keep_unique(&mut agencies, findings);
        Ok(Self { agencies, zone })
    }

    /// The agencies in order of id.
    pub fn records(&self) -> impl ExactSizeIterator<Item = &gtfs_structures::Agency> {
        self.agencies.iter().map(|agency| &agency.record)
    }

    /// The index of the agency that a route names. With one agency, the id does not matter much:
    /// either side may leave it out.
    pub fn find(&self, id: &str) -> Option<usize> {
        match self.agencies.as_slice() {
            [only] if id.is_empty() || only.id().is_empty() => Some(0),
            all => all.binary_search_by(|agency| agency.id().cmp(id)).ok(),
        }
    }

    /// The zone of the agency at `index`, or else the feed's.
    pub fn zone_of(&self, index: Option<usize>) -> &str {
        index.map_or(&self.zone, |index| &self.agencies[index].record.timezone)
    }
}

fn read_rows(reader: &mut Reader) -> Result<Vec<Agency>> {
    let Some(sheet) = reader.sheet(AGENCY)? else { return Ok(Vec::new()) };
    let [id, name, url, zone] = ["agency_id", "agency_name", "agency_url", "agency_timezone"]
        .map(|name| sheet.table.optional(name));
    sheet.collect(|row| {
        let [name, url, timezone] = [name, url, zone].map(|column| row.get(column).into());
        let record =
            gtfs_structures::Agency { id: row.text(id), name, url, timezone, ..Default::default() };
        Some(Agency { record, line: row.line })
    })
}

fn no_zone(reader: &Reader, first: Option<&Agency>) -> BuildError {
    let problem = match first.map(|agency| agency.record.timezone.as_str()) {
        None => "the file is missing or has no rows, so the time zone is unknown".into(),
        Some("") => "agency_timezone is missing".into(),
        Some(zone) => format!("agency_timezone {} is not a known time zone", quoted(zone)),
    };
    let advice = "correct the file, or name the zone with --timezone, such as Europe/Lisbon";
    reader.error(AGENCY, first.map(|agency| agency.line), format!("{problem}\n  {advice}"))
}

/// The zone's name as the database spells it.
pub fn iana_name(name: &str) -> Option<String> {
    TimeZone::get(&name.replace(' ', "_")).ok()?.iana_name().map(String::from)
}

/// The zone that the user has named.
pub fn chosen_zone(name: &str) -> Result<String> {
    iana_name(name).ok_or_else(|| {
        let advice = "use an IANA name, such as Europe/Lisbon";
        BuildError::Setting(format!("{} is not a known time zone\n  {advice}", quoted(name)))
    })
}
