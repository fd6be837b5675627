//! Counts what a block holds without decoding it.
//!
//! Decoding builds every object of a block, and an empty one takes a hundred times its size in
//! memory. Counting first lets such a block be refused, and one without wanted objects be skipped.

use protobuf::CodedInputStream;
use protobuf::rt::WireType;

/// Field numbers from `osmformat.proto`.
mod field {
    // PrimitiveBlock
    pub const STRING_TABLE: u32 = 1;
    pub const GROUP: u32 = 2;
    // PrimitiveGroup
    pub const WAY: u32 = 3;
}

/// Why a block cannot be decoded, as a clause for an error message.
#[derive(Clone, Copy, Debug)]
pub struct Damage(pub &'static str);

pub const MALFORMED: Damage = Damage("its encoding is broken");

impl From<protobuf::Error> for Damage {
    fn from(_: protobuf::Error) -> Self {
        MALFORMED
    }
}

#[derive(Clone, Copy, Default)]
pub struct Census {
    /// The strings, the groups and all that is in those. Dense nodes count as one.
    pub items: u64,
    pub ways: u64,
    /// Whether a group holds anything but ways.
    pub has_others: bool,
}

impl Census {
    pub fn of(block: &[u8]) -> Result<Self, Damage> {
        let mut census = Self::default();
        for_each_message(block, |outer, message| {
            census.items += 1;
            if !matches!(outer, field::STRING_TABLE | field::GROUP) {
                return Ok(());
            }
            for_each_message(message, |inner, _| {
                census.items += 1;
                census.ways += u64::from(outer == field::GROUP && inner == field::WAY);
                census.has_others |= outer == field::GROUP && inner != field::WAY;
                Ok(())
            })
        })?;
        Ok(census)
    }
}

/// Visits the number and the bytes of each field of `message` that has a length.
fn for_each_message(
    message: &[u8],
    mut visit: impl FnMut(u32, &[u8]) -> Result<(), Damage>,
) -> Result<(), Damage> {
    let mut fields = CodedInputStream::from_bytes(message);
    while let Some(tag) = fields.read_raw_tag_or_eof()? {
        match WireType::new(tag & 7) {
            Some(WireType::LengthDelimited) => {
                let length = fields.read_raw_varint32()?;
                let bytes = message[fields.pos() as usize..].get(..length as usize);
                visit(tag >> 3, bytes.ok_or(MALFORMED)?)?;
                fields.skip_raw_bytes(length)?;
            }
            Some(kind @ (WireType::Varint | WireType::Fixed32 | WireType::Fixed64)) => {
                fields.skip_field(kind)?;
            }
            _ => return Err(MALFORMED),
        }
    }
    Ok(())
}
