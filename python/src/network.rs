//! A network, and the questions that it answers.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use serde_json::json;
use stoop::{Batch, Build, Column, Decay, Frame, Leg, Matrix, Monitor, Realtime, Router};

use crate::arrays::Arrays;
use crate::errors::{Failure, Outcome};
use crate::jobs::watch;
use crate::options::{Options, Texts, duration, durations, parse};
use crate::points::{Points, Whereabouts};

/// A build that Ctrl-C has cancelled ends only with its stage, and holds its folder until then.
static BUILDING: Mutex<()> = Mutex::new(());

/// Columns, and notes on them.
type Table = (Arrays, Vec<String>);

#[pyclass(frozen, module = "stoop._native")]
pub struct Network {
    network: stoop::Network,
    /// Those that no thread is using.
    routers: Mutex<Vec<Router>>,
}

/// What a matrix and accessibility have in common.
#[derive(FromPyObject)]
struct Pairs(Py<Points>, Py<Points>, Texts, Vec<u8>, usize);

impl Network {
    fn new(network: stoop::Network) -> Self {
        Self { network, routers: Mutex::default() }
    }

    fn with_router<T>(&self, ask: impl FnOnce(&mut Router) -> T) -> T {
        let idle = || self.routers.lock().unwrap_or_else(PoisonError::into_inner);
        let mut router = idle().pop().unwrap_or_else(|| self.network.router());
        let answer = ask(&mut router);
        idle().push(router);
        answer
    }

    fn between(&self, [from, to]: &[String; 2], options: &Texts) -> Outcome<stoop::Query> {
        Ok(Options::new(options)?.between(self.network.place(from)?, self.network.place(to)?))
    }

    fn on_matrix(
        &self,
        Pairs(origins, destinations, options, percentiles, threads): Pairs,
        show: &Bound<PyAny>,
        work: impl FnOnce(Matrix, &Options) -> Outcome<Table> + Send + 'static,
    ) -> PyResult<Table> {
        let (network, options) = (self.network.clone(), Options::new(&options)?);
        let [origins, destinations] =
            [origins, destinations].map(|points| Arc::clone(&points.get().0));
        watch(show, move |monitor: &Monitor| {
            let matrix = Matrix::new(&network, &origins, &destinations);
            work(matrix.percentiles(percentiles).threads(threads).monitor(monitor), &options)
        })
    }
}

#[pymethods]
impl Network {
    /// Returns the reports on the messages too.
    #[staticmethod]
    fn open(
        py: Python,
        folder: PathBuf,
        messages: Vec<(Option<String>, Vec<u8>)>,
    ) -> Outcome<(Self, Vec<String>)> {
        py.detach(|| {
            let mut network = stoop::Network::open(folder)?;
            if !messages.is_empty() {
                let decode = |(feed, bytes): (Option<String>, Vec<u8>)| {
                    Ok(feed
                        .iter()
                        .fold(Realtime::decode(bytes)?, |message, feed| message.for_feed(feed)))
                };
                network = network.with_updates(
                    &messages.into_iter().map(decode).collect::<Outcome<Vec<_>>>()?,
                )?;
            }
            let reports = network.realtime_reports().iter().map(ToString::to_string).collect();
            Ok((Self::new(network), reports))
        })
    }

    /// Returns the build's summary.
    #[staticmethod]
    fn build(
        feeds: Vec<PathBuf>,
        osm: Option<PathBuf>,
        settings: Texts,
        folder: PathBuf,
        show: &Bound<PyAny>,
    ) -> PyResult<Vec<String>> {
        watch(show, move |monitor| {
            let mut build =
                osm.into_iter().fold(feeds.into_iter().fold(Build::new(), Build::gtfs), Build::osm);
            for (key, value) in &settings {
                build = build.set(key, value)?;
            }
            let _alone = BUILDING.lock();
            build.monitor(monitor).run(folder)?;
            Ok(monitor.notes())
        })
    }

    /// Its first and last date, and the name of its zone.
    fn about(&self) -> (String, String, &str) {
        let (first, last) = self.network.dates().into_inner();
        (first.to_string(), last.to_string(), self.network.time_zone().iana_name().unwrap_or("UTC"))
    }

    fn points(
        &self,
        py: Python,
        name: &str,
        ids: Vec<String>,
        whereabouts: Whereabouts,
        counts: Vec<(String, PyReadonlyArray1<f64>)>,
    ) -> Outcome<Points> {
        Points::new(py, &self.network, name, ids, whereabouts, counts)
    }

    fn read_points(&self, py: Python, path: PathBuf, columns: Vec<String>) -> Outcome<Points> {
        py.detach(|| Points::read(&self.network, path, &columns))
    }

    fn route(&self, py: Python, ends: [String; 2], options: Texts) -> Outcome<Table> {
        py.detach(|| {
            let query = self.between(&ends, &options)?;
            let answer = self.with_router(|router| router.route(&query))?;
            Ok((Frame::of_legs(answer.journeys())?.into(), answer.notes().to_vec()))
        })
    }

