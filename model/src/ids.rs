//! A distinct type for each kind of index.

use serde::{Deserialize, Serialize};

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(Serialize, Deserialize)]
        pub struct $name(pub u32);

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
    /// One position of one pattern.
    SlotId;
    /// A vertex of the street graph. Stop `i` is vertex `i`.
    VertexId;
}
