//! Steps through the fields of a protobuf message without decoding them.
//!
//! Decoding a whole block at once would build every object in it, wanted or not, and a block of
//! empty objects would take a hundred times its size in memory.

/// Why a block cannot be decoded, as a clause for an error message.
#[derive(Clone, Copy, Debug)]
pub struct Damage(pub &'static str);

pub const MALFORMED: Damage = Damage("its encoding is broken");

impl From<prost::DecodeError> for Damage {
    fn from(_: prost::DecodeError) -> Self {
        MALFORMED
    }
}

/// The content of a field.
#[derive(Clone, Copy)]
pub enum Value<'a> {
    Integer(u64),
    /// A string, a nested message, a packed list or a number of fixed width.
    Bytes(&'a [u8]),
}

/// The unread part of a message.
pub struct Fields<'a>(pub &'a [u8]);

impl<'a> Fields<'a> {
    /// The number and content of the next field, unless the message is over.
    pub fn read(&mut self) -> Result<Option<(u64, Value<'a>)>, Damage> {
        if self.0.is_empty() {
            return Ok(None);
        }
        let key = self.varint()?;
        let length = match key & 7 {
            0 => return Ok(Some((key >> 3, Value::Integer(self.varint()?)))),
            1 => 8,
            2 => usize::try_from(self.varint()?).map_err(|_| MALFORMED)?,
            5 => 4,
            _ => return Err(MALFORMED),
        };
        let bytes = self.0.split_off(..length).ok_or(MALFORMED)?;
        Ok(Some((key >> 3, Value::Bytes(bytes))))
    }

    fn varint(&mut self) -> Result<u64, Damage> {
        let mut value = 0;
        for shift in (0..64).step_by(7) {
            let &byte = self.0.split_off_first().ok_or(MALFORMED)?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(MALFORMED)
    }
}

/// Calls `visit` with the bytes of each field `number` of a message.
pub fn for_each<'a>(
    message: &'a [u8],
    number: u64,
    mut visit: impl FnMut(&'a [u8]) -> Result<(), Damage>,
) -> Result<(), Damage> {
    let mut fields = Fields(message);
    while let Some(field) = fields.read()? {
        match field {
            (found, Value::Bytes(bytes)) if found == number => visit(bytes)?,
            _ => {}
        }
    }
    Ok(())
}
