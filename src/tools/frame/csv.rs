//! Frames as CSV, which has no lines on a map.

use super::columns::{Column, Frame, shown};
use crate::tools::cell::cell;

#[derive(Debug, Default)]
pub struct CsvWriter {
    escape_formulas: bool,
    /// For each column, its labels as fields. There are none before the header.
    labels: Vec<Vec<String>>,
}

fn field(text: &str, escape_formulas: bool) -> String {
    let text = cell(text, escape_formulas);
    if text.contains([',', '"']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

impl CsvWriter {
    pub fn new(escape_formulas: bool) -> Self {
        Self { escape_formulas, labels: Vec::new() }
    }

    pub fn write(&mut self, frame: &Frame, out: &mut Vec<u8>) {
        let field = |text: &str| field(text, self.escape_formulas);
        let columns =
            frame.columns.iter().filter(|(_, column)| !matches!(column, Column::Lines(_)));
        let columns = Vec::from_iter(columns);
        if self.labels.is_empty() {
            let names = Vec::from_iter(columns.iter().map(|(name, _)| field(name)));
            out.extend(names.join(",").bytes().chain([b'\n']));
            self.labels.extend(columns.iter().map(|(_, column)| match column {
                Column::Labelled(column) => {
                    column.labels().iter().map(|label| field(label)).collect()
                }
                _ => Vec::new(),
            }));
        }
        let mut digits = itoa::Buffer::new();
        for row in 0..frame.rows() {
            for ((_, column), labels) in columns.iter().zip(&self.labels) {
                let mut push = |text: &str| out.extend_from_slice(text.as_bytes());
                match column {
                    Column::Labelled(column) => push(&labels[column.indexes[row] as usize]),
                    Column::Integers(values) => {
                        push(values[row].map_or("", |value| digits.format(value)))
                    }
                    Column::Numbers(values) => push(&values[row].to_string()),
                    Column::Texts(values) => {
                        push(&field(values[row].as_deref().unwrap_or_default()))
                    }
                    Column::Flags(values) => {
                        push(values[row].map_or("", |is| if is { "true" } else { "false" }))
                    }
                    Column::Times(values) => {
                        push(&values[row].as_ref().map(shown).unwrap_or_default())
                    }
                    Column::Lines(_) => {}
                }
                out.push(b',');
            }
            out.pop();
            out.push(b'\n');
        }
    }
}
