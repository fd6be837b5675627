//! A column of opportunities, as people write numbers.

use stoop_model::text::quoted;
use stoop_pipeline::error::Result;
use stoop_pipeline::table::number;

use super::sheet::Sheet;

/// How R, pandas, databases and spreadsheets write a missing number.
const BLANKS: [&str; 7] = ["", "na", "nan", "null", "none", "n/a", "#n/a"];

/// Whether the comma in `text` may as well group thousands.
fn may_be_grouped(text: &str) -> bool {
    text.trim_start_matches('-').split_once(',').is_some_and(|(whole, rest)| {
        (1..=3).contains(&whole.len()) && !whole.starts_with('0') && rest.len() == 3
    })
}

/// The numbers in the field with this index of each record.
pub fn read(sheet: &Sheet, name: &str, field: usize) -> Result<Vec<Option<f64>>> {
    let texts =
        || sheet.records.iter().map(|record| (record.number, record.fields[field].as_str()));
    let has_decimal_commas = texts().any(|(_, text)| text.contains(',') && !may_be_grouped(text));
    let count = |(place, text): (u64, &str)| {
        let refused =
            |cause| sheet.origin.error(place, format!("{} {} {cause}", quoted(name), quoted(text)));
        match number(text) {
            None if BLANKS.contains(&&*text.to_lowercase()) => Ok(None),
            None => Err(refused("is not a number")),
            Some(_) if may_be_grouped(text) && !has_decimal_commas => Err(refused(
                "may have a decimal comma or grouped thousands\n  write counts without grouping, and fractions with a point",
            )),
            count => Ok(count),
        }
    };
    texts().map(count).collect()
}
