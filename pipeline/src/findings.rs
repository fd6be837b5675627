//! What was wrong with an input, and what was done about it.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};
use stoop_model::text::{Printable, grouped};

/// How many examples a finding keeps from each file.
const EXAMPLES: usize = 5;

/// What was done about a finding, from the gravest to the mildest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Action {
    /// The data was left out.
    Dropped,
    /// The data was changed to what it most likely means.
    Repaired,
    /// The data is valid, but routing does not use it.
    NotApplied,
    /// The data was used as it is.
    Noted,
}

impl Action {
    /// Whether data was lost or changed, which a strict build refuses.
    pub fn alters_data(self) -> bool {
        matches!(self, Self::Dropped | Self::Repaired)
    }
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Dropped => "dropped",
            Self::Repaired => "repaired",
            Self::NotApplied => "not applied",
            Self::Noted => "noted",
        })
    }
}

/// One case of a finding.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Example {
    /// The file's name within its feed.
    pub file: String,
    /// The line, counted from 1, unless the case concerns the whole file.
    pub line: Option<u64>,
    /// The ids and values concerned, fit for a terminal.
    pub detail: String,
}

impl fmt::Display for Example {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = self.line.map_or(String::new(), |line| format!(", line {line}"));
        write!(f, "{}{line}: {}", Printable(&self.file), Printable(&self.detail))
    }
}

/// All cases of one kind.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Finding {
    /// The kind, in snake case. Programs may rely on it.
    pub code: String,
    /// What was done.
    pub action: Action,
    /// What is counted, for people. Its wording may change.
    pub message: String,
    /// The number of cases.
    pub count: u64,
    /// The first few cases in each file.
    pub examples: Vec<Example>,
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}: {}", self.action, Printable(&self.message), grouped(self.count))?;
        self.examples.first().map_or(Ok(()), |example| write!(f, " ({example})"))
    }
}

/// A kind of finding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kind {
    /// See [`Finding::code`].
    pub code: &'static str,
    /// What is done about it.
    pub action: Action,
    /// See [`Finding::message`].
    pub message: &'static str,
}

/// Where a case was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct FileLine {
    /// See [`Example::file`].
    pub file: &'static str,
    /// See [`Example::line`].
    pub line: Option<u64>,
}

#[derive(Debug)]
struct Tally {
    kind: Kind,
    count: u64,
    /// In order of line.
    examples: Vec<Example>,
}

/// Collects findings in memory that does not grow with the number of cases.
#[derive(Debug, Default)]
pub struct Findings {
    /// By action, code and file.
    tallies: BTreeMap<(Action, &'static str, &'static str), Tally>,
}

impl Findings {
    /// Counts a case. `detail` is called only if the case becomes an example.
    pub fn add(&mut self, kind: Kind, at: FileLine, detail: impl FnOnce() -> String) {
        let entry = self.tallies.entry((kind.action, kind.code, at.file));
        let Tally { count, examples, .. } =
            entry.or_insert_with(|| Tally { kind, count: 0, examples: Vec::new() });
        *count += 1;
        let rank = examples.partition_point(|example| example.line <= at.line);
        if rank < EXAMPLES {
            let example = Example { file: at.file.into(), line: at.line, detail: detail() };
            examples.insert(rank, example);
            examples.truncate(EXAMPLES);
        }
    }

    /// The findings in order of action and code.
    pub fn into_list(self) -> Vec<Finding> {
        let mut list: Vec<Finding> = Vec::new();
        for Tally { kind, count, examples } in self.tallies.into_values() {
            if let Some(finding) = list.last_mut().filter(|finding| finding.code == kind.code) {
                finding.count += count;
                finding.examples.extend(examples);
            } else {
                let (code, message) = (kind.code.into(), kind.message.into());
                list.push(Finding { code, action: kind.action, message, count, examples });
            }
        }
        list
    }
}
