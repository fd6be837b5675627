//! The id of a leg that is several trips. It names them all, so that an app which opens it finds both ends of the leg.

use jiff::civil::Date;

pub fn joined<'a>(trips: impl Iterator<Item = &'a str>) -> String {
    Vec::from_iter(trips).join("|")
}

/// At least one part. A feed's own ids may have bars too, but only ours go on with a date and a colon.
pub fn split(id: &str) -> impl Iterator<Item = &str> {
    let is_ours = |&bar: &usize| {
        id[bar + 1..]
            .split_once(':')
            .is_some_and(|(date, _)| date.len() == 10 && date.parse::<Date>().is_ok())
    };
    let ends = id.match_indices('|').map(|(bar, _)| bar).filter(is_ours).chain([id.len()]);
    ends.scan(0, |start, end| Some(&id[std::mem::replace(start, end + 1)..end]))
}
