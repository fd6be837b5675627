//! Accepting connections, and making room for new ones when the file limit is near.

use std::collections::BTreeMap;
use std::io;
use std::pin::pin;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use hyper_util::service::TowerToHyperService;
use stoop_model::lock::lock;
use tokio::net::TcpListener;
use tokio::sync::{Notify, OwnedSemaphorePermit, Semaphore};

const LARGEST_HEAD: usize = 32 << 10;
const MOST_CONNECTIONS: u64 = 4096;
/// How long a client may take to send its next request, or to go on reading.
const IDLE: Duration = Duration::from_secs(30);
/// A connection that has been idle for less may well be about to send its request.
const LEAST_IDLE: Duration = Duration::from_millis(500);
const PAUSE: Duration = Duration::from_millis(50);

/// The number of connections that leaves enough files for `parts`, for those of a new network beside them, and
/// for live data. It first raises the limit on files as far as the system allows.
pub fn room(parts: usize) -> usize {
    #[cfg(unix)]
    let files = {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
        let Rlimit { current, maximum } = getrlimit(Resource::Nofile);
        let wanted = current
            .map(|current| current.max(2 * MOST_CONNECTIONS).min(maximum.unwrap_or(u64::MAX)));
        let _ = setrlimit(Resource::Nofile, Rlimit { current: wanted, maximum });
        getrlimit(Resource::Nofile).current.unwrap_or(u64::MAX)
    };
    #[cfg(not(unix))]
    let files = u64::MAX;
    files.saturating_sub(64 + 3 * parts as u64).max(files / 4).clamp(1, MOST_CONNECTIONS) as usize
}

/// The connections that have no request in hand, by when they came to have none.
#[derive(Default)]
struct Idle {
    next: u64,
    waiting: BTreeMap<u64, (Instant, Arc<Notify>)>,
}

/// One connection's place among those.
struct Seat {
    idle: Arc<Mutex<Idle>>,
    number: Mutex<Option<u64>>,
    dismissal: Arc<Notify>,
    _permit: OwnedSemaphorePermit,
}

impl Seat {
    /// Waits until it is told to go while it has no request in hand.
    async fn dismissed(&self) {
        loop {
            self.dismissal.notified().await;
            if lock(&self.number).is_some() {
                return;
            }
        }
    }

    fn set_idle(&self, is_idle: bool) {
        let (mut idle, mut number) = (lock(&self.idle), lock(&self.number));
        number.take().inspect(|number| _ = idle.waiting.remove(number));
        if is_idle {
            idle.next += 1;
            let next = *number.insert(idle.next);
            idle.waiting.insert(next, (Instant::now(), self.dismissal.clone()));
        }
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        self.set_idle(false);
    }
}

/// A free seat. Where there is none, the connection that has been idle longest loses its own.
async fn seat(seats: &Arc<Semaphore>, idle: &Arc<Mutex<Idle>>) -> Arc<Seat> {
    loop {
        if seats.available_permits() == 0
            && let Some(longest) = lock(idle).waiting.first_entry()
            && longest.get().0.elapsed() >= LEAST_IDLE
        {
            longest.remove().1.notify_one();
        }
        if let Ok(Ok(_permit)) = tokio::time::timeout(PAUSE, seats.clone().acquire_owned()).await {
            return Arc::new(Seat {
                idle: idle.clone(),
                number: Mutex::default(),
                dismissal: Arc::default(),
                _permit,
            });
        }
    }
}

/// Serves up to `room` connections until `stop`, and then gives the requests in hand `grace` to finish.
pub async fn serve(
    listener: std::net::TcpListener,
    routes: axum::Router,
    room: usize,
    grace: Duration,
    stop: impl Future<Output = ()>,
) -> io::Result<()> {
    listener.set_nonblocking(true)?;
    let (listener, mut stop) = (TcpListener::from_std(listener)?, pin!(stop));
    let (open, seats, idle) =
        (GracefulShutdown::new(), Arc::new(Semaphore::new(room)), Arc::default());
    let mut http = hyper::server::conn::http1::Builder::new();
    http.timer(TokioTimer::new())
        .header_read_timeout(IDLE)
        .max_buf_size(LARGEST_HEAD)
        .half_close(true);
    loop {
        let (accepted, seat) = tokio::select! {
            next = async { (listener.accept().await, seat(&seats, &idle).await) } => next,
            () = &mut stop => break,
        };
        let Ok((stream, _)) = accepted else {
            tokio::time::sleep(PAUSE).await;
            continue;
        };
        let _ = stream.set_nodelay(true);
        #[cfg(target_os = "linux")]
        let _ = socket2::SockRef::from(&stream).set_tcp_user_timeout(Some(IDLE));
        seat.set_idle(true);
        let (routes, own) = (TowerToHyperService::new(routes.clone()), seat.clone());
        let service = service_fn(move |request| {
            seat.set_idle(false);
            let (seat, response) = (seat.clone(), routes.call(request));
            async move { response.await.inspect(|_| seat.set_idle(true)) }
        });
        let connection = open.watch(http.serve_connection(TokioIo::new(stream), service));
        tokio::spawn(async move {
            // What has come or is ready to go is dealt with first.
            tokio::select! {
                biased;
                _ = connection => {}
                () = own.dismissed() => {}
            }
        });
    }
    drop(listener);
    let _ = tokio::time::timeout(grace, open.shutdown()).await;
    Ok(())
}
