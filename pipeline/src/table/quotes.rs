//! Where a quoted field ends, also if the quotes inside it were not doubled.

use memchr::{memchr, memchr_iter};

use super::record::is_padding;

pub const QUOTE: u8 = b'"';

/// The offset of the quote that closes the one that `input` starts with, by the rules of CSV.
pub fn closing_quote(input: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        at += memchr(QUOTE, &input[at..])?;
        if input.get(at + 1) != Some(&QUOTE) {
            return Some(at);
        }
        at += 2;
    }
}

/// The rest of a line, from the quote that opens a field.
#[derive(Clone, Copy)]
pub struct Quoted<'a> {
    pub line: &'a [u8],
    pub delimiter: u8,
}

impl Quoted<'_> {
    /// Whether only padding lies between the quote at `at` and a delimiter or the end of the line.
    #[inline]
    pub fn can_end_at(self, at: usize) -> bool {
        let mut after = self.line[at + 1..].iter();
        after
            .find(|&&byte| byte == self.delimiter || !is_padding(byte))
            .is_none_or(|&byte| byte == self.delimiter)
    }

    /// The quote that ends a field with undoubled quotes in it. That is the first that can end a
    /// field and closes no inner quotation:
    ///
    /// ```text
    /// "Alder "Mill", North",48.0
    ///        ^open ^close ^end
    /// ```
    ///
    /// If an inner quotation never closes, it is the first that can end a field at all, unless
    /// another quoted field opens before it.
    pub fn loose_end(self) -> Option<usize> {
        let (mut depth, mut first, mut has_met_field) = (0usize, None, false);
        for at in memchr_iter(QUOTE, self.line).skip(1) {
            let follows_delimiter = self.line[at - 1] == self.delimiter;
            let precedes_text =
                self.line.get(at + 1).is_some_and(|&byte| byte != QUOTE && !is_padding(byte));
            has_met_field |= follows_delimiter;
            if self.can_end_at(at) {
                if depth == 0 {
                    return Some(at);
                }
                first = first.or(Some(at).filter(|_| !has_met_field));
                depth -= 1;
            } else if follows_delimiter || precedes_text && !self.follows_word(at, depth) {
                depth += 1;
            } else {
                depth = depth.saturating_sub(1);
            }
        }
        first
    }

    /// Whether the quote at `at` closes an open quotation although text follows it, as in `"Mill")`.
    fn follows_word(self, at: usize, depth: usize) -> bool {
        depth > 0 && !is_padding(self.line[at - 1]) && self.line[at + 1].is_ascii_punctuation()
    }

    /// The next quote after `end`, if it closes a field that no quote has opened. It then belongs
    /// to this field, as in `"Pier 5", North"`.
    pub fn orphan_after(self, end: usize) -> Option<usize> {
        let at = end + 1 + memchr(QUOTE, &self.line[end + 1..])?;
        let before =
            self.line[..at].iter().rfind(|&&byte| byte == self.delimiter || !is_padding(byte));
        (before != Some(&self.delimiter) && self.can_end_at(at)).then_some(at)
    }
}
