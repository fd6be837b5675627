//! Its paths.

use std::sync::Arc;

use axum::extract::{RawQuery, State};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use serde_json::Value;

use super::asked::Asked;
use super::limits::Request;
use super::writing::Writing;
use super::{boards, maps, plan, reach, search};
use crate::answer::encode;
use crate::server::response::{JSON, Refusal};
use crate::server::state::{Server, Shared};
use crate::{Error, Router};

type Answer = fn(Request) -> Result<Value, Error>;

/// Each with the versions that have it.
const ENDPOINTS: [(&str, &[u8], Answer); 8] = [
    ("plan", &[5, 6], plan::plan),
    ("stoptimes", &[5, 6], boards::stop_times),
    ("trip", &[5, 6], boards::trip),
    ("one-to-all", &[5, 6], reach::one_to_all),
    ("map/stops", &[1, 5, 6], maps::stops),
    ("map/initial", &[1], maps::initial),
    ("geocode", &[1], search::geocode),
    ("reverse-geocode", &[1], search::reverse_geocode),
];

/// What is not known is left out. The schemas allow no null.
fn prune(value: &mut Value) {
    match value {
        Value::Object(members) => {
            members.retain(|_, member| !member.is_null());
            members.values_mut().for_each(prune);
        }
        Value::Array(items) => items.iter_mut().for_each(prune),
        _ => {}
    }
}

async fn call(
    server: Arc<Server>,
    version: u8,
    answer: Answer,
    query: Option<String>,
) -> Result<Response, Refusal> {
    let (asked, edition) = (Asked::parse(&query.unwrap_or_default()), server.editions.current());
    let [live, timetabled] = [&edition.network, &edition.published.network].map(Clone::clone);
    let work = move |router: &mut Router, deadline| {
        let network = match asked.text("realtimeMode") {
            None | Some("REALTIME") => &live,
            Some("OFF") => &timetabled,
            Some(_) => return Err(Asked::refusal("realtimeMode", "choose REALTIME or OFF")),
        };
        router.move_to(network);
        let writing = Writing::new(network, version, &asked)?;
        let mut value = answer(Request { network, router, asked: &asked, writing, deadline })?;
        prune(&mut value);
        Ok(encode(&value))
    };
    Ok((JSON, server.on_pool(edition, work).await?).into_response())
}

pub fn routes() -> axum::Router<Arc<Server>> {
    let mut routes = axum::Router::new();
    for (path, versions, answer) in ENDPOINTS {
        for &version in versions {
            let handler =
                move |State(server): Shared, RawQuery(query)| call(server, version, answer, query);
            routes = routes.route(&format!("/api/v{version}/{path}"), get(handler));
        }
    }
    routes
}
