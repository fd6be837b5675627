//! How a new timetable differs from the published one, and whether it may replace it.

use std::collections::BTreeSet;

use jiff::civil::Date;
use stoop_model::manifest::Manifest;
use stoop_model::stops::Stops;
use stoop_model::text::{Printable, counted, grouped, quoted};
use stoop_model::time::{add_days, dates};
use stoop_model::timetable::Timetable;

use crate::error::{BuildError, Result};

/// The percentage of a week's stop events that a new timetable may lack.
const MOST_LOST: u64 = 40;
/// How many stops or routes a line names.
const NAMES_SHOWN: usize = 3;

/// A timetable with all that describes it.
#[derive(Clone, Copy, Debug)]
pub struct Edition<'a> {
    pub manifest: &'a Manifest,
    pub stops: &'a Stops,
    pub timetable: &'a Timetable,
}

/// The service of one feed, or of all, in the week that is compared.
#[derive(Clone, Copy, Debug, Default)]
struct Service {
    trips: u64,
    stop_events: u64,
    last: Option<Date>,
}

impl Edition<'_> {
    fn service(&self, feed: Option<usize>, first: Date) -> Service {
        let Self { manifest, timetable, .. } = self;
        let days = |service: &stoop_model::calendar::Service| {
            dates(first..=add_days(first, 6)).filter(|&date| service.runs_on(date)).count() as u64
        };
        let days: Vec<u64> = timetable.services.iter().map(days).collect();
        let span = feed.map_or(Some(manifest.dates), |feed| manifest.feeds[feed].dates);
        let mut sum = Service { last: span.map(|span| span.last), ..Service::default() };
        for (trip, starts) in timetable.trips.iter().zip(timetable.starts.iter()) {
            if feed.is_none_or(|feed| timetable.routes[trip.route.index()].feed.index() == feed) {
                let runs = days[trip.service.index()]
                    * starts.iter().map(|s| u64::from(s.count)).sum::<u64>();
                sum.trips += runs;
                sum.stop_events += runs * timetable.sequences[trip.sequence.index()].len() as u64;
            }
        }
        sum
    }
}

#[derive(Debug)]
pub struct Changes {
    /// What to tell the user.
    pub lines: Vec<String>,
    /// Why the new timetable should not be published.
    objection: Option<String>,
}

impl Changes {
    pub fn between(old: Edition, new: Edition, today: Date) -> Self {
        // Passengers feel the coming week. Timetables for other times each bring a week of their own.
        let weeks = match old.manifest.dates.range().contains(&today) {
            true => [today; 2],
            false => [old, new].map(|edition| edition.manifest.statistics.date),
        };
        let weeks = if new.manifest.dates == old.manifest.dates { [weeks[0]; 2] } else { weeks };
        let mut changes =
            Self { lines: vec!["the timetable has changed:".into()], objection: None };
        if old.manifest.dates != new.manifest.dates {
            changes
                .lines
                .push(format!("  dates: {}, was {}", new.manifest.dates, old.manifest.dates));
        }
        changes.compare(
            "stops",
            [old, new].map(|e| e.stops.stops.iter().map(|s| (&s.id, &s.name)).collect()),
        );
        changes.compare(
            "routes",
            [old, new].map(|e| e.timetable.routes.iter().map(|r| (&r.id, &r.name)).collect()),
        );

        // Feeds are matched by name, and the total also covers those whose name has changed.
        let feeds = new.manifest.feeds.iter().enumerate().filter_map(|(index, feed)| {
            let old = old.manifest.feeds.iter().position(|old| old.name == feed.name)?;
            Some((format!("feed {}", Printable(&feed.name)), [Some(old), Some(index)]))
        });
        let mut subjects: Vec<_> = feeds.collect();
        if subjects.len() != 1 || old.manifest.feeds.len().max(new.manifest.feeds.len()) > 1 {
            subjects.push(("the timetable".into(), [None; 2]));
        }
        for (name, feeds) in subjects {
            let (before, after) =
                (old.service(feeds[0], weeks[0]), new.service(feeds[1], weeks[1]));
            let (trips, week) = (counted(after.trips, "trip"), weeks[1]);
            changes.lines.push(format!(
                "  {name}: {trips} in the week from {week}, was {}",
                grouped(before.trips)
            ));
            let lost = 100 * before.stop_events.saturating_sub(after.stop_events)
                / before.stop_events.max(1);
            let objection = match after.last {
                Some(last) if last < today && before.last >= Some(today) => {
                    Some(format!("{name} expired on {last}, and the published one has not"))
                }
                _ => (lost > MOST_LOST).then(|| {
                    format!("{name} has lost {lost}% of its service in the week from {week}")
                }),
            };
            changes.objection = changes.objection.or(objection);
        }
        // Whoever cuts the timetable to other dates means to lose the rest.
        if old.manifest.settings.only_dates != new.manifest.settings.only_dates {
            changes.objection = None;
        }
        changes
    }

    /// Adds a line on the things, given by id and name, that have come and gone.
    fn compare(&mut self, kind: &str, [old, new]: [BTreeSet<(&String, &String)>; 2]) {
        let only = |these: &BTreeSet<(&String, &String)>,
                    others: &BTreeSet<(&String, &String)>,
                    fate: &str| {
            let ids: BTreeSet<_> = others.iter().map(|(id, _)| id).collect();
            let names: Vec<_> = these
                .iter()
                .filter(|(id, _)| !ids.contains(id))
                .map(|(_, name)| quoted(name))
                .collect();
            let (shown, more) = names.split_at(names.len().min(NAMES_SHOWN));
            let more = if more.is_empty() { "" } else { ", ..." };
            (!names.is_empty()).then(|| {
                format!("{} {fate} ({}{more})", grouped(names.len() as u64), shown.join(", "))
            })
        };
        let sides: Vec<_> = [only(&new, &old, "added"), only(&old, &new, "removed")]
            .into_iter()
            .flatten()
            .collect();
        self.lines.extend((!sides.is_empty()).then(|| format!("  {kind}: {}", sides.join(", "))));
    }

    /// Fails if the new timetable looks like an accident.
    pub fn check(&self) -> Result<()> {
        self.objection.as_ref().map_or(Ok(()), |objection| {
            Err(BuildError::Unsuitable(format!(
                "{objection}, so the published network stays\n{}\n  if that is right, build again with --force",
                self.lines[1..].join("\n")
            )))
        })
    }
}
