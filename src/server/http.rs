//! Connections, routes, and what every response has in common.

use std::io;
use std::pin::pin;
use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::extract::{MatchedPath, RawQuery, Request, State};
use axum::http::{HeaderValue, Method, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use hyper_util::service::TowerToHyperService;
use tokio::net::TcpListener;
use tokio::sync::Semaphore;

use super::api::{Call, ENDPOINTS, Endpoint};
use super::page::Page;
use super::parameters::Given;
use super::response::{Health, JSON, Refusal, json};
use super::state::{Server, Shared};
use super::{metrics, openapi};
use crate::Router;
use crate::realtime::State::Applied;

const LONGEST_ADDRESS: usize = 4096;
const LARGEST_HEAD: usize = 32 << 10;
/// Further clients wait to be accepted.
const MOST_CONNECTIONS: usize = 4096;
/// How long a client may take to send its next request, or to go on reading.
const IDLE: Duration = Duration::from_secs(30);

async fn call(
    server: Arc<Server>,
    endpoint: &'static Endpoint,
    query: Option<String>,
) -> Result<Response, Refusal> {
    let (given, edition) =
        (Given::parse(&query.unwrap_or_default(), endpoint.parameters)?, server.editions.current());
    let network = edition.network.clone();
    let work = move |router: &mut Router, deadline| {
        let started = Instant::now();
        Ok((
            (endpoint.answer)(Call { network: &network, router, given: &given, deadline })?,
            started.elapsed(),
        ))
    };
    let (body, spent) = server.on_pool(edition.clone(), work).await?;
    let timing = format!("query;dur={:.2}", spent.as_secs_f64() * 1000.0);
    let headers =
        [("server-timing", timing), ("stoop-version", edition.published.version.to_string())];
    let applied =
        edition.network.realtime_reports().iter().filter(|report| report.0.state == Applied);
    let made = Vec::from_iter(applied.filter_map(|report| report.0.timestamp.as_deref()));
    let live = (!made.is_empty()).then(|| [("stoop-realtime", made.join(", "))]);
    Ok((JSON, headers, live, body).into_response())
}

/// Limits, CORS and metrics.
async fn around(State(server): Shared, request: Request, next: Next) -> Response {
    let (started, route) = (Instant::now(), request.extensions().get::<MatchedPath>().cloned());
    let origin = request.headers().get(header::ORIGIN);
    let allowed = server.cors.iter().find(|&allowed| allowed == "*" || Some(allowed) == origin);
    let mut response = if request
        .uri()
        .path_and_query()
        .is_some_and(|address| address.as_str().len() > LONGEST_ADDRESS)
    {
        Refusal::new(414, "too_long", format!("the address is longer than {LONGEST_ADDRESS} bytes"))
            .into_response()
    } else if request.method() == Method::OPTIONS && allowed.is_some() {
        (StatusCode::NO_CONTENT, [(header::ACCESS_CONTROL_ALLOW_HEADERS, "*")]).into_response()
    } else {
        next.run(request).await
    };
    let headers = response.headers_mut();
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    if !server.cors.is_empty() {
        headers.insert(header::VARY, HeaderValue::from_static("origin"));
    }
    if let Some(allowed) = allowed {
        headers.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, allowed.clone());
        headers.insert(header::ACCESS_CONTROL_EXPOSE_HEADERS, HeaderValue::from_static("*"));
    }
    let route = route.as_ref().map_or("other", MatchedPath::as_str);
    server.metrics.count_request(route, response.status().as_u16(), started.elapsed());
    response
}

fn routes(server: Arc<Server>, page: Page) -> axum::Router {
    let mut routes = page
        .routes()
        .route(
            "/health",
            get(async |State(server): Shared| {
                json(&Health {
                    status: "ok",
                    version: server.editions.current().published.version.to_string(),
                })
            }),
        )
        .route(
            "/metrics",
            get(async |State(server): Shared| {
                ([(header::CONTENT_TYPE, metrics::MEDIA_TYPE)], server.metrics.text())
            }),
        )
        .route(
            "/openapi.json",
            get(async |State(server): Shared| {
                json(&openapi::document(&server.editions.current().network))
            }),
        );
    for endpoint in &ENDPOINTS {
        routes = routes.route(
            endpoint.path,
            get(move |State(server): Shared, RawQuery(query)| call(server, endpoint, query)),
        );
    }
    routes
        .fallback(async || Refusal::not_found())
        .method_not_allowed_fallback(async || {
            Refusal::new(405, "method_not_allowed", "only GET is served")
        })
        .layer(middleware::from_fn_with_state(server.clone(), around))
        .with_state(server)
}

/// Waits for Ctrl-C or a request to terminate, which it catches from this call on.
#[cfg(unix)]
pub fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut interrupt, mut terminate) =
        (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

/// Waits for Ctrl-C, which it catches from this call on.
#[cfg(windows)]
pub fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    tokio::signal::windows::ctrl_c().map(|mut interrupt| async move { _ = interrupt.recv().await })
}

/// Serves until `stop`, and then finishes the requests in hand.
pub async fn serve(
    listener: std::net::TcpListener,
    server: Arc<Server>,
    page: Page,
    stop: impl Future<Output = ()>,
) -> io::Result<()> {
    listener.set_nonblocking(true)?;
    let (listener, mut stop) = (TcpListener::from_std(listener)?, pin!(stop));
    let (grace, service) =
        (server.timeout + Duration::from_secs(2), TowerToHyperService::new(routes(server, page)));
    let (open, seats) = (GracefulShutdown::new(), Arc::new(Semaphore::new(MOST_CONNECTIONS)));
    let mut http = hyper::server::conn::http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(IDLE).max_buf_size(LARGEST_HEAD);
    loop {
        let (seat, accepted) = tokio::select! {
            next = async { (seats.clone().acquire_owned().await, listener.accept().await) } => next,
            () = &mut stop => break,
        };
        // The usual cause is a lack of file descriptors, which passes as connections end.
        let Ok((stream, _)) = accepted else {
            tokio::time::sleep(Duration::from_millis(50)).await;
            continue;
        };
        let _ = stream.set_nodelay(true);
        #[cfg(target_os = "linux")]
        let _ = socket2::SockRef::from(&stream).set_tcp_user_timeout(Some(IDLE));
        let connection = open.watch(http.serve_connection(TokioIo::new(stream), service.clone()));
        tokio::spawn(async move { drop((connection.await, seat)) });
    }
    drop(listener);
    let _ = tokio::time::timeout(grace, open.shutdown()).await;
    Ok(())
}
