//! Points in a text table.

use std::io::Read;

use stoop_pipeline::error::Result;
use stoop_pipeline::table::Table;

use super::sheet::{Geometry, Origin, Record, Sheet, positions};

pub fn read(name: String, input: impl Read, wanted: &[&str]) -> Result<Sheet> {
    let mut table = Table::open(&name, input, None, wanted)?;
    let (origin, names) = (Origin { name, unit: "line" }, table.names().to_vec());
    let (columns, mut records) = (positions(&names, wanted), Vec::new());
    while let Some(row) = table.next_row()? {
        if row.flaws().unbalanced_quote {
            return Err(origin.error(row.line(), "a quote is never closed"));
        }
        if row.flaws().extra_fields {
            return Err(origin.error(row.line(), "the row has more fields than the header"));
        }
        let fields = columns.iter().map(|column| column.map_or("", |index| row.at(index)).into());
        records.push(Record {
            number: row.line(),
            fields: fields.collect(),
            geometry: Geometry::None,
        });
    }
    Ok(Sheet {
        origin,
        names,
        header_line: Some(table.header_line()),
        has_integer_ids: false,
        records,
    })
}
