//! The bodies that are not a query's answer.

use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use schemars::JsonSchema;
use serde::Serialize;

use crate::answer::encode;
use crate::tools::warn;
use crate::{Candidate, Error, ErrorKind};

/// Why there is no answer.
#[derive(Debug, Serialize, JsonSchema)]
pub struct Refusal {
    /// The cause, and on further lines what to do.
    error: String,
    /// A word for programs, such as unknown_place.
    kind: &'static str,
    /// The places that an ambiguous or unknown name may mean.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    candidates: Vec<Candidate>,
    #[serde(skip)]
    status: u16,
}

impl Refusal {
    pub fn new(status: u16, kind: &'static str, error: impl ToString) -> Self {
        Self { error: error.to_string(), kind, candidates: Vec::new(), status }
    }

    pub fn not_found() -> Self {
        Self::new(404, "not_found", "there is no such path\n  /openapi.json lists them")
    }

    pub fn internal() -> Self {
        Self::new(500, "internal", "the server failed; its log has the cause")
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        let (status, kind) = match error.kind() {
            ErrorKind::InvalidArgument => (400, "invalid_argument"),
            ErrorKind::UnknownPlace => (400, "unknown_place"),
            ErrorKind::AmbiguousPlace => (400, "ambiguous_place"),
            ErrorKind::DateNotCovered => (400, "date_not_covered"),
            ErrorKind::NotBuilt => (400, "not_built"),
            ErrorKind::TimedOut => (504, "timeout"),
            _ => {
                warn(format_args!("error: {error}"));
                return Self::internal();
            }
        };
        Self {
            candidates: error.candidates().into(),
            ..Self::new(status, kind, error.without_command())
        }
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let status = StatusCode::from_u16(self.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        let retry =
            (status == StatusCode::SERVICE_UNAVAILABLE).then_some([(header::RETRY_AFTER, "1")]);
        (status, retry, json(&self)).into_response()
    }
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct Health {
    /// Always ok.
    pub status: &'static str,
    /// Changes with each newly published network.
    pub version: String,
}

pub const GEOJSON: &str = "application/geo+json";
pub const JSON: [(header::HeaderName, &str); 1] = [(header::CONTENT_TYPE, "application/json")];

pub fn json(value: &impl Serialize) -> Response {
    (JSON, encode(value)).into_response()
}
