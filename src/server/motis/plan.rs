//! `plan`.

use std::time::Duration;

use serde_json::{Value, json};

use super::asked::Asked;
use super::limits::Request;
use super::modes::Modes;
use crate::server::parameters::MOST_JOURNEYS;
use crate::{Algorithm, Cursor, Error, ErrorKind, Journey, Place, Query, TransferMode};

const COUNT: u32 = 5;
/// A longer way without a ride is given only on request, or where a plan chooses it.
const DIRECT: Duration = Duration::from_mins(30);

/// The journeys of one page, and the cursors before and after it.
type Page = (Vec<Journey>, [Option<Cursor>; 2]);

fn duration(journey: &Journey) -> Duration {
    let [start, end] =
        [journey.departure(), journey.arrival()].map(|time| time.timestamp().as_second());
    Duration::from_secs(end.abs_diff(start))
}

/// The way without a ride in each of the modes that are asked for and that the network has.
fn direct(request: &mut Request, [from, to]: &[Place; 2]) -> Result<Vec<Journey>, Error> {
    let (wanted, mut journeys, mut is_served) =
        (request.asked.list("directModes").unwrap_or(vec!["WALK"]), Vec::new(), false);
    for (name, mode) in [("WALK", request.pedestrian()?), ("BIKE", TransferMode::Bike)] {
        if !wanted.contains(&name) {
            continue;
        }
        let query = match request.moving(request.timed(Query::new(from.clone(), to.clone()))?, mode)
        {
            Err(error) if error.kind() == ErrorKind::NotBuilt && mode == TransferMode::Bike => {
                continue;
            }
            query => query?,
        };
        is_served = true;
        let answer =
            request.router.route(&query.max_rides(0).algorithm(Algorithm::Mr).without_advice());
        match answer {
            // The rides tell whether the time is a mistake.
            Err(error) if error.kind() == ErrorKind::DateNotCovered => {}
            answer => journeys.extend_from_slice(answer?.journeys()),
        }
    }
    if !is_served && !wanted.is_empty() {
        return Err(Asked::refusal(
            "directModes",
            "this server has WALK, and BIKE if its network is built with that",
        ));
    }
    Ok(journeys)
}

fn page(request: &mut Request, query: Query) -> Result<Page, Error> {
    let asked = request.asked;
    if !asked.flag("timetableView", true)? {
        return Ok((request.router.route(&query)?.journeys().to_vec(), [None; 2]));
    }
    let least = asked.number("numItineraries", 0..=u32::MAX)?.unwrap_or(COUNT);
    let most = asked.number("maxItineraries", 1..=u32::MAX)?.unwrap_or(u32::MAX);
    let (count, query) = (
        (least.min(most) as usize).clamp(1, MOST_JOURNEYS),
        query.maybe(asked.get("pageCursor")?, Query::cursor),
    );
    let mut plan = request.router.plan(&query.clone().count(count))?;
    // A walk is not among the itineraries that are counted.
    if plan.choices().len() == count
        && plan.choices().iter().any(|choice| choice.journey.rides() == 0)
    {
        plan = request.router.plan(&query.count(count + 1))?;
    }
    Ok((
        plan.choices().iter().map(|choice| choice.journey.clone()).collect(),
        [plan.earlier(), plan.later()],
    ))
}

pub fn plan(mut request: Request) -> Result<Value, Error> {
    let Request { network, asked, writing, .. } = request;
    let ends @ [from, to] = &[asked.place(network, "fromPlace")?, asked.place(network, "toPlace")?];
    let query = request.limited(Query::new(from.clone(), to.clone()))?.without_advice();
    let (access, egress) = (request.end_walk(from, "Pre")?, request.end_walk(to, "Post")?);
    let (longest_direct, longest) =
        (request.seconds("maxDirectTime")?, request.minutes("maxTravelTime")?);
    let mut direct = direct(&mut request, ends)?;
    direct.retain(|journey| longest_direct.is_none_or(|longest| duration(journey) <= longest));

    // A plan offers no ride that is worse than walking, unless it knows that walking is ruled out.
    let is_walk = |journey: &Journey| journey.transfer_mode() != TransferMode::Bike;
    let is_ruled_out = !direct.iter().any(is_walk);
    let query = query.max_end_walks(access, egress, is_ruled_out.then_some(Duration::ZERO));
    let (journeys, cursors) =
        match Modes::asked(asked, "transitModes")?.is_empty() && !direct.is_empty() {
            true => Page::default(),
            false => page(&mut request, query)?,
        };
    let (walks, rides): (Vec<_>, Vec<_>) =
        journeys.into_iter().partition(|journey| journey.rides() == 0);
    // An exact set has the walk however long it is, so only a plan can be said to choose it.
    let has_chosen = !walks.is_empty() && asked.flag("timetableView", true)?;
    let is_chosen = |journey: &Journey| has_chosen && is_walk(journey);
    direct.retain(|journey| {
        longest_direct.is_some() || duration(journey) <= DIRECT || is_chosen(journey)
    });
    if asked.text("pageCursor").is_some() {
        direct.clear();
    }
    let written = |journeys: &[Journey]| {
        let is_shown = |journey: &&Journey| {
            journey.legs().len() > 0 && longest.is_none_or(|longest| duration(journey) <= longest)
        };
        journeys
            .iter()
            .filter(is_shown)
            .map(|journey| writing.itinerary(journey))
            .collect::<Result<Vec<_>, _>>()
    };
    let [previous, next] =
        cursors.map(|cursor| cursor.map(|cursor| cursor.to_string()).unwrap_or_default());
    Ok(json!({
        "requestParameters": {},
        "debugOutput": {},
        "from": writing.place(from, "START")?,
        "to": writing.place(to, "END")?,
        "direct": written(&direct)?,
        "itineraries": written(&rides)?,
        "previousPageCursor": previous,
        "nextPageCursor": next,
    }))
}
