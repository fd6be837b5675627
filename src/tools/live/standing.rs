//! The last good message of each source, and the snapshot that those make.

use std::time::Duration;

use jiff::Timestamp;
use stoop_model::text::Printable;
use stoop_pipeline::poll::Miss;

use super::source::{About, Source};
use crate::error::{Error, ErrorKind, Result};
use crate::network::{Live, Network};
use crate::realtime::{Realtime, RealtimeReport, ReportJson, State};

/// What is known of one source.
#[derive(Debug)]
pub struct Standing {
    pub name: String,
    pub location: String,
    about: About,
    max_age: Option<Duration>,
    /// With the time that its age counts from.
    message: Option<(Realtime, Timestamp)>,
    /// Why the last attempt failed.
    pub error: Option<String>,
}

/// Reads all sources at once.
pub fn first_reading(sources: &mut [Source]) -> Vec<Standing> {
    let read = |source: &mut Source| {
        let mut standing = Standing {
            name: source.name.clone(),
            location: source.location.clone(),
            about: source.about.clone(),
            max_age: source.max_age,
            message: None,
            error: None,
        };
        standing.take(source.read());
        standing
    };
    std::thread::scope(|scope| {
        let threads = Vec::from_iter(sources.iter_mut().map(|one| scope.spawn(move || read(one))));
        let joined = threads.into_iter().map(|thread| thread.join());
        joined.map(|read| read.unwrap_or_else(|panic| std::panic::resume_unwind(panic))).collect()
    })
}

impl Standing {
    /// Takes in what came of an attempt, and says whether that changes anything.
    pub fn take(&mut self, attempt: std::result::Result<Option<Realtime>, Miss>) -> bool {
        let before = self.error.take();
        match attempt {
            Ok(Some(message)) => {
                // A clock that runs ahead must not keep a message young.
                let now = Timestamp::now();
                let since = message.timestamp().map_or(now, |made| made.min(now));
                self.message = Some((message, since));
                return true;
            }
            Ok(None) => {}
            Err(miss) => self.error = Some(miss.cause),
        }
        self.error != before
    }

    /// Drops the message, which has turned out to be of no use.
    pub fn reject(&mut self, cause: &str) {
        (self.message, self.error) = (None, Some(cause.into()));
    }

    pub fn is_file(&self) -> bool {
        self.max_age.is_none()
    }

    /// The time at which its message was made, or else read.
    pub fn since(&self) -> Option<Timestamp> {
        self.message.as_ref().map(|&(_, since)| since)
    }

    pub fn is_stale(&self, now: Timestamp) -> bool {
        let age = self.since().map(|since| now.duration_since(since).as_secs_f64());
        age.zip(self.max_age).is_some_and(|(age, most)| age > most.as_secs_f64())
    }

    /// Fails if it could not be read.
    pub fn check_read(&self) -> Result<()> {
        self.error.as_ref().map_or(Ok(()), |cause| {
            let location = Printable(&self.location);
            Err(Error::new(ErrorKind::BadInput, format!("cannot use {location}: {cause}")))
        })
    }

    /// The feed of `network` that it is about, if that is stated. Fails if the network lacks it.
    pub fn feed(&self, network: &Network) -> Result<Option<&str>> {
        let check = |name| crate::realtime::feeds_named(&network.data().stops, Some(name));
        match &self.about {
            About::Named(name) => check(name).map(|_| Some(name.as_str())),
            About::Likely(name) => Ok(check(name).ok().map(|_| name.as_str())),
            About::Unknown => Ok(None),
        }
    }

    /// Its message, or the report that says why none is applied.
    fn usable(
        &self,
        network: &Network,
        now: Timestamp,
    ) -> std::result::Result<Realtime, Box<ReportJson>> {
        let (zone, name) = (network.time_zone(), Printable(&self.name));
        let made = self.message.as_ref().and_then(|(message, _)| message.timestamp());
        let report = ReportJson::new(&self.name, made, zone);
        let (state, cause) = match (&self.message, self.feed(network)) {
            (Some((_, since)), _) if self.is_stale(now) => {
                let since = zone.to_datetime(*since).strftime("%Y-%m-%d %H:%M").to_string();
                (
                    State::Stale,
                    format!("the live data of {name} dates from {since}, which is too old"),
                )
            }
            (Some((message, _)), Ok(feed)) => {
                return Ok(feed.into_iter().fold(message.clone(), Realtime::for_feed));
            }
            (Some(_), Err(_)) => (
                State::Missing,
                format!("the live data of {name} is for a feed that the network lacks"),
            ),
            (None, _) => (State::Missing, format!("no live data has come from {name}")),
        };
        let warning =
            Some(format!("{cause}, so its delays, cancellations and alerts are not known"));
        Err(Box::new(ReportJson { state, warning, ..report }))
    }
}

/// `network` with the messages that may be used `now`, a report for each source, and a note on every
/// answer for each that has none.
pub fn snapshot(network: &Network, standings: &[Standing], now: Timestamp) -> Result<Network> {
    if standings.is_empty() {
        return Ok(network.clone());
    }
    let all = Vec::from_iter(standings.iter().map(|standing| standing.usable(network, now)));
    let mut live = Live::new(network.data(), &Vec::from_iter(all.iter().flatten().cloned()))?;
    for (index, (standing, usable)) in standings.iter().zip(all).enumerate() {
        if let Err(report) = usable {
            live.notes.extend(report.warning.clone());
            live.reports.insert(index, RealtimeReport(*report));
        }
        live.reports[index].0.error.clone_from(&standing.error);
    }
    Ok(network.with_live(Some(live)))
}
