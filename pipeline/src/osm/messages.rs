//! The messages of the PBF format, each with only the fields that are read.
//!
//! A field that the format requires is an `Option` here, so that its absence can be refused.

use prost::Message;

#[derive(Message)]
pub struct BlobHeader {
    #[prost(string, optional, tag = "1")]
    pub kind: Option<String>,
    #[prost(uint32, optional, tag = "3")]
    pub size: Option<u32>,
}

#[derive(Message)]
pub struct Blob {
    #[prost(bytes, optional, tag = "1")]
    pub raw: Option<Vec<u8>>,
    #[prost(uint32, optional, tag = "2")]
    pub raw_size: Option<u32>,
    #[prost(bytes, optional, tag = "3")]
    pub zlib: Option<Vec<u8>>,
    #[prost(bytes, optional, tag = "4")]
    pub lzma: Option<Vec<u8>>,
    #[prost(bytes, optional, tag = "5")]
    pub bzip2: Option<Vec<u8>>,
    #[prost(bytes, optional, tag = "6")]
    pub lz4: Option<Vec<u8>>,
    #[prost(bytes, optional, tag = "7")]
    pub zstd: Option<Vec<u8>>,
}

#[derive(Message)]
pub struct HeaderBlock {
    #[prost(string, repeated, tag = "4")]
    pub required_features: Vec<String>,
    #[prost(string, repeated, tag = "5")]
    pub optional_features: Vec<String>,
}

#[derive(Message)]
pub struct Node {
    #[prost(sint64, optional, tag = "1")]
    pub id: Option<i64>,
    #[prost(uint32, repeated, tag = "2")]
    pub keys: Vec<u32>,
    #[prost(uint32, repeated, tag = "3")]
    pub values: Vec<u32>,
    #[prost(sint64, optional, tag = "8")]
    pub lat: Option<i64>,
    #[prost(sint64, optional, tag = "9")]
    pub lon: Option<i64>,
}

/// Its ids and coordinates are differences, as are those in the lists of ways and relations.
#[derive(Message)]
pub struct DenseNodes {
    #[prost(sint64, repeated, tag = "1")]
    pub ids: Vec<i64>,
    #[prost(sint64, repeated, tag = "8")]
    pub lats: Vec<i64>,
    #[prost(sint64, repeated, tag = "9")]
    pub lons: Vec<i64>,
    /// Keys and values by turns. A zero ends each node's, and the list is empty if no node has any.
    #[prost(uint32, repeated, tag = "10")]
    pub tags: Vec<u32>,
}

#[derive(Message)]
pub struct Way {
    #[prost(int64, optional, tag = "1")]
    pub id: Option<i64>,
    #[prost(uint32, repeated, tag = "2")]
    pub keys: Vec<u32>,
    #[prost(uint32, repeated, tag = "3")]
    pub values: Vec<u32>,
    #[prost(sint64, repeated, tag = "8")]
    pub nodes: Vec<i64>,
    /// Empty unless the file has `LocationsOnWays`.
    #[prost(sint64, repeated, tag = "9")]
    pub lats: Vec<i64>,
    #[prost(sint64, repeated, tag = "10")]
    pub lons: Vec<i64>,
}

#[derive(Message)]
pub struct Relation {
    #[prost(int64, optional, tag = "1")]
    pub id: Option<i64>,
    #[prost(uint32, repeated, tag = "2")]
    pub keys: Vec<u32>,
    #[prost(uint32, repeated, tag = "3")]
    pub values: Vec<u32>,
    #[prost(sint64, repeated, tag = "9")]
    pub members: Vec<i64>,
    #[prost(int32, repeated, tag = "10")]
    pub member_kinds: Vec<i32>,
}

impl Relation {
    /// The kind of a member that is a way.
    pub const WAY: i32 = 1;
}
