//! Files that are not what they should be.

use std::io::{Read, Write};

use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::{GzEncoder, ZlibEncoder};
use osmpbfreader::OsmPbfReader;
use osmpbfreader::fileformat::Blob;
use osmpbfreader::osmformat::relation::MemberType;
use osmpbfreader::osmformat::{PrimitiveGroup, Relation, Way};
use protobuf::Message;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use stoop_model::geo::Point;
use stoop_model::mode::Mode;
use stoop_pipeline::osm::{self, Area};
use stoop_pipeline::passages::Passages;
use stoop_pipeline::progress::Progress;

use crate::map::{Map, link, points, read};
use crate::raw::{
    self, after_header, block, dense_nodes, footpath, frame, header, uncompressed, ways,
};

#[track_caller]
fn assert_refused(file: &[u8], cause: &str) {
    let message = read(file, Mode::Walk).unwrap_err().to_string();
    assert!(message.contains("town.osm.pbf: ") && message.contains(cause), "{message}");
    assert!(message.contains("\n  "), "no advice in {message}");
}

fn town() -> Map {
    let lines = (0..4).map(|line| line * 300);
    let map = lines.clone().fold(Map::new(), |map, line| {
        let across: Vec<_> = lines.clone().map(|step| (step, line)).collect();
        let along: Vec<_> = lines.clone().map(|step| (line, step)).collect();
        map.street(&across).way("highway=footway oneway:foot=yes", &along)
    });
    map.tag_node((300, 300), "barrier=gate access=no")
}

#[test]
fn a_missing_file_or_a_folder_is_named() {
    let folder = tempfile::tempdir().unwrap();
    for path in [&folder.path().join("absent.osm.pbf"), folder.path()] {
        let error = osm::read(path, &Area::around(&[]), Mode::Walk, Progress::Silent).unwrap_err();
        assert!(error.to_string().contains(path.to_str().unwrap()), "{error}");
    }
}

#[test]
fn other_kinds_of_file_are_recognised() {
    let xml = b"<?xml version='1.0'?>\n<osm version='0.6'></osm>";
    let mut gzip = GzEncoder::new(Vec::new(), Compression::fast());
    gzip.write_all(xml).unwrap();
    assert_refused(xml, "osmium cat -F osm ");
    assert_refused(b"\xef\xbb\xbf\n<osm>", "osmium cat -F osm ");
    assert_refused(&gzip.finish().unwrap(), "osmium cat -F osm.gz ");
    assert_refused(b"BZh91AY&SY", "osmium cat -F osm.bz2 ");
    assert_refused(b"", "empty");
    assert_refused(b"PK\x03\x04", "zip archive");
    assert_refused(b"<!DOCTYPE html><title>404</title>", "web page");
    assert_refused(b"stop_id,stop_name\n", "not an OpenStreetMap PBF file");
    assert_refused(&[0; 100], "not an OpenStreetMap PBF file");
}

#[test]
fn a_file_cut_anywhere_is_refused() {
    let bytes = town().bytes();
    for length in 1..bytes.len() {
        assert_refused(&bytes[..length], "cut short");
    }
}

#[test]
fn unknown_required_features_are_named() {
    assert_refused(
        &header(&["OsmSchema-V0.7", "\u{1b}[2J"], &[]),
        r#""OsmSchema-V0.7" and "\u{1b}[2J""#,
    );
    assert_refused(&header(&["HistoricalInformation"], &[]), "osmium time-filter");
    assert_refused(&uncompressed("OSMData", vec![]), "no header");
}

#[test]
fn unsupported_compressions_are_named() {
    for (field, name) in [(4, "LZMA"), (5, "bzip2"), (6, "LZ4"), (7, "Zstandard")] {
        let blob = Blob::parse_from_bytes(&[field << 3 | 2, 1, 0]).unwrap();
        assert_refused(&after_header(frame("OSMData", &blob)), &format!("{name} compression"));
    }
}

#[test]
fn the_size_limits_of_the_format_hold() {
    assert_refused(&after_header(65_536u32.to_be_bytes().into()), "64 KiB");
    for size in [32 << 20, -1] {
        assert_refused(&after_header(raw::frame_header("OSMData", size)), "32 MiB");
    }
    let mut zeros = ZlibEncoder::new(Vec::new(), Compression::fast());
    zeros.write_all(&vec![0; 33 << 20]).unwrap();
    let zlib_data = Some(zeros.finish().unwrap());
    for (raw_size, cause) in
        [(None, "32 MiB"), (Some(33 << 20), "32 MiB"), (Some(9), "stated size")]
    {
        let blob = Blob { raw_size, zlib_data: zlib_data.clone(), ..Blob::new() };
        assert_refused(&after_header(frame("OSMData", &blob)), cause);
    }
}

#[test]
fn a_damaged_checksum_is_noticed() {
    let mut bytes = town().bytes();
    *bytes.last_mut().unwrap() ^= 1;
    assert_refused(&bytes, "cannot be unpacked");
}

