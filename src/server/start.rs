//! Starting a server.

use std::io;
use std::net::{SocketAddr, TcpListener};
use std::path::Path;
use std::pin::Pin;
use std::sync::Arc;
use std::time::Duration;

use axum::http::HeaderValue;
use stoop_model::text::quoted;
use tokio::runtime::Runtime;

use super::metrics::Metrics;
use super::page::Page;
use super::pool::Pool;
use super::state::Server;
use super::{connections, http, keeper};
use crate::tools::live::Source;
use crate::tools::serving::open_files;
use crate::{Error, ErrorKind};

pub struct Config {
    pub address: String,
    /// How many searches run at once, if not one for each core.
    pub threads: Option<usize>,
    /// How many requests may wait for a thread.
    pub queue: usize,
    pub timeout: Duration,
    /// The origins whose pages may call the API.
    pub cors: Vec<HeaderValue>,
    pub page: Page,
    pub sources: Vec<Source>,
}

/// A server that has its network and its port, and catches signals, but does not answer yet.
pub struct Listening {
    pub address: SocketAddr,
    listener: TcpListener,
    server: Server,
    page: Page,
    runtime: Runtime,
    stop: Pin<Box<dyn Future<Output = ()>>>,
}

fn cannot_serve(address: &str, cause: io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("cannot serve on {}: {cause}", quoted(address)))
}

impl Listening {
    pub fn new(folder: &Path, config: Config) -> Result<Self, Error> {
        let Config { address, threads, queue, timeout, cors, page, sources } = config;
        let failed = |cause| cannot_serve(&address, cause);
        let metrics = Arc::new(Metrics::new());
        let editions = keeper::watch(folder, sources, metrics.clone())?;
        let listener = TcpListener::bind(&address).map_err(|cause| match cause.kind() {
            io::ErrorKind::InvalidInput => Error::invalid(format!(
                "{} is not an address such as 127.0.0.1:8080",
                quoted(&address)
            )),
            _ => failed(cause),
        })?;
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let threads = threads.unwrap_or_else(cores);
        let pool = Pool::new(threads, queue).map_err(failed)?;
        let runtime = tokio::runtime::Builder::new_multi_thread()
            .worker_threads(threads.div_ceil(4))
            .enable_all()
            .build()
            .map_err(failed)?;
        Ok(Self {
            address: listener.local_addr().map_err(failed)?,
            listener,
            server: Server { editions, pool, metrics, timeout, cors },
            page,
            stop: Box::pin(runtime.block_on(async { http::stop_signal() }).map_err(failed)?),
            runtime,
        })
    }

    /// Answers until Ctrl-C or a request to terminate.
    pub fn serve(self) -> Result<(), Error> {
        let Self { address, listener, server, page, runtime, stop } = self;
        let room = connections::room(open_files(&server.editions.current().network));
        let (grace, routes) =
            (server.timeout + Duration::from_secs(2), http::routes(Arc::new(server), page));
        let served = runtime.block_on(connections::serve(listener, routes, room, grace, stop));
        served.map_err(|cause| cannot_serve(&address.to_string(), cause))
    }
}
