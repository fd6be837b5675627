//! Damaged feeds end in a sound result or an error, never a panic. `support::read` checks that a
//! result is sound.

use rand::seq::{IndexedRandom, IteratorRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use stoop_pipeline::error::Result;
use stoop_pipeline::gtfs::Transit;

use crate::support::{Feed, lenient, read_zip};

const VALUES: &str = "|0|1|2|3|4|5|7|-1|0.0|1e308|-1e308|1e-320|NaN|inf|4294967295|2147483648|\
    -2147483648|90|180|0:00|23:59:59|239:59:59|240:00|99999:59:59|00000101|19700101|21991231|\
    99991231|A|B|S|S1|E|N|T1|Fé|R|úteis|feira|\"|\"\"|\"\n\"|\u{1b}[2J|\u{feff}|Etc/Unknown";
const BYTES: &[u8] = b"\",;\t\r\n\0 :.-09\xff\xfe\xc3";

/// Runs `attempt` with many seeds, which must lead to both results and errors.
fn try_seeds(seeds: u64, attempt: impl Fn(&mut ChaCha8Rng) -> Result<Transit>) {
    let is_read = |&seed: &u64| {
        println!("seed {seed}");
        let outcome = attempt(&mut ChaCha8Rng::seed_from_u64(seed));
        let message = outcome.as_ref().err().map_or(String::new(), ToString::to_string);
        assert!(!message.contains(|c: char| c.is_control() && c != '\n'), "{message:?}");
        outcome.is_ok()
    };
    let read = (0..seeds).filter(is_read).count() as u64;
    assert!(0 < read && read < seeds, "{read} of {seeds} were read");
}

fn damage(bytes: &mut Vec<u8>, rng: &mut ChaCha8Rng) {
    if bytes.is_empty() {
        return;
    }
    let at = rng.random_range(0..bytes.len());
    let end = bytes.len().min(at + rng.random_range(1..40));
    match rng.random_range(0..10) {
        0 => bytes.truncate(at),
        1 => drop(bytes.drain(at..end)),
        2 => bytes.extend_from_within(at..end),
        3..6 => bytes.insert(at, *BYTES.choose(rng).unwrap()),
        _ => bytes[at] = rng.random(),
    }
}

#[test]
fn extreme_values_in_any_field() {
    let values: Vec<_> = VALUES.split('|').collect();
    try_seeds(2000, |rng| {
        let mut feed = Feed::clean().trip("A, S1 9:00, S2, B 9:20, C");
        for _ in 0..rng.random_range(1..25) {
            let file = feed.0.keys().choose(rng).unwrap().clone();
            let text = feed.text(&file);
            let mut rows: Vec<Vec<_>> =
                text.lines().map(|line| line.split(',').collect()).collect();
            let row = rng.random_range(1..rows.len());
            if rng.random_bool(0.2) {
                rows.push(rows[row].clone());
            }
            let column = rng.random_range(0..rows[row].len());
            rows[row][column] = values.choose(rng).unwrap();
            let lines: Vec<_> = rows.iter().map(|row| row.join(",") + "\n").collect();
            feed = feed.with(&file, lines.concat());
        }
        feed.try_read(&lenient())
    });
}

#[test]
fn damaged_files() {
    try_seeds(1500, |rng| {
        let mut feed = Feed::clean();
        for _ in 0..rng.random_range(1..12) {
            damage(feed.0.values_mut().choose(rng).unwrap(), rng);
        }
        feed.try_read(&lenient())
    });
}

#[test]
fn damaged_zips() {
    let clean = Feed::clean().zipped();
    try_seeds(1500, |rng| {
        let mut zip = clean.clone();
        for _ in 0..rng.random_range(1..3) {
            damage(&mut zip, rng);
        }
        read_zip(&zip)
    });
}
