//! The settings of a matrix.

use stoop_pipeline::progress::Progress;

use crate::network::Network;
use crate::tools::monitor::Monitor;
use crate::tools::points::Points;

/// Finds the travel times between two sets of [`Points`] on all cores, as `stoop matrix` does, or sums
/// [what they reach](Self::accessibility). For one origin, use [`Router::travel_times`](crate::Router::travel_times).
///
/// Its methods take a function that makes the [`Query::around`](crate::Query::around) of a place. That is an origin,
/// or for an arrive-by query a destination. Queries without a time all leave at the moment of the call.
///
/// ```no_run
/// use stoop::{Matrix, Network, Points, Query};
///
/// let network = Network::open("networks/porto")?;
/// let (zones, when) = (Points::read(&network, "zones.csv")?, "2024-10-02T08:00".parse()?);
/// let query = |origin| Query::around(origin).depart_at(when);
/// Matrix::new(&network, &zones, &zones).write_csv(query, std::io::stdout())?;
/// # Ok::<(), stoop::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Matrix<'a> {
    pub(super) network: Network,
    pub(super) origins: &'a Points,
    pub(super) destinations: &'a Points,
    pub(super) percentiles: Vec<u8>,
    pub(super) in_minutes: bool,
    pub(super) breakdown: bool,
    pub(super) omit_unreached: bool,
    pub(super) escape_formulas: bool,
    pub(super) threads: usize,
    pub(super) progress: Progress,
    pub(super) monitor: Monitor,
}

impl<'a> Matrix<'a> {
    /// A matrix with one column of times in seconds: over a window, their median.
    pub fn new(network: &Network, origins: &'a Points, destinations: &'a Points) -> Self {
        Self {
            network: network.clone(),
            origins,
            destinations,
            percentiles: Vec::new(),
            in_minutes: false,
            breakdown: false,
            omit_unreached: false,
            escape_formulas: false,
            threads: 0,
            progress: Progress::default(),
            monitor: Monitor::new(),
        }
    }

    /// In place of `travel_time`, writes a column such as `travel_time_p25` for each of these.
    pub fn percentiles(self, percents: impl IntoIterator<Item = u8>) -> Self {
        let mut percentiles = Vec::new();
        for percent in percents {
            if !percentiles.contains(&percent) {
                percentiles.push(percent);
            }
        }
        Self { percentiles, ..self }
    }

    /// Writes minutes, rounded up, in place of seconds. The parts of a breakdown still add up.
    pub fn in_minutes(self, in_minutes: bool) -> Self {
        Self { in_minutes, ..self }
    }

    /// Adds to each travel time its [parts](crate::Breakdown): `access_time`, `wait_time`, `ride_time`,
    /// `transfer_time`, `egress_time` and `rides`.
    pub fn breakdown(self, breakdown: bool) -> Self {
        Self { breakdown, ..self }
    }

    /// Leaves out the pairs that have no time at all.
    pub fn omit_unreached(self, omit_unreached: bool) -> Self {
        Self { omit_unreached, ..self }
    }

    /// Puts an apostrophe before each id in CSV that a spreadsheet would take for a formula.
    pub fn escape_formulas(self, escape_formulas: bool) -> Self {
        Self { escape_formulas, ..self }
    }

    /// Sets the number of threads. 0, the default, is one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Reports progress on standard error, and each note as it arises.
    pub fn show_progress(self) -> Self {
        Self { progress: Progress::on_stderr(), ..self }
    }

    /// Lets another thread follow and cancel the work.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Those that are asked for, or else the median.
    pub(super) fn percents(&self) -> &[u8] {
        if self.percentiles.is_empty() { &[50] } else { &self.percentiles }
    }
}
