//! The service alerts of a leg and its stops.

use serde::Serialize;
use stoop_model::ids::StopId;
use stoop_model::runs::Run;
use stoop_model::time::Time;

use super::context::Context;
use super::raw_leg::{RawLeg, Waypoint};
use crate::realtime::{Notice, Ridden};

/// What an agency tells its passengers. All its words are plain text from the agency, also the address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Alert<'a> {
    /// A short summary.
    pub header: Option<&'a str>,
    /// What there is to add to that. One of the two is always there.
    pub description: Option<&'a str>,
    /// Where to read more.
    pub url: Option<&'a str>,
    /// The language of its first text, if the agency states it.
    pub language: Option<&'a str>,
    /// The word of GTFS-Realtime in lower case, such as `strike`, or `other` or `unknown`.
    pub cause: &'static str,
    /// The same, such as `detour`.
    pub effect: &'static str,
    /// `info`, `warning`, `severe` or `unknown`.
    pub severity: &'static str,
}

impl<'a> Alert<'a> {
    fn new(notice: &'a Notice, language: Option<&str>) -> Self {
        let [header, description, url] = [&notice.header, &notice.description, &notice.url]
            .map(|wording| notice.say(wording, language));
        let language = header.or(description).and_then(|(language, _)| language);
        let [header, description, url] = [header, description, url].map(|said| Some(said?.1));
        let Notice { cause, effect, severity, .. } = *notice;
        Self { header, description, url, language, cause, effect, severity }
    }
}

/// The alerts of a leg itself, of its start and of its end.
pub(super) fn of_leg<'a>(context: &'a Context, raw: &RawLeg) -> [Vec<Alert<'a>>; 3] {
    let Some(alerts) = context.alerts() else { return Default::default() };
    let unix = |time: Time| context.clock.instant(time).as_second();
    let ride = raw.seat.map(|seat| ridden(context, &seat.run));
    let at = |waypoint: Waypoint, position: Option<usize>, time: Time| {
        let Waypoint::Stop(stop) = waypoint else { return Vec::new() };
        // What is said of the usual platform is for those who would go there.
        let usual = raw.seat.zip(position).and_then(|(seat, at)| context.live_call(&seat.run, at));
        let stops = [Some(stop), usual.map(|call| call.scheduled_stop)].into_iter().flatten();
        let with_station = |stop: StopId| (stop, context.stops().stops[stop].station);
        alerts.at_stops(stops.map(with_station), ride.as_ref(), &(unix(time)..=unix(time)))
    };
    let found = [
        ride.map_or(Vec::new(), |ride| {
            alerts.of_ride(&ride, &(unix(raw.departure)..=unix(raw.arrival)))
        }),
        at(raw.from, raw.seat.map(|seat| seat.board), raw.departure),
        at(raw.to, raw.seat.map(|seat| seat.alight), raw.arrival),
    ];
    found.map(|notices| {
        notices.into_iter().map(|notice| Alert::new(notice, context.language.as_deref())).collect()
    })
}

fn ridden(context: &Context, run: &Run) -> Ridden {
    let terms = context.terms();
    let (route, change) = (terms.route(run.trip), terms.change(run));
    let about = &terms.timetable.routes[route];
    let start =
        change.map_or_else(|| context.name(run).2, |change| change.calls[0].scheduled.departure);
    let numbering = context.numbering().zip(context.namesake(run));
    Ridden {
        feed: about.feed,
        agency: context.details().and_then(|details| details.routes[route].agency),
        route,
        route_type: about.route_type,
        direction: numbering.and_then(|(numbering, trip)| numbering.trips[trip].direction),
        run: (run.trip, run.service_date, start),
    }
}
