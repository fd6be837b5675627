//! What `/metrics` tells Prometheus.

use std::time::Duration;

use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

pub const MEDIA_TYPE: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

type Labels<const N: usize> = [(&'static str, String); N];

#[derive(Debug)]
pub struct Metrics {
    registry: Registry,
    requests: Family<Labels<2>, Counter>,
    durations: Family<Labels<1>, Histogram, fn() -> Histogram>,
    reloads: Family<Labels<1>, Counter>,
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
        };
        let Self { registry, requests, durations, reloads } = &mut metrics;
        registry.register("requests", "Requests answered", requests.clone());
        registry.register(
            "request_duration_seconds",
            "From a request to its answer",
            durations.clone(),
        );
        registry.register("reloads", "Newly published networks", reloads.clone());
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

    pub fn text(&self) -> String {
        let mut text = String::new();
        prometheus_client::encoding::text::encode(&mut text, &self.registry)
            .expect("memory can always be written");
        text
    }
}