#[test]
fn inconsistent_blocks_are_refused() {
    let with_way = |way| raw::file(&block(vec![dense_nodes(), ways(vec![way])]));
    assert_refused(&with_way(Way { vals: vec![2, 99], ..footpath() }), "string table");
    assert_refused(&with_way(Way { vals: vec![2], ..footpath() }), "differ in length");
    // A group with one empty node, way or relation: each lacks what the format requires.
    for kind in [1, 3, 4] {
        let group = uncompressed("OSMData", vec![2 << 3 | 2, 2, kind << 3 | 2, 0]);
        let nodes = uncompressed("OSMData", raw::encode(&block(vec![dense_nodes()])));
        assert_refused(&after_header([nodes, group].concat()), "its encoding is broken");
    }

    let mut nodes = dense_nodes();
    nodes.dense.mut_or_insert_default().lat.pop();
    assert_refused(&raw::file(&block(vec![nodes])), "differ in length");

    let mut flat = block(vec![dense_nodes()]);
    flat.set_granularity(0);
    assert_refused(&raw::file(&flat), "granularity");
}

#[test]
fn what_the_decoder_would_panic_on_or_misread_is_refused() {
    let with = |group| raw::file(&block(vec![dense_nodes(), group]));
    let wrapping = Way { refs: vec![i64::MAX, 1], ..footpath() };
    assert_refused(&with(ways(vec![wrapping])), "out of range");
    for (roles_sid, memids, cause) in [
        (vec![99], vec![1], "string table"),
        (vec![-1], vec![1], "string table"),
        (vec![], vec![1], "differ in length"),
        (vec![0, 0], vec![i64::MIN, -1], "out of range"),
    ] {
        let types = vec![MemberType::WAY.into(); memids.len()];
        let relation = Relation { id: Some(1), roles_sid, memids, types, ..Relation::new() };
        assert_refused(
            &with(PrimitiveGroup { relations: vec![relation], ..Default::default() }),
            cause,
        );
    }
}

#[test]
fn a_small_file_cannot_unpack_to_a_huge_map() {
    let packed = |groups| {
        let mut zlib = ZlibEncoder::new(Vec::new(), Compression::best());
        zlib.write_all(&raw::encode(&block(groups))).unwrap();
        frame("OSMData", &Blob { zlib_data: zlib.finish().ok(), ..Blob::new() })
    };
    let refuse = |frames: Vec<u8>, cause| {
        let nodes = uncompressed("OSMData", raw::encode(&block(vec![dense_nodes()])));
        assert_refused(&after_header([nodes, frames].concat()), cause);
    };
    let to_and_fro =
        |count: usize| Way { refs: [vec![1], [1, -1].repeat(count / 2)].concat(), ..footpath() };
    let empty = Way { id: Some(1), ..Way::new() };
    refuse(packed(vec![ways(vec![empty; 200_000])]), "with 200,009 objects");
    refuse(packed(vec![ways(vec![to_and_fro(3 << 20)])]), "that unpacks to");
    refuse(packed(vec![ways(vec![to_and_fro(1 << 20)])]), "segments of ways");
    refuse(packed(vec![ways(vec![to_and_fro(1 << 20)])]).repeat(80), "unpacks to over");
}

#[test]
fn a_node_off_the_earth_counts_as_missing() {
    let mut map = Map::new().street(&[(0, 0), (100, 0), (200, 0), (300, 0)]);
    (map.nodes[2].lat, map.nodes[3].lon) = (91.0, 1e11);
    let roads = map.roads(Mode::Walk);
    assert_eq!((roads.junctions.len(), roads.report.ways_split_at_missing_nodes), (2, 1));
}

/// The same file without compression, whose checksums would catch nearly every mutation.
fn unpacked(file: &[u8]) -> Vec<u8> {
    let mut reader = OsmPbfReader::new(file);
    let frames = reader.blobs().flat_map(|blob| {
        let mut bytes = Vec::new();
        ZlibDecoder::new(blob.unwrap().zlib_data()).read_to_end(&mut bytes).unwrap();
        uncompressed("OSMData", bytes)
    });
    after_header(frames.collect())
}

#[test]
fn mutated_files_give_a_sound_graph_or_an_error() {
    let originals = [town().bytes(), unpacked(&town().bytes())];
    let stops: Vec<Point> = points(&[(0, 0), (310, 290), (450, 600), (1500, 900)]);
    let (mut linked, mut refused) = (0, 0);
    for seed in 0..3000 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut bytes = originals[usize::from(seed % 4 > 0)].clone();
        for _ in 0..rng.random_range(1..4) {
            let at = rng.random_range(0..bytes.len());
            match rng.random_range(0..8) {
                0 => bytes.insert(at, rng.random()),
                1 => drop(bytes.remove(at)),
                2 => bytes[at..].iter_mut().take(9).for_each(|byte| *byte = 0xff),
                3 => bytes[at] = rng.random(),
                _ => bytes[at] ^= 1 << rng.random_range(0..8),
            }
        }
        let mode = Mode::ALL[seed as usize % Mode::ALL.len()];
        let result = read(&bytes, mode)
            .and_then(|roads| link(Some(&roads), &stops, &Passages::default(), mode, 5.0));
        let Ok((streets, _)) = result else {
            refused += 1;
            continue;
        };
        linked += 1;
        for link in &streets.links {
            let is_known = link.from.max(link.to).index() < streets.vertices.len();
            assert!(is_known && link.from != link.to && link.seconds >= 0, "seed {seed}: {link:?}");
        }
    }
    assert!(linked > 200 && refused > 200, "{linked} linked and {refused} refused");
}
