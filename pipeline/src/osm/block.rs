//! Decodes the nodes, ways and relations of one unpacked block.

use prost::Message;
use stoop_model::geo::Point;

use super::messages::{DenseNodes, Node, Relation, Way};
use super::wire::{self, Damage, Fields, MALFORMED, Value};

/// Field numbers from `osmformat.proto`.
mod field {
    // PrimitiveBlock
    pub const STRING_TABLE: u64 = 1;
    pub const GROUP: u64 = 2;
    pub const GRANULARITY: u64 = 17;
    pub const LAT_OFFSET: u64 = 19;
    pub const LON_OFFSET: u64 = 20;
    // StringTable
    pub const STRING: u64 = 1;
    // PrimitiveGroup
    pub const NODE: u64 = 1;
    pub const DENSE_NODES: u64 = 2;
    pub const WAY: u64 = 3;
    pub const RELATION: u64 = 4;
}

const UNEVEN: Damage = Damage("lists that belong together differ in length");

/// The keys and values of one object.
#[derive(Default)]
pub struct Tags<'a>(Vec<(&'a str, &'a str)>);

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

/// A `PrimitiveBlock` whose objects are decoded one by one, when they are asked for.
pub struct Block<'a> {
    bytes: &'a [u8],
    strings: Vec<&'a str>,
    /// Nanodegrees in one unit of a coordinate.
    granularity: i64,
    lat_offset: i64,
    lon_offset: i64,
}

impl<'a> Block<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self, Damage> {
        let mut block =
            Self { bytes, strings: Vec::new(), granularity: 100, lat_offset: 0, lon_offset: 0 };
        let mut fields = Fields(bytes);
        while let Some(next) = fields.read()? {
            match next {
                (field::STRING_TABLE, Value::Bytes(table)) => {
                    wire::for_each(table, field::STRING, |text| {
                        // Only ASCII tags matter here, so a badly encoded name does no harm.
                        block.strings.push(str::from_utf8(text).unwrap_or("\u{fffd}"));
                        Ok(())
                    })?;
                }
                (field::GRANULARITY, Value::Integer(n)) => block.granularity = n.cast_signed(),
                (field::LAT_OFFSET, Value::Integer(n)) => block.lat_offset = n.cast_signed(),
                (field::LON_OFFSET, Value::Integer(n)) => block.lon_offset = n.cast_signed(),
                _ => {}
            }
        }
        if block.granularity <= 0 {
            return Err(Damage("its granularity is not positive"));
        }
        Ok(block)
    }

    /// Visits the id, position and tags of each node. One that is off the Earth counts as missing.
    pub fn nodes(&self, mut visit: impl FnMut(i64, Point, &Tags)) -> Result<(), Damage> {
        let mut tags = Tags::default();
        self.objects(field::NODE, |bytes| {
            let Node { id: Some(id), keys, values, lat: Some(lat), lon: Some(lon) } =
                Node::decode(bytes)?
            else {
                return Err(MALFORMED);
            };
            self.look_up(&keys, &values, &mut tags)?;
            if let Some(position) = self.position(lat, lon) {
                visit(id, position, &tags);
            }
            Ok(())
        })?;
        self.objects(field::DENSE_NODES, |bytes| {
            let dense = DenseNodes::decode(bytes)?;
            let mut indices = dense.tags.iter().copied();
            for (id, position) in self.located(&dense.ids, &dense.lats, &dense.lons)? {
                tags.0.clear();
                while let Some(key @ 1..) = indices.next() {
                    let value = indices.next().ok_or(UNEVEN)?;
                    tags.0.push((self.string(key)?, self.string(value)?));
                }
                if let Some(position) = position {
                    visit(id, position, &tags);
                }
            }
            Ok(())
        })
    }

    /// Visits the nodes whose positions are stored in the ways (`LocationsOnWays`).
    pub fn nodes_on_ways(&self, mut visit: impl FnMut(i64, Point)) -> Result<(), Damage> {
        self.objects(field::WAY, |bytes| {
            let way = Way::decode(bytes)?;
            if !way.lats.is_empty() {
                for (id, position) in self.located(&way.nodes, &way.lats, &way.lons)? {
                    position.into_iter().for_each(|position| visit(id, position));
                }
            }
            Ok(())
        })
    }

    pub fn count_ways(&self) -> Result<u64, Damage> {
        let mut count = 0;
        self.objects(field::WAY, |_| {
            count += 1;
            Ok(())
        })?;
        Ok(count)
    }

    /// Visits the id, node ids and tags of each way.
    pub fn ways(&self, mut visit: impl FnMut(i64, &[i64], &Tags)) -> Result<(), Damage> {
        let (mut way, mut nodes, mut tags) = (Way::default(), Vec::new(), Tags::default());
        self.objects(field::WAY, |bytes| {
            way.clear();
            way.merge(bytes)?;
            self.look_up(&way.keys, &way.values, &mut tags)?;
            nodes.clear();
            nodes.extend(sums(&way.nodes));
            visit(way.id.ok_or(MALFORMED)?, &nodes, &tags);
            Ok(())
        })
    }

    /// Visits the id, the ids of the member ways and the tags of each relation.
    pub fn relations(&self, mut visit: impl FnMut(i64, &[i64], &Tags)) -> Result<(), Damage> {
        let mut tags = Tags::default();
        self.objects(field::RELATION, |bytes| {
            let relation @ Relation { id: Some(id), .. } = Relation::decode(bytes)? else {
                return Err(MALFORMED);
            };
            self.look_up(&relation.keys, &relation.values, &mut tags)?;
            let members = sums(&relation.members).zip(&relation.member_kinds);
            let ways = members.filter(|&(_, &kind)| kind == Relation::WAY);
            visit(id, &ways.map(|(id, _)| id).collect::<Vec<_>>(), &tags);
            Ok(())
        })
    }

    fn objects(
        &self,
        kind: u64,
        mut visit: impl FnMut(&[u8]) -> Result<(), Damage>,
    ) -> Result<(), Damage> {
        wire::for_each(self.bytes, field::GROUP, |group| wire::for_each(group, kind, &mut visit))
    }

    fn string(&self, index: u32) -> Result<&'a str, Damage> {
        self.strings.get(index as usize).copied().ok_or(Damage("a tag is not in its string table"))
    }

    fn look_up(&self, keys: &[u32], values: &[u32], tags: &mut Tags<'a>) -> Result<(), Damage> {
        if keys.len() != values.len() {
            return Err(UNEVEN);
        }
        tags.0.clear();
        for (&key, &value) in keys.iter().zip(values) {
            tags.0.push((self.string(key)?, self.string(value)?));
        }
        Ok(())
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
            Some(units.checked_mul(self.granularity)?.checked_add(offset)? as f64 / 1e9)
        };
        Point::new(degrees(lat, self.lat_offset)?, degrees(lon, self.lon_offset)?)
    }
}

/// Undoes delta coding.
fn sums(differences: &[i64]) -> impl Iterator<Item = i64> {
    differences.iter().scan(0i64, |sum, &difference| {
        *sum = sum.wrapping_add(difference);
        Some(*sum)
    })
}
