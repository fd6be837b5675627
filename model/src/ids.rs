//! A distinct type for each kind of index. [`keyed`](crate::keyed) has the arrays that take them.

/// What an array can be keyed by.
pub trait Id: Copy {
    /// The id of the item at `index`.
    fn from_index(index: usize) -> Self;

    /// The item's index in its array.
    fn to_index(self) -> usize;
}

/// For rows that are numbered by nothing in particular, such as those of a plain graph.
impl Id for usize {
    #[inline(always)]
    fn from_index(index: usize) -> Self {
        index
    }

    #[inline(always)]
    fn to_index(self) -> usize {
        self
    }
}

/// For the same, where the numbers are stored.
impl Id for u32 {
    #[inline(always)]
    fn from_index(index: usize) -> Self {
        index as u32
    }

    #[inline(always)]
    fn to_index(self) -> usize {
        self as usize
    }
}

/// Defines id types.
#[macro_export]
macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(serde::Serialize, serde::Deserialize)]
        pub struct $name(pub u32);

        #[allow(dead_code, reason = "not every id needs every method")]
        impl $name {
            /// The id of the item at `index`.
            #[inline(always)]
            pub fn new(index: usize) -> Self {
                debug_assert!(u32::try_from(index).is_ok());
                Self(index as u32)
            }

            /// The item's index in its array.
            #[inline(always)]
            pub fn index(self) -> usize {
                self.0 as usize
            }

            /// The id of the item after this one.
            #[inline(always)]
            pub fn next(self) -> Self {
                Self(self.0 + 1)
            }

            /// The id of the item before this one.
            #[inline(always)]
            pub fn previous(self) -> Self {
                Self(self.0 - 1)
            }
        }

        impl $crate::ids::Id for $name {
            #[inline(always)]
            fn from_index(index: usize) -> Self {
                Self::new(index)
            }

            #[inline(always)]
            fn to_index(self) -> usize {
                self.index()
            }
        }
    )*};
}

ids! {
    /// One of the GTFS feeds that a network combines.
    FeedId;
    /// A place where vehicles call: a GTFS stop or platform.
    StopId;
    /// A group of platforms.
    StationId;
    /// Who runs some routes.
    AgencyId;
    /// A GTFS line.
    RouteId;
    /// A set of dates.
    ServiceId;
    /// A GTFS trip, which may run on many dates and, with frequencies, many times a day.
    TripId;
    /// A list of calls that trips share.
    SequenceId;
    /// A list of running times that trips share.
    ProfileId;
    /// The runs of one sequence that never overtake each other.
    PatternId;
    /// One run of one pattern. The next id is the run behind it.
    RunId;
    /// One position of one pattern. The next id is the position after it.
    SlotId;
    /// A vertex of the street graph. Stop `i` is vertex `i`.
    VertexId;
    /// A vertex under its number in the contraction hierarchy, where the highest is 0.
    NodeId;
    /// One of the transfer modes that a network was built with.
    ModeId;
}

impl From<StopId> for VertexId {
    #[inline(always)]
    fn from(stop: StopId) -> Self {
        Self(stop.0)
    }
}
