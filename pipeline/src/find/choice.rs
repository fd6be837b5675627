//! Which of the ranked feeds to build from.

use std::collections::BTreeSet;
use std::fmt;

use serde::Serialize;
use stoop_model::text::Printable;

use super::evidence::{Evidence, Scope};
use super::listings::{Listing, Realtime};
use super::site::Frame;
use super::url::Url;
use super::words::Words;

const MOST_LOCAL_FEEDS: usize = 12;
/// The share of the best local feed's score that another needs.
const LEAST_SHARE: f64 = 0.55;
const LONGEST_NAME: usize = 24;
/// How many letters of a provider are shown. Some rows list dozens.
const LONGEST_TITLE: usize = 100;

/// A feed that may serve the place.
#[derive(Debug, Serialize)]
pub struct Candidate {
    /// Its id in the catalogue.
    pub id: String,
    /// Its name in the city file: lower-case ASCII letters, digits and dashes.
    pub name: String,
    /// Who runs it, and which of their feeds it is.
    pub provider: String,
    /// Whether the city file builds from it.
    pub chosen: bool,
    /// Why, or why not, for people. Its wording may change.
    pub reason: String,
    /// The address for the city file, if it has one that is http or https.
    pub url: Option<Url>,
    /// The catalogue's copy, if that is another address.
    pub copy_url: Option<Url>,
    /// Whether `url` needs a key.
    pub needs_key: bool,
    /// Where its licence is, if the catalogue says.
    pub licence: Option<String>,
    /// What the catalogue calls it: `active`, `inactive`, `future` or `development`.
    pub status: String,
    /// The GTFS-Realtime addresses that go with it.
    pub realtime: Vec<Realtime>,
}

impl fmt::Display for Candidate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let title: String = self.provider.chars().take(LONGEST_TITLE).collect();
        let more = if title.len() < self.provider.len() { "..." } else { "" };
        Printable(format_args!("{title}{more} [{}]", self.id)).fmt(f)
    }
}

/// Why a feed is chosen, or why not.
type Verdict = Result<&'static str, String>;

/// The candidates with the chosen ones first, and the box of the town's main feed if it has one.
pub fn choose(ranked: Vec<Evidence>) -> (Vec<Candidate>, Option<Frame>) {
    let mut verdicts: Vec<Verdict> = Vec::new();
    let mut chosen: Vec<&Evidence> = Vec::new();
    let usable = || ranked.iter().filter(|feed| obstacle(feed.listing).is_none());
    let has_live_main = usable().any(|feed| feed.is_main && !feed.listing.is_inactive());
    for feed in &ranked {
        let verdict = judge_local(feed, &chosen, has_live_main);
        chosen.extend(verdict.is_ok().then_some(feed));
        verdicts.push(verdict);
    }
    let reach = chosen.iter().find(|feed| feed.is_main).and_then(|feed| feed.frame);
    let wide = ranked.iter().enumerate().find_map(|(index, feed)| {
        let is_free = obstacle(feed.listing).is_none() && original(feed, &chosen).is_none();
        Some((index, need_for(feed, &chosen).filter(|_| is_free)?))
    });
    if let Some((index, need)) = wide {
        verdicts[index] = Ok(need);
    }
    let mut judged: Vec<_> = ranked.iter().zip(verdicts).collect();
    judged.sort_by_key(|(_, verdict)| verdict.is_err());
    let mut taken = BTreeSet::new();
    let all = judged.into_iter().map(|(feed, verdict)| candidate(feed, verdict, &mut taken));
    (all.collect(), reach)
}

/// Why a feed cannot be built from as it is.
fn obstacle(listing: &Listing) -> Option<String> {
    if listing.source().is_none() {
        Some("it has no http or https address".into())
    } else if listing.needs_key && !listing.needs_copy() {
        let page = listing.key_page.as_ref().map(|page| format!(", from {page}"));
        Some(format!("it needs a key{}", page.unwrap_or_default()))
    } else {
        None
    }
}

