//! `stoptimes` and `trip`.

use jiff::Timestamp;
use serde_json::{Value, json};

use super::asked::Asked;
use super::limits::{MOST_SECONDS, Request};
use super::modes::Modes;
use super::trip_ids;
use super::writing::{alerts, line, with};
use crate::server::parameters::FARTHEST_METRES;
use crate::tools::Listing;
use crate::{Departure, Error, Halt, Place, Query, TransferMode};

const COUNT: u32 = 10;
const MOST_EVENTS: u32 = 1000;

/// The second from which a page goes on, and whether that is to later times.
#[derive(Clone, Copy, Debug)]
struct Page {
    second: i64,
    is_later: bool,
}

impl Page {
    fn asked(request: &Request, of_arrivals: bool) -> Result<Self, Error> {
        let is_later = |word| {
            [("LATER", true), ("EARLIER", false)]
                .into_iter()
                .find(|(own, _)| *own == word)
                .map(|(_, is)| is)
        };
        if let Some(cursor) = request.asked.text("pageCursor") {
            let read = |(word, second): (_, &str)| {
                Some(Self { second: second.parse().ok()?, is_later: is_later(word)? })
            };
            return cursor
                .split_once('.')
                .and_then(read)
                .ok_or_else(|| Asked::refusal("pageCursor", "give one of a board as it is"));
        }
        let is_later = request.asked.text("direction").map_or(Some(!of_arrivals), is_later);
        Ok(Self {
            second: request.asked.time()?.resolve(request.network.time_zone()).0.as_second(),
            is_later: is_later
                .ok_or_else(|| Asked::refusal("direction", "choose EARLIER or LATER"))?,
        })
    }

    fn query(self, place: Place) -> Result<Query, Error> {
        let when = Timestamp::from_second(self.second)
            .map_err(|cause| Asked::refusal("pageCursor", cause))?
            .into();
        Ok(if self.is_later {
            Query::around(place).depart_at(when)
        } else {
            Query::around(place).arrive_by(when)
        })
    }
}

fn stop_time(request: &Request, event: &Departure, of_arrivals: bool) -> Result<Value, Error> {
    let Request { network, asked, writing, .. } = *request;
    let (leg, details, trip) = (event.leg(), event.details(), event.trip());
    let whole = network.trip(&trip, None)?;
    let ride =
        if of_arrivals { event.ride_on_arrival() } else { leg.ride.expect("a board lists rides") };
    let (halt, others) = match of_arrivals {
        true => details.stops.split_last(),
        false => details.stops.split_first(),
    }
    .expect("a ride has stops");
    let notices =
        [&leg.alerts[..], if of_arrivals { &leg.to_alerts } else { &leg.from_alerts }].concat();
    let notices = alerts(&notices).filter(|_| asked.flag("withAlerts", true).unwrap_or(true));
    let others = asked.flag("fetchStops", false)?.then(|| writing.halts(others));
    let is_cancelled = |halts: &[Halt]| halts.iter().all(|halt| halt.cancelled);
    let own = json!({
        "place": with(writing.halt(halt), json!({"alerts": notices})),
        "realTime": halt.realtime,
        "tripFrom": writing.location(&whole.leg().from, ""),
        "tripTo": writing.location(&whole.leg().to, ""),
        if of_arrivals { "previousStops" } else { "nextStops" }: others,
        "pickupDropoffType": if halt.cancelled { "NOT_ALLOWED" } else { "NORMAL" },
        "cancelled": halt.cancelled,
        "tripCancelled": halt.cancelled && is_cancelled(&whole.details().stops),
        // The schema demands these, and has no word for what is not known.
        "directionId": "",
        "bikesAllowed": false,
        "reservation": "NONE",
        "wheelchairAccessible": if ride.wheelchair_accessible == Some(true) { "ACCESSIBLE" } else { "NOT_ACCESSIBLE" },
    });
    Ok(with(line(&ride, &trip), own))
}

pub fn stop_times(request: Request) -> Result<Value, Error> {
    let Request { network, asked, writing, .. } = request;
    if asked.flag("both", false)? {
        return Err(Asked::refusal("both", "ask for departures and arrivals one after the other"));
    }
    let place = match asked.place(network, "stopId") {
        Err(_) if asked.text("center").is_some() => Place::at(asked.point("center")?),
        place => place?,
    };
    let of_arrivals = asked.flag("arriveBy", false)?;
    let metres = asked.number("radius", 0..=FARTHEST_METRES as u32)?.map(f64::from);
    let (page, modes) = (Page::asked(&request, of_arrivals)?, Modes::asked(asked, "mode")?);
    let window = asked.number("window", 0..=MOST_SECONDS)?;
    let count = asked
        .number("n", 0..=u32::MAX)?
        .unwrap_or(if window.is_some() { 0 } else { COUNT })
        .min(MOST_EVENTS);

    let query = page
        .query(place.clone())?
        .route_types(|kind| modes.admits(kind))
        .maybe(asked.language(), Query::language);
    let has_whole_places = !asked.flag("exactRadius", false)?;
    let listing = Listing { of_arrivals, metres, has_whole_places, keeps_ties: true };
    let board = match if window.is_some() { MOST_EVENTS } else { count } {
        0 => None,
        count => Some(network.board(&query.count(count as usize), listing)?),
    };
    let second = |event: &Departure| {
        let leg = event.leg();
        if of_arrivals { leg.arrival } else { leg.departure }.timestamp().as_second()
    };
    let mut events = Vec::from_iter(
        board.iter().flat_map(|board| board.departures()).map(|event| (second(event), event)),
    );
    let away = |second: i64| second.abs_diff(page.second);
    let counted = events.iter().take(count as usize).map(|&(second, _)| away(second)).max();
    events.retain(|&(second, _)| Some(away(second)) <= counted.max(window.map(u64::from)));
    events.sort_by_key(|&(second, _)| second);

    // The page holds all that there is from its own second to that of its furthest event.
    let step = if page.is_later { -1 } else { 1 };
    let furthest = if page.is_later { events.last() } else { events.first() };
    let [back, onward] = [Some(page.second + step), furthest.map(|(second, _)| second - step)];
    let [earlier, later] = if page.is_later { [back, onward] } else { [onward, back] };
    let cursor = |word, second: Option<i64>| {
        second.map(|second| format!("{word}.{second}")).unwrap_or_default()
    };
    let times = events.iter().map(|(_, event)| stop_time(&request, event, of_arrivals));
    Ok(json!({
        "stopTimes": times.collect::<Result<Vec<_>, _>>()?,
        "place": writing.place(&place, "center")?,
        "previousPageCursor": cursor("EARLIER", earlier),
        "nextPageCursor": cursor("LATER", later),
    }))
}

pub fn trip(Request { network, asked, writing, .. }: Request) -> Result<Value, Error> {
    let find = |part| network.trip(part, asked.language()).map_err(|error| error.about("tripId"));
    let runs =
        trip_ids::split(asked.required("tripId")?).map(find).collect::<Result<Vec<_>, _>>()?;
    let mut legs = Vec::from_iter(runs.iter().map(|run| (run.leg(), run.details())));
    for ride in legs[1..].iter_mut().filter_map(|(leg, _)| leg.ride.as_mut()) {
        ride.stays_seated = true;
    }
    Ok(writing.legs(&legs, TransferMode::Walk))
}
