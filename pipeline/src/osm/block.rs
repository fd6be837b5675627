//! The nodes, ways and relations of one block.
//!
//! osmpbfreader decodes the block, and its ways and relations. It takes a block to be sound, and
//! panics or misreads where one is not, so each object is checked before it is handed over. Nodes
//! are read from its messages, since it would wrap one that is off the Earth back onto it.

use osmpbfreader::fileformat::Blob;
use osmpbfreader::osmformat::{self, PrimitiveBlock};
use osmpbfreader::{NodeId, groups};
use protobuf::{CodedInputStream, UnknownValueRef};
use stoop_model::geo::Point;

use super::census::{Damage, MALFORMED};

/// The fields of a way that hold `LocationsOnWays`, which osmpbfreader's messages do not name.
const WAY_LATITUDES: u32 = 9;
const WAY_LONGITUDES: u32 = 10;
/// osmpbfreader copies a string for each use, so they are cut to this, which no tag here needs.
const LONGEST_STRING: usize = 255;
/// The most tags or members of an object, for the same reason. OpenStreetMap allows 32,000.
const LONGEST_LIST: usize = 100_000;

const UNEVEN: Damage = Damage("lists that belong together differ in length");
const UNKNOWN_STRING: Damage = Damage("a tag is not in its string table");

/// The keys and values of one object.
#[derive(Default)]
pub struct Tags<'a>(Vec<(&'a str, &'a str)>);

impl<'a> From<&'a osmpbfreader::Tags> for Tags<'a> {
    fn from(tags: &'a osmpbfreader::Tags) -> Self {
        Self(tags.iter().map(|(key, value)| (key.as_str(), value.as_str())).collect())
    }
}

impl<'a> Tags<'a> {
    /// The value of `key`, or the empty string.
    pub fn get(&self, key: &str) -> &'a str {
        self.0.iter().find(|tag| tag.0 == key).map_or("", |tag| tag.1)
    }

    /// The value of the key that is `stem` and then `suffix`, or the empty string.
    pub fn get_joined(&self, stem: &str, suffix: &str) -> &'a str {
        let is_meant = |key: &str| key.strip_prefix(stem) == Some(suffix);
        self.0.iter().find(|tag| is_meant(tag.0)).map_or("", |tag| tag.1)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// A block whose ways and relations are safe to decode.
pub struct Block(PrimitiveBlock);

impl Block {
    /// Decodes and checks the unpacked bytes of a block.
    pub fn decode(bytes: Vec<u8>) -> Result<Self, Damage> {
        let blob = Blob { raw: Some(bytes), ..Blob::new() };
        let mut block = osmpbfreader::primitive_block_from_blob(&blob).map_err(|_| MALFORMED)?;
        if block.granularity() <= 0 {
            return Err(Damage("its granularity is not positive"));
        }
        let strings = &mut block.stringtable.mut_or_insert_default().s;
        strings.iter_mut().for_each(|string| string.truncate(LONGEST_STRING));
        let block = Self(block);
        for group in &block.0.primitivegroup {
            group.nodes.iter().try_for_each(|node| block.check_tags(&node.keys, &node.vals))?;
            group.ways.iter().try_for_each(|way| block.check_way(way))?;
            group.relations.iter().try_for_each(|relation| block.check_relation(relation))?;
        }
        Ok(block)
    }

    fn check_tags(&self, keys: &[u32], values: &[u32]) -> Result<(), Damage> {
        if keys.len() != values.len() {
            return Err(UNEVEN);
        }
        self.check_strings(keys.iter().chain(values).map(|&index| index as usize))
    }

    fn check_strings(
        &self,
        mut indices: impl Iterator<Item = usize> + Clone,
    ) -> Result<(), Damage> {
        if indices.clone().count() > LONGEST_LIST {
            return Err(Damage("an object has over 100,000 tags or members"));
        }
        let strings = self.0.stringtable.s.len();
        indices.all(|index| index < strings).then_some(()).ok_or(UNKNOWN_STRING)
    }

    fn check_way(&self, way: &osmformat::Way) -> Result<(), Damage> {
        self.check_tags(&way.keys, &way.vals).and(check_sums(&way.refs))
    }

    fn check_relation(&self, relation: &osmformat::Relation) -> Result<(), Damage> {
        let osmformat::Relation { keys, vals, roles_sid, memids, types, .. } = relation;
        if roles_sid.len() != memids.len() || types.len() != memids.len() {
            return Err(UNEVEN);
        }
        self.check_strings(roles_sid.iter().map(|&role| role.cast_unsigned() as usize))?;
        self.check_tags(keys, vals).and(check_sums(memids))
    }

    pub fn count_nodes(&self) -> usize {
        self.0.primitivegroup.iter().map(|group| group.nodes.len() + group.dense.id.len()).sum()
    }

