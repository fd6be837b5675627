//! A plan from its query to its answer: one page of the picks and the series.

use std::time::Duration;

use jiff::Timestamp;
use stoop_model::direction::ByDirection;
use stoop_model::time::{DAY, Direction};

use super::picks::{are_twins, picks};
use super::scout::{Found, Scout};
use super::series::Series;
use crate::answer::{Choice, Plan, Reason};
use crate::engine::router::Router;
use crate::engine::setup::{Purpose, Setup};
use crate::engine::{advice, notes};
use crate::error::{Error, Result};
use crate::request::{Algorithm, Cursor, Outline, Query};
use crate::search::Price;

const COUNT: usize = 5;
/// What a plan leaves for a change unless the query says otherwise, or the network leaves more.
const CHANGE_TIME: Duration = Duration::from_secs(60);

/// A journey with the reasons to show it.
type Pick = (Found, Vec<Reason>);

/// The journeys of one answer, and the cursors on both sides of it.
struct Page {
    journeys: Vec<Pick>,
    back: Option<Cursor>,
    onward: Option<Cursor>,
}

impl Router {
    /// Chooses up to [`Query::count`] journeys for a passenger, in order of departure.
    ///
    /// The one that costs least is always there: its cost is its arrival, plus its walking by
    /// [`Query::walk_weight`], plus [`Query::ride_cost`] for each ride. So are a clearly faster one, one with fewer
    /// changes and one with much less walking, if they exist and there is room. The others leave later, or for an
    /// arrive-by query earlier. A change takes at least a minute, unless [`Query::change_time`] says otherwise.
    ///
    /// # Errors
    ///
    /// Fails as [`Self::route`] does, and if the query has a window or names an algorithm.
    pub fn plan(&mut self, query: &Query) -> Result<Plan> {
        let (query, price) = (&self.as_planned(query)?, price(query)?);
        let (count, slacks, mut notes) =
            (query.count_or(COUNT)?, crate::engine::route::slacks(query)?, Vec::new());
        let Self { network, ends, lower_bounds, searches, .. } = self;
        let setup = Setup::new(network, query, Purpose::Journeys, &mut notes)?;
        ends.set(
            setup.walks,
            ByDirection { forward: &query.from, backward: &query.to },
            &mut notes,
        )?;
        let (algorithm, requested) = (setup.algorithm, setup.requested());
        let first =
            Cursor { requested, direction: query.direction, is_onward: true, shown: 0, edge: None };
        let mut scout = Scout::new(setup, ends, lower_bounds, searches, price)?;

        let outlines = scout.survey(slacks)?;
        if outlines.iter().all(|outline| outline.rides == 0) {
            scout.setup.check_covered()?;
        }
        let found = |(index, reasons)| Ok((scout.found(index)?, reasons));
        let mut picks =
            picks(&outlines, price).into_iter().map(found).collect::<Result<Vec<Pick>>>()?;
        let mut series =
            Series::new(scout, first.start(), picks.first().map(|(best, _)| best.clone()))?;
        if let Some(best) = &series.best {
            picks[0].0 = best.clone();
            picks.retain(|(own, reasons)| {
                reasons[0] == Reason::Best || !are_twins(own.outline, best.outline)
            });
        }
        let Page { mut journeys, back, onward } = match query.cursor {
            // Nothing beats being there.
            _ if series.scout.direct == 0 => Page { journeys: picks, back: None, onward: None },
            Some(cursor) if !cursor.is_onward => page_back(&mut series, picks, cursor, count)?,
            cursor => page_onward(&mut series, picks, cursor.unwrap_or(first), count)?,
        };
        if let (None, None, Some((_, reasons))) = (&series.best, query.cursor, journeys.first_mut())
        {
            *reasons = vec![Reason::Best];
        }

        series.scout.move_to(first.start())?;
        let Scout { setup, ends, searches, .. } = &mut series.scout;
        notes.splice(
            ..0,
            notes::on_journeys(setup, journeys.iter().map(|(found, _)| &found.journey))?,
        );
        let needs_reason =
            journeys.is_empty() && query.cursor.is_none() && setup.terms.wheelchair.is_some();
        if journeys.is_empty() && query.cursor.is_some() {
            notes.push("there are no further journeys".into());
        } else if journeys.is_empty() {
            notes.push(advice::why_empty(setup));
            notes.extend(advice::what_would_help(setup, ends, searches)?);
        }
        let choice = |(found, reasons): Pick| Choice {
            cost_seconds: series.scout.cost(found.outline) - series.start,
            journey: found.journey,
            reasons,
        };
        let choices = journeys.into_iter().map(choice).collect();
        if needs_reason && self.goes_on_foot(query) {
            notes.push(advice::ONLY_ON_FOOT.into());
        }
        let cursors =
            if query.direction == Direction::Forward { [back, onward] } else { [onward, back] };
        Plan::new(algorithm, notes, choices, cursors)
    }

    /// What a plan leaves for a change unless its query says otherwise.
    pub(crate) fn planned_change_time(&self) -> Duration {
        Duration::from_secs(self.network.data().manifest.settings.change_time as u64)
            .max(CHANGE_TIME)
    }

