//! Bounds on a feed's size. They lie well above national feeds, and keep a damaged or hostile file
//! from taking all memory.

/// The unpacked size of `stop_times.txt` and of `shapes.txt`.
pub const STOP_TIMES_BYTES: u64 = 16 << 30;
/// The rows of each.
pub const STOP_TIMES_ROWS: u64 = 400_000_000;
/// The unpacked size of any other file.
pub const FILE_BYTES: u64 = 2 << 30;
/// The rows of any other file.
pub const FILE_ROWS: u64 = 50_000_000;
/// How many times its packed size a file may unpack to. Timetables reach about 30, and a zip bomb
/// about 1,000.
pub const PACKING_RATIO: u64 = 200;
/// The unpacked size up to which [`PACKING_RATIO`] does not apply.
pub const HARMLESS_BYTES: u64 = 16 << 20;
/// The unpacked size of a zip inside another.
pub const INNER_ZIP_BYTES: u64 = 8 << 30;
/// How many zips deep a feed may lie inside the one that the user names.
pub const ZIP_DEPTH: usize = 3;
/// The zips inside the one that the user names, on all levels together.
pub const INNER_ZIPS: u64 = 200;
/// The stop events that `frequencies.txt` stands for, counting each trip on one date.
pub const FREQUENCY_EVENTS: Growth = Growth { free: 5_000_000, each: 1_500, most: 200_000_000 };
/// The runs that it stands for. A trip that runs every minute of the day has 1,440.
pub const FREQUENCY_RUNS: Growth = Growth { free: 100_000, each: 1_500, most: 3_000_000 };
/// The pairs of stops that `transfers.txt` stands for, once stations are replaced by platforms.
pub const TRANSFER_PAIRS: Growth = Growth { free: 1_000_000, each: 100, most: 20_000_000 };

/// A limit on what rows expand to. It grows with their number, so that a small feed cannot ask for
/// the memory of a national one.
pub struct Growth {
    free: u64,
    each: u64,
    most: u64,
}

impl Growth {
    /// The limit where `count` things expand.
    pub fn limit(&self, count: u64) -> u64 {
        self.each.saturating_mul(count).saturating_add(self.free).min(self.most)
    }
}