    /// Also returns, as JSON, its cursors and why each journey is there.
    fn plan(&self, py: Python, ends: [String; 2], options: Texts) -> Outcome<(Table, String)> {
        py.detach(|| {
            let query = self.between(&ends, &options)?;
            let plan = self.with_router(|router| router.plan(&query))?;
            let legs = Frame::of_legs(plan.choices().iter().map(|choice| &choice.journey))?;
            let [earlier, later] =
                [plan.earlier(), plan.later()].map(|cursor| Some(cursor?.to_string()));
            let reasons = Vec::from_iter(plan.choices().iter().map(|choice| &choice.reasons));
            let about = json!({"earlier": earlier, "later": later, "reasons": reasons});
            Ok(((legs.into(), plan.notes().to_vec()), about.to_string()))
        })
    }

    fn departures(&self, py: Python, place: String, options: Texts) -> Outcome<Table> {
        py.detach(|| {
            let board = self
                .network
                .departures(&Options::new(&options)?.around(self.network.place(&place)?))?;
            let legs = Vec::from_iter(board.departures().iter().map(|departure| departure.leg()));
            let text = |get: for<'a> fn(&Leg<'a>) -> Option<&'a str>| {
                Column::Texts(legs.iter().map(|leg| get(leg).map(String::from)).collect())
            };
            let time = |get: fn(&Leg) -> _| Column::Times(legs.iter().map(get).map(Some).collect());
            let cancelled =
                board.departures().iter().map(|departure| Some(departure.is_cancelled()));
            let arrays = Arrays::default()
                .with("departure_time", time(|leg| leg.departure.clone()))
                .with("scheduled_departure_time", time(|leg| leg.scheduled_departure.clone()))
                .with("transport_mode", text(|leg| Some(leg.ride?.vehicle.name())))
                .with("route_name", text(|leg| Some(leg.ride?.route_name)))
                .with("headsign", text(|leg| Some(leg.ride?.headsign)))
                .with("stop_name", text(|leg| Some(leg.from.name)))
                .with("platform", text(|leg| leg.from.platform))
                .with("feed", text(|leg| leg.from.feed))
                .with("stop_id", text(|leg| leg.from.stop_id))
                .with("route_id", text(|leg| Some(leg.ride?.route_id)))
                .with("trip_id", text(|leg| Some(leg.ride?.trip_id)))
                .with(
                    "realtime",
                    Column::Flags(legs.iter().map(|leg| Some(leg.realtime)).collect()),
                )
                .with("cancelled", Column::Flags(cancelled.collect()));
            Ok((arrays, board.notes().to_vec()))
        })
    }

    fn matrix(
        &self,
        pairs: Pairs,
        in_minutes: bool,
        omit_unreached: bool,
        breakdown: bool,
        show: &Bound<PyAny>,
    ) -> PyResult<Table> {
        self.on_matrix(pairs, show, move |matrix, options| {
            let matrix =
                matrix.in_minutes(in_minutes).omit_unreached(omit_unreached).breakdown(breakdown);
            let mut arrays = Arrays::default();
            let keep = |frame| {
                arrays.append(frame);
                Ok(())
            };
            let summary = matrix.frames(|place| options.around(place), keep)?;
            Ok((arrays, summary.notes))
        })
    }

    fn accessibility(
        &self,
        pairs: Pairs,
        cutoffs: Vec<String>,
        decay: &str,
        width: Option<&str>,
        show: &Bound<PyAny>,
    ) -> PyResult<Table> {
        let (cutoffs, width) =
            (durations("cutoffs", &cutoffs)?, width.map(|text| duration("decay_width", text)));
        let decay = Decay::named(decay, width.transpose()?).map_err(Failure::from)?;
        self.on_matrix(pairs, show, move |matrix, options| {
            let (frame, summary) =
                matrix.accessibility(|place| options.around(place), &cutoffs, decay)?;
            Ok((frame.into(), summary.notes))
        })
    }

    /// `pairs` are indexes of an origin and a destination. Each origin may have a time of its own.
    fn itineraries(
        &self,
        ends: [Py<Points>; 2],
        pairs: [PyReadonlyArray1<usize>; 2],
        options: Texts,
        times: Option<(bool, Vec<String>)>,
        threads: usize,
        show: &Bound<PyAny>,
    ) -> PyResult<Arrays> {
        let (batch, options) =
            (Batch::new(&self.network).threads(threads), Options::new(&options)?);
        let (origins, destinations) = (ends[0].get().places()?, ends[1].get().places()?);
        let [from, to] = pairs.map(|indexes| indexes.as_array().to_vec());
        watch(show, move |monitor| {
            let query = |(from, to): (usize, usize)| {
                let query = options.between(origins[from].clone(), destinations[to].clone());
                Ok(match &times {
                    None => query,
                    Some((false, times)) => query.depart_at(parse("depart", &times[from])?),
                    Some((true, times)) => query.arrive_by(parse("arrive", &times[from])?),
                })
            };
            let queries = from.into_iter().zip(to).map(query).collect::<Outcome<Vec<_>>>()?;
            Ok(batch.monitor(monitor).legs(&queries)?.into())
        })
    }

    /// Returns GeoJSON.
    fn isochrones(
        this: Py<Self>,
        place: String,
        cutoffs: Vec<String>,
        options: Texts,
        show: &Bound<PyAny>,
    ) -> PyResult<String> {
        watch(show, move |_| {
            let (this, cutoffs) = (this.get(), durations("cutoffs", &cutoffs)?);
            let query = Options::new(&options)?.around(this.network.place(&place)?);
            Ok(this.with_router(|router| router.isochrones(&query, &cutoffs))?.to_geojson())
        })
    }
}
