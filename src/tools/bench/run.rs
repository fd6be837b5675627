//! Which algorithms are timed on which transfer graphs.

use std::path::{Path, PathBuf};

use stoop_model::graph::Transfers;
use stoop_model::ids::ModeId;
use stoop_model::text::{Printable, duration};
use stoop_model::time::Seconds;
use stoop_pipeline::progress::Progress;

use super::measure::{Measured, measure};
use super::queries::{self, Queries};
use super::report::{Line, Report};
use crate::error::{Error, ErrorKind, Result};
use crate::network::{ModeData, Network};
use crate::request::{Algorithm, Query, TransferMethod};
use crate::tools::log::warn;
use crate::tools::sample;

#[derive(Debug)]
pub struct Bench {
    pub queries: Queries,
    /// If there are none: those with a closure, and outside a sweep also those with shortcuts.
    pub algorithms: Vec<Algorithm>,
    /// The thresholds of the closures to compute and time, in place of the stored one.
    pub closure_sweep: Vec<Seconds>,
    /// Whether the searches use only what the papers have.
    pub is_plain: bool,
    /// Where to write the queries with their answers.
    pub write_queries: Option<PathBuf>,
}

/// A network with the closure that is timed on it.
struct Subject {
    network: Network,
    threshold: Seconds,
    closure_edges: usize,
}

impl Bench {
    pub fn run(&self, folders: &[PathBuf]) -> Result<Report> {
        let mut lines = Vec::new();
        for folder in folders {
            let stored = Subject::open(folder)?;
            let mut queries = self.queries.on(&stored.network)?;
            queries.iter_mut().for_each(|query| query.is_plain = self.is_plain);
            if self.closure_sweep.is_empty() {
                let measured = self.measure_all(&stored, &queries, &mut lines)?;
                if let Some(path) = &self.write_queries {
                    queries::write(path, &stored.network, &queries, &measured)?;
                }
            }
            for &threshold in &self.closure_sweep {
                self.measure_all(&Subject::with_closure(folder, threshold)?, &queries, &mut lines)?;
            }
        }
        Ok(Report::new(lines, !self.closure_sweep.is_empty()))
    }

    fn measure_all(
        &self,
        subject: &Subject,
        queries: &[Query],
        lines: &mut Vec<Line>,
    ) -> Result<Vec<Measured>> {
        let (network, is_sweep) = (&subject.network, !self.closure_sweep.is_empty());
        let is_default = |algorithm: &Algorithm| match algorithm.transfer_method() {
            TransferMethod::Closure => true,
            TransferMethod::Shortcuts(_) => !is_sweep,
            TransferMethod::Streets => false,
        };
        let defaults: Vec<_> = Algorithm::GRID.into_iter().filter(is_default).collect();
        let name = Printable(network.data().folder.display());
        let at =
            if is_sweep { format!(" at {}", duration(subject.threshold)) } else { String::new() };
        let mut all = Vec::new();
        for &algorithm in if self.algorithms.is_empty() { &defaults } else { &self.algorithms } {
            let task = Progress::on_stderr()
                .task(format!("{algorithm} on {name}{at}"), queries.len() as u64);
            let measured = match measure(network, queries, algorithm, &task) {
                Err(error) if error.kind() == ErrorKind::NotBuilt && self.algorithms.is_empty() => {
                    warn(format_args!("{algorithm} is left out: {name} has no shortcuts for it"));
                    continue;
                }
                measured => measured?,
            };
            let edges = subject.edges(measured.algorithm.transfer_method(), &queries[0])?;
            lines.push(Line::new(network, &measured, edges, subject.threshold));
            all.push(measured);
        }
        Ok(all)
    }
}

fn default_mode(network: &Network) -> &ModeData {
    &network.data().modes[ModeId::default()]
}

impl Subject {
    fn open(folder: &Path) -> Result<Self> {
        let network = Network::open(folder)?;
        let about = &default_mode(&network).about;
        Ok(Self { threshold: about.closure_threshold, closure_edges: about.closure.edges, network })
    }

    fn with_closure(folder: &Path, threshold: Seconds) -> Result<Self> {
        let network = Network::open(folder)?;
        let (mode, longest) =
            (default_mode(&network), network.data().manifest.settings.max_duration);
        let core = &mode.cores()?.forward;
        let closure =
            stoop_pipeline::closure::closure(core, Some(threshold), longest, Progress::on_stderr());
        let (_, graph) = closure.map_err(Error::build)?;
        let closure_edges = graph.items().len();
        mode.closure_of(|| Ok(Transfers::sorted(graph)))?;
        Ok(Self { network, threshold, closure_edges })
    }

    /// The size of the transfer graph with which `query` has run.
    fn edges(&self, method: TransferMethod, query: &Query) -> Result<usize> {
        let mode = default_mode(&self.network);
        match method {
            TransferMethod::Closure => Ok(self.closure_edges),
            TransferMethod::Streets => Ok(mode.about.edges),
            TransferMethod::Shortcuts(kind) => {
                let instant = sample::instant(&self.network, query);
                let day = self.network.day_at(
                    instant,
                    0,
                    query.direction,
                    self.network.data().passenger(query)?,
                )?;
                let shortcuts = day.shortcuts(kind).expect("the query has used them");
                Ok(mode.shortcut_union(&shortcuts.parts)?.graph().items().len())
            }
        }
    }
}
