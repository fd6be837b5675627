//! The endpoints under `/v1`.

use std::time::Duration;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde_json::json;

use super::call::{Body, Call, up_to};
use super::parameters::{
    COMMON, DEPARTURES, FARTHEST_METRES, FOUND, FROM, LANGUAGE, MOST_FOUND, MOST_JOURNEYS,
    NEAR_METRES, NEARBY, PLAN, Parameter, ROUTE, SEARCH,
};
use crate::answer::{
    AnswerJson, AnswerMap, BoardJson, FullLegJson, IsochronesJson, PlanJson, PlanMap, encode,
};
use crate::tools::parse::{DEFAULT_CUTOFFS, duration, slack};
use crate::tools::{InfoJson, StopJson};
use crate::{Candidate, Error, Query};

const LONGEST_WINDOW: Duration = Duration::from_hours(6);
const LONGEST_CUTOFF: Duration = Duration::from_hours(3);
const MOST_CUTOFFS: usize = 8;

#[derive(Debug)]
pub struct Endpoint {
    pub path: &'static str,
    pub about: &'static str,
    pub parameters: &'static [&'static [Parameter]],
    pub schema: fn(&mut SchemaGenerator) -> Schema,
    /// That of its answer as GeoJSON, if it has one.
    pub map_schema: Option<fn(&mut SchemaGenerator) -> Schema>,
    pub answer: fn(Call) -> Result<Body, Error>,
}

fn one<T: JsonSchema>(schemas: &mut SchemaGenerator) -> Schema {
    schemas.subschema_for::<T>()
}

fn either<A: JsonSchema, B: JsonSchema>(schemas: &mut SchemaGenerator) -> Schema {
    json_schema!({"anyOf": [one::<A>(schemas), one::<B>(schemas)]})
}

pub static ENDPOINTS: [Endpoint; 9] = [
    Endpoint {
        path: "/v1/plan",
        about: "A few journeys for a passenger, with later departures among them",
        parameters: &[PLAN, COMMON],
        schema: either::<PlanJson, PlanMap>,
        map_schema: Some(one::<PlanMap>),
        answer: plan,
    },
    Endpoint {
        path: "/v1/route",
        about: "The optimal journeys between two places",
        parameters: &[ROUTE, COMMON],
        schema: either::<AnswerJson, AnswerMap>,
        map_schema: Some(one::<AnswerMap>),
        answer: route,
    },
    Endpoint {
        path: "/v1/isochrone",
        about: "The areas that can be reached from a place, or with arrive those that reach it",
        parameters: &[
            &[
                FROM,
                Parameter::text(
                    "cutoffs",
                    "Up to 8 travel times of at most 3h; by default 15min,30min,45min",
                ),
                Parameter::text(
                    "window",
                    "Leave at each minute of this duration, or arrive by each; at most 6h",
                ),
                Parameter::new(
                    "percentile",
                    "The share of those minutes from which a point must be reached in time",
                    || json!({"type": "integer", "minimum": 0, "maximum": 100, "default": 50}),
                ),
            ],
            COMMON,
        ],
        schema: one::<IsochronesJson>,
        map_schema: Some(one::<IsochronesJson>),
        answer: isochrone,
    },
    Endpoint {
        path: "/v1/departures",
        about: "The next departures at a place, with those that are cancelled",
        parameters: &[DEPARTURES],
        schema: one::<BoardJson>,
        map_schema: None,
        answer: |call| {
            let query = Query::around(call.place("place")?)
                .maybe(call.number("count", MOST_FOUND)?, Query::count);
            Body::of(&call.network.departures(&call.with_common(query)?)?)
        },
    },
    Endpoint {
        path: "/v1/trip",
        about: "The calls of one vehicle, and its line",
        parameters: &[&[
            Parameter::text("trip", "The trip of a departure or of a plan's leg").required(),
            LANGUAGE,
        ]],
        schema: one::<FullLegJson>,
        map_schema: None,
        answer: |Call { network, given, .. }| {
            Body::of(&network.trip(given.text("trip").unwrap_or_default(), given.text("language"))?)
        },
    },
    Endpoint {
        path: "/v1/places",
        about: "Stops, streets, addresses and landmarks, the likeliest first",
        parameters: &[SEARCH],
        schema: one::<Vec<Candidate>>,
        map_schema: None,
        answer: |call| {
            first(&call, call.network.search_places(call.given.text("q").unwrap_or_default())?)
        },
    },
    Endpoint {
        path: "/v1/nearby",
        about: "The stops around a place, the nearest first",
        parameters: &[NEARBY],
        schema: one::<Vec<Candidate>>,
        map_schema: None,
        answer: |call| {
            let metres = call.number("radius", FARTHEST_METRES)?.unwrap_or(NEAR_METRES);
            first(&call, call.network.stops_near(&call.place("place")?, metres as f64)?)
        },
    },
    Endpoint {
        path: "/v1/stops",
        about: "Stops and stations, best match first",
        parameters: &[SEARCH],
        schema: one::<Vec<StopJson>>,
        map_schema: None,
        answer: |call| {
            first(&call, call.network.search_stops(call.given.text("q").unwrap_or_default()))
        },
    },
    Endpoint {
        path: "/v1/info",
        about: "What the network covers and how large it is",
        parameters: &[],
        schema: one::<InfoJson>,
        map_schema: None,
        answer: |call| Body::of(&call.network.info()?),
    },
];

