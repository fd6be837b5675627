//! The different ways in which the PBF format can say the same thing.

use osmpbfreader::osmformat::relation::MemberType;
use osmpbfreader::osmformat::{Node, PrimitiveGroup, Relation, Way};
use protobuf::{CodedOutputStream, Message};
use stoop_model::geo::Point;
use stoop_model::mode::Mode;

use crate::map::read;
use crate::raw::{self, block, dense_nodes, encode, footpath, header, uncompressed, ways};

#[track_caller]
fn assert_is_the_footpath(file: &[u8]) {
    let roads = read(file, Mode::Walk).unwrap();
    assert_eq!(roads.chains.len(), 1);
    assert_eq!(roads.line(0), [0.0, 0.001].map(|lat| Point::new(lat, -20.0).unwrap()));
}

#[test]
fn blobs_may_be_uncompressed_and_dense_nodes_may_have_no_tag_list() {
    assert_is_the_footpath(&raw::file(&block(vec![ways(vec![footpath()]), dense_nodes()])));
}

#[test]
fn plain_nodes_obey_granularity_and_offsets() {
    let node = |id, lat| Node { id: Some(id), lat: Some(lat), lon: Some(-1000), ..Node::new() };
    let nodes = PrimitiveGroup { nodes: vec![node(1, 5), node(2, 6)], ..PrimitiveGroup::new() };
    let mut block = block(vec![nodes, ways(vec![footpath()])]);
    block.set_granularity(1_000_000);
    block.set_lat_offset(-5_000_000);
    block.set_lon_offset(-19_000_000_000);
    assert_is_the_footpath(&raw::file(&block));
}

#[test]
fn unknown_blobs_optional_features_and_further_headers_are_passed_over() {
    let data = |group| uncompressed("OSMData", encode(&block(vec![group])));
    let frames = [
        header(&["OsmSchema-V0.6", "DenseNodes"], &["Sort.Geographic"]),
        data(dense_nodes()),
        uncompressed("Index", vec![0xff; 9]),
        header(&[], &[]),
        data(ways(vec![footpath()])),
    ];
    assert_is_the_footpath(&frames.concat());
}

#[test]
fn ways_may_carry_the_positions_of_their_nodes() {
    let mut way = encode(&footpath());
    let mut stream = CodedOutputStream::vec(&mut way);
    stream.write_repeated_packed_sint64(9, &[0, 10_000]).unwrap();
    stream.write_repeated_packed_sint64(10, &[raw::origin_lon(), 0]).unwrap();
    stream.flush().unwrap();
    drop(stream);
    let block = block(vec![ways(vec![Way::parse_from_bytes(&way).unwrap()])]);
    let frames = [header(&[], &["LocationsOnWays"]), uncompressed("OSMData", encode(&block))];
    assert_is_the_footpath(&frames.concat());
}

#[test]
fn a_square_may_have_its_tags_on_a_multipolygon() {
    let outline = Way { keys: vec![], vals: vec![], ..footpath() };
    let square = Relation {
        id: Some(1),
        keys: vec![1, 3],
        vals: vec![2, 4],
        roles_sid: vec![0],
        memids: vec![1],
        types: vec![MemberType::WAY.into()],
        ..Relation::new()
    };
    let relations = PrimitiveGroup { relations: vec![square], ..PrimitiveGroup::new() };
    assert_is_the_footpath(&raw::file(&block(vec![dense_nodes(), ways(vec![outline]), relations])));
}
