//! `stoop serve`.

use std::path::PathBuf;
use std::time::Duration;

use axum::http::HeaderValue;
use clap::Args;
use stoop_pipeline::settings::interval;

use super::console::{Outcome, Output, shown};
use super::live::Live;
use crate::server::{Config, Listening, Page};
use crate::tools::parse::duration;
use crate::tools::warn;

/// Answer queries over HTTP, and show a map to try them on
///
/// It takes up each newly published network by itself. /openapi.json describes the API.
#[derive(Debug, Args)]
#[allow(rustdoc::bare_urls, reason = "these comments are the help text")]
pub struct Arguments {
    /// The network's folder
    network: PathBuf,
    /// The address and port; 0.0.0.0:8080 lets other machines in
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:8080")]
    listen: String,
    /// How many searches run at once (default: one for each core)
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// How many requests may wait for a thread; further ones get a 503
    #[arg(long, value_name = "N", default_value_t = 128)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..))]
    queue: u16,
    /// How long a request may wait and search; then it is stopped and gets a 504
    #[arg(long, value_name = "DURATION", default_value = "10s", value_parser = duration)]
    timeout: Duration,
    #[command(flatten)]
    live: Live,
    /// How often to read each source of live data (default: 30s for an address, 1s for a file)
    #[arg(long, value_name = "DURATION", value_parser = interval, requires = "realtime")]
    realtime_interval: Option<Duration>,
    /// Let the pages of this origin call the API, such as https://example.org or *; repeat it for several
    #[arg(long, value_name = "ORIGIN", value_parser = origin)]
    cors: Vec<HeaderValue>,
    /// Show these tiles in place of the network's own streets, such as https://example.org/{z}/{x}/{y}.png
    #[arg(long, value_name = "URL")]
    tiles: Option<String>,
    /// The credit that the tiles ask for
    #[arg(long, value_name = "TEXT", requires = "tiles")]
    tiles_credit: Option<String>,
    /// A folder with leaflet.js and leaflet.css, for browsers without the internet
    #[arg(long, value_name = "DIR")]
    leaflet: Option<PathBuf>,
}

fn origin(text: &str) -> Result<HeaderValue, &'static str> {
    let origin = text.trim().trim_end_matches('/');
    let is_origin =
        origin == "*" || origin.split_once("://").is_some_and(|(_, host)| !host.contains('/'));
    origin
        .parse()
        .ok()
        .filter(|_| is_origin)
        .ok_or("an origin is * or looks like https://example.org")
}

impl Arguments {
    pub fn run(self, out: &mut Output) -> Outcome {
        let config = Config {
            page: Page::new(self.leaflet.as_deref(), self.tiles, self.tiles_credit)?,
            address: self.listen,
            threads: self.threads.map(usize::from),
            queue: self.queue.into(),
            timeout: self.timeout,
            cors: self.cors,
            sources: self.live.sources(self.realtime_interval)?,
        };
        let server = Listening::new(&self.network, config)?;
        out.line(format_args!("serving {} at http://{}", shown(&self.network), server.address))?;
        out.send()?;
        server.serve()?;
        warn("stopped");
        Ok(())
    }
}
