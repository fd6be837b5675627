//! Timing one algorithm.

use std::time::Instant;

use stoop_pipeline::progress::Task;

use crate::error::{Error, ErrorKind};
use crate::network::Network;
use crate::request::{Algorithm, Query};
use crate::tools::sample;

/// How many queries run before the other setting gets its turn. A query that ran twice in a row
/// would find its data in the cache and its branches predicted.
const BLOCK: usize = 50;
/// How many queries run before the clock does.
const WARM_UP: usize = 100;

#[derive(Debug, Default)]
pub struct Sample {
    pub milliseconds: Vec<f64>,
    pub edges_relaxed: u64,
    /// Each query's criteria values.
    pub answers: Vec<String>,
}

#[derive(Debug)]
pub struct Measured {
    pub algorithm: Algorithm,
    /// Without Early Pruning.
    pub off: Sample,
    pub on: Sample,
}

pub fn measure(
    network: &Network,
    queries: &[Query],
    algorithm: Algorithm,
    task: &Task,
) -> Result<Measured, Error> {
    let mut router = network.router();
    let terse = |query: &Query| Query { wants_advice: false, ..query.clone() };
    // Parts are read, and the date is laid out and indexed, when queries first need them.
    let mut ran = algorithm;
    for query in queries.iter().rev().take(WARM_UP) {
        ran = router.route(&terse(query).algorithm(algorithm))?.algorithm();
    }
    let algorithm = ran;
    router.take_edges_relaxed();
    let (mut off, mut on) = (Sample::default(), Sample::default());
    for (index, block) in queries.chunks(BLOCK).enumerate() {
        for is_on in [index % 2 == 1, index % 2 == 0] {
            let sample = if is_on { &mut on } else { &mut off };
            for query in block {
                let query = terse(query).algorithm(algorithm).early_pruning(is_on);
                let started = Instant::now();
                let answer = router.route(&query)?;
                sample.milliseconds.push(started.elapsed().as_secs_f64() * 1000.0);
                sample.answers.push(sample::criteria(&answer, query.direction));
            }
            sample.edges_relaxed += router.take_edges_relaxed();
        }
        task.advance(block.len() as u64);
    }
    if let Some(index) = off.answers.iter().zip(&on.answers).position(|(off, on)| off != on) {
        let query = sample::Fields::of(network, &queries[index]);
        let message = format!("Early Pruning changes the answer of {algorithm} {query}");
        return Err(Error::new(ErrorKind::Damaged, message));
    }
    Ok(Measured { algorithm, off, on })
}
