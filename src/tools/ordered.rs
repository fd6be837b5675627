//! Work on all cores whose results come out in order, in bounded memory.

use std::collections::VecDeque;
use std::sync::{Mutex, mpsc};

use stoop_model::lock::lock;

use crate::engine::Router;
use crate::error::{Error, ErrorKind, Result};
use crate::network::Network;

/// How many jobs a thread may be ahead of the output.
const JOBS_AHEAD: usize = 4;

/// Gives each of `jobs` to `work` with a router, and the results to `sink`. With 0 `threads` there is
/// one for each core.
pub fn run<J: Send, R: Send>(
    network: &Network,
    threads: usize,
    jobs: impl Iterator<Item = J>,
    work: impl Fn(&mut Router, J) -> Result<R> + Sync,
    mut sink: impl FnMut(R) -> Result<()>,
) -> Result<()> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let pool =
        pool.map_err(|cause| Error::new(ErrorKind::Io, format!("cannot start threads: {cause}")))?;
    let routers: Vec<_> =
        (0..pool.current_num_threads()).map(|_| Mutex::new(network.router())).collect();
    let work = &|job| work(&mut lock(&routers[rayon::current_thread_index().unwrap_or(0)]), job);
    pool.in_place_scope_fifo(|scope| {
        let (mut jobs, mut pending) = (jobs.fuse(), VecDeque::new());
        loop {
            for job in jobs.by_ref().take(JOBS_AHEAD * routers.len() - pending.len()) {
                let (sender, receiver) = mpsc::channel();
                scope.spawn_fifo(move |_| drop(sender.send(work(job))));
                pending.push_back(receiver);
            }
            // A thread that panics sends nothing, and the scope passes its panic on.
            let Some(Ok(result)) = pending.pop_front().map(|result| result.recv()) else {
                return Ok(());
            };
            sink(result?)?;
        }
    })
}
