//! Which of the ranked feeds to build from.

use std::collections::BTreeSet;
use std::fmt;

use serde::Serialize;
use stoop_model::text::Printable;

use super::evidence::{Evidence, Scope};
use super::listings::{Listing, Realtime};
use super::site::Frame;
use super::ties::{Filed, Land};
use super::url::Url;
use super::words::Words;

/// How many local feeds are chosen, and how many with the main operator's further ones.
const MOST_LOCAL_FEEDS: usize = 12;
const MOST_WITH_SIBLINGS: usize = 20;
const MOST_WIDE_FEEDS: usize = 3;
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
    /// Whether it is another country's, with a box that merely passes over the place.
    #[serde(skip)]
    pub(super) is_remote: bool,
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
    let is_live_main = |feed: &Evidence| {
        feed.scope == Scope::Main && !feed.listing.is_inactive() && obstacle(feed.listing).is_none()
    };
    let has_live_main = ranked.iter().any(is_live_main);
    let (mut verdicts, mut local) = (Vec::new(), Vec::new());
    for feed in &ranked {
        let verdict = judge_local(feed, &local, has_live_main);
        local.extend(verdict.is_ok().then_some(feed));
        verdicts.push(verdict);
    }
    // Wide feeds are guesses, so a few are tried unless one is convincing.
    let mut chosen = local.clone();
    for (feed, verdict) in ranked.iter().zip(&mut verdicts) {
        let Some(need) = need_for(feed, &local) else { continue };
        *verdict = check(feed, &chosen).map(|()| need);
        chosen.extend(verdict.is_ok().then_some(feed));
        if verdict.is_ok() && is_convincing(feed) || chosen.len() == local.len() + MOST_WIDE_FEEDS {
            break;
        }
    }
    let reach = local.iter().find(|feed| feed.scope == Scope::Main).and_then(|feed| feed.fit.frame);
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

/// Fails if a feed cannot be built from, or adds nothing to the `chosen` ones.
fn check(feed: &Evidence, chosen: &[&Evidence]) -> Result<(), String> {
    let repeat = || original(feed, chosen).map(|original| format!("it repeats {}", original.id));
    obstacle(feed.listing).or_else(repeat).map_or(Ok(()), Err)
}

/// `chosen` holds the better feeds that are chosen.
fn judge_local(feed: &Evidence, chosen: &[&Evidence], has_live_main: bool) -> Verdict {
    check(feed, chosen)?;
    let is_stale = feed.listing.is_inactive() && has_live_main && !feed.ties.is_named;
    // A large operator has a feed for each district or kind of vehicle.
    let is_sibling = chosen
        .iter()
        .any(|other| other.scope == Scope::Main && other.listing.provider == feed.listing.provider);
    let is_weak = chosen.first().is_some_and(|best| feed.score < LEAST_SHARE * best.score);
    let objection = match feed.scope {
        Scope::Regional | Scope::National => "it is wider than needed",
        Scope::Passing => "nothing shows that it serves the city",
        _ if is_stale => "an active feed serves the city",
        _ if is_sibling && chosen.len() < MOST_WITH_SIBLINGS => return Ok("local"),
        Scope::Beside => "it lies beside the city",
        _ if is_weak => "others fit much better",
        _ if chosen.len() >= MOST_LOCAL_FEEDS => "enough others fit better",
        Scope::Main | Scope::Local => return Ok("local"),
    };
    Err(objection.into())
}

/// Why a wide feed is needed beside the `local` ones, if it is.
fn need_for(feed: &Evidence, local: &[&Evidence]) -> Option<&'static str> {
    let mut mains = local.iter().filter(|feed| feed.scope == Scope::Main).peekable();
    // A suburb's buses can have the centre in the middle of their box, too.
    let is_certain = |main: &&Evidence| {
        !main.listing.is_inactive() && (main.fit.is_whole() || main.ties.name_town())
    };
    let is_own = feed.ties.is_named && feed.ties.filed == Filed::UnderTown;
    match feed.scope {
        _ if feed.ties.is_special => None,
        Scope::Regional if is_own && local.iter().all(|other| other.score < feed.score) => {
            Some("the city's regional feed")
        }
        Scope::Regional if mains.peek().is_none() => {
            Some("a wider feed, since no local one covers the city")
        }
        Scope::National if !mains.any(is_certain) => {
            Some("an aggregate, since no local feed is sure to cover the city")
        }
        _ => None,
    }
}

/// Whether a wide feed is likely to have all of the town's service.
fn is_convincing(feed: &Evidence) -> bool {
    let is_ours = feed.ties.filed == Filed::UnderTown || feed.ties.land == Some(Land::Region);
    !feed.listing.is_inactive() && (is_ours || feed.scope == Scope::National)
}

/// The chosen feed that `feed` repeats: it has the same address, or as good as the same box, or the
/// same name and no box that tells them apart.
fn original<'a>(feed: &Evidence, chosen: &[&Evidence<'a>]) -> Option<&'a Listing> {
    let is_repeated = |other: &&&Evidence| {
        let (a, b) = (feed.listing, other.listing);
        let addresses = a.url.as_ref().zip(b.url.as_ref());
        let likeness = feed.fit.frame.zip(other.fit.frame).map(|(a, b)| a.likeness(b));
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
        is_remote: feed.scope == Scope::Passing && !feed.ties.is_home,
    }
}

/// The provider's short name in brackets, or else its first words, and more where that is taken.
fn free_name(listing: &Listing, taken: &mut BTreeSet<String>) -> String {
    let first = listing.provider.split(',').next().unwrap_or_default();
    let short = first.split_once('(').and_then(|(_, rest)| rest.split_once(')'));
    let short = short
        .map(|(short, _)| short)
        .filter(|short| !short.contains(char::is_lowercase) || !short.contains(' '));
    let names = [short.unwrap_or_default(), first, &listing.id, "feed"].map(slug);
    let base = names.into_iter().find(|name| !name.is_empty()).unwrap_or_default();
    let detail = Some(slug(&listing.name)).filter(|detail| !detail.is_empty());
    let endings = detail.into_iter().chain((2..).map(|number: u32| number.to_string()));
    let mut names = [base.clone()].into_iter().chain(endings.map(|end| format!("{base}-{end}")));
    names.find(|name| taken.insert(name.clone())).expect("the numbers do not run out")
}

/// As many of the first ASCII words as fit, with dashes between them.
fn slug(text: &str) -> String {
    let words = Words::new(text);
    let mut words: Vec<_> = words.as_str().split(' ').filter(|word| word.is_ascii()).collect();
    words.truncate(LONGEST_NAME);
    let mut is_cut = false;
    // A name that is cut short does not end in "of" or "des".
    while words.join("-").len() > LONGEST_NAME
        || is_cut && words.len() > 1 && words.last().is_some_and(|word| word.len() <= 3)
    {
        is_cut = words.pop().is_some();
    }
    words.join("-")
}
