//! PBF files put together piece by piece, in forms that the fixtures' writer never produces.

use osmpbfreader::fileformat::{Blob, BlobHeader};
use osmpbfreader::osmformat::{HeaderBlock, PrimitiveBlock, PrimitiveGroup, Way};
use protobuf::Message;

use crate::map::at;

/// The string table of every [`block`].
const STRINGS: [&[u8]; 7] =
    [b"", b"highway", b"pedestrian", b"type", b"multipolygon", b"name", b"S\xe3o"];

pub fn encode(message: &impl Message) -> Vec<u8> {
    message.write_to_bytes().unwrap()
}

/// The length prefix and header for a blob of `size` bytes.
pub fn frame_header(kind: &str, size: i32) -> Vec<u8> {
    let mut header = BlobHeader::new();
    header.set_type(kind.into());
    header.set_datasize(size);
    let header = encode(&header);
    [&(header.len() as u32).to_be_bytes()[..], &header].concat()
}

pub fn frame(kind: &str, blob: &Blob) -> Vec<u8> {
    let blob = encode(blob);
    [frame_header(kind, blob.len() as i32), blob].concat()
}

pub fn uncompressed(kind: &str, bytes: Vec<u8>) -> Vec<u8> {
    frame(kind, &Blob { raw: Some(bytes), ..Blob::new() })
}

pub fn header(required: &[&str], optional: &[&str]) -> Vec<u8> {
    let owned = |names: &[&str]| names.iter().map(|&name| name.into()).collect();
    let header = HeaderBlock {
        required_features: owned(required),
        optional_features: owned(optional),
        ..HeaderBlock::new()
    };
    uncompressed("OSMHeader", encode(&header))
}

/// A plain header and then these frames.
pub fn after_header(frames: Vec<u8>) -> Vec<u8> {
    [header(&["OsmSchema-V0.6"], &[]), frames].concat()
}

pub fn file(block: &PrimitiveBlock) -> Vec<u8> {
    after_header(uncompressed("OSMData", encode(block)))
}

pub fn block(groups: Vec<PrimitiveGroup>) -> PrimitiveBlock {
    let mut block = PrimitiveBlock { primitivegroup: groups, ..PrimitiveBlock::new() };
    block.stringtable.mut_or_insert_default().s = STRINGS.map(Vec::from).into();
    block
}

/// A footpath from node 1 to node 2, with a name that is not UTF-8.
pub fn footpath() -> Way {
    Way { id: Some(1), keys: vec![1, 5], vals: vec![2, 6], refs: vec![1, 1], ..Way::new() }
}

pub fn ways(ways: Vec<Way>) -> PrimitiveGroup {
    PrimitiveGroup { ways, ..PrimitiveGroup::new() }
}

/// The longitude of the origin in the default unit.
pub fn origin_lon() -> i64 {
    (at((0, 0)).lon() * 1e7) as i64
}

/// Nodes 1 and 2: the origin, and 0.001 degrees north of it.
pub fn dense_nodes() -> PrimitiveGroup {
    let mut group = PrimitiveGroup::new();
    let dense = group.dense.mut_or_insert_default();
    (dense.id, dense.lat, dense.lon) = (vec![1, 1], vec![0, 10_000], vec![origin_lon(), 0]);
    group
}
