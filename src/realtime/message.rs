//! One GTFS-Realtime message, before it meets a network.

use std::fmt;
use std::sync::Arc;

use jiff::Timestamp;
use prost::Message;
use prost::bytes::Bytes;

use super::wire::{self, Entity, FeedMessage};
use crate::error::{Error, ErrorKind, Result};

/// A GTFS-Realtime message, for [`Network::with_updates`](crate::Network::with_updates). It is cheap to
/// clone.
#[derive(Clone)]
#[must_use]
pub struct Realtime {
    pub(super) entities: Arc<[Bytes]>,
    pub(super) feed_version: Option<String>,
    pub(super) feed: Option<String>,
    pub(super) source: String,
    timestamp: Option<Timestamp>,
}

fn instant(time: u64) -> Option<Timestamp> {
    Timestamp::from_second(wire::unix(time)?).ok()
}

impl Realtime {
    /// Reads a `FeedMessage` in the binary form of Protocol Buffers.
    ///
    /// # Errors
    ///
    /// Fails with [`ErrorKind::BadInput`] if the bytes are something else, are cut short, or are a
    /// differential message. A fault within one entity is no error, and is reported later.
    pub fn decode(bytes: impl Into<Vec<u8>>) -> Result<Self> {
        let bytes = Bytes::from(bytes.into());
        let Ok(FeedMessage { header: Some(header), entities }) = FeedMessage::decode(bytes.clone())
        else {
            return Err(Error::new(ErrorKind::BadInput, what_else(&bytes)));
        };
        if header.incrementality != 0 {
            let message = "it is a differential message, whose meaning GTFS-Realtime leaves open\n  \
                           ask its publisher for the full dataset";
            return Err(Error::new(ErrorKind::BadInput, message));
        }
        let of_update =
            |entity: &Bytes| instant(Entity::decode(entity.clone()).ok()?.trip_update?.timestamp);
        Ok(Self {
            timestamp: instant(header.timestamp)
                .or_else(|| entities.iter().filter_map(of_update).max()),
            entities: entities.into(),
            feed_version: wire::text(&header.feed_version).map(String::from),
            feed: None,
            source: "live data".into(),
        })
    }

    /// Says which of a network's feeds it is about. Otherwise its ids decide.
    pub fn for_feed(self, name: impl Into<String>) -> Self {
        Self { feed: Some(name.into()), ..self }
    }

    /// Sets what its [report](crate::RealtimeReport) calls it.
    pub fn named(self, source: impl Into<String>) -> Self {
        Self { source: source.into(), ..self }
    }

    /// When it was made, if it says so. A trip without a date is looked for around this time.
    pub fn timestamp(&self) -> Option<Timestamp> {
        self.timestamp
    }
}

/// Why `bytes` are no message.
fn what_else(bytes: &[u8]) -> &'static str {
    let text = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    let is_text = text.iter().take(200).all(|byte| *byte >= b' ' || byte.is_ascii_whitespace());
    match text.trim_ascii_start() {
        [] => "it is empty",
        [0x1f, 0x8b, ..] => "it is compressed with gzip\n  unpack it first",
        [b'P', b'K', 3, 4, ..] => {
            "it is a zip, and no GTFS-Realtime message\n  a timetable goes to `stoop build`"
        }
        [b'<', ..] if is_text => "it is a web page or XML, and no GTFS-Realtime message",
        _ if is_text => "it is text, such as JSON\n  give the binary form of GTFS-Realtime",
        _ => "it is no GTFS-Realtime message, or one that is cut short",
    }
}

impl fmt::Debug for Realtime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Realtime")
            .field("source", &self.source)
            .field("timestamp", &self.timestamp)
            .finish_non_exhaustive()
    }
}
