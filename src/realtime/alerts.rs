//! Service alerts: their texts, their times, and finding those of a ride or a stop.

use std::ops::{Range, RangeInclusive};

use foldhash::HashMap;
use stoop_model::details::Details;
use stoop_model::ids::{FeedId, RouteId, StationId, StopId, TripId};

use super::feeds::Site;
use super::selectors::{Ridden, Target};
use super::wire::{self, Translation, Translations, text, unix};

/// The words for the numbers of each enumeration, from 1 on.
const CAUSES: &[&str] = &[
    "unknown",
    "other",
    "technical_problem",
    "strike",
    "demonstration",
    "accident",
    "holiday",
    "weather",
    "maintenance",
    "construction",
    "police_activity",
    "medical_emergency",
    "special_event",
];
const EFFECTS: &[&str] = &[
    "no_service",
    "reduced_service",
    "significant_delays",
    "detour",
    "additional_service",
    "modified_service",
    "other",
    "unknown",
    "stop_moved",
    "no_effect",
    "accessibility_issue",
];
const SEVERITIES: &[&str] = &["unknown", "info", "warning", "severe"];

/// One text in several languages.
#[derive(Debug)]
pub struct Wording(Vec<(Option<String>, String)>);

/// An alert as it is kept.
#[derive(Debug)]
pub struct Notice {
    pub header: Wording,
    pub description: Wording,
    pub url: Wording,
    pub cause: &'static str,
    pub effect: &'static str,
    pub severity: &'static str,
    /// The language of its feed.
    home_language: Option<String>,
    /// The Unix times at which it holds. Without any it always does.
    periods: Vec<Range<i64>>,
}

/// The narrowest thing that a target names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Key {
    Site(Site),
    Trip(TripId),
    Route(RouteId),
    Feed(FeedId),
}

#[derive(Debug, Default)]
pub struct Alerts {
    notices: Vec<Notice>,
    targets: HashMap<Key, Vec<(usize, Target)>>,
}

impl Wording {
    fn new(translations: &Translations) -> Self {
        let one = |one: &Translation| {
            Some((text(&one.language).map(String::from), text(&one.text)?.into()))
        };
        Self(translations.all.iter().filter_map(one).collect())
    }
}

/// How well the tag `own` serves one who asks for `wanted`: as it is, or as another form of the language.
/// Some producers tag a copy with markup as `en-html`, which comes last.
fn misfit(own: &str, wanted: &str) -> Option<u8> {
    let language =
        |tag: &str| tag.split(['-', '_']).next().unwrap_or_default().to_ascii_lowercase();
    (language(own) == language(wanted)).then(|| match () {
        () if own.eq_ignore_ascii_case(wanted) => 0,
        () => 1 + u8::from(own.ends_with("html")),
    })
}

impl Notice {
    /// The language and the text of `wording` that serve best: the one asked for, then the feed's own, then
    /// English, then any. A text without a tag is in the feed's language.
    pub fn say<'a>(
        &self,
        wording: &'a Wording,
        asked: Option<&str>,
    ) -> Option<(Option<&'a str>, &'a str)> {
        let home = self.home_language.as_deref();
        let rank = |(tag, _): &&(Option<String>, String)| {
            let own = tag.as_deref().or(home);
            let wishes = [asked, home, Some("en")].into_iter().enumerate();
            let met = wishes.filter_map(|(place, wish)| Some((place, misfit(own?, wish?)?))).min();
            // Nobody who has asked for nothing is given English in place of the publisher's own words.
            met.unwrap_or(if tag.is_none() && asked.is_none() {
                (1, 0)
            } else {
                (3, u8::from(tag.is_some()))
            })
        };
        wording.0.iter().min_by_key(rank).map(|(tag, text)| (tag.as_deref(), text.as_str()))
    }

    fn holds_in(&self, times: &RangeInclusive<i64>) -> bool {
        let meets =
            |period: &Range<i64>| period.start <= *times.end() && *times.start() < period.end;
        self.periods.is_empty() || self.periods.iter().any(meets)
    }
}

impl Alerts {
    /// Says whether the alert can ever be shown.
    pub(super) fn add(
        &mut self,
        alert: &wire::Alert,
        targets: Vec<Target>,
        details: Option<&Details>,
    ) -> bool {
        let word = |words: &[&'static str], number: i32| {
            words.get((number as usize).wrapping_sub(1)).copied().unwrap_or("unknown")
        };
        let feed = targets.first().and_then(|target| details?.feeds[target.feed].as_ref());
        let period = |period: &wire::Period| {
            unix(period.start).unwrap_or(i64::MIN)..unix(period.end).unwrap_or(i64::MAX)
        };
        let notice = Notice {
            header: Wording::new(&alert.header),
            description: Wording::new(&alert.description),
            url: Wording::new(&alert.url),
            cause: word(CAUSES, alert.cause),
            effect: word(EFFECTS, alert.effect),
            severity: word(SEVERITIES, alert.severity),
            home_language: feed.and_then(|info| info.lang.clone()),
            periods: alert.periods.iter().map(period).collect(),
        };
        if targets.is_empty() || notice.header.0.is_empty() && notice.description.0.is_empty() {
            return false;
        }
        for target in targets {
            let narrowest = target
                .site
                .map(Key::Site)
                .or(target.trip.map(Key::Trip))
                .or(target.route.map(Key::Route));
            self.targets
                .entry(narrowest.unwrap_or(Key::Feed(target.feed)))
                .or_default()
                .push((self.notices.len(), target));
        }
        self.notices.push(notice);
        true
    }

    pub fn is_empty(&self) -> bool {
        self.notices.is_empty()
    }

    /// Those that name a ride and no stop, and hold at one of the Unix `times`.
    pub fn of_ride(&self, ride: &Ridden, times: &RangeInclusive<i64>) -> Vec<&Notice> {
        self.under(
            [Key::Trip(ride.run.0), Key::Route(ride.route), Key::Feed(ride.feed)],
            Some(ride),
            times,
        )
    }

    /// Those that name one of some stops or their stations, for all who are there or for `ride`.
    pub fn at_stops(
        &self,
        stops: impl IntoIterator<Item = (StopId, Option<StationId>)>,
        ride: Option<&Ridden>,
        times: &RangeInclusive<i64>,
    ) -> Vec<&Notice> {
        let sites = stops
            .into_iter()
            .flat_map(|(stop, station)| [Some(Site::Stop(stop)), station.map(Site::Station)]);
        self.under(sites.flatten().map(Key::Site), ride, times)
    }

    fn under(
        &self,
        keys: impl IntoIterator<Item = Key>,
        ride: Option<&Ridden>,
        times: &RangeInclusive<i64>,
    ) -> Vec<&Notice> {
        let targets = keys.into_iter().filter_map(|key| self.targets.get(&key)).flatten();
        let mut found = Vec::from_iter(
            targets.filter(|(_, target)| target.covers(ride)).map(|&(index, _)| index),
        );
        found.sort_unstable();
        found.dedup();
        found
            .into_iter()
            .map(|index| &self.notices[index])
            .filter(|notice| notice.holds_in(times))
            .collect()
    }
}
