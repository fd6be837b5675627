//! The values of settings, read from text. An error says what is wrong with the text.

use std::time::Duration;

use jiff::civil::Date;
use stoop_model::manifest::DateSpan;
use stoop_model::mode::Mode;
use stoop_model::text::quoted;
use stoop_model::time::{DAY, HOUR, LONGEST_JOURNEY, SUPPORTED_DATES, Seconds};

pub(super) fn number(text: &str, least: f64, most: f64, is_whole: bool) -> Result<f64, String> {
    let fits = |value: &f64| (least..=most).contains(value) && !(is_whole && value.fract() != 0.0);
    crate::table::number(text.trim()).filter(fits).ok_or_else(|| {
        let kind = if is_whole { "a whole number" } else { "a number" };
        format!("{} is not {kind} from {least} to {most}", quoted(text))
    })
}

pub(super) fn modes(text: &str) -> Result<Vec<Mode>, String> {
    let mut modes = Vec::new();
    for name in text.split(',') {
        let mode = name.parse()?;
        modes.extend(Some(mode).filter(|mode| !modes.contains(mode)));
    }
    Ok(modes)
}

pub(super) fn bytes(text: &str) -> Result<u64, String> {
    let (amount, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let power = ["b", "kb", "mb", "gb"].iter().position(|known| known.eq_ignore_ascii_case(unit));
    let size = crate::table::number(amount.trim()).zip(power);
    let size = size.map(|(amount, power)| (amount * 1000f64.powi(power as i32)) as u64);
    size.filter(|&size| size > 0)
        .ok_or_else(|| format!("{} is not a size with a unit, such as 500MB or 8GB", quoted(text)))
}

/// Reads `2024-10-02`, `2024/10/02` or `20241002`.
pub fn date(text: &str) -> Result<Date, String> {
    let date =
        text.trim().replace('/', "-").parse().ok().filter(|date| SUPPORTED_DATES.contains(date));
    date.ok_or_else(|| {
        format!("{} is not a date from 1970 to 2199, such as 2024-10-02", quoted(text))
    })
}

pub(super) fn date_span(text: &str) -> Result<DateSpan, String> {
    let (first, last) = text.split_once("..").unwrap_or((text, text));
    let (first, last) = (date(first)?, date(last)?);
    if first > last {
        return Err(format!("{} ends before it starts", quoted(text)));
    }
    Ok(DateSpan { first, last })
}

/// Reads the time between two polls, which may also be in milliseconds, such as `500ms`.
pub fn interval(text: &str) -> Result<Duration, String> {
    match text.trim().strip_suffix("ms") {
        Some(amount) => {
            number(amount, 1.0, 1e6, true).map(|amount| Duration::from_millis(amount as u64))
        }
        None => seconds(text, 1).map(|seconds| Duration::from_secs(seconds as u64)),
    }
}

/// Reads the age beyond which a message is dropped, or `none`.
pub fn max_age(text: &str) -> Result<Duration, String> {
    match text.trim().eq_ignore_ascii_case("none") {
        true => Ok(Duration::MAX),
        false => {
            interval(text).map_err(|cause| format!("{cause}; none keeps a message of any age"))
        }
    }
}

/// Reads a duration with its units, such as `90s`, `4min` or `1h 30min`, from `least` seconds to
/// three days.
pub fn seconds(text: &str, least: Seconds) -> Result<Seconds, String> {
    let lower = text.trim().to_ascii_lowercase();
    let (mut rest, mut total) = (if lower == "0" { "0s" } else { lower.as_str() }, 0.0);
    loop {
        let is_digit = |c: char| c.is_ascii_digit() || c == '.' || c == ',';
        let (amount, after) = rest.split_at(rest.find(|c| !is_digit(c)).unwrap_or(rest.len()));
        let (unit, after) = after.split_at(after.find(is_digit).unwrap_or(after.len()));
        let unit = match unit.trim() {
            "s" | "sec" | "secs" | "second" | "seconds" => Some(1),
            "m" | "min" | "mins" | "minute" | "minutes" => Some(60),
            "h" | "hr" | "hour" | "hours" => Some(HOUR),
            "d" | "day" | "days" => Some(DAY),
            _ => None,
        };
        let Some((amount, unit)) = crate::table::number(amount).zip(unit) else {
            return Err(format!(
                "{} is not a duration with a unit, such as 90s, 4min or 24h",
                quoted(text)
            ));
        };
        (rest, total) = (after, total + amount * f64::from(unit));
        if rest.is_empty() {
            break;
        }
    }
    Some(total.round() as Seconds)
        .filter(|total| (least..=LONGEST_JOURNEY).contains(total))
        .ok_or_else(|| {
            format!("{} is not from {least}s to {}h", quoted(text), LONGEST_JOURNEY / HOUR)
        })
}
