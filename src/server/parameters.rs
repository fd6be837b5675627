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

pub const FROM: Parameter =
    Parameter::text("from", "Where to start: stop:ID, stop:FEED:ID, LAT,LON, or a stop's name")
        .required();

/// When to travel, and with what.
pub const COMMON: &[Parameter] = &[
    Parameter::text(
        "depart",
        "Leave at this time or later, such as 2024-10-02T08:00; by default now",
    ),
    Parameter::text("arrive", "In place of depart: arrive by this time"),
    Parameter::new(
        "max_rides",
        "Consider only journeys with at most this many rides",
        || json!({"type": "integer", "minimum": 0}),
    ),
    Parameter::new("modes", "Use only these kinds of vehicle, separated by commas", || {
        let kind = Vehicle::ALL.map(Vehicle::name).join("|");
        json!({"type": "string", "pattern": format!("^({kind})(,({kind}))*$")})
    }),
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
    Parameter::text("to", "Where to go, written like from").required(),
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
    Parameter::text("language", "The language for alerts, such as de; by default the feed's"),
    Parameter::new(
        "format",
        "GeoJSON draws each leg",
        || json!({"type": "string", "enum": ["json", "geojson"], "default": "json"}),
    ),
];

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
