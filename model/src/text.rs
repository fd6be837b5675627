//! Text from feeds and users, made fit for a terminal or for comparing.

use std::fmt::{self, Write};
use std::path::Path;

use unicode_normalization::UnicodeNormalization;

use crate::time::{HOUR, Seconds};

/// Shows text with its control characters and direction overrides escaped, so that it cannot move
/// the cursor, recolour the terminal or pose as another line.
#[derive(Clone, Copy, Debug)]
pub struct Printable<T>(pub T);

impl<T: fmt::Display> fmt::Display for Printable<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut shown = String::new();
        for c in self.0.to_string().chars() {
            if c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
                write!(shown, "{}", c.escape_default())?;
            } else {
                shown.push(c);
            }
        }
        f.pad(&shown)
    }
}

/// A path as it would be typed in a shell.
pub fn shell_word(path: &Path) -> String {
    let text = Printable(path.display()).to_string();
    let is_plain = text.chars().all(|c| c.is_alphanumeric() || "/._-".contains(c));
    if is_plain { text } else { format!("'{}'", text.replace('\'', r"'\''")) }
}

/// A value as messages quote it: printable, and cut short if it is long.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("\"{}...\"", Printable(&text[..end])),
        None => format!("\"{}\"", Printable(text)),
    }
}

/// A name without its case, its accents and its spare spaces.
pub fn fold(name: &str) -> String {
    // Only the marks of Latin, Greek and Cyrillic are accents; those of other scripts are letters.
    let letters = name.nfkd().filter(|c| !('\u{300}'..='\u{36f}').contains(c));
    let mut folded = String::new();
    for letter in letters.flat_map(char::to_lowercase) {
        match letter {
            'ß' => folded += "ss",
            'æ' => folded += "ae",
            'œ' => folded += "oe",
            'ø' => folded.push('o'),
            'ł' => folded.push('l'),
            'đ' | 'ð' => folded.push('d'),
            'ı' => folded.push('i'),
            'ς' => folded.push('σ'),
            '\u{2019}' => folded.push('\''),
            _ => folded.push(letter),
        }
    }
    folded.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// A duration as people write it: `45 s`, `4 min 40 s`, `1 h 5 min`.
pub fn duration(seconds: Seconds) -> String {
    let units = [(seconds / HOUR, "h"), (seconds % HOUR / 60, "min"), (seconds % 60, "s")];
    let parts: Vec<_> =
        units.iter().filter(|(n, _)| *n != 0).map(|(n, unit)| format!("{n} {unit}")).collect();
    if parts.is_empty() { "0 s".into() } else { parts.join(" ") }
}

/// Red, green and blue as `#c62828`.
pub fn css_colour([r, g, b]: [u8; 3]) -> String {
    format!("#{r:02x}{g:02x}{b:02x}")
}

/// A number with its thousands grouped.
pub fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// `1 stop`, `2,589 stops`.
pub fn counted(number: impl TryInto<u64>, noun: &str) -> String {
    let number = number.try_into().unwrap_or(0);
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escape_sequences_stay_text() {
        assert_eq!(Printable("São\u{1b}[2J\nBento").to_string(), "São\\u{1b}[2J\\nBento");
    }
}
