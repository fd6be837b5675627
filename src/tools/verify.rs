//! Checking a built network.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};
use std::io::Write;

use rayon::prelude::*;
use stoop_model::graph::{Edge, Graph};
use stoop_model::ids::{StopId, VertexId};
use stoop_model::keyed::IdVec;
use stoop_model::manifest::{BuiltMode, ShortcutKind};
use stoop_model::text::{Printable, counted};
use stoop_model::time::{LONGEST_JOURNEY, NEVER, Seconds};
use stoop_pipeline::progress::Progress;

use super::sample;
use crate::engine::Router;
use crate::error::{Error, ErrorKind, Result};
use crate::network::{ModeData, Network};
use crate::request::{Algorithm, Query, TransferMethod, TransferMode};

/// From how many stops the stored walks are compared with a plain search of the streets.
const STOPS_SAMPLED: usize = 50;

/// Checks a network as `stoop verify` does: its checksums, its invariants, its stored walks against
/// Dijkstra's algorithm, and its shortcuts against street search on random queries.
#[derive(Clone, Debug)]
#[must_use]
pub struct Verify {
    network: Network,
    queries: usize,
    seed: u64,
    progress: Progress,
}

impl Verify {
    pub(crate) const DEFAULT_QUERIES: u32 = 200;

    /// A check with 200 queries for each shortcut algorithm, and the seed 1.
    pub fn new(network: &Network) -> Self {
        let queries = Self::DEFAULT_QUERIES as usize;
        Self { network: network.clone(), queries, seed: 1, progress: Progress::default() }
    }

    /// How many queries each shortcut algorithm gets, spread over the dates with shortcuts.
    pub fn queries(self, queries: usize) -> Self {
        Self { queries, ..self }
    }

    /// Chooses the queries.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Reports progress on standard error.
    pub fn show_progress(self) -> Self {
        Self { progress: Progress::on_stderr(), ..self }
    }

    /// Runs the checks, and writes a line to `log` as each passes.
    ///
    /// # Errors
    ///
    /// Fails with [`ErrorKind::Damaged`] at the first that does not.
    pub fn run(&self, mut log: impl Write) -> Result<()> {
        let mut say =
            |line: &str| writeln!(log, "{line}").and_then(|()| log.flush()).map_err(Error::output);
        let network = self.network.data();
        network.timetable.get()?;
        network.details()?;
        network.numbering()?;
        network.shapes()?;
        network.names()?;
        network.scenery.iter().try_for_each(|scenery| scenery.read().map(drop))?;
        network.modes.iter().try_for_each(|mode| self.check_walks(mode))?;
        let parts: BTreeSet<_> = network.manifest.parts().collect();
        say(&format!("checksums and invariants of {} hold", counted(parts.len(), "part")))?;
        say("sampled walks of the hierarchy, closure and shortcuts are shortest walks")?;

        for mode in &network.manifest.modes {
            let by =
                if network.modes.len() > 1 { format!("{}: ", mode.kind) } else { String::new() };
            for algorithm in Algorithm::GRID {
                if let TransferMethod::Shortcuts(kind) = algorithm.transfer_method() {
                    say(&format!("{by}{}", self.check_shortcuts(mode, kind, algorithm)?))?;
                }
            }
        }
        say(&format!("{} is sound", Printable(network.folder.display())))
    }

    fn unsound(&self, cause: String) -> Error {
        let folder = Printable(self.network.data().folder.display());
        let message = format!("{folder} is unsound: {cause}\n  build it again in a new folder");
        Error::new(ErrorKind::Damaged, message)
    }

    /// Says what was checked.
    fn check_shortcuts(
        &self,
        mode: &BuiltMode,
        kind: ShortcutKind,
        algorithm: Algorithm,
    ) -> Result<String> {
        let network = &self.network;
        let dates = network.data().manifest.dates_with_shortcuts(mode, kind);
        if dates.is_empty() {
            return Ok(format!("{algorithm} has no shortcuts to check"));
        }
        let mut queries = sample::queries(network, &dates, self.queries, self.seed);
        queries
            .iter_mut()
            .for_each(|query| query.transfer_mode = Some(TransferMode::of(mode.kind)));
        // In order of time, each date is laid out once.
        queries.sort_by_key(|query| sample::instant(network, query));
        let task = self.progress.task(algorithm, queries.len() as u64);
        queries.par_iter().try_for_each_init(
            || network.router(),
            |router, query| self.compare(router, query, algorithm).map(|()| task.advance(1)),
        )?;
        let (other, dates) = (algorithm.by_street_search(), counted(dates.len(), "date"));
        Ok(format!("{algorithm} equals {other} on {} queries over {dates}", queries.len()))
    }

    fn compare(&self, router: &mut Router, query: &Query, algorithm: Algorithm) -> Result<()> {
        let other = algorithm.by_street_search();
        let mut criteria = |algorithm| {
            let answer = router.route(&query.clone().algorithm(algorithm));
            answer.map(|answer| sample::criteria(&answer, query.direction))
        };
        if criteria(algorithm)? == criteria(other)? {
            return Ok(());
        }
        let query = sample::Fields::of(&self.network, query);
        Err(self.unsound(format!("{algorithm} and {other} differ {query}")))
    }

    /// Reads every part of `mode`, and compares its walks from some stops with the streets'.
    fn check_walks(&self, mode: &ModeData) -> Result<()> {
        let ((streets, _), core) = (mode.read_streets()?, &mode.cores()?.forward);
        let (streets, rules) = (streets.graph(), self.network.data().rulebook()?);
        let pair_walks = &mode.pair_walks(rules)?.0;
        let stored = [&mode.closure].into_iter().chain(mode.shortcuts.values());
        let graphs = stored.map(|part| part.read()).collect::<Result<Vec<_>>>()?;
        let (stops, mut swept) = (core.sweep.stop_nodes.ids(), IdVec::default());
        for from in stops.clone().step_by(stops.len() / STOPS_SAMPLED + 1) {
            let truth = dijkstra(&streets, from.into());
            core.sweep.walks_of(from, &mut swept);
            let by_sweep = stops.clone().map(|to| Edge { seconds: swept[core.node(to)], to });
            let listed = graphs.iter().flat_map(|graph| &graph.graph()[from]).copied();
            let pairs = rules.pairs.iter().zip(pair_walks).filter(|(pair, _)| pair.from == from);
            let bound = pairs.map(|(pair, &seconds)| Edge { seconds, to: pair.to });
            let is_wrong = |walk: &Edge<StopId>| {
                let shortest = truth[VertexId::from(walk.to)];
                walk.seconds != shortest && walk.seconds.min(shortest) <= LONGEST_JOURNEY
            };
            if let Some(Edge { seconds, to }) = by_sweep.chain(listed).chain(bound).find(is_wrong) {
                return Err(self.unsound(format!(
                    "{seconds} s is not the shortest walk from stop {} to stop {}",
                    from.0, to.0
                )));
            }
        }
        Ok(())
    }
}

fn dijkstra(graph: &Graph<VertexId>, from: VertexId) -> IdVec<VertexId, Seconds> {
    let mut walks = IdVec::from(vec![NEVER; graph.len()]);
    let mut queue = BinaryHeap::from([Reverse(Edge { seconds: 0, to: from })]);
    while let Some(Reverse(Edge { seconds, to })) = queue.pop() {
        if seconds < walks[to] {
            walks[to] = seconds;
            let onward = graph[to].iter().filter(|edge| walks[edge.to] == NEVER);
            queue.extend(
                onward.map(|edge| Reverse(Edge { seconds: seconds + edge.seconds, ..*edge })),
            );
        }
    }
    walks
}
