//! `stoop serve`: the HTTP API, and a page to try it on.

mod api;
mod edition;
mod http;
mod metrics;
mod openapi;
mod page;
mod parameters;
mod pool;
mod tiles;

use std::net::{SocketAddr, TcpListener};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use axum::http::HeaderValue;
use clap::Args;
use stoop_model::text::quoted;

use self::edition::Editions;
use self::metrics::Metrics;
use self::page::Page;
use self::pool::Pool;
use super::console::{Outcome, Output, shown, warn};
use super::options::duration;
use crate::{Error, ErrorKind};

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

/// What all requests share.
struct Server {
    editions: Arc<Editions>,
    pool: Pool,
    metrics: Arc<Metrics>,
    page: Page,
    timeout: Duration,
    cors: Vec<HeaderValue>,
}

impl Arguments {
    pub fn run(self, out: &mut Output) -> Outcome {
        let page = Page::new(self.leaflet.as_deref(), self.tiles, self.tiles_credit)?;
        let failed = |cause| {
            Error::new(ErrorKind::Io, format!("cannot serve on {}: {cause}", quoted(&self.listen)))
        };
        let metrics = Arc::new(Metrics::new());
        let editions = Editions::watch(&self.network, metrics.clone())?;
        let listener = TcpListener::bind(&self.listen).map_err(|cause| match cause.kind() {
            std::io::ErrorKind::InvalidInput => Error::invalid(format!(
                "{} is not an address such as 127.0.0.1:8080",
                quoted(&self.listen)
            )),
            _ => failed(cause),
        })?;
        let address: SocketAddr = listener.local_addr().map_err(failed)?;
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let threads = self.threads.map_or_else(cores, usize::from);
        let pool = Pool::new(threads, self.queue.into()).map_err(failed)?;
        let server =
            Server { editions, pool, metrics, page, timeout: self.timeout, cors: self.cors };

        let runtime = tokio::runtime::Builder::new_multi_thread()
            .worker_threads(threads.div_ceil(4))
            .enable_all()
            .build();
        let runtime = runtime.map_err(failed)?;
        let stop = runtime.block_on(async { http::stop_signal() }).map_err(failed)?;
        out.line(format_args!("serving {} at http://{address}", shown(&self.network)))?;
        out.flush()?;
        runtime.block_on(http::serve(listener, Arc::new(server), stop)).map_err(failed)?;
        warn("stopped");
        Ok(())
    }
}
