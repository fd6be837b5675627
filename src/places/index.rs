//! Which names a text matches, and how well.
//!
//! Each word of the text is looked up in a dictionary of the names' words: as it is, as the start of a word,
//! with a typo, and as an abbreviation. The matches of a name are then paired off with its words.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use foldhash::HashMap;
use fst::{IntoStreamer, Map, Streamer};
use levenshtein_automata::{DFA, Distance, LevenshteinAutomatonBuilder};
use stoop_model::rows::Rows;

use super::abbreviations::ABBREVIATIONS;
use super::words::{is_number, weight, words};

/// What a match is worth, where an equal word is 1.
const ABBREVIATED: f32 = 0.97;
const RUN_TOGETHER: f32 = 0.95;
const CUT_IN_NAME: f32 = 0.7;
/// What is left of a match for each number of typos.
const AFTER_TYPOS: [f32; 3] = [1.0, 0.82, 0.62];

/// Automata for up to 0, 1 and 2 typos. Two swapped letters are one.
static AUTOMATA: LazyLock<[LevenshteinAutomatonBuilder; 3]> =
    LazyLock::new(|| [0, 1, 2].map(|typos| LevenshteinAutomatonBuilder::new(typos, true)));
static SYNONYMS: LazyLock<Vec<Vec<String>>> =
    LazyLock::new(|| ABBREVIATIONS.iter().map(|all| words(all)).collect());

/// A word of the dictionary in a name. The set has two of the name's words if it is those run together.
#[derive(Clone, Copy, Debug, Default)]
struct Posting {
    name: u32,
    words: u16,
}

/// Some words of the text that match some of a name.
#[derive(Clone, Copy, Debug)]
struct Hit {
    at: Posting,
    typed: u16,
    worth: f32,
}

/// How a text matches a name.
#[derive(Clone, Copy, Debug)]
pub struct Match {
    pub name: usize,
    /// The set of the text's words that have a partner.
    pub typed: u16,
    /// Their weights, each by what its match is worth.
    pub weight: f32,
    /// The share of the name that has a partner.
    pub covered: f32,
    /// Whether the partners are in the same order.
    pub is_in_order: bool,
}

#[derive(Debug)]
pub struct Index {
    /// Gives each word its row of `postings`.
    dictionary: Map<Vec<u8>>,
    postings: Rows<Posting>,
    /// Those of each name's words.
    weights: Rows<f32>,
}

fn typos(automaton: &DFA, word: &[u8]) -> Option<usize> {
    match automaton.eval(word) {
        Distance::Exact(typos) => Some(typos.into()),
        Distance::AtLeast(_) => None,
    }
}

/// Each word with its set, and each two that follow each other as one.
fn alone_and_in_pairs(words: &[String]) -> impl Iterator<Item = (String, u16)> {
    let alone = words.iter().enumerate().map(|(at, word)| (word.clone(), 1 << at));
    let pairs =
        words.array_windows().enumerate().filter(|(_, [a, b])| !(is_number(a) && is_number(b)));
    alone.chain(pairs.map(|(at, pair)| (pair.concat(), 3 << at)))
}

pub fn weight_of(set: u16, weights: impl Iterator<Item = f32>) -> f32 {
    weights.enumerate().filter(|(at, _)| set >> at & 1 == 1).map(|(_, weight)| weight).sum()
}

