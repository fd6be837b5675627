//! The ways in which zips are packed, and zips inside zips.

use std::io::{Cursor, Write};

use stoop_pipeline::error::Result;
use stoop_pipeline::gtfs::{FeedSource, Transit, feeds_in};
use stoop_pipeline::progress::Progress;
use zip::CompressionMethod;
use zip::write::SimpleFileOptions;

use crate::support::{Feed, as_zip, assert_has, lenient, message, read, read_zip};

/// The number of a method, and what it makes of a file.
type Method = (u16, fn(&[u8]) -> Vec<u8>);

const STORED: Method = (0, <[u8]>::to_vec);
/// Deflate64 reads Deflate's streams alike, unless they have a match of 258 bytes.
const DEFLATE64: Method = (9, |bytes| {
    let mut encoder = flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::best());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
});
const LZMA: Method = (14, |bytes| {
    let options = lzma_rust2::LzmaOptions::with_preset(1);
    let header =
        [&[9, 4, 5, 0, options.get_props()][..], &options.dict_size.to_le_bytes()].concat();
    let mut encoder = lzma_rust2::LzmaWriter::new_no_header(header, &options, true).unwrap();
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
});

/// A zip that the `zip` crate would not write.
fn by_hand<'a>(files: impl IntoIterator<Item = (&'a str, &'a [u8])>, method: Method) -> Vec<u8> {
    let (mut zip, mut directory, mut count) = (Vec::new(), Vec::new(), 0u16);
    for (name, content) in files {
        let (packed, mut crc) = (method.1(content), flate2::Crc::new());
        crc.update(content);
        let mut fields = [63, 0, method.0, 0, 33].map(u16::to_le_bytes).concat();
        let sizes = [crc.sum(), packed.len() as u32, content.len() as u32, name.len() as u32];
        fields.extend(sizes.map(u32::to_le_bytes).concat());
        let (offset, name) = ((zip.len() as u32).to_le_bytes(), name.as_bytes());
        directory.extend([&b"PK\x01\x02\x3f\0"[..], &fields, &[0; 10], &offset, name].concat());
        zip.extend([&b"PK\x03\x04"[..], &fields, name, &packed].concat());
        count += 1;
    }
    let counts = [0, 0, count, count].map(u16::to_le_bytes).concat();
    let extent = [directory.len() as u32, zip.len() as u32].map(u32::to_le_bytes).concat();
    [&zip[..], &directory, b"PK\x05\x06", &counts, &extent, &[0; 2]].concat()
}

fn files(feed: &Feed) -> impl Iterator<Item = (&str, &[u8])> {
    feed.0.iter().map(|(name, content)| (name.as_str(), content.as_slice()))
}

