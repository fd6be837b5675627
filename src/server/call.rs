//! A request to an endpoint, and reading a query from it.

use std::time::{Duration, Instant};

use serde::Serialize;

use super::parameters::Given;
use crate::answer::encode;
use crate::tools::parse::duration;
use crate::{Error, Network, Place, Query, Router, When};

/// A request on a thread of the pool.
#[derive(Debug)]
pub struct Call<'a> {
    pub network: &'a Network,
    pub router: &'a mut Router,
    pub given: &'a Given,
    pub deadline: Instant,
    /// Whether the client accepts GeoJSON and no other JSON.
    pub needs_geojson: bool,
}

#[derive(Debug)]
pub enum Body {
    Json(String),
    GeoJson(String),
}

impl Body {
    pub fn of(value: &impl Serialize) -> Result<Self, Error> {
        Ok(Self::Json(encode(value)))
    }
}

pub fn up_to(longest: Duration) -> impl Fn(&str) -> Result<Duration, String> {
    move |text| {
        Some(duration(text)?)
            .filter(|&duration| duration <= longest)
            .ok_or_else(|| format!("the server's limit is {} h", longest.as_secs() / 3600))
    }
}

impl Call<'_> {
    pub fn place(&self, name: &str) -> Result<Place, Error> {
        self.network
            .place(self.given.text(name).unwrap_or_default())
            .map_err(|error| error.about(name))
    }

    /// A number from 1 to `most`, if it was given.
    pub fn number(&self, name: &str, most: usize) -> Result<Option<usize>, Error> {
        self.given.get(name, |text| {
            text.parse()
                .ok()
                .filter(|number| (1..=most).contains(number))
                .ok_or(format!("give a number from 1 to {most}"))
        })
    }

    pub fn wants_map(&self) -> Result<bool, Error> {
        let stated = self.given.get("format", |format| match format {
            "json" | "geojson" => Ok(format == "geojson"),
            _ => Err("choose json or geojson"),
        });
        Ok(stated?.unwrap_or(self.needs_geojson))
    }

    /// Gives `query` the parameters that several kinds have, and what is left until the deadline.
    pub fn with_common(&self, query: Query) -> Result<Query, Error> {
        let given = self.given;
        let depart: Option<When> = given.get("depart", str::parse)?;
        let arrive: Option<When> = given.get("arrive", str::parse)?;
        if depart.is_some() && arrive.is_some() {
            return Err(Error::invalid("give depart or arrive, not both"));
        }
        Ok(query
            .maybe(depart, Query::depart_at)
            .maybe(arrive, Query::arrive_by)
            .maybe(given.get("max_rides", str::parse)?, Query::max_rides)
            .maybe(given.list("modes", str::parse)?, Query::vehicles)
            .maybe(given.get("transfer_mode", str::parse)?, Query::transfer_mode)
            .maybe(given.get("change_time", duration)?, Query::change_time)
            .maybe(given.get("max_walk", duration)?, Query::max_walk)
            .maybe(given.text("language"), Query::language)
            .time_limit(self.deadline.saturating_duration_since(Instant::now())))
    }
}
