//! Going through the entities of some messages, and counting what comes of them.

use std::collections::BTreeSet;

use jiff::Timestamp;
use prost::Message;
use stoop_model::ids::FeedId;
use stoop_model::layout::live::carry_delays;
use stoop_model::text::quoted;
use stoop_model::updates::Updates;

use super::alerts::Alerts;
use super::feeds::{Choice, Feeds, feeds_named};
use super::findings::{
    ALERT_UNMATCHED, Findings, Kind, MODIFICATIONS, OTHER_VERSION, TripLog, UNREADABLE,
};
use super::message::Realtime;
use super::report::{RealtimeReport, ReportJson};
use super::runs::Finder;
use super::selectors;
use super::trips::{Editor, Effect};
use super::wire::{Descriptor, Entity, TripUpdate, text};
use crate::error::Result;

/// What some messages say about one network.
#[derive(Debug)]
pub struct Matched {
    pub updates: Updates,
    pub alerts: Alerts,
    /// One for each message.
    pub reports: Vec<RealtimeReport>,
}

/// Fails only if a message names a feed that the network lacks.
pub fn match_messages(feeds: &Feeds, messages: &[Realtime]) -> Result<Matched> {
    let mut editor = Editor::new(feeds.terms.timetable);
    let (mut readers, mut alerts) = (Vec::new(), Alerts::default());
    for message in messages {
        let mut reader = Reader::new(feeds, message)?;
        reader.read(&mut editor);
        readers.push(reader);
    }
    // Alerts come last, since they may name a trip that any of the messages adds.
    let mut updates = editor.updates;
    let reports = readers.into_iter().map(|reader| reader.finish(&updates, &mut alerts)).collect();
    carry_delays(&feeds.terms, &mut updates);
    Ok(Matched { updates, alerts, reports })
}

/// One message on its way.
struct Reader<'a> {
    feeds: &'a Feeds<'a>,
    message: &'a Realtime,
    made: i64,
    choice: Choice,
    changed_feeds: BTreeSet<FeedId>,
    /// The entities that have one.
    alerts: Vec<Entity>,
    findings: Findings,
    report: ReportJson,
}

impl<'a> Reader<'a> {
    fn new(feeds: &'a Feeds, message: &'a Realtime) -> Result<Self> {
        Ok(Self {
            feeds,
            message,
            made: message.timestamp().unwrap_or_else(Timestamp::now).as_second(),
            choice: Choice::among(feeds_named(feeds.stops, message.feed.as_deref())?),
            changed_feeds: BTreeSet::new(),
            alerts: Vec::new(),
            findings: Findings::default(),
            report: ReportJson::new(&message.source, message.timestamp(), &feeds.manifest.zone()),
        })
    }

    /// Applies the trip updates. Those whose meaning depends on the others wait for them.
    fn read(&mut self, editor: &mut Editor) {
        let mut waiting = Vec::new();
        for (index, bytes) in self.message.entities.iter().enumerate() {
            let Ok(mut entity) = Entity::decode(bytes.clone()) else {
                self.report.updates += 1;
                self.findings.add(UNREADABLE, || format!("entity number {}", index + 1));
                continue;
            };
            if entity.is_deleted {
                continue;
            }
            if entity.trip_modifications.is_some() {
                self.findings.add(MODIFICATIONS, || shown_entity(&entity));
            }
            if let Some(update) = entity.trip_update.take() {
                let sure = self.choice.sure(self.feeds, &update);
                let is_plain = |&feed: &FeedId| {
                    update.trip.relationship != Descriptor::ADDED
                        && !self.finder(feed, &update).is_off_beat()
                };
                match sure.filter(is_plain) {
                    Some(feed) => self.apply(editor, Ok(feed), &update),
                    None => waiting.push(update),
                }
            }
            self.alerts.extend(Some(entity).filter(|entity| entity.alert.is_some()));
        }
        waiting.sort_by_key(|update| update.trip.relationship == Descriptor::ADDED);
        for update in &waiting {
            self.apply(editor, self.choice.best(self.feeds, update), update);
        }
    }

    fn finder<'u>(&self, feed: FeedId, update: &'u TripUpdate) -> Finder<'u>
    where
        'a: 'u,
    {
        Finder { feeds: self.feeds, feed, update, made: self.made }
    }

    fn apply(
        &mut self,
        editor: &mut Editor,
        feed: std::result::Result<FeedId, Kind>,
        update: &TripUpdate,
    ) {
        let finder = feed.map(|feed| self.finder(feed, update));
        let mut log = TripLog { findings: &mut self.findings, trip: &|| shown_trip(&update.trip) };
        self.report.updates += 1;
        match finder.and_then(|finder| editor.apply(&finder, &mut log)) {
            Err(kind) => return log.add(kind),
            Ok(Effect::Added) => self.report.added += 1,
            Ok(effect) => {
                self.report.matched += 1;
                self.report.cancelled += usize::from(effect == Effect::Cancelled);
            }
        }
        self.changed_feeds.extend(feed);
    }

    fn finish(mut self, updates: &Updates, alerts: &mut Alerts) -> RealtimeReport {
        let all = Vec::from_iter(self.alerts.iter().filter_map(|entity| entity.alert.as_ref()));
        let targets = selectors::resolve(self.feeds, updates, &self.choice, &all, self.made);
        for ((entity, alert), targets) in self.alerts.iter().zip(all).zip(targets) {
            self.report.alerts += 1;
            let feeds = Vec::from_iter(targets.iter().map(|target| target.feed));
            if alerts.add(alert, targets, self.feeds.details) {
                self.report.alerts_matched += 1;
                self.changed_feeds.extend(feeds);
            } else {
                self.findings.add(ALERT_UNMATCHED, || shown_entity(entity));
            }
        }
        if let (Some(stated), Some(details), [(feed, _)]) =
            (&self.message.feed_version, self.feeds.details, &self.choice.candidates[..])
            && let Some(own) = details.feeds[*feed].as_ref().and_then(|info| info.version.as_ref())
            && own != stated
        {
            self.findings.add(OTHER_VERSION, || {
                format!("{}, and the network has {}", quoted(stated), quoted(own))
            });
        }
        self.report.feeds =
            self.changed_feeds.iter().map(|&feed| self.feeds.stops.feeds[feed].clone()).collect();
        self.report.findings = self.findings.into_list();
        self.report.judge();
        RealtimeReport(self.report)
    }
}

fn shown_entity(entity: &Entity) -> String {
    format!("entity {}", quoted(&text(&entity.id).unwrap_or_default()))
}

fn shown_trip(trip: &Descriptor) -> String {
    let [route, start] =
        [&trip.route_id, &trip.start_time].map(|field| quoted(&text(field).unwrap_or_default()));
    text(&trip.trip_id).map_or(format!("the trip of route {route} at {start}"), |id| {
        format!("trip {}", quoted(&id))
    })
}
