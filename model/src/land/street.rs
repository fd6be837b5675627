//! What decides whether a place joins a street, apart from where the street is.

use serde::{Deserialize, Serialize};

/// The height of a street. One cannot step from one level onto another.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub enum Level {
    /// On the ground, in the open.
    #[default]
    Ground,
    /// On the ground floor of a building.
    Indoors,
    /// This many layers or floors up.
    Above(u8),
    /// This many layers or floors down.
    Below(u8),
}

/// What a street is for. Where two ways share their nodes, the one that comes first here counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Surface {
    /// A carriageway, on which a bus could stop.
    #[default]
    Road,
    /// A platform.
    Platform,
    /// A pier, which has water around it.
    Pier,
    /// Steps or a lift, whose ends are on different levels.
    Steps,
    /// Any other way.
    Path,
    /// No way, but a straight line across a square.
    Crossing,
}

/// What the map says about a street.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct StreetKind {
    /// Whether it is only for those whose journey begins or ends there.
    pub is_private: bool,
    /// Its height.
    pub level: Level,
    /// Its use.
    pub surface: Surface,
}

/// Private streets with several entrances are stored twice, so that no walk leads through them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Side {
    /// The street is stored once.
    #[default]
    Both,
    /// The copy that can only be entered.
    Inward,
    /// The copy that can only be left.
    Outward,
}

/// A street within the whole of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Street {
    /// Its kind. All that lies behind a private way or a closed gate counts as private here.
    pub kind: StreetKind,
    /// The number of its [`Piece`].
    pub piece: u32,
    /// Which copy it is.
    pub side: Side,
}

/// Streets that can all be reached from each other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Piece {
    /// The length of those that are neither private ways nor platforms.
    pub metres: u32,
    /// Whether it is known to have no stop, and no link to a piece with one.
    pub is_stranded: bool,
}

impl Piece {
    /// Whether it is so small that it is more likely a gap in the map than a place.
    pub fn is_scrap(self) -> bool {
        self.metres < 300
    }

    /// Whether it is too large to be anything but a place of its own.
    pub fn is_large(self) -> bool {
        self.metres >= 2_000
    }
}