impl Index {
    pub fn new<'a>(names: impl Iterator<Item = &'a str>) -> Self {
        let (mut by_word, mut weights) = (BTreeMap::<_, Vec<_>>::new(), Rows::default());
        for (name, text) in (0..).zip(names) {
            let own = words(text);
            alone_and_in_pairs(&own).for_each(|(word, words)| {
                by_word.entry(word).or_default().push(Posting { name, words })
            });
            weights.push(own.iter().map(|word| weight(word)));
        }
        let dictionary =
            Map::from_iter(by_word.keys().zip(0..)).expect("the keys of a map are in order");
        Self { dictionary, postings: by_word.into_values().collect(), weights }
    }

    pub fn has(&self, word: &str) -> bool {
        self.dictionary.contains_key(word)
    }

    /// The rows of the words that `typed` may stand for, each with its worth.
    fn look_up(&self, typed: &str, is_pair: bool) -> HashMap<u64, f32> {
        let mut found = HashMap::<u64, f32>::default();
        let mut offer = |row: u64, worth: f32| {
            _ = found.entry(row).and_modify(|known| *known = worth.max(*known)).or_insert(worth)
        };
        let letters = typed.chars().count();
        let allowed = match letters {
            _ if is_number(typed) && letters < 6 => 0,
            0..3 => 0,
            7.. if !is_pair => 2,
            _ => 1,
        };
        let whole = AUTOMATA[allowed].build_dfa(typed);
        // A short start with a typo would match most of the dictionary.
        let start = AUTOMATA[usize::from(letters >= 5)].build_prefix_dfa(typed);
        let worth = |word: &[u8]| {
            let share = (typed.len() as f32 / word.len() as f32).min(1.0);
            let as_start =
                typos(&start, word).map(|typos| (0.65 + 0.25 * share) * AFTER_TYPOS[typos]);
            let as_start = as_start.map(|worth| if is_number(typed) { 0.6 * worth } else { worth });
            let as_whole = typos(&whole, word)
                .map(|typos| AFTER_TYPOS[typos] * if letters < 4 && typos > 0 { 0.8 } else { 1.0 });
            as_start.unwrap_or(0.0).max(as_whole.unwrap_or(0.0))
        };
        for automaton in [&whole, &start] {
            let mut stream = self.dictionary.search(automaton).into_stream();
            while let Some((word, row)) = stream.next() {
                offer(row, worth(word));
            }
        }
        if is_pair {
            return found;
        }
        let cuts = typed
            .char_indices()
            .skip(3)
            .filter(|_| !is_number(typed))
            .map(|(end, _)| &typed[..end]);
        cuts.filter_map(|cut| self.dictionary.get(cut)).for_each(|row| offer(row, CUT_IN_NAME));
        for all in SYNONYMS.iter() {
            let as_full = if letters >= 4 { worth(all[0].as_bytes()) } else { 0.0 };
            let worth = if all.iter().any(|word| word == typed) { 1.0 } else { as_full };
            let rows =
                all.iter().filter(|_| worth > 0.0).filter_map(|word| self.dictionary.get(word));
            rows.for_each(|row| offer(row, ABBREVIATED * worth));
        }
        found
    }

    /// The names that have a partner for any of the `typed` words.
    pub fn matches(&self, typed: &[String]) -> Vec<Match> {
        let mut hits = Vec::new();
        for (word, set) in alone_and_in_pairs(typed) {
            let is_pair = set.count_ones() > 1;
            for (row, worth) in self.look_up(&word, is_pair) {
                // Where a pair of the name is only begun, its first word matches alone.
                let is_of_use = |at: &&Posting| {
                    at.words.count_ones() == 1 || worth >= AFTER_TYPOS[1] && word.len() > 4
                };
                hits.extend(self.postings[row as usize].iter().filter(is_of_use).map(|&at| {
                    let is_plain = !is_pair && at.words.count_ones() == 1;
                    Hit {
                        at,
                        typed: set,
                        worth: if is_plain { worth } else { RUN_TOGETHER * worth },
                    }
                }));
            }
        }
        hits.sort_unstable_by_key(|hit| hit.at.name);
        hits.chunk_by_mut(|a, b| a.at.name == b.at.name)
            .map(|hits| self.paired(typed, hits))
            .collect()
    }

    /// Takes the best `hits` of one name first, and uses no word twice.
    fn paired(&self, typed: &[String], hits: &mut [Hit]) -> Match {
        hits.sort_unstable_by(|a, b| {
            b.worth.total_cmp(&a.worth).then((a.typed, a.at.words).cmp(&(b.typed, b.at.words)))
        });
        let name = hits[0].at.name as usize;
        let weights = || self.weights[name].iter().copied();
        let (mut found, mut used) =
            (Match { name, typed: 0, weight: 0.0, covered: 0.0, is_in_order: true }, 0);
        let mut taken: Vec<Hit> = Vec::new();
        for hit in hits.iter() {
            if hit.typed & found.typed == 0 && hit.at.words & used == 0 {
                found.is_in_order &= taken
                    .iter()
                    .all(|other| (other.typed < hit.typed) == (other.at.words < hit.at.words));
                found.weight +=
                    hit.worth * weight_of(hit.typed, typed.iter().map(|word| weight(word)));
                (found.typed, used) = (found.typed | hit.typed, used | hit.at.words);
                taken.extend((hits.len() > 1).then_some(*hit));
            }
        }
        Match { covered: weight_of(used, weights()) / weights().sum::<f32>(), ..found }
    }
}
