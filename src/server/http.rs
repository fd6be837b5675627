//! Routes, and what every response has in common.

use std::io;
use std::sync::Arc;
use std::time::Instant;

use axum::extract::{MatchedPath, RawQuery, Request, State};
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use tower_http::CompressionLevel;
use tower_http::compression::CompressionLayer;
use tower_http::compression::predicate::SizeAbove;

use super::api::{ENDPOINTS, Endpoint};
use super::call::{Body, Call};
use super::page::Page;
use super::parameters::Given;
use super::response::{GEOJSON, Health, JSON, Refusal, json};
use super::state::{Server, Shared};
use super::{metrics, motis, openapi};
use crate::Router;
use crate::realtime::State::Applied;

const LONGEST_ADDRESS: usize = 4096;

/// Whether a client names a media type as one that it accepts.
fn accepts(headers: &HeaderMap, wanted: &str) -> bool {
    let ranges = headers
        .get_all(header::ACCEPT)
        .iter()
        .flat_map(|all| all.to_str().unwrap_or_default().split(','));
    ranges.map(|range| range.split(';').map(str::trim)).any(|mut parts| {
        parts.next().is_some_and(|kind| kind.eq_ignore_ascii_case(wanted))
            && parts
                .all(|part| part.strip_prefix("q=").is_none_or(|weight| weight.parse() != Ok(0.0)))
    })
}

async fn call(
    server: Arc<Server>,
    endpoint: &'static Endpoint,
    query: Option<String>,
    accepted: HeaderMap,
) -> Result<Response, Refusal> {
    let (given, edition) =
        (Given::parse(&query.unwrap_or_default(), endpoint.parameters)?, server.editions.current());
    let (network, takes_geojson) = (edition.network.clone(), accepts(&accepted, GEOJSON));
    let needs_geojson = takes_geojson
        && ![JSON[0].1, "application/*", "*/*"].iter().any(|kind| accepts(&accepted, kind));
    let work = move |router: &mut Router, deadline| {
        let started = Instant::now();
        Ok((
            (endpoint.answer)(Call {
                network: &network,
                router,
                given: &given,
                deadline,
                needs_geojson,
            })?,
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
    let (kind, body) = match body {
        Body::GeoJson(text) if takes_geojson => (GEOJSON, text),
        Body::Json(text) | Body::GeoJson(text) => (JSON[0].1, text),
    };
    let varies = endpoint.map_schema.map(|_| [(header::VARY, "accept")]);
    Ok(([(header::CONTENT_TYPE, kind)], varies, headers, live, body).into_response())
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
        headers.append(header::VARY, HeaderValue::from_static("origin"));
    }
    if let Some(allowed) = allowed {
        headers.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, allowed.clone());
        headers.insert(header::ACCESS_CONTROL_EXPOSE_HEADERS, HeaderValue::from_static("*"));
    }
    let route = route.as_ref().map_or("other", MatchedPath::as_str);
    server.metrics.count_request(route, response.status().as_u16(), started.elapsed());
    response
}

pub fn routes(server: Arc<Server>, page: Page) -> axum::Router {
    let mut routes = page
        .routes()
        .merge(motis::routes())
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
            get(move |State(server): Shared, RawQuery(query), accepted| {
                call(server, endpoint, query, accepted)
            }),
        );
    }
    routes
        .fallback(async || Refusal::not_found())
        .method_not_allowed_fallback(async || {
            Refusal::new(405, "method_not_allowed", "only GET is served")
        })
        .layer(
            CompressionLayer::new()
                .quality(CompressionLevel::Precise(3))
                .compress_when(SizeAbove::new(1024)),
        )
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
