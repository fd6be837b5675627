//! Every tolerated form gives the same network as the clean feed.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use stoop_pipeline::gtfs::{FeedSource, Options, fingerprint};

use crate::support::{Feed, View, as_zip, assert_has, message, read, read_zip};

/// Checks `form` on each file by itself, and then on all at once. It may cause no finding but
/// `code`.
#[track_caller]
fn check<T: Into<Vec<u8>>>(code: Option<&str>, form: impl Fn(&str) -> T) {
    let (clean, mut all) = (Feed::clean(), Feed::clean());
    let expected = clean.read();
    let mut feeds = Vec::new();
    for file in clean.0.keys() {
        let content: Vec<u8> = form(&clean.text(file)).into();
        feeds.push((file.as_str(), clean.clone().with(file, content.clone())));
        all = all.with(file, content);
    }
    assert_ne!(all.0, clean.0, "the form changes nothing");
    for (file, feed) in feeds.into_iter().chain([("every file", all)]) {
        let transit = feed.read();
        assert!(transit.same_network(&expected), "{file} reads differently");
        let report = &transit.reports[0];
        assert_eq!(report.rows_read, expected.reports[0].rows_read, "{file}");
        assert!(report.findings.iter().all(|f| Some(&*f.code) == code), "{file}: {report:?}");
    }
}

/// Changes each line, given its index and its fields.
fn by_line(text: &str, change: impl Fn(usize, Vec<&str>) -> String) -> String {
    let line = |(index, line): (usize, &str)| change(index, line.split(',').collect()) + "\n";
    text.lines().enumerate().map(line).collect()
}

fn by_field(text: &str, delimiter: &str, change: impl Fn(&str) -> String) -> String {
    by_line(text, |_, fields| fields.into_iter().map(&change).collect::<Vec<_>>().join(delimiter))
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn byte_order_mark() {
    check(None, |text| format!("\u{feff}{text}"));
    check(None, |text| format!("\u{feff}{}", by_field(text, ",", |field| format!("\"{field}\""))));
}

#[test]
fn utf_16_with_and_without_a_mark() {
    for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
        check(None, |text| utf16(text, to_bytes));
        check(None, |text| utf16(&format!("\u{feff}{text}"), to_bytes));
    }
}

#[test]
fn windows_1252() {
    check(Some("not_utf8"), |text| encoding_rs::WINDOWS_1252.encode(text).0.into_owned());
}

#[test]
fn a_named_encoding() {
    let mut feed = Feed::clean();
    for content in feed.0.values_mut() {
        let text = String::from_utf8_lossy(content).replace(|c: char| !c.is_ascii(), "表");
        *content = text.into();
    }
    let expected = feed.read();
    for content in feed.0.values_mut() {
        *content = encoding_rs::SHIFT_JIS.encode(str::from_utf8(content).unwrap()).0.into_owned();
    }
    let read_as = |feed: &Feed, label: &str| {
        as_zip(&feed.zipped(), |source| {
            read(&[FeedSource { encoding: Some(label.into()), ..source }], &Options::default())
        })
    };
    let transit = read_as(&feed, "Shift-JIS").unwrap();
    assert!(transit.same_network(&expected) && transit.findings().is_empty());
    assert_has(&message(read_as(&feed, "klingon")), &["\"klingon\" is not a known encoding"]);

    feed.0.get_mut("routes.txt").unwrap().extend(b"Z,1,\xff,,3");
    assert_eq!(read_as(&feed, "sjis").unwrap().findings(), ["undecodable_text routes.txt:4"]);
}

#[test]
fn line_endings() {
    check(None, |text| text.replace('\n', "\r\n"));
    check(None, |text| text.replace('\n', "\r"));
    check(None, |text| text.replace('\n', "\r\r\n"));
    check(None, |text| text.trim_end().to_owned());
    check(None, |text| format!("{text}\u{1a}"));
}

#[test]
fn blank_lines() {
    check(None, |text| format!("\n \n{}", text.replace('\n', "\n\n \t\n,,,\n")));
}

#[test]
fn padding_and_quotes() {
    check(None, |text| by_field(text, ",", |field| format!("  {field}\t")));
    check(None, |text| by_field(text, ",", |field| format!("\"{field}\"")));
    check(None, |text| by_field(text, ",", |field| format!(" \" {field} \" ")));
}

#[test]
fn headers_in_upper_case() {
    check(None, |text| {
        let (header, rows) = text.split_once('\n').unwrap();
        format!("{}\n{rows}", header.to_uppercase())
    });
}

#[test]
fn short_rows_and_trailing_delimiters() {
    check(None, |text| by_line(text, |_, fields| fields.join(",").trim_end_matches(',').into()));
    check(None, |text| by_line(text, |index, fields| fields.join(",") + &*",".repeat(index)));
}

#[test]
fn reordered_and_unknown_columns() {
    check(None, |text| by_line(text, |_, row| Vec::from_iter(row.into_iter().rev()).join(",")));
    check(None, |text| by_line(text, |index, fields| format!("x{index},{}", fields.join(","))));
}

#[test]
fn other_delimiters_with_decimal_commas() {
    for delimiter in [";", "\t", "|"] {
        check(None, |text| by_field(text, delimiter, |field| field.replace('.', ",")));
    }
    check(None, |text| by_field(text, ",", |field| format!("\"{}\"", field.replace('.', ","))));
}

#[test]
fn a_title_above_the_header() {
    check(Some("title_row"), |text| format!("Exported by the agency, 2024;;\n\n{text}"));
    check(Some("title_row"), |text| format!("sep=;\n{}", text.replace(',', ";")));
}

