//! Comparing names, whatever their case, accents and punctuation.

use stoop_model::text::fold;

/// The words of a text, folded, with one space between them.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Words(String);

impl Words {
    pub fn new(text: &str) -> Self {
        let folded = if text.is_ascii() { text.to_ascii_lowercase() } else { fold(text) };
        // Beyond Latin-1, what is no letter may be the vowel sign of one.
        let is_gap = |c: char| c.is_whitespace() || c <= '\u{ff}' && !c.is_alphanumeric();
        Self(folded.split(is_gap).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" "))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether `phrase`, which is folded, occurs as whole words.
    pub fn has(&self, phrase: &str) -> bool {
        let is_edge = |beside: Option<char>| beside.is_none_or(|c| c == ' ' || is_unspaced(c));
        !phrase.is_empty()
            && self.0.match_indices(phrase).any(|(at, _)| {
                is_edge(self.0[..at].chars().next_back())
                    && is_edge(self.0[at + phrase.len()..].chars().next())
            })
    }

    pub fn has_any(&self, phrases: &[&str]) -> bool {
        phrases.iter().any(|phrase| self.has(phrase))
    }
}

/// Whether a letter is of a script that puts no space between words: Thai, Lao, kana or Han.
fn is_unspaced(letter: char) -> bool {
    matches!(letter, '\u{e00}'..='\u{eff}' | '\u{3040}'..='\u{30ff}' | '\u{3400}'..='\u{9fff}')
}
