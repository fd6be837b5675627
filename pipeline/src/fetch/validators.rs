//! What tells a server which version of its file is known.

use reqwest::Url;
use reqwest::header::{self, HeaderMap, HeaderValue};
use serde::{Deserialize, Serialize};
use stoop_model::part::Digest;

/// The headers are kept with one character for each byte, so that they go back as they came.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Validators {
    etag: Option<String>,
    last_modified: Option<String>,
    /// The hash of the address that sent them, at the end of the redirects. They say nothing about
    /// any other: a file to which a permalink has moved may be older, or have the same tag.
    #[serde(default)]
    sender: Option<Digest>,
}

fn sender(url: &Url) -> Option<Digest> {
    Some(Digest::of_bytes(url.as_str().as_bytes()))
}

impl Validators {
    /// Those of the answer from `url`.
    pub(super) fn of(url: &Url, headers: &HeaderMap) -> Self {
        let text =
            |name| Some(headers.get(name)?.as_bytes().iter().copied().map(char::from).collect());
        Self {
            etag: text(header::ETAG),
            last_modified: text(header::LAST_MODIFIED),
            sender: sender(url),
        }
    }

    /// Whether `json` is a stored value of this type.
    pub(super) fn is_stored_in(json: &serde_json::Value) -> bool {
        ["etag", "last_modified"].iter().all(|field| json.get(field).is_some())
    }

    pub(super) fn are_of_another_file(&self, url: &Url) -> bool {
        self.sender.is_some() && self.sender != sender(url)
    }

    /// The headers that ask `url` whether its file has changed, if it is the sender.
    pub(super) fn conditions_for(&self, url: &Url) -> HeaderMap {
        let value = |text: &str| {
            let bytes: Option<Vec<u8>> = text.chars().map(|c| c.try_into().ok()).collect();
            HeaderValue::from_bytes(&bytes?).ok()
        };
        [(header::IF_NONE_MATCH, &self.etag), (header::IF_MODIFIED_SINCE, &self.last_modified)]
            .into_iter()
            .filter(|_| self.sender == sender(url))
            .filter_map(|(name, text)| Some((name, value(text.as_ref()?)?)))
            .collect()
    }
}
