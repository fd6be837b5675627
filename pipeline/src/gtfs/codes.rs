//! Every kind of finding about a feed. The codes are part of the report's format: add, but never
//! rename. `docs/feeds.md` explains each.

use crate::findings::{Action, Kind};

macro_rules! kinds {
    ($($action:ident { $($name:ident $code:literal $message:literal)* })*) => {$($(
        pub const $name: Kind = Kind { code: $code, action: Action::$action, message: $message };
    )*)*};
}

kinds! {
    Dropped {
        INVALID_ROW "invalid_row" "rows with a missing or unreadable required value"
        DUPLICATE_ID "duplicate_id" "rows that repeat the id of another"
        STOP_WITHOUT_POSITION "stop_without_position" "stops at 0,0 or without coordinates"
        UNKNOWN_STOP "unknown_stop" "rows that name an unknown stop"
        UNUSABLE_STOP "unusable_stop" "rows that name a dropped stop or a place with no stop"
        UNKNOWN_TRIP "unknown_trip" "rows that name an unknown trip"
        UNKNOWN_ROUTE "unknown_route" "rows that name an unknown route"
        UNKNOWN_SERVICE "unknown_service" "trips of an unknown or unreadable service"
        ON_DEMAND "on_demand" "on-demand (Flex) stop times"
        TRIP_WITHOUT_TIMES "trip_without_times" "trips without any time"
        TOO_FEW_STOPS "too_few_stops" "trips with fewer than two usable stops"
        TRIP_RUNS_BACKWARDS "trip_runs_backwards" "trips whose times run far backwards"
        TIME_OUT_OF_RANGE "time_out_of_range" "trips and frequencies that run past 240:00:00"
        ZERO_HEADWAY "zero_headway" "frequencies with a headway of zero"
        EMPTY_FREQUENCY "empty_frequency" "frequencies that do not end after they start"
        NO_USABLE_FREQUENCY "no_usable_frequency" "trips that lost all their frequencies"
        CONFLICTING_TRANSFER "conflicting_transfer" "transfers that a stricter row overrules"
    }
    Repaired {
        NOT_UTF8 "not_utf8" "rows that are not UTF-8, read as Windows-1252"
        UNDECODABLE_TEXT "undecodable_text" "rows with bytes that their encoding does not have"
        UNBALANCED_QUOTE "unbalanced_quote" "rows with a quote that never closes"
        UNDOUBLED_QUOTE "undoubled_quote" "rows with undoubled quotes inside a field, kept as text"
        EXTRA_FIELDS "extra_fields" "rows with more fields than the header"
        INVALID_VALUE "invalid_value" "unreadable optional values, taken as blank"
        UNKNOWN_TIMEZONE "unknown_timezone" "agencies without a known time zone"
        UNKNOWN_AGENCY "unknown_agency" "routes of an unknown agency"
        UNKNOWN_PARENT "unknown_parent" "places with an unknown or unsuitable parent_station"
        POSITION_FROM_STATION "position_from_station" "stops placed at their station"
        CALL_AT_STATION "call_at_station" "stop times at a station or boarding area"
        CALENDAR_CLAMPED "calendar_clamped" "calendar rows cut to the years 1970 to 2199"
        MIDNIGHT_WRAP "midnight_wrap" "trips and frequencies whose times restart at midnight"
        TIME_RUNS_BACKWARDS "time_runs_backwards" "times raised to the time before them"
        EXTRAPOLATED_TIME "extrapolated_time" "blank times at the ends of trips, estimated"
        REPEATED_SEQUENCE "repeated_sequence" "stops that share a stop_sequence, ordered by time"
        MISSING_TRANSFER_TIME "missing_transfer_time" "transfers of type 2 without a time"
        DURATION_CLAMPED "duration_clamped" "transfer and pathway times cut to 72 hours"
        DUPLICATE_PATHWAY_ID "duplicate_pathway_id" "pathways kept despite a repeated id"
        TWO_WAY_EXIT_GATE "two_way_exit_gate" "two-way exit gates, made one-way"
    }
    NotApplied {
        UNBELIEVABLE_TRANSFER "unbelievable_transfer" "transfers too quick for their distance"
        IN_SEAT_TRANSFER "in_seat_transfer" "transfers of type 4 in the middle of a trip"
        UNUSABLE_SHAPE "unusable_shape" "shapes, or points of them, that are not drawn"
        CONTINUOUS_STOPPING "continuous_stopping" "rows that allow boarding between stops"
    }
    Noted {
        TITLE_ROW "title_row" "files with a title above the header"
        LINE_BREAK_IN_FIELD "line_break_in_field" "rows with a line break inside quotes"
        MIXED_TIMEZONES "mixed_timezones" "agencies in another time zone than the first"
        SEVERAL_FEED_INFOS "several_feed_infos" "further rows of feed_info.txt, not used"
        INTERPOLATED_TIME "interpolated_time" "blank stop times, interpolated"
        OVERLAPPING_FREQUENCY "overlapping_frequency" "frequencies that overlap another"
        SERVICE_WITHOUT_DATES "service_without_dates" "trips whose service has no date at all"
        NO_FIXED_ROUTE_SERVICE "no_fixed_route_service" "feeds with no fixed-route service"
        NO_SERVICE_ON_DATES "no_service_on_dates" "feeds with no service on the chosen dates"
    }
}
