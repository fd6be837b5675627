//! A network with seeded damage gives an answer or an error, and never a panic or a hang.

use std::fs;
use std::panic::catch_unwind;
use std::path::Path;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};
use stoop::{Network, Query};
use stoop_model::part::Digest;

use crate::desk::{Desk, Files, small_feed};
use crate::support::{GRID, TRIP_BASED, repoint};

/// A network with few stops, so that damage often hits its structure, and with every feature.
fn desk() -> Desk {
    let (desk, mut feed) = (Desk::with_demo(), small_feed(["A", "B", "C"]));
    feed.row(
        "stops",
        "S,Station,39.4986,-19.9993,1,\n3,D,39.4986,-19.9994,0,S\n4,E,39.4863,-19.9827,0,",
    );
    feed.row("stops", "5,F,39.4990,-19.9994,0,S\n6,Far,39.6,-20.1,0,");
    feed.row("trips", "u,r,daily\nv,r,once");
    feed.row("stop_times", "u,1,3,8:00,8:00,0,0\nu,2,4,8:09,8:09,0,0");
    feed.row("stop_times", "v,1,5,8:30,8:30,0,1\nv,2,6,25:00,25:00,1,0");
    feed.row("frequencies", "u,8:00,10:00,600");
    feed.row("calendar_dates", "once,20300109,1");
    feed.row("transfers", "1,5,2,600,\nS,S,3,,");
    feed.write(&desk.path(""), "feed");
    desk.stoop("build --gtfs feed --osm streets.osm.pbf --first-date 2030-01-09 --days 1 --out n")
        .ok();
    desk
}

/// Asks all that a user can, and says whether any of it failed.
fn is_refused(folder: &Path) -> bool {
    let Ok(network) = Network::open(folder) else { return true };
    let (mut router, mut refused) = (network.router(), false);
    for ends in [["A", "E"], ["39.484,-20.02", "Far"], ["Station", "39.5,-19.99"]] {
        let [Ok(from), Ok(to)] = ends.map(|text| network.place(text)) else { return true };
        let [early, late] = ["2030-01-09T07:50", "2030-01-09T10:00"].map(|t| t.parse().unwrap());
        let query = Query::new(from, to);
        for query in [query.clone().depart_at(early), query.arrive_by(late)] {
            for name in GRID.concat().into_iter().chain(TRIP_BASED.map(|(name, _)| name)) {
                let answer = router.route(&query.clone().algorithm(name.parse().unwrap()));
                let shown = answer.and_then(|answer| match name {
                    "mc-raptor" => answer.to_geojson(),
                    "mcr" => Ok(json!(answer).to_string()),
                    _ => Ok(answer.to_string()),
                });
                refused |= shown.is_err();
            }
        }
    }
    refused
}

/// Damages the network in `count` ways, and returns how many of them the queries refused.
fn survive(count: u64, damage: impl Fn(&mut ChaCha8Rng, &Path, &Files)) -> usize {
    let desk = desk();
    let (folder, whole) = (desk.path("n"), desk.published("n"));
    assert!(!is_refused(&folder));
    let (mut refusals, mut crashes) = (0, Vec::new());
    for seed in 0..count {
        damage(&mut ChaCha8Rng::seed_from_u64(seed), &folder, &whole);
        match catch_unwind(|| is_refused(&folder)) {
            Ok(refused) => refusals += usize::from(refused),
            Err(_) => crashes.push(format!("seed {seed}: a query panics")),
        }
        let commands = ["verify n --queries 3", "info n", "export n --date 2030-01-09 --out x"];
        let ran = desk.stoop(commands[seed as usize % commands.len()]);
        if !matches!(ran.status, Some(0 | 1)) {
            crashes.push(format!("seed {seed}: {}", ran.err));
        }
        whole.iter().for_each(|(name, bytes)| fs::write(folder.join(name), bytes).unwrap());
    }
    assert!(crashes.is_empty(), "{}", crashes.join("\n"));
    refusals
}

fn garble(rng: &mut ChaCha8Rng, mut bytes: Vec<u8>) -> Vec<u8> {
    let at = rng.random_range(0..bytes.len());
    match rng.random_range(0..10) {
        0 => bytes.truncate(at),
        1 => _ = bytes.remove(at),
        // In a variable-length integer these make a small number a huge one.
        2 => _ = bytes.splice(at..=at, [0xfe, 0xff, 0xff, 0xff, 0x0f]),
        3 => _ = bytes.splice(at..=at, [0xff, 0xff, 0xff, 0x7f]),
        4 => bytes[at] = 0,
        _ => bytes[at] ^= 1 << rng.random_range(0..8),
    }
    bytes
}

fn any_part<'a>(rng: &mut ChaCha8Rng, files: &'a Files) -> (&'a Path, &'a [u8]) {
    let parts: Vec<_> = files.iter().filter(|(name, _)| name.starts_with("parts")).collect();
    let (name, bytes) = parts[rng.random_range(0..parts.len())];
    (name, bytes)
}

fn leaves(value: &mut Value) -> Vec<&mut Value> {
    match value {
        Value::Array(items) => items.iter_mut().flat_map(leaves).collect(),
        Value::Object(fields) => fields.values_mut().flat_map(leaves).collect(),
        leaf => vec![leaf],
    }
}

#[test]
fn a_manifest_with_a_wrong_value() {
    let refusals = survive(300, |rng, folder, files| {
        let mut manifest = serde_json::from_slice(&files[Path::new("manifest.json")]).unwrap();
        let mut leaves = leaves(&mut manifest);
        let leaf = leaves.swap_remove(rng.random_range(0..leaves.len()));
        let values = match leaf {
            Value::Number(_) => json!([0, 1, -1, 1e-300, 259_200, i32::MAX, u64::MAX]),
            Value::String(text) if text.len() == 32 => {
                json!([any_part(rng, files).0.file_stem().unwrap().to_str()])
            }
            _ => json!(["", "1970-01-01", "2199-12-31", "9999-12-31", "Pacific/Apia", null, []]),
        };
        *leaf = values[rng.random_range(0..values.as_array().unwrap().len())].clone();
        fs::write(folder.join("manifest.json"), manifest.to_string()).unwrap();
    });
    assert!((50..300).contains(&refusals), "{refusals}");
}

#[test]
fn damaged_bytes_of_any_file() {
    let refusals = survive(150, |rng, folder, files| {
        let (name, bytes) = files.iter().nth(rng.random_range(0..files.len())).unwrap();
        fs::write(folder.join(name), garble(rng, bytes.clone())).unwrap();
    });
    assert!(refusals > 100, "{refusals}");
}

#[test]
fn damaged_content_under_its_own_hash() {
    let refusals = survive(450, |rng, folder, files| {
        let (name, bytes) = any_part(rng, files);
        let content = garble(rng, zstd::decode_all(bytes).unwrap());
        let digest = Digest::of_bytes(&content);
        fs::write(digest.path_in(folder), zstd::encode_all(&content[..], 1).unwrap()).unwrap();
        repoint(folder, name.file_stem().unwrap().display(), digest);
    });
    // The rest pass every check, and so reach the searches.
    assert!((100..400).contains(&refusals), "{refusals}");
}
