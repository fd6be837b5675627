//! The endpoints under `/v1`.

use std::time::{Duration, Instant};

use schemars::{Schema, SchemaGenerator, json_schema};
use serde_json::json;

use super::parameters::{COMMON, FROM, Given, Parameter, ROUTE};
use crate::answer::{AnswerJson, AnswerMap, IsochronesJson, encode};
use crate::tools::parse::{DEFAULT_CUTOFFS, duration, slack};
use crate::tools::{InfoJson, StopJson};
use crate::{Error, Network, Place, Query, Router, When};

const LONGEST_WINDOW: Duration = Duration::from_hours(6);
const LONGEST_CUTOFF: Duration = Duration::from_hours(3);
const MOST_CUTOFFS: usize = 8;
const MOST_STOPS: usize = 100;

/// A request on a thread of the pool.
#[derive(Debug)]
pub struct Call<'a> {
    pub network: &'a Network,
    pub router: &'a mut Router,
    pub given: &'a Given,
    pub deadline: Instant,
}

#[derive(Debug)]
pub struct Endpoint {
    pub path: &'static str,
    pub about: &'static str,
    pub parameters: &'static [&'static [Parameter]],
    pub schema: fn(&mut SchemaGenerator) -> Schema,
    /// Makes the JSON.
    pub answer: fn(Call) -> Result<String, Error>,
}

pub static ENDPOINTS: [Endpoint; 4] = [
    Endpoint {
        path: "/v1/route",
        about: "The optimal journeys between two places",
        parameters: &[ROUTE, COMMON],
        schema: |schemas| json_schema!({"anyOf": [schemas.subschema_for::<AnswerJson>(), schemas.subschema_for::<AnswerMap>()]}),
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
            ],
            COMMON,
        ],
        schema: |schemas| schemas.subschema_for::<IsochronesJson>(),
        answer: isochrone,
    },
    Endpoint {
        path: "/v1/stops",
        about: "Stops and stations, best match first",
        parameters: &[&[
            Parameter::new(
                "q",
                "Words of the name, whatever their case and accents, or an id",
                || json!({"type": "string"}),
            )
            .required(),
            Parameter::new(
                "limit",
                "How many to return",
                || json!({"type": "integer", "minimum": 1, "maximum": MOST_STOPS, "default": 20}),
            ),
        ]],
        schema: |schemas| schemas.subschema_for::<Vec<StopJson>>(),
        answer: stops,
    },
    Endpoint {
        path: "/v1/info",
        about: "What the network covers and how large it is",
        parameters: &[],
        schema: |schemas| schemas.subschema_for::<InfoJson>(),
        answer: |call| Ok(encode(&call.network.info()?)),
    },
];

fn up_to(longest: Duration) -> impl Fn(&str) -> Result<Duration, String> {
    move |text| {
        Some(duration(text)?)
            .filter(|&duration| duration <= longest)
            .ok_or_else(|| format!("the server's limit is {} h", longest.as_secs() / 3600))
    }
}

impl Call<'_> {
    fn place(&self, name: &str) -> Result<Place, Error> {
        self.network
            .place(self.given.text(name).unwrap_or_default())
            .map_err(|error| error.about(name))
    }

    /// Gives `query` the parameters that all queries have, and what is left until the deadline.
    fn with_common(&self, query: Query) -> Result<Query, Error> {
        let given = self.given;
        let depart: Option<When> = given.get("depart", str::parse)?;
        let arrive: Option<When> = given.get("arrive", str::parse)?;
        if depart.is_some() && arrive.is_some() {
            return Err(Error::invalid("give depart or arrive, not both"));
        }
        Ok(query
            .maybe(depart, Query::depart_at)
            .maybe(arrive, Query::arrive_by)
            .maybe(given.get("max_rides", str::parse)?, Query::max_rides)
            .maybe(given.list("modes", str::parse)?, Query::vehicles)
            .maybe(given.get("transfer_mode", str::parse)?, Query::transfer_mode)
            .maybe(given.get("change_time", duration)?, Query::change_time)
            .maybe(given.get("max_walk", duration)?, Query::max_walk)
            .time_limit(self.deadline.saturating_duration_since(Instant::now())))
    }
}

fn route(call: Call) -> Result<String, Error> {
    let given = call.given;
    let query = Query::new(call.place("from")?, call.place("to")?)
        .maybe(given.get("window", up_to(LONGEST_WINDOW))?, Query::window)
        .maybe(given.get("algorithm", str::parse)?, Query::algorithm)
        .early_pruning(given.get("no_early_pruning", str::parse)? != Some(true))
        .maybe(given.get("arrival_slack", slack)?, Query::arrival_slack)
        .maybe(given.get("trip_slack", slack)?, Query::trip_slack)
        .maybe(given.text("language"), Query::language);
    let is_map = given.get("format", |format| match format {
        "json" | "geojson" => Ok(format == "geojson"),
        _ => Err("choose json or geojson"),
    })?;
    let query = call.with_common(query)?;
    let answer = call.router.route(&query)?;
    Ok(if is_map == Some(true) {
        encode(&AnswerMap::new(&answer, Some(call.deadline))?)
    } else {
        encode(&answer)
    })
}

fn isochrone(call: Call) -> Result<String, Error> {
    let defaults = || DEFAULT_CUTOFFS.split(',').flat_map(duration).collect();
    let cutoffs = call.given.list("cutoffs", up_to(LONGEST_CUTOFF))?.unwrap_or_else(defaults);
    if cutoffs.len() > MOST_CUTOFFS {
        return Err(Error::invalid(format!(
            "cutoffs: the server's limit is {MOST_CUTOFFS} of them"
        )));
    }
    let query = call.with_common(Query::around(call.place("from")?))?;
    Ok(encode(&call.router.isochrones(&query, &cutoffs)?))
}

fn stops(call: Call) -> Result<String, Error> {
    let in_range = |text: &str| {
        text.parse()
            .ok()
            .filter(|limit| (1..=MOST_STOPS).contains(limit))
            .ok_or(format!("give a number from 1 to {MOST_STOPS}"))
    };
    let limit = call.given.get("limit", in_range)?.unwrap_or(20);
    let found = call.network.search_stops(call.given.text("q").unwrap_or_default());
    Ok(encode(&found.take(limit).collect::<Vec<_>>()))
}
