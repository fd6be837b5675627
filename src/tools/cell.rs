//! Text from feeds and users as a cell of CSV.

use stoop_model::text::Printable;

/// `text` with its control characters escaped, apart from tabs. With `escape_formulas` it gets an
/// apostrophe in front if a spreadsheet would take it for a formula.
pub fn cell(text: &str, escape_formulas: bool) -> String {
    let is_formula = escape_formulas && text.starts_with(['=', '+', '-', '@', '\t', '\r']);
    let parts: Vec<_> = text.split('\t').map(|part| Printable(part).to_string()).collect();
    format!("{}{}", if is_formula { "'" } else { "" }, parts.join("\t"))
}
