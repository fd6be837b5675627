//! The item of the lists that [`near`](super::near) makes.

use stoop_model::ids::PatternId;
use stoop_model::time::Seconds;

/// A position fits below a walk in one number.
pub const POSITION_BITS: u32 = 12;

/// The shortest walk between a stop and a pattern. Lists of them are in order of walk.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Reach {
    pub walk: Seconds,
    pub pattern: PatternId,
    pub position: u32,
    /// The walk with the excess that rules may add.
    pub time: Seconds,
}

/// Sorts `list`, and cuts it to `most` items.
pub fn keep_least<T: Ord>(list: &mut Vec<T>, most: usize) {
    if list.len() > most {
        list.select_nth_unstable(most);
        list.truncate(most);
    }
    list.sort_unstable();
    list.shrink_to_fit();
}
