//! The parameters of the API. Their list both checks requests and describes them.

use std::fmt::Display;

use serde_json::{Value, json};
use stoop_model::mode::Mode;
use stoop_model::text::quoted;

use crate::{Algorithm, Error, Query, Vehicle};

#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub name: &'static str,
    pub about: &'static str,
    pub schema: fn() -> Value,
    pub is_required: bool,
}

impl Parameter {
    pub const fn text(name: &'static str, about: &'static str) -> Self {
        Self::new(name, about, || json!({"type": "string", "minLength": 1}))
    }

    pub const fn new(name: &'static str, about: &'static str, schema: fn() -> Value) -> Self {
        Self { name, about, schema, is_required: false }
    }

    pub const fn required(self) -> Self {
        Self { is_required: true, ..self }
    }
}

pub const MOST_JOURNEYS: usize = 30;
/// The most stops, places or departures of one answer, and how many stops or places it has by default.
pub const MOST_FOUND: usize = 100;
pub const FOUND: usize = 20;
pub const FARTHEST_METRES: usize = 5000;
pub const NEAR_METRES: usize = 500;

pub const FROM: Parameter = Parameter::text(
    "from",
    "Where to start: a name, an address, stop:ID, stop:FEED:ID, LAT,LON, or a candidate's place",
)
.required();
const TO: Parameter = Parameter::text("to", "Where to go, written like from").required();
const PLACE: Parameter =
    Parameter::text("place", "Where: a name, stop:ID, LAT,LON, or a candidate's place").required();
const DEPART: Parameter = Parameter::text(
    "depart",
    "Leave at this time or later, such as 2024-10-02T08:00; by default now",
);
const MODES: Parameter =
    Parameter::new("modes", "Use only these kinds of vehicle, separated by commas", || {
        let kind = Vehicle::ALL.map(Vehicle::name).join("|");
        json!({"type": "string", "pattern": format!("^({kind})(,({kind}))*$")})
    });
pub const LANGUAGE: Parameter =
    Parameter::text("language", "The language for alerts, such as de; by default the feed's");
const FORMAT: Parameter = Parameter::new(
    "format",
    "GeoJSON draws each leg",
    || json!({"type": "string", "enum": ["json", "geojson"], "default": "json"}),
);
const LIMIT: Parameter =
    Parameter::new("limit", "How many to return", || number(MOST_FOUND, FOUND));

/// When to travel, and with what.
pub const COMMON: &[Parameter] = &[
    DEPART,
    Parameter::text("arrive", "In place of depart: arrive by this time"),
    Parameter::new(
        "max_rides",
        "Consider only journeys with at most this many rides",
        || json!({"type": "integer", "minimum": 0}),
    ),
    MODES,
    Parameter::new(
        "transfer_mode",
        "One that the network was built with; by default its first",
        || json!({"type": "string", "enum": Mode::ALL}),
    ),
    Parameter::text(
        "change_time",
        "Added to the walk of every transfer that is not guaranteed, such as 90s",
    ),
    Parameter::text("max_walk", "The longest single walk, such as 20min"),
];

pub const ROUTE: &[Parameter] = &[
    FROM,
    TO,
    Parameter::text(
        "window",
        "Find the best journeys for this long after depart or before arrive, such as 2h; at most 6h",
    ),
    Parameter::new("algorithm", "The criteria and the way to transfer", || {
        let names: Vec<_> = Algorithm::all().map(Algorithm::name).collect();
        json!({"type": "string", "enum": names, "default": "auto"})
    }),
    Parameter::new(
        "no_early_pruning",
        "Changes the speed and never the answer",
        || json!({"type": "boolean"}),
    ),
    Parameter::new(
        "arrival_slack",
        "How many times as long as its anchor a restricted journey may take",
        slack,
    ),
    Parameter::new("trip_slack", "How many times as many rides as its anchor it may have", slack),
    LANGUAGE,
    FORMAT,
];

pub const PLAN: &[Parameter] = &[
    FROM,
    TO,
    Parameter::new("count", "The most journeys to return", || number(MOST_JOURNEYS, 5)),
    Parameter::text("cursor", "The earlier or later of a plan with the same parameters"),
    Parameter::new(
        "walk_weight",
        "How many times the walking counts on top of the arrival",
        || json!({"type": "number", "minimum": 0, "maximum": 100, "default": 1}),
    ),
    Parameter::text("ride_cost", "What each ride counts; by default 5min"),
    LANGUAGE,
    FORMAT,
];

pub const DEPARTURES: &[Parameter] = &[
    PLACE,
    DEPART,
    Parameter::new("count", "How many to return", || number(MOST_FOUND, 10)),
    MODES,
    LANGUAGE,
];

pub const SEARCH: &[Parameter] = &[
    Parameter::new(
        "q",
        "Words of the name, whatever their case and accents, or an id",
        || json!({"type": "string"}),
    )
    .required(),
    LIMIT,
];

pub const NEARBY: &[Parameter] =
    &[PLACE, Parameter::new("radius", "In metres", || number(FARTHEST_METRES, NEAR_METRES)), LIMIT];

fn number(most: usize, default: usize) -> Value {
    json!({"type": "integer", "minimum": 1, "maximum": most, "default": default})
}

fn slack() -> Value {
    json!({"type": "number", "minimum": 1, "default": Query::DEFAULT_SLACK})
}

/// The parameters of one request.
#[derive(Debug)]
pub struct Given(Vec<(&'static str, String)>);

impl Given {
    /// A name may have dashes, as its flag does.
    pub fn parse(query: &str, known: &[&[Parameter]]) -> Result<Self, Error> {
        let (known, mut given) = (known.iter().copied().flatten(), Self(Vec::new()));
        for (name, value) in form_urlencoded::parse(query.as_bytes()) {
            let Some(parameter) = known.clone().find(|known| known.name == name.replace('-', "_"))
            else {
                let names: Vec<_> = known.map(|known| known.name).collect();
                let names = if names.is_empty() { "none".into() } else { names.join(", ") };
                return Err(Error::invalid(format!(
                    "{} is not a parameter\n  this path takes {names}",
                    quoted(&name)
                )));
            };
            if given.text(parameter.name).is_some() {
                return Err(Error::invalid(format!("{} is given twice", parameter.name)));
            }
            given.0.push((parameter.name, value.into()));
        }
        match known.clone().find(|known| known.is_required && given.text(known.name).is_none()) {
            Some(missing) => Err(Error::invalid(format!("{} is missing", missing.name))),
            None => Ok(given),
        }
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.0.iter().find(|(known, _)| *known == name).map(|(_, value)| value.as_str())
    }

    /// A value as `read` takes it, if it was given.
    pub fn get<T, E: Display>(
        &self,
        name: &str,
        read: impl Fn(&str) -> Result<T, E>,
    ) -> Result<Option<T>, Error> {
        self.text(name)
            .map(read)
            .transpose()
            .map_err(|cause| Error::invalid(format!("{name}: {cause}")))
    }

    /// The same for values that are separated by commas.
    pub fn list<T, E: Display>(
        &self,
        name: &str,
        read: impl Fn(&str) -> Result<T, E>,
    ) -> Result<Option<Vec<T>>, Error> {
        self.get(name, |text| text.split(',').map(&read).collect())
    }
}
