//! The field types of GTFS, in the spellings that feeds use.

use gtfs_structures::{Availability, ContinuousPickupDropOff};
use jiff::civil::Date;
use serde::Deserialize;
use serde::de::value::{BorrowedStrDeserializer, Error};
use stoop_model::time::{HOUR, Time};

use crate::table::number;

/// `H:MM:SS` or `H:MM`, with up to five digits for the hours.
#[inline]
pub fn time(text: &str) -> Option<Time> {
    let (hours, minutes, seconds) = match text.as_bytes() {
        [hours @ .., b':', m, n, b':', s, t] => {
            (digits(hours)?, digits(&[*m, *n])?, digits(&[*s, *t])?)
        }
        bytes => {
            let mut parts = bytes.splitn(3, |&byte| byte == b':').map(digits);
            (parts.next()??, parts.next()??, parts.next().unwrap_or(Some(0))?)
        }
    };
    (minutes < 60 && seconds < 60).then(|| hours * HOUR + minutes * 60 + seconds)
}

/// One to five digits, which as hours cannot overflow a [`Time`].
#[inline]
fn digits(bytes: &[u8]) -> Option<i32> {
    let is_number = (1..=5).contains(&bytes.len()) && bytes.iter().all(u8::is_ascii_digit);
    is_number.then(|| bytes.iter().fold(0, |value, digit| 10 * value + i32::from(digit - b'0')))
}

/// A time as GTFS writes it.
pub fn show_time(time: Time) -> String {
    format!("{:02}:{:02}:{:02}", time / HOUR, time % HOUR / 60, time % 60)
}

/// `YYYYMMDD`, or the same order with dashes, slashes or dots. A tool that takes the first for a
/// number writes `20240102.0`.
pub fn date(text: &str) -> Option<Date> {
    let bytes = without_zero_decimals(text).as_bytes();
    let (year, month, day) = if bytes.len() == 8 && bytes.iter().all(u8::is_ascii_digit) {
        (&bytes[..4], &bytes[4..6], &bytes[6..])
    } else {
        let mut parts = bytes.splitn(3, |byte| b"-/.".contains(byte));
        (parts.next().filter(|year| year.len() == 4)?, parts.next()?, parts.next()?)
    };
    let small = |part| i8::try_from(digits(part)?).ok();
    Date::new(digits(year)?.try_into().ok()?, small(month)?, small(day)?).ok()
}

/// A number that is not negative.
pub fn amount(text: &str) -> Option<f64> {
    // Adding zero turns -0 into 0.
    number(text).filter(|&value| value >= 0.0).map(|value| value + 0.0)
}

/// A whole number, which spreadsheets also write as `7.0`.
#[inline]
pub fn whole<T: std::str::FromStr>(text: &str) -> Option<T> {
    text.parse().ok().or_else(|| without_zero_decimals(text).parse().ok())
}

/// A duration in seconds, rounded up.
pub fn seconds(text: &str) -> Option<u32> {
    amount(text).map(|value| value.ceil() as u32)
}

fn without_zero_decimals(text: &str) -> &str {
    match text.split_once(['.', ',']) {
        Some((whole, decimals)) if decimals.bytes().all(|byte| byte == b'0') => whole,
        _ => text,
    }
}

/// One of the numbered choices that `gtfs_structures` has an enum for.
#[inline]
pub fn choice<'a, T: Deserialize<'a>>(text: &'a str) -> Option<T> {
    let text = if text.len() > 1 { without_zero_decimals(text) } else { text };
    T::deserialize(BorrowedStrDeserializer::<Error>::new(text)).ok()
}

/// `0`, `1` or `2`: unknown, yes or no.
pub fn availability(text: &str) -> Option<Availability> {
    choice(text).filter(|value| !matches!(value, Availability::Unknown(_)))
}

pub fn is_available(value: Availability) -> Option<bool> {
    match value {
        Availability::Available => Some(true),
        Availability::NotAvailable => Some(false),
        Availability::InformationNotAvailable | Availability::Unknown(_) => None,
    }
}

/// `0` or `1`.
pub fn flag(text: &str) -> Option<bool> {
    whole::<u8>(text).filter(|&value| value <= 1).map(|value| value == 1)
}

/// Whether a `continuous_pickup` or `continuous_drop_off` field allows stopping between stops.
#[inline]
pub fn stops_anywhere(text: &str) -> bool {
    use ContinuousPickupDropOff::{ArrangeByPhone, Continuous, CoordinateWithDriver};
    !text.is_empty()
        && matches!(choice(text), Some(Continuous | ArrangeByPhone | CoordinateWithDriver))
}

/// Six hex digits, with or without `#`.
pub fn colour(text: &str) -> Option<[u8; 3]> {
    let hex = text.strip_prefix('#').unwrap_or(text);
    let is_colour = hex.len() == 6 && hex.bytes().all(|byte| byte.is_ascii_hexdigit());
    let [_, red, green, blue] = u32::from_str_radix(hex, 16).ok()?.to_be_bytes();
    is_colour.then_some([red, green, blue])
}
