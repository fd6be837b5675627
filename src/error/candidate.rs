//! A place that a text may mean.

use std::fmt;

use serde::Serialize;
use stoop_model::text::Printable;

/// A stop, a street, an address or a landmark that a search has found.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Candidate {
    /// What a query calls it, in this network and in later builds of it.
    pub place: String,
    /// What people call it.
    pub name: String,
    /// `stop`, `street`, `address` or `landmark`.
    pub kind: &'static str,
    /// OpenStreetMap's word for a landmark, such as `hospital`.
    pub category: Option<String>,
    /// The district or the town that it seems to be in.
    pub locality: Option<String>,
    /// The name of the nearest stop, unless it is one itself.
    pub near: Option<String>,
    /// Degrees north.
    pub lat: f64,
    /// Degrees east.
    pub lon: f64,
    /// The kinds of vehicle that call at a stop, such as `bus`.
    pub modes: Vec<&'static str>,
    /// The lines that do.
    pub lines: Vec<Line>,
    /// How far away it is in a straight line, in a search for nearby stops.
    pub metres: Option<u32>,
}

/// A line that calls at a [`Candidate`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Line {
    /// Its short name, or else its long one.
    pub name: String,
    /// The kind of vehicle.
    pub mode: &'static str,
    /// Such as `#c62828`.
    pub color: Option<String>,
}

impl fmt::Display for Candidate {
    /// One line, which begins with what a query calls it.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const LINES_SHOWN: usize = 8;
        let served = self.lines.chunk_by(|a, b| a.mode == b.mode).map(|lines| {
            let names =
                Vec::from_iter(lines.iter().take(LINES_SHOWN).map(|line| line.name.as_str()));
            format!(
                "{} {}{}",
                lines[0].mode,
                names.join(", "),
                if lines.len() > LINES_SHOWN { " ..." } else { "" }
            )
        });
        let what = self.category.as_deref().unwrap_or(self.kind).replace('_', " ");
        let what =
            what + &*self.near.as_ref().map_or(String::new(), |stop| format!(" near {stop}"));
        let about = Vec::from_iter(served.chain(self.lines.is_empty().then_some(what)));
        let name = [Some(&*self.name), self.locality.as_deref()]
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join(", ");
        write!(f, "{}", Printable(format!("{}  {name}  ({})", self.place, about.join("; "))))
    }
}
