//! A rebuild, which starts from last night's proofs, gives the shortcuts of a fresh build.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::exactness::check_every_source_time_and_target;
use crate::oracle::Oracle;
use crate::plane::town;
use crate::random::Dice;
use crate::support::scratch;
use crate::trial::{Coverage, Trial, for_seeds};
use crate::world::{DAYS, World};

/// Delays, cancels, copies, shortens or diverts one trip, or all that have its stops.
fn edit(dice: &mut Dice, world: &mut World) {
    let chosen = dice.number(1..=world.trips.len() - 1);
    let stops = |world: &World, trip: usize| {
        Vec::from_iter(world.trips[trip].calls.iter().map(|call| call.stop))
    };
    let (course, is_whole_line) = (stops(world, chosen), dice.chance(0.5));
    let is_meant = |&trip: &usize| trip == chosen || is_whole_line && stops(world, trip) == course;
    let trips = Vec::from_iter((1..world.trips.len()).filter(is_meant));
    let (kind, delay) = (dice.number(0..=5), dice.ticks(1..=12));
    let (position, stop) =
        (dice.number(0..=course.len() - 1), dice.number(0..=world.stops.len() - 1));
    for index in trips {
        if kind == 0 {
            world.trips.push(world.trips[index].clone());
        }
        let trip = &mut world.trips[index];
        match kind {
            0 | 1 => {
                for call in &mut trip.calls[if kind == 0 { 0 } else { position }..] {
                    (call.arrival, call.departure) = (call.arrival + delay, call.departure + delay);
                }
            }
            2 => trip.days = [false; DAYS],
            3 => trip.calls.truncate(position.max(2)),
            4 => trip.calls[position].can_board ^= true,
            _ if !course.contains(&stop) => trip.calls[position].stop = stop,
            _ => {}
        }
    }
}

fn build(world: &World, folder: &Path) -> (stoop::Network, Value) {
    let network = world.build_with(folder, |build| build.set("force", "true")).unwrap();
    let manifest: Value =
        serde_json::from_slice(&fs::read(folder.join("network/manifest.json")).unwrap()).unwrap();
    (network, manifest["modes"][0]["shortcuts"].clone())
}

fn proofs(folder: &Path) -> Vec<PathBuf> {
    let files =
        fs::read_dir(folder.join("network/cache")).unwrap().map(|entry| entry.unwrap().path());
    files.filter(|file| file.extension().is_some_and(|extension| extension == "proof")).collect()
}

/// Builds `world` again on each of some nights, after edits. Returns the last network.
fn pass_nights(
    dice: &mut Dice,
    world: &mut World,
    folder: &Path,
    coverage: &mut Coverage,
) -> Result<stoop::Network, String> {
    let (mut network, mut before) = build(world, folder);
    for night in 1..=4 {
        assert!(!proofs(folder).is_empty());
        (0..dice.number(1..=3)).for_each(|_| edit(dice, world));
        let (fresh, again) = (build(world, scratch().path()).1, build(world, folder));
        if again.1 != fresh {
            return Err(format!("night {night} has {}, and a fresh build {fresh}", again.1));
        }
        coverage.count("nights with other shortcuts", fresh != before);
        (network, before) = again;
    }
    Ok(network)
}

#[test]
fn edited_timetables_get_the_shortcuts_of_a_fresh_build() {
    let coverage = for_seeds(120, |seed| {
        let (mut dice, mut coverage) = (Dice::in_minutes(50_000 + seed), Coverage::default());
        let mut world = if seed % 4 == 0 { town(&mut dice, false) } else { dice.world(12..=22) };
        pass_nights(&mut dice, &mut world, scratch().path(), &mut coverage)?;
        Ok(coverage)
    });
    coverage.assert_at_least(&[("nights with other shortcuts", 150)]);
}

#[test]
fn shortcuts_after_edits_serve_every_source_time_and_target() {
    let coverage = for_seeds(10, |seed| {
        let (mut dice, folder) = (Dice::new(60_000 + seed), scratch());
        let mut world = dice.world(6..=10);
        let network = pass_nights(&mut dice, &mut world, folder.path(), &mut Coverage::default())?;
        let oracle = Oracle::new(&world);
        let mut trial = Trial::new(&oracle, network);
        check_every_source_time_and_target(&mut trial)?;
        Ok(trial.coverage)
    });
    coverage.assert_at_least(&[("journeys of 3 or more rides", 500)]);
}

#[test]
fn a_damaged_proof_only_costs_time() {
    let (mut dice, folder) = (Dice::in_minutes(70_000), scratch());
    let mut world = town(&mut dice, false);
    build(&world, folder.path());
    let damages: [fn(&mut Vec<u8>); 3] = [
        |bytes| bytes.clear(),
        |bytes| bytes.truncate(bytes.len() / 2),
        |bytes| bytes.iter_mut().skip(60).step_by(97).for_each(|byte| *byte ^= 4),
    ];
    for (hour, damage) in (10..).zip(damages) {
        let files = proofs(folder.path());
        assert!(!files.is_empty());
        for file in files {
            let mut bytes = fs::read(&file).unwrap();
            damage(&mut bytes);
            fs::write(file, bytes).unwrap();
        }
        world.add_daily_trip(&[(0, hour * 3600), (5, hour * 3600 + 300)]);
        edit(&mut dice, &mut world);
        assert_eq!(build(&world, folder.path()).1, build(&world, scratch().path()).1);
    }
}
