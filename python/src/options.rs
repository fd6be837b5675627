//! A query's options, which arrive by the names of their flags and as their text.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::str::FromStr;
use std::time::Duration;

use stoop::jiff::Timestamp;
use stoop::{Place, Query, Vehicle, parse_duration};

use crate::errors::{Failure, Outcome};

type Setter = Box<dyn Fn(Query) -> Query + Send + Sync>;

/// Those that have been read, to be given to any number of queries.
pub struct Options(Vec<Setter>);

pub type Texts = BTreeMap<String, String>;

pub fn parse<T: FromStr<Err: Display>>(name: &str, text: &str) -> Outcome<T> {
    text.trim().parse().map_err(|cause| Failure::invalid(name, cause))
}

pub fn duration(name: &str, text: &str) -> Outcome<Duration> {
    parse_duration(text).map_err(|cause| Failure::invalid(name, cause))
}

pub fn durations(name: &str, texts: &[String]) -> Outcome<Vec<Duration>> {
    texts.iter().map(|text| duration(name, text)).collect()
}

fn setter<T: Clone + Send + Sync + 'static>(value: T, set: fn(Query, T) -> Query) -> Setter {
    Box::new(move |query| set(query, value.clone()))
}

fn read(name: &str, text: &str) -> Outcome<Setter> {
    Ok(match name {
        "depart" => setter(parse(name, text)?, Query::depart_at),
        "arrive" => setter(parse(name, text)?, Query::arrive_by),
        "window" => setter(duration(name, text)?, Query::window),
        "max_duration" => setter(duration(name, text)?, Query::max_duration),
        "change_time" => setter(duration(name, text)?, Query::change_time),
        "max_walk" => setter(duration(name, text)?, Query::max_walk),
        "ride_cost" => setter(duration(name, text)?, Query::ride_cost),
        "max_rides" => setter(parse(name, text)?, Query::max_rides),
        "transfer_mode" => setter(parse(name, text)?, Query::transfer_mode),
        "algorithm" => setter(parse(name, text)?, Query::algorithm),
        "arrival_slack" => setter(parse(name, text)?, Query::arrival_slack),
        "trip_slack" => setter(parse(name, text)?, Query::trip_slack),
        "percentile" => setter(parse(name, text)?, Query::percentile),
        "count" => setter(parse(name, text)?, Query::count),
        "cursor" => setter(parse(name, text)?, Query::cursor),
        "walk_weight" => setter(parse(name, text)?, Query::walk_weight),
        "modes" => {
            let kinds = text.split(',').map(|kind| parse(name, kind));
            setter(kinds.collect::<Outcome<Vec<Vehicle>>>()?, Query::vehicles)
        }
        _ => return Err(Failure::invalid(name, "there is no such option")),
    })
}

impl Options {
    /// Without a time, all their queries leave at the moment of this call.
    pub fn new(texts: &Texts) -> Outcome<Self> {
        let now = Ok(setter(Timestamp::now().into(), Query::depart_at));
        let stated = texts.iter().map(|(name, text)| read(name, text));
        std::iter::once(now).chain(stated).collect::<Outcome<_>>().map(Self)
    }

    fn apply(&self, query: Query) -> Query {
        self.0.iter().fold(query, |query, set| set(query))
    }

    pub fn between(&self, from: Place, to: Place) -> Query {
        self.apply(Query::new(from, to))
    }

    pub fn around(&self, place: Place) -> Query {
        self.apply(Query::around(place))
    }
}
