//! The threads that search, behind a bounded queue.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::sync::{Arc, Mutex};

use stoop_model::lock::lock;
use tokio::sync::oneshot;

type Job = Box<dyn FnOnce() + Send>;

#[derive(Debug)]
pub struct Pool(SyncSender<Job>);

impl Pool {
    pub fn new(threads: usize, queue: usize) -> io::Result<Self> {
        let (sender, receiver) = sync_channel::<Job>(queue);
        let receiver = Arc::new(Mutex::new(receiver));
        for _ in 0..threads {
            let receiver = receiver.clone();
            std::thread::Builder::new().name("search".into()).spawn(move || {
                for job in std::iter::from_fn(|| lock(&receiver).recv().ok()) {
                    let _ = catch_unwind(AssertUnwindSafe(job));
                }
            })?;
        }
        Ok(Self(sender))
    }

    /// Queues `work`, unless the queue is full. The result never comes if `work` panics.
    pub fn submit<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Option<oneshot::Receiver<T>> {
        let (sender, receiver) = oneshot::channel();
        let job = move || {
            // Whoever has hung up needs no answer.
            if !sender.is_closed() {
                drop(sender.send(work()));
            }
        };
        self.0.try_send(Box::new(job)).ok().map(|()| receiver)
    }
}
