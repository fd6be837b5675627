//! What all requests share.

use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::extract::State;
use axum::http::HeaderValue;

use super::edition::{Edition, Editions};
use super::metrics::Metrics;
use super::pool::Pool;
use super::response::Refusal;
use crate::{Error, Router};

pub struct Server {
    pub editions: Arc<Editions>,
    pub pool: Pool,
    pub metrics: Arc<Metrics>,
    pub timeout: Duration,
    pub cors: Vec<HeaderValue>,
}

pub type Shared = State<Arc<Server>>;

impl Server {
    /// Runs `work` on the pool, unless its deadline passes first.
    pub async fn on_pool<T: Send + 'static>(
        &self,
        edition: Edition,
        work: impl FnOnce(&mut Router, Instant) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Refusal> {
        let deadline = Instant::now() + self.timeout;
        let job = move || {
            Error::check_time(Some(deadline))
                .and_then(|()| edition.with_router(|router| work(router, deadline)))
        };
        let busy =
            || Refusal::new(503, "overloaded", "the server is busy\n  try again in a moment");
        let result = self.pool.submit(job).ok_or_else(busy)?;
        Ok(result.await.map_err(|_| Refusal::internal())??)
    }
}
