//! `one-to-all`.

use std::time::Duration;

use serde_json::{Value, json};

use super::asked::Asked;
use super::limits::Request;
use super::writing::with;
use crate::{Destinations, Error, Query};

pub const MOST_MINUTES: u32 = 6 * 60;

pub fn one_to_all(request: Request) -> Result<Value, Error> {
    let Request { network, asked, writing, .. } = request;
    let (one, arrives) = (asked.place(network, "one")?, asked.flag("arriveBy", false)?);
    let minutes = asked.number("maxTravelTime", 0..=MOST_MINUTES)?;
    let longest = Duration::from_mins(
        minutes.ok_or_else(|| Asked::refusal("maxTravelTime", "it is missing"))?.into(),
    );
    let walk = request.end_walk(&one, if arrives { "Post" } else { "Pre" })?;
    let (when, [access, egress]) =
        (asked.time()?, if arrives { [None, walk] } else { [walk, None] });
    let (instant, _) = when.resolve(network.time_zone());
    let query = request
        .limited(Query::around(one.clone()))?
        .max_end_walks(access, egress, walk)
        .max_duration(longest);

    let stops = Vec::from_iter(writing.sites.served(false, |_| true));
    let destinations = Destinations::new(network, stops.iter().map(|stop| stop.place.clone()));
    let times = request.router.breakdowns(&query, &destinations, &[50])?;
    let reached = stops.iter().enumerate().filter_map(|(index, stop)| {
        let (seconds, rides) = (times.get(index)?.as_secs(), times.breakdown(index, 50)?.rides);
        let (name, later) = if arrives { ("departure", -(seconds as i64)) } else { ("arrival", seconds as i64) };
        let time = jiff::Timestamp::from_second(instant.as_second() + later).ok()?.to_string();
        Some(json!({"place": with(writing.site(stop), json!({name: time})), "duration": seconds.div_ceil(60), "k": rides}))
    });
    let own_time = json!({if arrives { "arrival" } else { "departure" }: instant.to_string()});
    let one = with(writing.place(&one, if arrives { "END" } else { "START" })?, own_time);
    Ok(json!({"one": one, "all": Vec::from_iter(reached)}))
}
