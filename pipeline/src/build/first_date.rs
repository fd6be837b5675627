//! The first query date that gets shortcuts.

use jiff::civil::Date;
use stoop_model::ids::FeedId;
use stoop_model::manifest::{DateSpan, Feed};
use stoop_model::text::Printable;
use stoop_model::time::{add_days, dates};
use stoop_model::timetable::Timetable;

use crate::error::{BuildError, Result};
use crate::progress::Progress;

/// The share of its busiest date's service with which a date counts as a full one.
const FULL: f64 = 0.8;

/// The date that the user has named, if the timetable covers it.
pub fn chosen(date: Date, span: DateSpan) -> Result<Date> {
    span.range().contains(&date).then_some(date).ok_or_else(|| {
        BuildError::Unsuitable(format!(
            "--first-date {date} is outside the timetable\n  it covers {span}; choose one of those dates, or leave the setting out"
        ))
    })
}

/// Today if a feed covers it. Otherwise the first full date of all feeds, or with a warning, that
/// of the timetable as a whole.
pub fn by_default(
    timetable: &Timetable,
    feeds: &[Feed],
    span: DateSpan,
    progress: Progress,
) -> Date {
    // A feed without any date has been reported already.
    let dated: Vec<_> = (feeds.iter().enumerate())
        .filter_map(|(index, feed)| Some((FeedId::new(index), feed.dates?)))
        .collect();
    let today = timetable.today();
    if dated.iter().any(|(_, own)| own.range().contains(&today)) {
        return today;
    }
    let shared = dated.iter().fold(span, |shared, (_, own)| DateSpan {
        first: shared.first.max(own.first),
        last: shared.last.min(own.last),
    });
    let each: Vec<_> = dated.iter().map(|&(feed, _)| Some(feed)).collect();
    first_full_date(timetable, shared, &each).unwrap_or_else(|| {
        let date = first_full_date(timetable, span, &[None]).unwrap_or(span.first);
        let running = timetable.feeds_running_on(date, feeds.len());
        let idle = dated.iter().filter(|(feed, _)| !running[*feed]).map(|(feed, own)| {
            format!(
                "\n  feed {} does not run then; it covers {own}",
                Printable(&feeds[feed.index()].name)
            )
        });
        progress.say(format_args!(
            "warning: there is no date on which all feeds run, so the first date is {date}{}\n  \
             fetch feeds for the same dates, or choose another with --first-date",
            idle.collect::<String>()
        ));
        date
    })
}

/// The first date of `span` on which all of `groups` run, and the weakest of them nearly as fully as
/// on any date. A group is one feed, or all together.
fn first_full_date(
    timetable: &Timetable,
    span: DateSpan,
    groups: &[Option<FeedId>],
) -> Option<Date> {
    let services = |&group: &Option<FeedId>| {
        let all = timetable.services.iter().zip(timetable.work_per_service(group));
        all.filter(|(_, work)| work.runs > 0).collect::<Vec<_>>()
    };
    let groups: Vec<_> = groups.iter().map(services).collect();
    let stop_events = |date| {
        let of_group = groups.iter().map(|services| {
            let running = services.iter().filter(|(service, _)| service.runs_on(date));
            running.map(|(_, work)| work.stop_events).sum::<u64>()
        });
        (date, of_group.collect::<Vec<_>>())
    };
    let mut days: Vec<_> = candidates(timetable, span).into_iter().map(stop_events).collect();
    days.retain(|(_, events)| !events.contains(&0));
    let busiest = |group: usize| days.iter().map(|(_, events)| events[group]).max();
    let busiest = (0..groups.len()).map(busiest).collect::<Option<Vec<_>>>()?;
    let fullness = |events: &[u64]| {
        events
            .iter()
            .zip(&busiest)
            .map(|(&own, &most)| own as f64 / most as f64)
            .fold(1.0, f64::min)
    };
    let fullest = days.iter().map(|(_, events)| fullness(events)).fold(0.0, f64::max);
    days.iter().find(|(_, events)| fullness(events) >= FULL * fullest).map(|&(date, _)| date)
}

/// The dates of `span` that are worth a look, in order. Feeds often begin with a few stray trips,
/// and may go on for a century. The year after the start of each service holds the busiest date.
fn candidates(timetable: &Timetable, span: DateSpan) -> Vec<Date> {
    let services = timetable.services.iter();
    let mut starts: Vec<Date> =
        services.filter_map(|service| Some(*service.span()?.start())).collect();
    starts.sort_unstable();
    starts.dedup();
    let mut all: Vec<Date> = Vec::new();
    for start in starts.into_iter().map(|start| start.max(span.first)) {
        let next = all.last().map_or(start, |&last| start.max(add_days(last, 1)));
        all.extend(dates(next..=add_days(start, 372).min(span.last)));
    }
    // A date that is added to a service can lie years after its start.
    let added = timetable.services.iter().flat_map(|service| &service.added);
    all.extend(added.filter(|date| span.range().contains(date)));
    all.sort_unstable();
    all.dedup();
    all
}
