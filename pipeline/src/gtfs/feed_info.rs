//! `feed_info.txt`.

use gtfs_structures::FeedInfo;

use super::files::FEED_INFO;
use super::sheet::Reader;
use super::{codes, values};
use crate::error::Result;

/// The file's row. A feed that was pasted together from several may have one for each, and then the
/// one that is valid longest stands for it.
pub fn read(reader: &mut Reader) -> Result<Option<FeedInfo>> {
    let Some(sheet) = reader.sheet(FEED_INFO)? else { return Ok(None) };
    let column = |name| sheet.table.optional(name);
    let [name, url, lang, version] =
        ["feed_publisher_name", "feed_publisher_url", "feed_lang", "feed_version"].map(column);
    let ends = ["feed_start_date", "feed_end_date"].map(column);
    let mut rows = sheet.collect(|row| {
        // The record's dates are those of another release of jiff.
        let [start_date, end_date] =
            ends.map(|end| row.optional(end, |text| values::date(text)?.to_string().parse().ok()));
        let [name, url, lang] = [name, url, lang].map(|column| row.get(column).into());
        let version = row.text(version);
        let record =
            FeedInfo { name, url, lang, version, start_date, end_date, ..Default::default() };
        Some((record, row.line))
    })?;
    rows.sort_by(|(a, _), (b, _)| {
        let [a, b] = [a, b].map(|row| {
            let dates = (row.end_date.is_none(), row.end_date, row.start_date);
            (dates, &row.version, &row.name, &row.url, &row.lang)
        });
        a.cmp(&b)
    });
    let Some((record, kept)) = rows.pop() else { return Ok(None) };
    for (_, line) in rows {
        let detail = || format!("line {kept} is used");
        reader.findings.add(codes::SEVERAL_FEED_INFOS, FEED_INFO.at(line), detail);
    }
    Ok(Some(record))
}
