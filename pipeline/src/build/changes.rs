//! How a new timetable differs from the published one, and whether it may replace it.

use std::collections::BTreeSet;

use jiff::civil::Date;
use stoop_model::ids::FeedId;
use stoop_model::manifest::Manifest;
use stoop_model::stops::Stops;
use stoop_model::text::{Printable, counted, grouped, quoted};
use stoop_model::time::{add_days, dates};
use stoop_model::timetable::{Timetable, Work};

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

impl Edition<'_> {
    /// What one feed, or all, run in the week from `first`.
    fn week(&self, feed: Option<FeedId>, first: Date) -> Work {
        let per_service = self.timetable.work_per_service(feed);
        self.timetable.work_on(&per_service, dates(first..=add_days(first, 6)))
    }

    /// The last service date of one feed, or of all.
    fn last_date(&self, feed: Option<FeedId>) -> Option<Date> {
        let Manifest { dates, feeds, .. } = self.manifest;
        feed.map_or(Some(*dates), |feed| feeds[feed.index()].dates).map(|span| span.last)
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
            Some((
                format!("feed {}", Printable(&feed.name)),
                [old, index].map(|feed| Some(FeedId::new(feed))),
            ))
        });
        let mut subjects: Vec<_> = feeds.collect();
        if subjects.len() != 1 || old.manifest.feeds.len().max(new.manifest.feeds.len()) > 1 {
            subjects.push(("the timetable".into(), [None; 2]));
        }
        for (name, feeds) in subjects {
            let (before, after) = (old.week(feeds[0], weeks[0]), new.week(feeds[1], weeks[1]));
            let (trips, week) = (counted(after.runs, "trip"), weeks[1]);
            changes.lines.push(format!(
                "  {name}: {trips} in the week from {week}, was {}",
                grouped(before.runs)
            ));
            let lost = 100 * before.stop_events.saturating_sub(after.stop_events)
                / before.stop_events.max(1);
            let objection = match new.last_date(feeds[1]) {
                Some(last) if last < today && old.last_date(feeds[0]) >= Some(today) => {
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
