//! What a server needs of a network beside answers.

use std::collections::BTreeSet;
use std::path::Path;

use jiff::Timestamp;
use jiff::civil::Date;
use serde::Serialize;
use stoop_model::geo::Point;
use stoop_model::ids::StopId;
use stoop_model::manifest::{DateSpan, Manifest};
use stoop_model::part::Digest;
use stoop_model::time::{add_days, dates};

use super::sample;
use crate::engine::Router;
use crate::error::Result;
use crate::network::Network;
use crate::request::{TransferMode, Vehicle};

/// The hash of its manifest.
pub fn version(network: &Network) -> Digest {
    Digest::of(&network.data().manifest)
}

/// How many files it keeps open.
pub fn open_files(network: &Network) -> usize {
    BTreeSet::from_iter(network.data().manifest.parts()).len()
}

/// The version that `folder` holds now, if its manifest can be read.
pub fn published_version(folder: &Path) -> Option<Digest> {
    Manifest::read(folder).ok().map(|manifest| Digest::of(&manifest))
}

/// Reads every part, so that no request can meet a damaged one, and lays out the [`example_date`], so
/// that none waits for that. Returns the router that did it.
pub fn preload(network: &Network) -> Result<Router> {
    let (data, mut router) = (network.data(), network.router());
    data.finder()?;
    data.street_names()?;
    data.callings()?;
    data.shapes()?;
    data.details()?;
    data.numbering()?;
    for mode in &data.modes {
        mode.closure()?;
        mode.pair_walks(data.rulebook()?)?;
        mode.cores()?;
        mode.stop_sweep()?;
        mode.unpacker()?;
        mode.shortcuts.values().try_for_each(|part| part.read().map(drop))?;
    }
    lay_out(network, &mut router, example_date(network));
    Ok(router)
}

/// Whatever its answer, a query lays out its date.
fn lay_out(network: &Network, router: &mut Router, date: Date) {
    for query in sample::queries(network, &[date], 1, 0) {
        drop(router.route(&query));
        // A plan may have another change time.
        drop(router.as_planned(&query).and_then(|planned| router.route(&planned)));
    }
}

/// Lays out the date of `instant`, which is the one that live data of that time is asked about.
pub fn lay_out_around(network: &Network, router: &mut Router, instant: Timestamp) {
    lay_out(network, router, network.time_zone().to_datetime(instant).date());
}

/// The speed in km/h of a transfer mode, which it must have.
pub fn speed(network: &Network, mode: TransferMode) -> Result<f64> {
    Ok(network.data().modes[network.data().mode_id(Some(mode))?].about.speed)
}

/// Whether its city file lists sources of live data.
pub fn expects_live_data(network: &Network) -> bool {
    network.data().manifest.has_realtime
}

/// The first date with service in the week from today, or else from the build's first date.
pub fn example_date(network: &Network) -> Date {
    let first = network.data().manifest.statistics.date;
    let Ok(timetable) = network.data().timetable.get() else { return first };
    let mut near =
        [timetable.today(), first].into_iter().flat_map(|from| dates(from..=add_days(from, 6)));
    near.find(|&date| timetable.services.iter().any(|service| service.runs_on(date)))
        .unwrap_or(first)
}

/// Values of parameters with which a request succeeds.
#[derive(Debug, Serialize)]
pub struct Examples {
    from: String,
    to: String,
    depart: String,
    q: String,
    place: String,
}

impl Examples {
    pub fn of(network: &Network) -> Self {
        let all = &network.data().stops;
        let [first, middle] = [0, all.stops.len() / 2].map(|index| &all.stops[StopId::new(index)]);
        let [from, to] =
            [first, middle].map(|stop| format!("stop:{}:{}", all.feeds[stop.feed], stop.id));
        Self {
            place: from.clone(),
            from,
            to,
            depart: format!("{}T08:00", example_date(network)),
            q: first.name.clone(),
        }
    }
}

/// What a map of the network begins with.
#[derive(Debug, Serialize)]
pub struct Overview<'a> {
    /// The south-western and the north-eastern corner, each as latitude and longitude.
    pub bounds: [[f64; 2]; 2],
    dates: DateSpan,
    timezone: &'a str,
    feeds: &'a [String],
    transfer_modes: Vec<&'static str>,
    /// The kinds of vehicle.
    modes: BTreeSet<&'static str>,
    /// Who runs them, the one with the most routes first.
    agencies: Vec<&'a str>,
    pub has_streets: bool,
}

impl<'a> Overview<'a> {
    pub fn of(network: &'a Network) -> Self {
        let (manifest, stops) = (&network.data().manifest, &network.data().stops);
        // A few stray stops should not push the rest into a corner.
        let extent = |degrees: fn(Point) -> f64| {
            let mut all: Vec<f64> = stops.stops.iter().map(|stop| degrees(stop.position)).collect();
            all.sort_by(f64::total_cmp);
            [all[all.len() / 100], all[all.len() - 1 - all.len() / 100]]
        };
        let routes = network.data().timetable.get().map_or(&[][..], |timetable| &timetable.routes);
        let ([south, north], [west, east]) = (extent(Point::lat), extent(Point::lon));
        Self {
            bounds: [[south, west], [north, east]],
            dates: manifest.dates,
            timezone: &manifest.timezone,
            feeds: &stops.feeds,
            transfer_modes: manifest.modes.iter().map(|mode| mode.kind.name()).collect(),
            modes: routes
                .iter()
                .map(|route| Vehicle::of_route_type(route.route_type).name())
                .collect(),
            agencies: agencies(network),
            has_streets: manifest.osm.is_some(),
        }
    }
}

fn agencies(network: &Network) -> Vec<&str> {
    let Ok(Some(details)) = network.data().details() else { return Vec::new() };
    let mut all = Vec::from_iter(
        details.routes.ids().filter_map(|route| details.agency(route)?.name.as_deref()),
    );
    all.sort_unstable();
    let mut same = Vec::from_iter(all.chunk_by(|a, b| a == b));
    same.sort_by_key(|routes| std::cmp::Reverse(routes.len()));
    same.into_iter().map(|routes| routes[0]).collect()
}
