//! The page at `/`, and what only it asks for. None of that is part of the API.

use std::path::Path;
use std::sync::Arc;

use axum::extract::{self, State};
use axum::http::header;
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use jiff::Timestamp;
use serde_json::json;
use stoop_pipeline::error::BuildError;

use super::Server;
use super::http::{JSON, Refusal, Shared, json};
use super::tiles::Tile;
use crate::Algorithm;

const SCRIPT: &str = "text/javascript; charset=utf-8";
const STYLE: &str = "text/css; charset=utf-8";

const FILES: [(&str, &str, &str); 6] = [
    ("style.css", STYLE, include_str!("../../../web/page/style.css")),
    ("api.js", SCRIPT, include_str!("../../../web/page/api.js")),
    ("cards.js", SCRIPT, include_str!("../../../web/page/cards.js")),
    ("field.js", SCRIPT, include_str!("../../../web/page/field.js")),
    ("main.js", SCRIPT, include_str!("../../../web/page/main.js")),
    ("map.js", SCRIPT, include_str!("../../../web/page/map.js")),
];

/// Where browsers get Leaflet, unless the server has a copy. The page pins it by its hash.
const LEAFLET: &str = "https://unpkg.com/leaflet@1.9.4/dist/";

#[derive(Debug)]
pub struct Page {
    html: String,
    policy: String,
    files: Vec<(&'static str, &'static str, Vec<u8>)>,
    tiles: Option<String>,
    tiles_credit: Option<String>,
}

impl Page {
    pub fn new(
        leaflet: Option<&Path>,
        tiles: Option<String>,
        tiles_credit: Option<String>,
    ) -> Result<Self, BuildError> {
        let mut html = include_str!("../../../web/page/index.html").to_owned();
        let mut files = FILES.map(|(name, kind, text)| (name, kind, text.into())).to_vec();
        if let Some(folder) = leaflet {
            for (name, kind) in [("leaflet.js", SCRIPT), ("leaflet.css", STYLE)] {
                let path = folder.join(name);
                files.push((
                    name,
                    kind,
                    std::fs::read(&path).map_err(BuildError::io("read", &path))?,
                ));
            }
            // The operator's own copy may be another build, such as a distribution's.
            html = html.replace(LEAFLET, "page/").replace(" integrity=", " data-integrity=");
        }
        let (library, images) =
            (if leaflet.is_some() { "" } else { LEAFLET }, if tiles.is_some() { "*" } else { "" });
        let policy = format!(
            "default-src 'self'; script-src 'self' {library}; style-src 'self' {library}; img-src 'self' data: {images}; base-uri 'none'"
        );
        Ok(Self { html, policy, files, tiles, tiles_credit })
    }
}

pub fn routes() -> axum::Router<Arc<Server>> {
    axum::Router::new()
        .route("/", get(index))
        .route("/page/{name}", get(file))
        .route("/page/setup.json", get(setup))
        .route(
            "/page/unlinked.json",
            get(async |State(server): Shared| {
                (JSON, server.editions.current().doubtful_stops.clone())
            }),
        )
        .route("/page/tiles/{*tile}", get(tile))
}

async fn index(State(server): Shared) -> Response {
    let Page { html, policy, .. } = &server.page;
    let headers = [
        (header::CONTENT_TYPE, "text/html; charset=utf-8"),
        (header::CONTENT_SECURITY_POLICY, policy),
    ];
    (headers, html.clone()).into_response()
}

async fn file(
    State(server): Shared,
    extract::Path(name): extract::Path<String>,
) -> Result<Response, Refusal> {
    let (_, kind, bytes) = server
        .page
        .files
        .iter()
        .find(|(known, ..)| *known == name)
        .ok_or_else(Refusal::not_found)?;
    Ok(([(header::CONTENT_TYPE, *kind)], bytes.clone()).into_response())
}

async fn setup(State(server): Shared) -> Response {
    let (edition, Page { tiles, tiles_credit, .. }) = (server.editions.current(), &server.page);
    let (network, date) = (&edition.network.0, edition.date());
    // A few stray stops should not push the rest into a corner.
    let extent = |degrees: fn(stoop_model::geo::Point) -> f64| {
        let mut all: Vec<f64> =
            network.stops.stops.iter().map(|stop| degrees(stop.position)).collect();
        all.sort_by(f64::total_cmp);
        [all[all.len() / 100], all[all.len() - 1 - all.len() / 100]]
    };
    let ([south, north], [west, east]) = (extent(|point| point.lat()), extent(|point| point.lon()));
    let now = network.zone.to_datetime(Timestamp::now());
    let time = if now.date() == date { now } else { date.at(8, 0, 0, 0) };
    json(&json!({
        "bounds": [[south, west], [north, east]],
        "time": time.strftime("%Y-%m-%dT%H:%M").to_string(),
        "dates": network.manifest.dates,
        "timezone": network.manifest.timezone,
        "feeds": network.stops.feeds,
        "algorithms": Algorithm::GRID.map(Algorithm::name),
        "transfer_modes": network.manifest.modes.iter().map(|mode| mode.kind).collect::<Vec<_>>(),
        "has_streets": network.manifest.osm.is_some(),
        "tiles": tiles.clone().unwrap_or_else(|| format!("page/tiles/{{z}}/{{x}}/{{y}}?v={}", edition.version)),
        "tiles_credit": tiles_credit,
    }))
}

async fn tile(
    State(server): Shared,
    extract::Path(name): extract::Path<String>,
) -> Result<Response, Refusal> {
    let (tile, edition) =
        (Tile::named(&name).ok_or_else(Refusal::not_found)?, server.editions.current());
    let drawn = edition.clone();
    let png = server.on_pool(edition, move |_, _| {
        let network = &drawn.network.0;
        Ok(drawn.atlas.draw(tile, &network.grounds[0].map()?.streets, &network.stops))
    });
    Ok((
        [(header::CONTENT_TYPE, "image/png"), (header::CACHE_CONTROL, "max-age=86400")],
        png.await?,
    )
        .into_response())
}