fn with_bzip2(feed: &Feed) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files(feed) {
        let options = SimpleFileOptions::default().compression_method(CompressionMethod::Bzip2);
        zip.start_file(name, options).unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn zip_of(files: &[(&str, &[u8])]) -> Vec<u8> {
    Feed(files.iter().map(|&(name, content)| (name.into(), content.into())).collect()).zipped()
}

/// The feeds of a zip, each as it would follow a `#`.
fn listed(zip: &[u8], wanted: Option<&str>) -> Result<Vec<String>> {
    let feeds = as_zip(zip, |source| feeds_in(&source.path, wanted, Progress::Silent))?;
    Ok(feeds.iter().map(|inner| inner.join("#")).collect())
}

fn read_inner(zip: &[u8], inner: &[&str]) -> Result<Transit> {
    let inner = inner.iter().map(|&name| name.into()).collect();
    as_zip(zip, |source| read(&[FeedSource { inner, ..source }], &lenient()))
}

#[test]
fn every_method_gives_the_same_feed() {
    let feed = Feed::clean();
    for zip in [by_hand(files(&feed), DEFLATE64), by_hand(files(&feed), LZMA), with_bzip2(&feed)] {
        assert_eq!(read_zip(&zip).unwrap(), feed.read());
    }
    let unknown = by_hand(files(&feed), (97, STORED.1));
    assert_has(&message(read_zip(&unknown)), &["agency.txt: it cannot be unpacked", "97"]);
}

#[test]
fn no_method_lets_a_bomb_through() {
    let bomb = Feed::clean().add("stop_times.txt", &"\n".repeat(17 << 20));
    for zip in [by_hand(files(&bomb), DEFLATE64), by_hand(files(&bomb), LZMA), with_bzip2(&bomb)] {
        assert_has(&message(read_zip(&zip)), &["stop_times.txt", "zip bomb"]);
    }
}

#[test]
fn two_entries_of_one_name_are_refused_if_either_would_be_read() {
    let feed = Feed::clean();
    let with = |more: &[(&'static str, &'static [u8])]| {
        by_hand(files(&feed).chain(more.iter().copied()), STORED)
    };
    let error = message(read_zip(&with(&[("stops.txt", b"stop_id,stop_lat,stop_lon")])));
    assert_has(&error, &["feed1.zip/stops.txt: two files have this name"]);
    assert_eq!(read_zip(&with(&[("README", b"a"), ("README", b"b")])).unwrap(), feed.read());

    let inner = feed.zipped();
    let twice = by_hand([("bus.zip", &inner[..]); 2], STORED);
    assert_has(&message(listed(&twice, None)), &["feed1.zip#bus.zip: two files have this name"]);
}

#[test]
fn a_zip_of_zips_holds_several_feeds() {
    let (feed, papers) = (Feed::clean().zipped(), zip_of(&[("terms.pdf", b"")]));
    let outer = zip_of(&[
        ("rail/GTFS.ZIP", &feed),
        ("bus #1.zip", &feed),
        ("more.zip", &zip_of(&[("ferry.zip", &feed), ("tram.zip", &feed)])),
        ("papers.zip", &papers),
        ("agency.txt", b""),
        ("__MACOSX/._bus.zip", b"\0\x05"),
    ]);
    let all = ["bus #1.zip", "more.zip#ferry.zip", "more.zip#tram.zip", "rail/GTFS.ZIP"];
    assert_eq!(listed(&outer, None).unwrap(), all);
    for name in all {
        assert_eq!(listed(&outer, Some(name)).unwrap(), [name]);
    }
    assert_eq!(listed(&outer, Some("more.zip")).unwrap(), all[1..3]);
    assert_eq!(listed(&outer, Some("gtfs.zip")).unwrap(), all[3..]);
    assert_eq!(read_inner(&outer, &["more.zip", "tram.zip"]).unwrap(), Feed::clean().read());

    let error = message(listed(&outer, Some("boat.zip")));
    assert_has(&error, &["no zip \"boat.zip\"", "\"bus #1.zip\", \"more.zip\", \"papers.zip\""]);
    assert_has(&message(listed(&feed, Some("bus.zip"))), &["no zips at all"]);
    let error = message(read_inner(&outer, &["papers.zip"]));
    assert_has(&error, &["feed1.zip#papers.zip: it holds no GTFS files"]);
}

#[test]
fn a_feed_with_a_zip_in_it_is_one_feed() {
    let feed = Feed::clean().with("old.zip", Feed::clean().zipped()).zipped();
    assert_eq!(listed(&feed, None).unwrap(), [""]);
    assert_eq!(listed(&feed, Some("old.zip")).unwrap(), ["old.zip"]);
}

#[test]
fn a_fault_inside_an_inner_zip_is_named() {
    let (good, bad) = (Feed::clean().zipped(), Feed::clean().replace("stops.txt", "stop_id", "id"));
    let outer = zip_of(&[("a.zip", &bad.zipped()), ("b.zip", &good[..99]), ("c.zip", &good)]);
    assert_has(&message(read_inner(&outer, &["a.zip"])), &["feed1.zip#a.zip/stops.txt, line 1"]);
    assert_has(&message(listed(&outer, None)), &["feed1.zip#b.zip: the zip is truncated"]);
    assert_eq!(listed(&outer, Some("c.zip")).unwrap(), ["c.zip"]);
}

#[test]
fn inner_zips_are_limited_in_depth_and_number() {
    let wrapped =
        |depth| (0..depth).fold(Feed::clean().zipped(), |zip, _| zip_of(&[("a.zip", &zip)]));
    assert_eq!(listed(&wrapped(3), None).unwrap(), ["a.zip#a.zip#a.zip"]);
    for wanted in [None, Some("a.zip#a.zip#a.zip#a.zip")] {
        assert_has(&message(listed(&wrapped(4), wanted)), &["limit of 3 levels"]);
    }
    let feed = Feed::clean().zipped();
    let many = Feed((0..201).map(|number| (format!("{number}.zip"), feed.clone())).collect());
    assert_has(&message(listed(&many.zipped(), None)), &["more zips than the limit of 200"]);
}

#[test]
fn a_bomb_is_refused_on_whichever_level_it_is_packed() {
    let bomb = Feed::clean().add("stop_times.txt", &"\n".repeat(17 << 20));
    let outside = zip_of(&[("a.zip", &by_hand(files(&bomb), STORED))]);
    assert_has(&message(listed(&outside, None)), &["feed1.zip#a.zip: it unpacks", "zip bomb"]);
    let inside = by_hand([("a.zip", &bomb.zipped()[..])], STORED);
    let error = message(read_inner(&inside, &["a.zip"]));
    assert_has(&error, &["feed1.zip#a.zip/stop_times.txt", "zip bomb"]);

    // Short blocks keep the inner zip within the limit, and leave the rest to the outer one.
    let in_part: Method = (8, |bytes| {
        let mut encoder = flate2::write::DeflateEncoder::new(Vec::new(), Default::default());
        for piece in bytes.chunks(1024) {
            encoder.write_all(piece).and_then(|()| encoder.flush()).unwrap();
        }
        encoder.finish().unwrap()
    });
    let half_packed = by_hand(files(&bomb), in_part);
    assert_eq!(read_zip(&half_packed).unwrap().timetable, Feed::clean().read().timetable);
    let error = message(read_inner(&zip_of(&[("a.zip", &half_packed)]), &["a.zip"]));
    assert_has(&error, &["feed1.zip#a.zip/stop_times.txt", "zip bomb"]);
}
