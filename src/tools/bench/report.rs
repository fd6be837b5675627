//! The figures of a benchmark, as a table, JSON or CSV.

use serde::Serialize;
use stoop_model::ids::ModeId;
use stoop_model::text::{Printable, duration, grouped};
use stoop_model::time::Seconds;

use super::measure::{Measured, Sample};
use crate::network::Network;
use crate::request::TransferMethod;
use crate::tools::columns::columns;
use crate::tools::info::density;

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Timing {
    pub mean_ms: f64,
    median_ms: f64,
    p99_ms: f64,
    /// A query's mean.
    edges_relaxed: u64,
}

impl Timing {
    fn new(sample: &Sample) -> Self {
        let mut times = sample.milliseconds.clone();
        times.sort_by(f64::total_cmp);
        let percentile = |percent: usize| times[(times.len() * percent).div_ceil(100) - 1];
        Self {
            mean_ms: times.iter().sum::<f64>() / times.len() as f64,
            median_ms: percentile(50),
            p99_ms: percentile(99),
            edges_relaxed: sample.edges_relaxed / times.len() as u64,
        }
    }
}

/// One algorithm on one transfer graph.
#[derive(Debug, Serialize)]
pub struct Line {
    pub network: String,
    pub algorithm: &'static str,
    queries: usize,
    pub closure_threshold: Option<Seconds>,
    edges: usize,
    density: f64,
    /// Without Early Pruning.
    pub off: Timing,
    pub on: Timing,
    pub saving_percent: f64,
}

impl Line {
    pub fn new(network: &Network, measured: &Measured, edges: usize, threshold: Seconds) -> Self {
        let [off, on] = [&measured.off, &measured.on].map(Timing::new);
        let transfer = measured.algorithm.transfer_method();
        let vertices = match transfer {
            TransferMethod::Streets => network.data().modes[ModeId::default()].about.vertices,
            _ => network.data().stops.stops.len(),
        };
        Self {
            network: network.data().folder.display().to_string(),
            algorithm: measured.algorithm.name(),
            queries: measured.on.answers.len(),
            closure_threshold: (transfer == TransferMethod::Closure).then_some(threshold),
            edges,
            density: density(edges, vertices),
            off,
            on,
            saving_percent: 100.0 * (1.0 - on.mean_ms / off.mean_ms),
        }
    }
}

/// The widest swept threshold at which queries with Early Pruning are no slower than those
/// without it at `threshold`.
#[derive(Debug, Serialize)]
struct Widening {
    network: String,
    algorithm: &'static str,
    threshold: Seconds,
    affordable_threshold: Seconds,
}

#[derive(Debug, Serialize)]
pub struct Report {
    pub results: Vec<Line>,
    /// Pearson's, over all results, if they come from several networks or thresholds.
    density_saving_correlation: Option<f64>,
    widenings: Vec<Widening>,
}

impl Report {
    pub fn new(results: Vec<Line>, is_sweep: bool) -> Self {
        let is_varied = is_sweep || results.iter().any(|line| line.network != results[0].network);
        let points: Vec<_> =
            results.iter().map(|line| [line.density, line.saving_percent]).collect();
        let widening = |line: &Line| {
            let same = results
                .iter()
                .filter(|l| (&l.network, l.algorithm) == (&line.network, line.algorithm));
            let affordable = same.filter(|other| other.on.mean_ms <= line.off.mean_ms);
            let widest = affordable.filter_map(|other| other.closure_threshold).max()?;
            let threshold = line.closure_threshold.filter(|&threshold| threshold < widest)?;
            let (network, algorithm) = (line.network.clone(), line.algorithm);
            Some(Widening { network, algorithm, threshold, affordable_threshold: widest })
        };
        Self {
            density_saving_correlation: correlation(&points).filter(|_| is_varied),
            widenings: results.iter().filter_map(widening).collect(),
            results,
        }
    }

    pub fn to_text(&self) -> String {
        let header = [
            "network",
            "algorithm",
            "closure",
            "edges",
            "pruning",
            "mean ms",
            "median",
            "99th",
            "relaxed",
            "saving",
        ];
        let mut rows = vec![header.map(String::from).to_vec()];
        for line in &self.results {
            let figures = |pruning: &str, timing: Timing, saving: String| {
                let times =
                    [timing.mean_ms, timing.median_ms, timing.p99_ms].map(|ms| format!("{ms:.3}"));
                [vec![pruning.into()], times.into(), vec![grouped(timing.edges_relaxed), saving]]
                    .concat()
            };
            let subject = vec![
                Printable(&line.network).to_string(),
                line.algorithm.into(),
                line.closure_threshold.map_or(String::new(), duration),
                grouped(line.edges as u64),
            ];
            rows.push([subject, figures("off", line.off, String::new())].concat());
            let saving = format!("{:.1} %", line.saving_percent);
            rows.push([vec![String::new(); 4], figures("on", line.on, saving)].concat());
        }
        let mut lines = columns(&rows, 2);
        lines.push("\nEarly Pruning changed no answer.".into());
        if let Some(correlation) = self.density_saving_correlation {
            lines.push(format!("The correlation of density and saving is {correlation:.2}."));
        }
        lines.extend(self.widenings.iter().map(|widening| {
            format!(
                "On {}, {} with pruning at {} is no slower than without it at {}.",
                Printable(&widening.network),
                widening.algorithm,
                duration(widening.affordable_threshold),
                duration(widening.threshold),
            )
        }));
        lines.join("\n")
    }

    pub fn to_csv(&self) -> Vec<u8> {
        let header = "network,algorithm,queries,closure_threshold,edges,density,\
            off_mean_ms,off_median_ms,off_p99_ms,off_edges_relaxed,\
            on_mean_ms,on_median_ms,on_p99_ms,on_edges_relaxed,saving_percent\n";
        let mut csv = csv::WriterBuilder::new().has_headers(false).from_writer(Vec::from(header));
        self.results
            .iter()
            .for_each(|line| csv.serialize(line).expect("plain data always encodes"));
        csv.into_inner().expect("memory takes every write")
    }
}

fn correlation(points: &[[f64; 2]]) -> Option<f64> {
    let mean = [0, 1]
        .map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / points.len() as f64);
    let moment = |a: usize, b: usize| {
        points.iter().map(|p| (p[a] - mean[a]) * (p[b] - mean[b])).sum::<f64>()
    };
    Some(moment(0, 1) / (moment(0, 0) * moment(1, 1)).sqrt()).filter(|value| value.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_take_the_nearest_rank() {
        let sample = Sample {
            milliseconds: (1..=200).rev().map(f64::from).collect(),
            edges_relaxed: 600,
            answers: Vec::new(),
        };
        let timing = Timing::new(&sample);
        assert_eq!((timing.mean_ms, timing.median_ms, timing.p99_ms), (100.5, 100.0, 198.0));
        assert_eq!(timing.edges_relaxed, 3);
    }

    #[test]
    fn correlation_is_pearsons_and_needs_spread() {
        assert_eq!(correlation(&[[1.0, 1.0], [2.0, 3.0], [3.0, 2.0]]), Some(0.5));
        assert_eq!(correlation(&[[1.0, 1.0], [1.0, 3.0]]), None);
    }
}
