//! Errors as the exceptions of `stoop.errors`.

use std::fmt::Display;

use pyo3::prelude::*;
use stoop::ErrorKind;

/// An error on its way to Python. It can be made without the GIL.
pub struct Failure {
    class: &'static str,
    message: String,
    /// As JSON.
    candidates: String,
}

pub type Outcome<T> = Result<T, Failure>;

impl Failure {
    /// An argument makes no sense.
    pub fn invalid(name: &str, cause: impl Display) -> Self {
        Self {
            class: "InvalidArgumentError",
            message: format!("{name}: {cause}"),
            candidates: "[]".into(),
        }
    }
}

impl From<stoop::Error> for Failure {
    fn from(error: stoop::Error) -> Self {
        let class = match error.kind() {
            ErrorKind::InvalidArgument => "InvalidArgumentError",
            ErrorKind::UnknownPlace => "UnknownPlaceError",
            ErrorKind::AmbiguousPlace => "AmbiguousPlaceError",
            ErrorKind::DateNotCovered => "DateNotCoveredError",
            ErrorKind::NotBuilt => "NotBuiltError",
            ErrorKind::NoNetwork => "NoNetworkError",
            ErrorKind::NewerFormat => "NewerFormatError",
            ErrorKind::Damaged => "DamagedError",
            ErrorKind::BadInput => "BadInputError",
            ErrorKind::Io => "IoError",
            _ => "StoopError",
        };
        Self {
            class,
            message: error.to_string(),
            candidates: serde_json::json!(error.candidates()).to_string(),
        }
    }
}

impl From<Failure> for PyErr {
    fn from(Failure { class, message, candidates }: Failure) -> Self {
        Python::attach(|py| {
            let errors = py.import("stoop.errors");
            let made = errors
                .and_then(|errors| errors.call_method1("_make", (class, message, candidates)));
            made.map_or_else(|other| other, Self::from_value)
        })
    }
}
