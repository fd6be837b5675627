//! What `/metrics` tells Prometheus.

use std::sync::atomic::AtomicU64;
use std::time::Duration;

use jiff::Timestamp;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;
use stoop_model::text::Printable;

use crate::realtime::{ReportJson, State};

pub const MEDIA_TYPE: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

type Labels<const N: usize> = [(&'static str, String); N];

/// The gauges of each source of live data.
const LIVE: [(&str, &str); 8] = [
    ("applied", "Whether a message of the source is in service"),
    ("timestamp_seconds", "When its last good message was made"),
    ("updates", "The trip updates of the message in service"),
    ("matched", "Those that are applied to a trip of the timetable"),
    ("added", "Those that add a trip"),
    ("match_ratio", "The share of them that is matched or added"),
    ("alerts", "Its alerts that name something in the network"),
    ("swap_seconds", "How long the last state took to prepare"),
];

fn source_label(name: &str) -> (&'static str, String) {
    ("source", Printable(name).to_string())
}

#[derive(Debug)]
pub struct Metrics {
    registry: Registry,
    requests: Family<Labels<2>, Counter>,
    durations: Family<Labels<1>, Histogram, fn() -> Histogram>,
    reloads: Family<Labels<1>, Counter>,
    polls: Family<Labels<2>, Counter>,
    /// One for each of [`LIVE`].
    live: [Family<Labels<1>, Gauge<f64, AtomicU64>>; LIVE.len()],
}

impl Metrics {
    pub fn new() -> Self {
        let histogram: fn() -> Histogram =
            || Histogram::new(exponential_buckets(0.000_25, 2.0, 16));
        let mut metrics = Self {
            registry: Registry::with_prefix("stoop"),
            requests: Family::default(),
            durations: Family::new_with_constructor(histogram),
            reloads: Family::default(),
            polls: Family::default(),
            live: Default::default(),
        };
        let Self { registry, requests, durations, reloads, polls, live } = &mut metrics;
        registry.register("requests", "Requests answered", requests.clone());
        registry.register(
            "request_duration_seconds",
            "From a request to its answer",
            durations.clone(),
        );
        registry.register("reloads", "Newly published networks", reloads.clone());
        registry.register(
            "realtime_polls",
            "Attempts to read a source of live data",
            polls.clone(),
        );
        for ((name, help), family) in LIVE.into_iter().zip(live) {
            registry.register(format!("realtime_{name}"), help, family.clone());
        }
        metrics
    }

    /// `route` is one of the server's own, so that no client can add labels.
    pub fn count_request(&self, route: &str, status: u16, duration: Duration) {
        self.requests
            .get_or_create(&[("route", route.into()), ("status", status.to_string())])
            .inc();
        self.durations.get_or_create(&[("route", route.into())]).observe(duration.as_secs_f64());
    }

    pub fn count_reload(&self, result: &str) {
        self.reloads.get_or_create(&[("result", result.into())]).inc();
    }

    pub fn count_poll(&self, source: &str, result: &str) {
        self.polls.get_or_create(&[source_label(source), ("result", result.into())]).inc();
    }

    /// Shows what came of a message that dates from `since`, and was put in service in `spent`.
    pub fn show_live(&self, report: &ReportJson, since: Option<Timestamp>, spent: Duration) {
        let (updates, is_applied) = (report.updates as f64, report.state == State::Applied);
        let values = [
            f64::from(is_applied),
            since.map_or(0, Timestamp::as_second) as f64,
            updates,
            report.matched as f64,
            report.added as f64,
            if updates == 0.0 {
                f64::from(is_applied)
            } else {
                (report.matched + report.added) as f64 / updates
            },
            report.alerts_matched as f64,
            spent.as_secs_f64(),
        ];
        for (family, value) in self.live.iter().zip(values) {
            family.get_or_create(&[source_label(&report.source)]).set(value);
        }
    }

    pub fn text(&self) -> String {
        let mut text = String::new();
        prometheus_client::encoding::text::encode(&mut text, &self.registry)
            .expect("memory can always be written");
        text
    }
}
