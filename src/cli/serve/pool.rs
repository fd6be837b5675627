//! The threads that search, behind a bounded queue.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::sync::{Arc, Mutex};

use tokio::sync::oneshot;

use crate::network::lock;
use crate::{Network, Router};

type Job = Box<dyn FnOnce(&mut Option<Router>) + Send>;

#[derive(Debug)]
pub struct Pool(SyncSender<Job>);

impl Pool {
    pub fn new(threads: usize, queue: usize) -> io::Result<Self> {
        let (sender, receiver) = sync_channel::<Job>(queue);
        let receiver = Arc::new(Mutex::new(receiver));
        for _ in 0..threads {
            let receiver = receiver.clone();
            std::thread::Builder::new().name("search".into()).spawn(move || {
                let mut router = None;
                for job in std::iter::from_fn(|| lock(&receiver).recv().ok()) {
                    if catch_unwind(AssertUnwindSafe(|| job(&mut router))).is_err() {
                        router = None;
                    }
                }
            })?;
        }
        Ok(Self(sender))
    }

    /// Queues `work`, unless the queue is full. The result never comes if `work` panics.
    pub fn submit<T: Send + 'static>(
        &self,
        network: Network,
        work: impl FnOnce(&mut Router) -> T + Send + 'static,
    ) -> Option<oneshot::Receiver<T>> {
        let (sender, receiver) = oneshot::channel();
        let job = move |router: &mut Option<Router>| {
            // Whoever has hung up needs no answer.
            if !sender.is_closed() {
                router.take_if(|router| !Arc::ptr_eq(&router.network.0, &network.0));
                drop(sender.send(work(router.get_or_insert_with(|| network.router()))));
            }
        };
        self.0.try_send(Box::new(job)).ok().map(|()| receiver)
    }
}
