//! How much an opportunity counts at some travel time.

use std::f64::consts::PI;
use std::time::Duration;

use stoop_model::text::quoted;

use crate::error::{Error, Result};

const DEFAULT_WIDTH: Duration = Duration::from_mins(10);

/// How the weight of an opportunity falls from 1 with its travel time `t`, around a cut-off `c`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decay {
    /// 1 strictly under the cut-off, and 0 from there on.
    #[default]
    Step,
    /// Falls evenly to 0 over this width, whose middle is the cut-off.
    Linear(Duration),
    /// Halves with every cut-off: `0.5^(t/c)`.
    Exponential,
    /// The share of a logistic distribution that lies beyond `t`, scaled to be 1 at once. Its median is the cut-off,
    /// and this its standard deviation.
    Logistic(Duration),
}

impl Decay {
    /// `step`, `linear`, `exponential` or `logistic`. The two that have a width get 10 minutes by default.
    ///
    /// # Errors
    ///
    /// Fails on another name, and on a width for a decay that has none.
    pub fn named(name: &str, width: Option<Duration>) -> Result<Self> {
        match (&*name.trim().to_ascii_lowercase(), width) {
            ("step", None) => Ok(Self::Step),
            ("exponential", None) => Ok(Self::Exponential),
            ("linear", _) => Ok(Self::Linear(width.unwrap_or(DEFAULT_WIDTH))),
            ("logistic", _) => Ok(Self::Logistic(width.unwrap_or(DEFAULT_WIDTH))),
            ("step" | "exponential", _) => {
                Err(Error::invalid("only a linear or a logistic decay has a width"))
            }
            _ => Err(Error::invalid(format!(
                "{} is no decay\n  choose step, linear, exponential or logistic",
                quoted(name)
            ))),
        }
    }

    /// Both are in seconds, and `cutoff` is positive.
    pub(super) fn weight(self, time: f64, cutoff: f64) -> f64 {
        match self {
            Self::Linear(width) if !width.is_zero() => {
                (0.5 - (time - cutoff) / width.as_secs_f64()).clamp(0.0, 1.0)
            }
            Self::Exponential => (-time / cutoff).exp2(),
            Self::Logistic(deviation) if !deviation.is_zero() => {
                let scale = deviation.as_secs_f64() * 3.0_f64.sqrt() / PI;
                let beyond = |time: f64| 1.0 / (1.0 + ((time - cutoff) / scale).exp());
                beyond(time) / beyond(0.0)
            }
            Self::Step | Self::Linear(_) | Self::Logistic(_) => f64::from(time < cutoff),
        }
    }

    /// A travel time beyond which nothing counts, if there is one.
    pub(super) fn horizon(self, cutoff: Duration) -> Option<Duration> {
        match self {
            Self::Step => Some(cutoff),
            Self::Linear(width) => cutoff.checked_add(width / 2),
            Self::Exponential | Self::Logistic(_) => None,
        }
    }
}
