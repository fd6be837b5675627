//! `geocode` and `reverse-geocode`.

use serde_json::{Value, json};
use stoop_model::geo::Point;

use super::asked::Asked;
use super::limits::Request;
use super::modes::Modes;
use super::writing::modes;
use crate::server::parameters::MOST_FOUND;
use crate::{Candidate, Error};

const TYPES: [&str; 3] = ["STOP", "ADDRESS", "PLACE"];

/// The first of `found` that the request's filters let pass, by default `count` of them.
fn matches(
    request: &Request,
    found: impl Iterator<Item = Candidate>,
    count: u32,
) -> Result<Value, Error> {
    let Request { network, asked, writing, .. } = *request;
    let types = asked.list("type").filter(|types| !types.is_empty()).unwrap_or(TYPES.into());
    if !types.iter().all(|own| TYPES.contains(own)) {
        return Err(Asked::refusal("type", "choose from STOP, ADDRESS and PLACE"));
    }
    let wanted = Some(Modes::asked(asked, "mode")?).filter(|_| asked.text("mode").is_some());
    let area = asked.text("min").or(asked.text("max")).map(|_| asked.within()).transpose()?;
    let count = asked.number("numResults", 1..=MOST_FOUND as u32)?.unwrap_or(count);

    let describe = |(rank, found): (usize, Candidate)| {
        let kind = match found.kind {
            "stop" => TYPES[0],
            "landmark" => TYPES[2],
            _ => TYPES[1],
        };
        let site = network.place(&found.place).ok().and_then(|place| writing.sites.at(&place));
        let is_served = site
            .iter()
            .zip(&wanted)
            .all(|(site, wanted)| site.route_types.iter().any(|&kind| wanted.admits(kind)));
        let is_inside =
            area.iter().all(|is_inside| Point::new(found.lat, found.lon).is_some_and(is_inside));
        let district = |name| json!({"name": name, "adminLevel": 8, "matched": false, "unique": true, "default": true});
        (types.contains(&kind) && is_served && is_inside).then(|| {
            json!({
                "type": kind,
                "category": found.category,
                "tokens": [],
                "name": found.name,
                "id": site.as_ref().map_or(&found.place, |site| &site.id),
                "lat": found.lat,
                "lon": found.lon,
                "tz": site.as_ref().map_or(writing.sites.zone(), |site| site.zone),
                "areas": Vec::from_iter(found.locality.iter().map(district)),
                // The lower the better.
                "score": found.metres.map_or(rank, |metres| metres as usize),
                "modes": site.as_ref().map(modes),
            })
        })
    };
    Ok(found.enumerate().filter_map(describe).take(count as usize).collect())
}

pub fn geocode(request: Request) -> Result<Value, Error> {
    // A field that has just been emptied asks for nothing.
    request.asked.list("text").ok_or_else(|| Asked::refusal("text", "it is missing"))?;
    matches(
        &request,
        request.network.search_places(request.asked.text("text").unwrap_or_default())?,
        10,
    )
}

pub fn reverse_geocode(request: Request) -> Result<Value, Error> {
    matches(&request, request.writing.sites.nearest(request.asked.point("place")?), 5)
}
