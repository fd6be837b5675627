//! `calendar.txt` and `calendar_dates.txt`.

use std::cmp::{Ordering, Reverse};

use foldhash::HashMap;
use gtfs_structures::Exception;
use jiff::civil::Date;
use stoop_model::calendar::{Period, Service};
use stoop_model::manifest::DateSpan;
use stoop_model::text::quoted;
use stoop_model::time::SUPPORTED_DATES;

use super::files::{CALENDAR, CALENDAR_DATES, GtfsFile};
use super::intern::{Interner, Keyed, keep_unique};
use super::sheet::{Fields, Reader};
use super::{codes, values};
use crate::error::Result;
use crate::table::Column;

const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// What the feed says of one `service_id`.
#[derive(Debug, Default)]
pub struct Calendar {
    pub id: String,
    /// The dates to keep.
    pub service: Service,
    /// The first and last of those.
    pub kept: Option<DateSpan>,
    /// The first and last date before the cut to the chosen dates.
    pub stated: Option<DateSpan>,
    /// Whether a row that might have given it dates was dropped.
    pub is_damaged: bool,
}

/// A row of `calendar.txt`.
struct Weekly {
    id: String,
    /// `None` if the row is unreadable.
    period: Option<Period>,
    line: u32,
}

impl Keyed for Weekly {
    const FILE: GtfsFile = CALENDAR;

    fn id(&self) -> &str {
        &self.id
    }

    fn line(&self) -> u32 {
        self.line
    }

    /// A readable row, and of those the one that starts last.
    fn preference(&self, other: &Self) -> Ordering {
        Reverse(&self.period).cmp(&Reverse(&other.period))
    }
}

/// A row of `calendar_dates.txt`. Where rows disagree the removal sorts first and wins, because a
/// journey on a trip that does not run is worse than a slower one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Change {
    service: u32,
    date: Date,
    is_added: bool,
    line: u32,
}

/// The calendars in order of id.
pub fn read(reader: &mut Reader, only_dates: Option<DateSpan>) -> Result<Vec<Calendar>> {
    let mut by_id: HashMap<String, Calendar> = HashMap::default();
    for Weekly { id, period, .. } in read_weekly(reader)? {
        let calendar = by_id.entry(id).or_default();
        calendar.is_damaged = period.is_none();
        calendar.service.period = period;
    }
    apply_changes(reader, &mut by_id)?;
    let finish = |(id, mut calendar): (String, Calendar)| {
        calendar.id = id;
        calendar.service.restrict(&SUPPORTED_DATES);
        calendar.stated = DateSpan::around(calendar.service.span());
        if let Some(span) = only_dates {
            calendar.service.restrict(&span.range());
        }
        calendar.kept = DateSpan::around(calendar.service.span());
        calendar
    };
    let mut calendars: Vec<_> = by_id.into_iter().map(finish).collect();
    calendars.sort_unstable_by(|a, b| a.id.cmp(&b.id));
    Ok(calendars)
}

fn read_weekly(reader: &mut Reader) -> Result<Vec<Weekly>> {
    let Some(sheet) = reader.sheet(CALENDAR)? else { return Ok(Vec::new()) };
    let table = &sheet.table;
    let id = table.required("service_id")?;
    let ends = [table.required("start_date")?, table.required("end_date")?];
    let days = WEEKDAYS.iter().map(|day| table.required(day)).collect::<Result<Vec<_>>>()?;
    let mut rows = sheet.collect(|row| {
        Some(Weekly { id: row.id(id)?.into(), period: period(row, &days, ends), line: row.line })
    })?;
    keep_unique(&mut rows, &mut reader.findings);
    Ok(rows)
}

fn period(row: &mut Fields, days: &[Column], [start, end]: [Column; 2]) -> Option<Period> {
    let mut weekdays = 0;
    for (bit, &day) in days.iter().enumerate() {
        let runs = !row.get(day).is_empty() && row.required(day, values::flag)?;
        weekdays |= u8::from(runs) << bit;
    }
    let (first, last) = (date(row, start)?, date(row, end)?);
    if last < first {
        row.report(codes::INVALID_ROW, || format!("end_date {last} is before start_date {first}"));
        return None;
    }
    if !SUPPORTED_DATES.contains(&first) || !SUPPORTED_DATES.contains(&last) {
        row.report(codes::CALENDAR_CLAMPED, || format!("{first} to {last}"));
    }
    Some(Period { first, last, weekdays })
}

/// A date with its year last is not guessed at, because the day and the month could be either way.
fn date(row: &mut Fields, column: Column) -> Option<Date> {
    let text = row.get(column);
    let date = values::date(text);
    if date.is_none() {
        row.report(codes::INVALID_ROW, || {
            format!(
                "{} {} is not a date in the order year, month, day",
                column.name(),
                quoted(text)
            )
        });
    }
    date
}

fn apply_changes(reader: &mut Reader, by_id: &mut HashMap<String, Calendar>) -> Result<()> {
    let Some(sheet) = reader.sheet(CALENDAR_DATES)? else { return Ok(()) };
    let table = &sheet.table;
    let (id, day) = (table.required("service_id")?, table.required("date")?);
    let exception = table.required("exception_type")?;
    let mut ids = Interner::default();
    let mut changes = sheet.collect(|row| {
        let id = row.id(id)?;
        let read = date(row, day)
            .and_then(|date| Some((date, row.required(exception, values::choice::<Exception>)?)));
        let Some((date, exception)) = read else {
            by_id.entry(id.into()).or_default().is_damaged = true;
            return None;
        };
        if !SUPPORTED_DATES.contains(&date) {
            row.report_field(codes::CALENDAR_CLAMPED, day);
        }
        let is_added = exception == Exception::Added;
        Some(Change { service: ids.intern(id), date, is_added, line: row.line })
    })?;
    changes.sort_unstable();
    let ids = ids.into_values();
    for changes in changes.chunk_by(|a, b| a.service == b.service) {
        let id = &ids[changes[0].service as usize];
        let service = &mut by_id.entry(id.clone()).or_default().service;
        for same_date in changes.chunk_by(|a, b| a.date == b.date) {
            let Change { date, is_added, line, .. } = same_date[0];
            if is_added {
                service.added.push(date);
            } else if service.period.as_ref().is_some_and(|p| (p.first..=p.last).contains(&date)) {
                service.removed.push(date);
            }
            for repeat in &same_date[1..] {
                reader.findings.add(codes::DUPLICATE_ID, CALENDAR_DATES.at(repeat.line), || {
                    format!("{} on {date} is also on line {line}, which is kept", quoted(id))
                });
            }
        }
    }
    Ok(())
}