/// `chosen` holds the better feeds that are chosen.
fn judge_local(feed: &Evidence, chosen: &[&Evidence], has_live_main: bool) -> Verdict {
    if let Some(obstacle) = obstacle(feed.listing) {
        return Err(obstacle);
    }
    if let Some(original) = original(feed, chosen) {
        return Err(format!("it repeats {}", original.id));
    }
    let is_weak = chosen.first().is_some_and(|best| feed.score < LEAST_SHARE * best.score);
    let objection = match feed.scope {
        Scope::Beside => "it lies beside the city",
        Scope::Regional | Scope::National => "it is wider than needed",
        Scope::Passing => "nothing shows that it serves the city",
        Scope::Local if feed.listing.is_inactive() && has_live_main => {
            "an active feed serves the city"
        }
        Scope::Local if is_weak => "others fit much better",
        Scope::Local if chosen.len() == MOST_LOCAL_FEEDS => "enough others fit better",
        Scope::Local => return Ok("local"),
    };
    Err(objection.into())
}

/// Why a wide feed is needed beside the `local` ones, if it is.
fn need_for(feed: &Evidence, local: &[&Evidence]) -> Option<&'static str> {
    let mains = || local.iter().filter(|feed| feed.is_main);
    let is_best = local.iter().all(|other| other.score < feed.score);
    match feed.scope {
        Scope::Regional if feed.is_namesake && is_best => Some("the city's regional feed"),
        Scope::Regional if mains().next().is_none() => {
            Some("the best regional feed, since no local one covers the city")
        }
        Scope::National if mains().all(|main| main.listing.is_inactive()) => {
            Some("the best national feed, since no active local one covers the city")
        }
        _ => None,
    }
}

/// The chosen feed that `feed` repeats: it has the same address, or as good as the same box, or the
/// same name and no box that tells them apart.
fn original<'a>(feed: &Evidence, chosen: &[&Evidence<'a>]) -> Option<&'a Listing> {
    let is_repeated = |other: &&&Evidence| {
        let (a, b) = (feed.listing, other.listing);
        let addresses = a.url.as_ref().zip(b.url.as_ref());
        let likeness = feed.frame.zip(other.frame).map(|(a, b)| a.likeness(b));
        addresses.is_some_and(|(a, b)| a.essence() == b.essence())
            || likeness.is_some_and(|likeness| likeness >= 0.95)
            || a.words == b.words && likeness.is_none_or(|likeness| likeness >= 0.6)
    };
    chosen.iter().find(is_repeated).map(|other| other.listing)
}

fn candidate(feed: &Evidence, verdict: Verdict, taken: &mut BTreeSet<String>) -> Candidate {
    let listing = feed.listing;
    let Listing { provider, name, .. } = listing;
    let url = listing.source().cloned();
    Candidate {
        id: listing.id.clone(),
        name: free_name(listing, taken),
        provider: match name.is_empty() || name == provider {
            true => provider.clone(),
            false => format!("{provider}: {name}"),
        },
        chosen: verdict.is_ok(),
        reason: format!(
            "{}: {}",
            verdict.map_or_else(|why| why, String::from),
            feed.facts.join("; ")
        ),
        copy_url: listing.copy.clone().filter(|copy| Some(copy) != url.as_ref()),
        url,
        needs_key: listing.needs_key && !listing.needs_copy(),
        licence: Some(listing.licence.clone()).filter(|licence| !licence.is_empty()),
        status: listing.status.clone(),
        realtime: listing.realtime.clone(),
    }
}

/// The provider's short name in brackets, or else its first words, and more where that is taken.
fn free_name(listing: &Listing, taken: &mut BTreeSet<String>) -> String {
    let first = listing.provider.split(',').next().unwrap_or_default();
    let short = first.split_once('(').and_then(|(_, rest)| rest.split_once(')'));
    let short = short.map(|(short, _)| short).filter(|short| !short.contains(' '));
    let names = [short.unwrap_or_default(), first, &listing.id, "feed"].map(slug);
    let base = names.into_iter().find(|name| !name.is_empty()).unwrap_or_default();
    let detail = Some(slug(&listing.name)).filter(|detail| !detail.is_empty());
    let endings = detail.into_iter().chain((2..).map(|number: u32| number.to_string()));
    let mut names = [base.clone()].into_iter().chain(endings.map(|end| format!("{base}-{end}")));
    names.find(|name| taken.insert(name.clone())).expect("the numbers do not run out")
}

/// As many of the first ASCII words as fit, with dashes between them.
fn slug(text: &str) -> String {
    let (words, mut slug) = (Words::new(text), String::new());
    for word in words.as_str().split(' ').filter(|word| word.is_ascii()) {
        if slug.len() + word.len() > LONGEST_NAME {
            break;
        }
        slug.extend([word, "-"]);
    }
    slug.trim_matches('-').into()
}
