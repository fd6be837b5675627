//! The OpenAPI document, made from the endpoints and the types that they return.

use schemars::generate::SchemaSettings;
use serde_json::{Value, json};

use super::api::ENDPOINTS;
use super::metrics;
use super::response::{GEOJSON, Health, Refusal};
use crate::Network;
use crate::tools::serving::Examples;

/// Its examples are queries that `network` can answer.
pub fn document(network: &Network) -> Value {
    let settings = SchemaSettings::draft2020_12().for_serialize();
    let mut schemas = settings
        .with(|settings| settings.definitions_path = "/components/schemas".into())
        .into_generator();
    let (refusal, health) = (schemas.subschema_for::<Refusal>(), schemas.subschema_for::<Health>());
    let response = |about: &str, schema: &_| json!({"description": about, "content": {"application/json": {"schema": schema}}});
    let examples = json!(Examples::of(network));

    let text = json!({"description": "The metrics", "content": {metrics::MEDIA_TYPE: {"schema": {"type": "string"}}}});
    let mut paths = json!({
        "/health": {"get": {"operationId": "health", "summary": "Whether the server is up", "responses": {"200": response("It is", &health)}}},
        "/metrics": {"get": {"operationId": "metrics", "summary": "Metrics for Prometheus", "responses": {"200": text}}},
    });
    for endpoint in &ENDPOINTS {
        let parameters = endpoint.parameters.iter().copied().flatten().map(|parameter| {
            let mut described = json!({
                "name": parameter.name,
                "in": "query",
                "description": parameter.about,
                "required": parameter.is_required,
                "schema": (parameter.schema)(),
            });
            if let Some(example) = examples.get(parameter.name) {
                described["example"] = example.clone();
            }
            described
        });
        let mut answer = response("The answer", &(endpoint.schema)(&mut schemas));
        if let Some(schema) = endpoint.map_schema {
            answer["content"][GEOJSON] = json!({"schema": schema(&mut schemas)});
        }
        paths[endpoint.path] = json!({"get": {
            "operationId": endpoint.path.rsplit('/').next(),
            "summary": endpoint.about,
            "parameters": parameters.collect::<Vec<_>>(),
            "responses": {
                "200": answer,
                "400": response("The request cannot be answered", &refusal),
                "414": response("The address is too long", &refusal),
                "503": response("The queue is full", &refusal),
                "504": response("The search was stopped at its deadline", &refusal),
            },
        }});
    }
    json!({
        "openapi": "3.1.0",
        "info": {"title": "stoop", "version": env!("CARGO_PKG_VERSION"), "description": env!("CARGO_PKG_DESCRIPTION")},
        "paths": paths,
        "components": {"schemas": schemas.take_definitions(true)},
    })
}