/// As many of `found` as the call asks for.
fn first(call: &Call, found: impl Iterator<Item = impl serde::Serialize>) -> Result<Body, Error> {
    Body::of(&Vec::from_iter(found.take(call.number("limit", MOST_FOUND)?.unwrap_or(FOUND))))
}

fn plan(call: Call) -> Result<Body, Error> {
    let given = call.given;
    let query = Query::new(call.place("from")?, call.place("to")?)
        .maybe(call.number("count", MOST_JOURNEYS)?, Query::count)
        .maybe(given.get("cursor", str::parse)?, Query::cursor)
        .maybe(given.get("walk_weight", str::parse)?, Query::walk_weight)
        .maybe(given.get("ride_cost", duration)?, Query::ride_cost);
    let (is_map, query) = (call.wants_map()?, call.with_common(query)?);
    let plan = call.router.plan(&query)?;
    if is_map { Ok(Body::GeoJson(plan.to_geojson())) } else { Body::of(&plan) }
}

fn route(call: Call) -> Result<Body, Error> {
    let given = call.given;
    let query = Query::new(call.place("from")?, call.place("to")?)
        .maybe(given.get("window", up_to(LONGEST_WINDOW))?, Query::window)
        .maybe(given.get("algorithm", str::parse)?, Query::algorithm)
        .early_pruning(given.get("no_early_pruning", str::parse)? != Some(true))
        .maybe(given.get("arrival_slack", slack)?, Query::arrival_slack)
        .maybe(given.get("trip_slack", slack)?, Query::trip_slack);
    let (is_map, query) = (call.wants_map()?, call.with_common(query)?);
    let answer = call.router.route(&query)?;
    if is_map {
        Ok(Body::GeoJson(encode(&AnswerMap::new(&answer, Some(call.deadline))?)))
    } else {
        Body::of(&answer)
    }
}

fn isochrone(call: Call) -> Result<Body, Error> {
    let defaults = || DEFAULT_CUTOFFS.split(',').flat_map(duration).collect();
    let cutoffs = call.given.list("cutoffs", up_to(LONGEST_CUTOFF))?.unwrap_or_else(defaults);
    if cutoffs.len() > MOST_CUTOFFS {
        return Err(Error::invalid(format!(
            "cutoffs: the server's limit is {MOST_CUTOFFS} of them"
        )));
    }
    let percent = |text: &str| {
        text.parse().ok().filter(|&percent| percent <= 100).ok_or("give a number from 0 to 100")
    };
    let query = call
        .with_common(Query::around(call.place("from")?))?
        .maybe(call.given.get("window", up_to(LONGEST_WINDOW))?, Query::window)
        .maybe(call.given.get("percentile", percent)?, Query::percentile);
    Ok(Body::GeoJson(call.router.isochrones(&query, &cutoffs)?.to_geojson()))
}
