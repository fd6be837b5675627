//! `stoop verify`.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};
use std::path::PathBuf;

use clap::Args;
use rayon::prelude::*;
use stoop_model::graph::{Edge, Graph};
use stoop_model::ids::StopId;
use stoop_model::text::{Printable, counted};
use stoop_model::time::{Direction, LONGEST_JOURNEY, NEVER, Seconds};
use stoop_pipeline::progress::Progress;

use super::console::{Outcome, Output, shown};
use super::sample;
use crate::algorithm::Transfer;
use crate::network::Ground;
use crate::{Algorithm, Error, ErrorKind, Network, Query, Router, TransferMode};

/// From how many stops the stored walks are compared with a plain search of the streets.
const STOPS_SAMPLED: usize = 50;

/// Check a network: its checksums, its invariants, and its shortcuts against street search
#[derive(Debug, Args)]
pub struct Arguments {
    /// The network's folder
    network: PathBuf,
    /// How many random queries each shortcut algorithm gets, spread over the dates with shortcuts
    #[arg(long, value_name = "N", default_value_t = 200)]
    #[arg(value_parser = clap::value_parser!(u32).range(..=10_000_000))]
    queries: u32,
    /// Chooses the queries
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
}

impl Arguments {
    pub fn run(self, out: &mut Output) -> Outcome {
        let network = Network::open(&self.network)?;
        let manifest = &network.0.manifest;
        network.0.timetable.get()?;
        network.0.details()?;
        for ground in &network.0.grounds {
            self.check_walks(ground)?;
        }
        let parts: BTreeSet<_> = manifest.parts().collect();
        out.line(format_args!(
            "checksums and invariants of {} hold",
            counted(parts.len(), "part")
        ))?;
        out.line("sampled walks of the hierarchy, closure and shortcuts are shortest walks")?;

        let modes = manifest
            .modes
            .iter()
            .flat_map(|mode| Algorithm::GRID.map(|algorithm| (mode, algorithm)));
        for (mode, algorithm) in modes {
            let Transfer::Shortcuts(kind) = algorithm.transfer() else { continue };
            let dates = manifest.dates_with_shortcuts(mode, kind);
            let by =
                if manifest.modes.len() > 1 { format!("{}: ", mode.kind) } else { String::new() };
            if dates.is_empty() {
                out.line(format_args!("{by}{algorithm} has no shortcuts to check"))?;
                continue;
            }
            let mut queries = sample::queries(&network, &dates, self.queries as usize, self.seed);
            let transfer_mode = Some(TransferMode::of(mode.kind));
            queries.iter_mut().for_each(|query| query.transfer_mode = transfer_mode);
            // In order of time, each date is laid out once.
            queries.sort_by_key(|query| query.when.map(|when| when.resolve(network.time_zone()).0));
            out.flush()?;
            let task = Progress::on_stderr().task(algorithm, queries.len() as u64);
            queries.par_iter().try_for_each_init(
                || network.router(),
                |router, query| {
                    self.compare(&network, router, query, algorithm).map(|()| task.advance(1))
                },
            )?;
            drop(task);
            let (other, dates) = (algorithm.by_street_search(), counted(dates.len(), "date"));
            out.line(format_args!(
                "{by}{algorithm} equals {other} on {} queries over {dates}",
                queries.len()
            ))?;
        }
        out.line(format_args!("{} is sound", shown(&self.network)))
    }

    fn unsound(&self, cause: String) -> Error {
        let message = format!(
            "{} is unsound: {cause}\n  build it again in a new folder",
            shown(&self.network)
        );
        Error::new(ErrorKind::Damaged, message)
    }

    fn compare(
        &self,
        network: &Network,
        router: &mut Router,
        query: &Query,
        algorithm: Algorithm,
    ) -> Result<(), Error> {
        let other = algorithm.by_street_search();
        let mut criteria = |algorithm| {
            let answer = router.route(&query.clone().algorithm(algorithm));
            answer.map(|answer| sample::criteria(&answer, query.direction))
        };
        if criteria(algorithm)? == criteria(other)? {
            return Ok(());
        }
        let [from, to, time] = sample::fields(network, query).map(Printable);
        Err(self.unsound(format!("{algorithm} and {other} differ from {from} to {to} at {time}")))
    }

    /// Reads every part of `ground`, and compares its walks from some stops with the streets'.
    fn check_walks(&self, ground: &Ground) -> Result<(), Error> {
        let (streets, core) =
            (ground.read_streets()?.0.graph(), ground.cores()?.get(Direction::Forward));
        let rules = ground.transfer_times.read()?;
        let stored = [&ground.closure].into_iter().chain(ground.shortcuts.values());
        let graphs = stored.map(|part| part.read()).collect::<Result<Vec<_>, _>>()?;
        let (stops, mut swept) = (rules.bindings.len(), Vec::new());
        for from in (0..stops).step_by(stops / STOPS_SAMPLED + 1) {
            let truth = dijkstra(&streets, from);
            core.sweep.walks_of(from, &mut swept);
            let listed = graphs
                .iter()
                .flat_map(|graph| &graph.graph()[from])
                .map(|e| (StopId(e.to), e.seconds));
            let bound = rules.bindings[from].iter().map(|binding| (binding.to, binding.walk));
            let mut walks = (0..stops)
                .map(|to| (StopId::new(to), swept[core.node(to)]))
                .chain(listed)
                .chain(bound);
            let is_wrong = |&(to, walk): &(StopId, Seconds)| {
                walk != truth[to.index()] && walk.min(truth[to.index()]) <= LONGEST_JOURNEY
            };
            if let Some((StopId(to), walk)) = walks.find(is_wrong) {
                return Err(self.unsound(format!(
                    "{walk} s is not the shortest walk from stop {from} to stop {to}"
                )));
            }
        }
        Ok(())
    }
}

fn dijkstra(graph: &Graph, from: usize) -> Vec<Seconds> {
    let mut walks = vec![NEVER; graph.len()];
    let mut queue = BinaryHeap::from([Reverse(Edge { seconds: 0, to: from as u32 })]);
    while let Some(Reverse(Edge { seconds, to })) = queue.pop() {
        if seconds < walks[to as usize] {
            walks[to as usize] = seconds;
            let onward = graph[to as usize].iter().filter(|edge| walks[edge.to as usize] == NEVER);
            queue.extend(
                onward.map(|edge| Reverse(Edge { seconds: seconds + edge.seconds, ..*edge })),
            );
        }
    }
    walks
}