#[test]
fn short_times() {
    let is_time = |field: &str| field.matches(':').count() == 2;
    for seconds in ["", ":00"] {
        let short =
            |time: &str| format!("{}{seconds}", time[..5].strip_prefix('0').unwrap_or(&time[..5]));
        check(None, |text| by_field(text, ",", |f| if is_time(f) { short(f) } else { f.into() }));
    }
}

#[test]
fn dates_with_dashes_or_slashes() {
    for mark in ["-", "/"] {
        let split = |date: &str| [&date[..4], &date[4..6], &date[6..]].join(mark);
        check(None, |text| {
            by_field(text, ",", |f| if f.starts_with("2024") { split(f) } else { f.into() })
        });
    }
}

#[test]
fn whole_numbers_with_decimals() {
    check(None, |text| {
        let header: Vec<_> = text.lines().next().unwrap().split(',').collect();
        let is_label =
            |column: &str| ["_id", "_code", "_date"].iter().any(|end| column.ends_with(end));
        by_line(text, |_, fields| {
            let field = |(field, column): (&&str, &&str)| match field.parse::<u16>() {
                Ok(number) if !is_label(column) => format!("{number}.0"),
                _ => field.to_string(),
            };
            fields.iter().zip(&header).map(field).collect::<Vec<_>>().join(",")
        })
    });
}

fn shuffled(text: &str, seed: u64) -> String {
    let mut lines: Vec<_> = text.lines().collect();
    lines[1..].shuffle(&mut ChaCha8Rng::seed_from_u64(seed));
    lines.join("\n")
}

#[test]
fn rows_in_any_order() {
    for seed in 0..10 {
        check(None, |text| shuffled(text, seed));
    }
}

#[test]
fn the_order_of_conflicting_rows_does_not_matter() {
    let feed = Feed::clean()
        .add("stops.txt", "A,Other,41.2,-8.6\nA,Aliados,41.3,-8.6")
        .add("routes.txt", "R,1,0,,2")
        .add("calendar.txt", "úteis,1,0,0,0,0,0,0,20240201,20240301")
        .add("calendar_dates.txt", "úteis,20240425,1")
        .add("trips.txt", "T1,Q,feira,\nT2,R,feira,Zoo")
        .add("stop_times.txt", "T1,8:05,8:06,S1,2,,,1.5,Y\nT1,8:05,8:06,S2,2\nT2,23:50,,B,1,,,,A")
        .add("frequencies.txt", "Fé,6:00,7:00,900")
        .add("transfers.txt", "S1,S2,2,60\nS,S,3")
        .add("pathways.txt", "p2,N,S2,1,1");
    let expected = feed.read();
    for seed in 0..20 {
        let files =
            feed.0.keys().map(|file| (file.clone(), shuffled(&feed.text(file), seed).into()));
        assert!(Feed(files.collect()).read().same_network(&expected), "seed {seed}");
    }
}

#[test]
fn optional_files_that_are_empty_or_only_a_header() {
    for file in
        ["calendar.txt", "calendar_dates.txt", "frequencies.txt", "transfers.txt", "pathways.txt"]
    {
        let expected = Feed::clean().without(file).read();
        for feed in [Feed::clean().rows(file, ""), Feed::clean().with(file, "")] {
            let transit = feed.read();
            assert!(transit.same_network(&expected), "{file}");
            assert_eq!(transit.reports[0].rows_read[file], 0);
        }
    }
}

#[test]
fn dates_that_were_taken_for_numbers() {
    let feed = Feed::clean()
        .replace("calendar.txt", "20240101,20241231", "20240101.0,20241231.00")
        .replace("calendar_dates.txt", "20240425", "\"20240425,0\"");
    assert!(feed.read().same_network(&Feed::clean().read()) && feed.read().findings().is_empty());
    let fraction = Feed::clean().replace("calendar_dates.txt", "20240425", "20240425.5");
    assert_eq!(fraction.read().findings(), ["invalid_row calendar_dates.txt:2"]);
}

#[test]
fn packing_changes_neither_the_result_nor_the_fingerprint() {
    let clean = Feed::clean();
    let expected = clean.read();
    let renamed = |rename: fn(&str) -> String| {
        Feed(clean.0.iter().map(|(name, content)| (rename(name), content.clone())).collect())
    };
    let variants = [
        clean.clone().with("fare_rules.txt", "anything"),
        renamed(|name| format!("gtfs/{name}")).with("shapes.txt", "anything"),
        clean.clone().with("old/stop_times.txt", "anything"),
        renamed(|name| format!(" {} ", name.to_uppercase())),
        renamed(|name| format!("export\\{name}")),
        renamed(|name| format!("a/gtfs/{name}"))
            .with("__MACOSX/a/stop_times.txt", "\0\u{5}")
            .with("a/gtfs/._stops.txt", "\0\u{5}")
            .with(".DS_Store", "\0"),
    ];
    for feed in variants {
        assert_eq!(feed.read(), expected);
        assert_eq!(read_zip(&feed.zipped()).unwrap(), expected);
        assert_eq!(
            as_zip(&feed.zipped(), |zip| fingerprint(&zip.path, &[])).unwrap(),
            expected.feeds[0].hash
        );
    }
}

#[test]
fn every_file_counts_towards_the_fingerprint() {
    let clean = Feed::clean();
    for file in clean.0.keys() {
        let changed = clean.clone().add(file, "");
        let hash = as_zip(&changed.zipped(), |zip| fingerprint(&zip.path, &[])).unwrap();
        assert_eq!(hash, changed.read().feeds[0].hash, "{file}");
        assert_ne!(hash, clean.read().feeds[0].hash, "{file}");
    }
}
