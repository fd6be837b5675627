//! What an extract may hold, given its size.
//!
//! A real map takes some 8 bytes for a node and packs to a third. Only a generated or damaged one
//! packs a thousandfold, and a small file of that kind would take all memory.

use stoop_model::text::grouped;

/// The most objects of a kind, whatever the size. It keeps every index within 32 bits.
const MOST_OBJECTS: u64 = 600_000_000;
/// A file of any size may hold this many nodes, or segments, near the stops.
const FREE_OBJECTS: u64 = 500_000;
/// Each further one needs this many bytes of the file.
const BYTES_PER_OBJECT: u64 = 2;
/// How many times its size a block, or a whole file, may unpack to.
const PACKING_RATIO: u64 = 20;

/// The limits for a file of some length in bytes.
#[derive(Clone, Copy)]
pub struct Limits(pub u64);

impl Limits {
    /// Refuses a count of things to keep that is over the limit.
    pub fn check_count(self, count: usize, objects: &str) -> Result<(), String> {
        let most = (FREE_OBJECTS + self.0 / BYTES_PER_OBJECT).min(MOST_OBJECTS);
        match count as u64 {
            count if count <= most => Ok(()),
            _ if most == MOST_OBJECTS => Err(format!(
                "it has over {} {objects} to keep\n  \
                 use a smaller extract, or keep only its streets with `osmium tags-filter`",
                grouped(most)
            )),
            _ => Err(self.too_dense(&format!("has over {} {objects}", grouped(most)))),
        }
    }

    /// Refuses the bytes that all blocks so far have unpacked to, if they are too many.
    pub fn check_unpacked(self, bytes: u64) -> Result<(), String> {
        let most = (64 << 20) + PACKING_RATIO * self.0;
        if bytes <= most {
            return Ok(());
        }
        Err(self.too_dense(&format!("unpacks to over {} bytes", grouped(most))))
    }

    /// Refuses a block that would take too much memory to decode.
    pub fn check_block(self, packed: u64, unpacked: u64, items: u64) -> Result<(), String> {
        if unpacked > (2 << 20) + PACKING_RATIO * packed {
            let [packed, unpacked] = [packed, unpacked].map(grouped);
            Err(self
                .too_dense(&format!("has a block of {packed} bytes that unpacks to {unpacked}")))
        } else if items > 65_536 + packed / BYTES_PER_OBJECT {
            let [packed, items] = [packed, items].map(grouped);
            Err(self.too_dense(&format!("has a block of {packed} bytes with {items} objects")))
        } else {
            Ok(())
        }
    }

    fn too_dense(self, fault: &str) -> String {
        format!(
            "it {fault}, which is over the limit for a file of {} bytes\n  \
             no real map packs so tightly; fetch it again, or if it is meant so, write it \
             unpacked with `osmium cat -f pbf,pbf_compression=none`",
            grouped(self.0)
        )
    }
}