    /// Visits the id, position and tags of each node. One that is off the Earth counts as missing.
    pub fn nodes(&self, mut visit: impl FnMut(i64, Point, &Tags)) -> Result<(), Damage> {
        // Only ASCII tags matter here, so a badly encoded name does no harm.
        let strings =
            self.0.stringtable.s.iter().map(|text| str::from_utf8(text).unwrap_or("\u{fffd}"));
        let (strings, mut tags) = (strings.collect::<Vec<_>>(), Tags::default());
        let string = |index: u32| strings.get(index as usize).copied().ok_or(UNKNOWN_STRING);
        for group in &self.0.primitivegroup {
            for node in &group.nodes {
                tags.0.clear();
                for (&key, &value) in node.keys.iter().zip(&node.vals) {
                    tags.0.push((string(key)?, string(value)?));
                }
                if let Some(position) = self.position(node.lat(), node.lon()) {
                    visit(node.id(), position, &tags);
                }
            }
            // Keys and values by turns. A zero ends each node's, unless no node has any.
            let mut indices = group.dense.keys_vals.iter().map(|index| index.cast_unsigned());
            for (id, position) in
                self.located(&group.dense.id, &group.dense.lat, &group.dense.lon)?
            {
                tags.0.clear();
                while let Some(key @ 1..) = indices.next() {
                    tags.0.push((string(key)?, string(indices.next().ok_or(UNEVEN)?)?));
                }
                position.into_iter().for_each(|position| visit(id, position, &tags));
            }
        }
        Ok(())
    }

    /// Visits the nodes whose positions are stored in the ways (`LocationsOnWays`).
    pub fn nodes_on_ways(&self, mut visit: impl FnMut(i64, Point)) -> Result<(), Damage> {
        for way in self.0.primitivegroup.iter().flat_map(|group| &group.ways) {
            let list = |field| -> Result<Vec<i64>, Damage> {
                let mut numbers = Vec::new();
                if let Some(UnknownValueRef::LengthDelimited(packed)) =
                    way.special_fields.unknown_fields().get(field)
                {
                    let mut packed = CodedInputStream::from_bytes(packed);
                    while !packed.eof()? {
                        numbers.push(packed.read_sint64()?);
                    }
                }
                Ok(numbers)
            };
            let (lats, lons) = (list(WAY_LATITUDES)?, list(WAY_LONGITUDES)?);
            if !lats.is_empty() {
                for (id, position) in self.located(&way.refs, &lats, &lons)? {
                    position.into_iter().for_each(|position| visit(id, position));
                }
            }
        }
        Ok(())
    }

    /// Visits the id, nodes and tags of each way that has one of `keys` or that `is_wanted` by its
    /// id. The others, which in a town are mostly buildings, are never decoded.
    pub fn ways(
        mut self,
        keys: &[&str],
        is_wanted: impl Fn(i64) -> bool,
        mut visit: impl FnMut(i64, &[NodeId], &Tags),
    ) {
        let is_listed = |text: &Vec<u8>| keys.iter().any(|key| key.as_bytes() == text);
        let is_key: Vec<_> = self.0.stringtable.s.iter().map(is_listed).collect();
        for mut group in std::mem::take(&mut self.0.primitivegroup) {
            let has_key = |way: &osmformat::Way| way.keys.iter().any(|&key| is_key[key as usize]);
            group.ways.retain(|way| has_key(way) || is_wanted(way.id()));
            for way in groups::ways(&group, &self.0) {
                visit(way.id.0, &way.nodes, &(&way.tags).into());
            }
        }
    }

    /// Visits the id, the ids of the member ways and the tags of each relation.
    pub fn relations(&self, mut visit: impl FnMut(i64, &[i64], &Tags)) {
        for group in &self.0.primitivegroup {
            for relation in groups::relations(group, &self.0) {
                let ways = relation.refs.iter().filter_map(|member| Some(member.member.way()?.0));
                visit(relation.id.0, &ways.collect::<Vec<_>>(), &(&relation.tags).into());
            }
        }
    }

    /// Decodes three parallel lists of differences.
    fn located(
        &self,
        ids: &[i64],
        lats: &[i64],
        lons: &[i64],
    ) -> Result<impl Iterator<Item = (i64, Option<Point>)>, Damage> {
        if lats.len() != ids.len() || lons.len() != ids.len() {
            return Err(UNEVEN);
        }
        Ok(sums(ids).zip(sums(lats).zip(sums(lons)).map(|(lat, lon)| self.position(lat, lon))))
    }

    fn position(&self, lat: i64, lon: i64) -> Option<Point> {
        let degrees = |units: i64, offset: i64| {
            let nanodegrees =
                units.checked_mul(self.0.granularity().into())?.checked_add(offset)?;
            Some(nanodegrees as f64 / 1e9)
        };
        Point::new(degrees(lat, self.0.lat_offset())?, degrees(lon, self.0.lon_offset())?)
    }
}

/// Undoes delta coding.
fn sums(differences: &[i64]) -> impl Iterator<Item = i64> {
    differences.iter().scan(0i64, |sum, &difference| {
        *sum = sum.wrapping_add(difference);
        Some(*sum)
    })
}

fn check_sums(differences: &[i64]) -> Result<(), Damage> {
    let sum = differences.iter().try_fold(0i64, |sum, &difference| sum.checked_add(difference));
    sum.map(drop).ok_or(Damage("an id is out of range"))
}
