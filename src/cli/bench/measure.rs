//! Timing one algorithm.

use std::time::Instant;

use stoop_model::text::Printable;
use stoop_pipeline::progress::Task;

use crate::cli::sample;
use crate::{Algorithm, Error, ErrorKind, Network, Query};

/// How many queries run before the other setting gets its turn. A query that ran twice in a row
/// would find its data in the cache and its branches predicted.
const BLOCK: usize = 50;
/// How many queries run before the clock does.
const WARM_UP: usize = 100;

#[derive(Debug, Default)]
pub struct Sample {
    pub milliseconds: Vec<f64>,
    pub edges_relaxed: u64,
}

#[derive(Debug)]
pub struct Measured {
    pub algorithm: Algorithm,
    /// With Early Pruning off, then on.
    pub samples: [Sample; 2],
    /// Each query's criteria values.
    pub answers: Vec<String>,
}

pub fn measure(
    network: &Network,
    queries: &[Query],
    algorithm: Algorithm,
    task: &Task,
) -> Result<Measured, Error> {
    let mut router = network.router();
    let plain = |query: &Query| Query { wants_advice: false, ..query.clone() };
    // Parts are read, and the date is laid out and indexed, when queries first need them.
    let mut ran = algorithm;
    for query in queries.iter().rev().take(WARM_UP) {
        ran = router.route(&plain(query).algorithm(algorithm))?.algorithm();
    }
    let algorithm = ran;
    router.searches.take_edges_relaxed();
    let (mut samples, mut answers) = (<[Sample; 2]>::default(), [Vec::new(), Vec::new()]);
    for (index, block) in queries.chunks(BLOCK).enumerate() {
        for is_on in [index % 2 == 1, index % 2 == 0] {
            let sample = &mut samples[usize::from(is_on)];
            for query in block {
                let query = plain(query).algorithm(algorithm).early_pruning(is_on);
                let started = Instant::now();
                let answer = router.route(&query)?;
                sample.milliseconds.push(started.elapsed().as_secs_f64() * 1000.0);
                answers[usize::from(is_on)].push(sample::criteria(&answer, query.direction));
            }
            sample.edges_relaxed += router.searches.take_edges_relaxed();
        }
        task.advance(block.len() as u64);
    }
    let [without, with] = answers;
    if let Some(index) = without.iter().zip(&with).position(|(without, with)| without != with) {
        let [from, to, time] = sample::fields(network, &queries[index]).map(Printable);
        let message = format!(
            "Early Pruning changes the answer of {algorithm} from {from} to {to} at {time}"
        );
        return Err(Error::new(ErrorKind::Damaged, message));
    }
    Ok(Measured { algorithm, samples, answers: with })
}