    /// The query that a plan's searches answer.
    pub(crate) fn as_planned(&self, query: &Query) -> Result<Query> {
        if query.is_around || query.window.is_some() || query.algorithm != Algorithm::Auto {
            return Err(Error::invalid(
                "a plan is between two places, and chooses its own window and algorithm",
            ));
        }
        let (when, direction) = match query.cursor {
            Some(cursor) => (cursor.requested.into(), cursor.direction),
            None => (query.when.unwrap_or_else(|| Timestamp::now().into()), query.direction),
        };
        Ok(Query {
            when: Some(when),
            direction,
            change_time: query.change_time.or(Some(self.planned_change_time())),
            ..query.clone()
        })
    }
}

fn price(query: &Query) -> Result<Price> {
    Price::new(query.walk_weight, query.ride_cost.as_secs()).ok_or_else(|| {
        Error::invalid(format!(
            "the walk weight must be from 0 to {}, and the cost of a ride at most {} h",
            Price::HEAVIEST_WALK,
            Price::DEAREST_RIDE / 3600
        ))
    })
}

/// A journey of the series, unless a pick stands for it.
fn beside(picks: &[Pick], found: Found, series: &Series) -> Option<Pick> {
    let is_later = (found.outline.start >= series.start)
        == (series.scout.setup.query.direction == Direction::Forward);
    let reason = if is_later { Reason::Later } else { Reason::Earlier };
    (!picks.iter().any(|(pick, _)| are_twins(pick.outline, found.outline)))
        .then(|| (found, vec![reason]))
}

fn first_of(journeys: &[Pick]) -> Option<Outline> {
    journeys.iter().map(|(found, _)| found.outline).min()
}

/// The first page takes the picks before all else. From then on they are merged with the series by their starts.
fn page_onward(
    series: &mut Series,
    picks: Vec<Pick>,
    cursor: Cursor,
    count: usize,
) -> Result<Page> {
    let is_first = cursor.shown == 0 && cursor.edge.is_none();
    let (mut onward, mut journeys) =
        (cursor, Vec::from_iter(picks.iter().take(if is_first { count } else { 0 }).cloned()));
    onward.shown |= (1 << journeys.len()) - 1;
    let (mut next, mut has_ended) = (None::<Pick>, false);
    while journeys.len() < count {
        // A page reaches at most a day beyond its first ride, and looks for that however far it is.
        let first_ride =
            journeys.iter().map(|(found, _)| found.outline).filter(|own| own.rides > 0).min();
        while next.is_none() && !has_ended {
            let found = series.after(onward.edge, first_ride.is_none())?;
            match found.filter(|own| {
                first_ride.is_none_or(|first| own.outline.start <= first.start + i64::from(DAY))
            }) {
                Some(found) => {
                    let outline = found.outline;
                    next = beside(&picks, found, series);
                    onward.edge = if next.is_none() { Some(outline) } else { onward.edge };
                }
                None => has_ended = true,
            }
        }
        let waiting = (0..picks.len())
            .filter(|index| onward.shown >> index & 1 == 0)
            .min_by_key(|&index| picks[index].0.outline);
        if let Some(index) = waiting.filter(|&index| {
            next.as_ref().is_none_or(|next| picks[index].0.outline < next.0.outline)
        }) {
            onward.shown |= 1 << index;
            journeys.push(picks[index].clone());
        } else if let Some(next) = next.take() {
            onward.edge = Some(next.0.outline);
            journeys.push(next);
        } else {
            break;
        }
    }
    let has_more =
        journeys.len() == count || journeys.iter().any(|(found, _)| found.outline.rides > 0);
    let edge = if is_first {
        None
    } else {
        first_of(&journeys).or(cursor.edge.map(|last| Outline {
            start: last.start + 1,
            end: last.end + 1,
            ..last
        }))
    };
    let back = (has_more || !is_first).then_some(Cursor { is_onward: false, edge, ..cursor });
    Ok(Page { journeys, back, onward: has_more.then_some(onward) })
}

fn page_back(series: &mut Series, picks: Vec<Pick>, cursor: Cursor, count: usize) -> Result<Page> {
    let limit = cursor.edge.map_or(series.start, |edge| edge.start);
    let earlier = series.before(limit, count + picks.len())?;
    let last = earlier.last().map(|found| found.outline);
    let mut journeys =
        Vec::from_iter(earlier.into_iter().filter_map(|found| beside(&picks, found, series)));
    journeys.retain(|(found, _)| cursor.edge.is_none_or(|edge| !are_twins(found.outline, edge)));
    let behind = Vec::from_iter(
        (0..picks.len())
            .filter(|&index| cursor.edge.is_some_and(|edge| picks[index].0.outline < edge)),
    );
    journeys.extend(behind.iter().map(|&index| picks[index].clone()));
    journeys.sort_by_key(|(found, _)| found.outline);
    journeys.drain(..journeys.len().saturating_sub(count));
    let onward = Cursor {
        is_onward: true,
        shown: behind.iter().map(|index| 1 << index).sum(),
        edge: last,
        ..cursor
    };
    let back = first_of(&journeys).map(|edge| Cursor { edge: Some(edge), ..cursor });
    Ok(Page { journeys, back, onward: Some(onward).filter(|_| back.is_some()) })
}
