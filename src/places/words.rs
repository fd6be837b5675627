//! Cutting a name into the words that are compared.

use stoop_model::text::fold;

/// The words of a name that count. Sets of them fit a `u16`.
pub const MOST_WORDS: usize = 16;
const LONGEST_WORD: usize = 40;

/// Names and queries both go through this, so a change that mangles a word does no harm.
pub fn words(text: &str) -> Vec<String> {
    let folded = fold(text).replace('\'', "");
    // The marks of some scripts are not alphanumeric, and no script has ASCII in a mark's place.
    let is_break =
        |c: char| !c.is_alphanumeric() && (c < '\u{300}' || ('\u{2000}'..='\u{303f}').contains(&c));
    folded.split(is_break).filter(|word| !word.is_empty()).take(MOST_WORDS).map(plain).collect()
}

fn plain(word: &str) -> String {
    let word: String = word.chars().take(LONGEST_WORD).collect();
    let digits = word.trim_end_matches(|c: char| !c.is_ascii_digit());
    if is_number(digits) && matches!(&word[digits.len()..], "st" | "nd" | "rd" | "th") {
        return digits.into();
    }
    // Folding has made `u` of `ü`, which is also written `ue`.
    let word = word.replace("ae", "a").replace("oe", "o").replace("ue", "u");
    word.strip_suffix("strasse").map_or(word.clone(), |stem| format!("{stem}str"))
}

pub fn is_number(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_digit())
}

/// How much a word says about which place is meant.
pub fn weight(word: &str) -> f32 {
    match word.chars().count() {
        _ if is_number(word) => 4.0,
        letters if word.is_ascii() => letters.min(6) as f32,
        letters => (2 * letters).min(6) as f32,
    }
}
