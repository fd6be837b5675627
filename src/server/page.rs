//! The page at `/`, and what only it asks for. None of that is part of the API.

use std::path::Path;
use std::sync::Arc;

use axum::Extension;
use axum::extract::{self, State};
use axum::http::header;
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use jiff::Timestamp;
use serde::Serialize;
use stoop_pipeline::error::BuildError;

use super::response::{JSON, Refusal, json};
use super::state::{Server, Shared};
use crate::Algorithm;
use crate::answer::encode;
use crate::tools::serving::{Overview, example_date};
use crate::tools::tiles::Tile;

const SCRIPT: &str = "text/javascript; charset=utf-8";
const STYLE: &str = "text/css; charset=utf-8";

const FILES: [(&str, &str, &str); 10] = [
    ("style.css", STYLE, include_str!("../../web/page/style.css")),
    ("api.js", SCRIPT, include_str!("../../web/page/api.js")),
    ("board.js", SCRIPT, include_str!("../../web/page/board.js")),
    ("cards.js", SCRIPT, include_str!("../../web/page/cards.js")),
    ("field.js", SCRIPT, include_str!("../../web/page/field.js")),
    ("form.js", SCRIPT, include_str!("../../web/page/form.js")),
    ("main.js", SCRIPT, include_str!("../../web/page/main.js")),
    ("map.js", SCRIPT, include_str!("../../web/page/map.js")),
    ("tiles.js", SCRIPT, include_str!("../../web/page/tiles.js")),
    ("words.js", SCRIPT, include_str!("../../web/page/words.js")),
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
        let mut html = include_str!("../../web/page/index.html").to_owned();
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

    pub(super) fn routes(self) -> axum::Router<Arc<Server>> {
        axum::Router::new()
            .route("/", get(index))
            .route("/page/{name}", get(file))
            .route("/page/setup.json", get(setup))
            .route(
                "/page/unlinked.json",
                get(async |State(server): Shared| {
                    (JSON, server.editions.current().published.doubtful_stops.clone())
                }),
            )
            .route("/page/tiles/{*tile}", get(tile))
            .layer(Extension(Arc::new(self)))
    }
}

async fn index(page: Extension<Arc<Page>>) -> Response {
    let Page { html, policy, .. } = &**page;
    let headers = [
        (header::CONTENT_TYPE, "text/html; charset=utf-8"),
        (header::CONTENT_SECURITY_POLICY, policy),
    ];
    (headers, html.clone()).into_response()
}

async fn file(
    page: Extension<Arc<Page>>,
    extract::Path(name): extract::Path<String>,
) -> Result<Response, Refusal> {
    let (_, kind, bytes) =
        page.files.iter().find(|(known, ..)| *known == name).ok_or_else(Refusal::not_found)?;
    Ok(([(header::CONTENT_TYPE, *kind)], bytes.clone()).into_response())
}

/// What the page's script begins with.
#[derive(Debug, Serialize)]
struct Setup<'a> {
    #[serde(flatten)]
    overview: Overview<'a>,
    time: String,
    /// Whether that is the present.
    is_now: bool,
    algorithms: Vec<&'static str>,
    version: String,
    /// Those to show in place of the server's own.
    tiles: Option<&'a str>,
    tiles_credit: Option<&'a str>,
}

async fn setup(State(server): Shared, page: Extension<Arc<Page>>) -> Response {
    let edition = server.editions.current();
    let (network, date) = (&edition.network, example_date(&edition.network));
    let now = network.time_zone().to_datetime(Timestamp::now());
    let time = if now.date() == date { now } else { date.at(8, 0, 0, 0) };
    json(&Setup {
        overview: Overview::of(network),
        time: time.strftime("%Y-%m-%dT%H:%M").to_string(),
        is_now: time == now,
        algorithms: Algorithm::all().skip(1).map(Algorithm::name).collect(),
        version: edition.published.version.to_string(),
        tiles: page.tiles.as_deref(),
        tiles_credit: page.tiles_credit.as_deref(),
    })
}

async fn tile(
    State(server): Shared,
    extract::Path(name): extract::Path<String>,
) -> Result<Response, Refusal> {
    let (tile, edition) =
        (Tile::named(&name).ok_or_else(Refusal::not_found)?, server.editions.current());
    let drawn = edition.published.clone();
    let drawing = server.on_pool(edition, move |_, _| Ok(encode(&drawn.atlas.draw(tile)?)));
    Ok((JSON, [(header::CACHE_CONTROL, "max-age=86400")], drawing.await?).into_response())
}
