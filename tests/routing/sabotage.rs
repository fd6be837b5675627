//! The checks can fail: they notice a network that was tampered with.

use std::fs;
use std::path::Path;

use stoop::Network;
use stoop_model::graph::{Edge, Graph};
use stoop_model::ids::StopId;
use stoop_model::manifest::{Manifest, ShortcutKind};
use stoop_model::part::{self, Digest, PartFile};

use crate::oracle::{Moment, Oracle};
use crate::replay::replay;
use crate::support::{assert_has, repoint, scratch, stoop};
use crate::trial::{Question, Trial};
use crate::world::{Demand, HOUR, QUERY_DAY, Rule, Scope, Spot, Street, World};

/// Stop 3 is reached from stop 0 by two rides, with a walk of 120 s between them.
fn world() -> World {
    let mut world = World::with_stops(5);
    world.add_daily_trip(&[(0, 8 * HOUR), (1, 9 * HOUR)]);
    world.add_daily_trip(&[(2, 10 * HOUR), (3, 11 * HOUR)]);
    world.streets.push(Street { from: 1, to: 2, seconds: 120, one_way: true });
    world.streets.push(Street { from: 1, to: 4, seconds: 300, one_way: true });
    world
}

fn question(world: &World) -> Question {
    let moment = Moment { time: world.instant(QUERY_DAY, 7), arrive_by: false };
    Question::new(Spot::Stop(0), Spot::Stop(3), moment)
}

fn compare_with_oracle(world: &World, network: &Path) -> Result<(), String> {
    Trial::new(&Oracle::new(world), Network::open(network).unwrap()).check_all(&question(world))
}

/// Stores a changed graph under its own hash, so that no checksum gives it away.
fn rewrite(
    network: &Path,
    digest: Digest,
    change: impl Fn(&[Edge<StopId>]) -> Vec<Edge<StopId>>,
) -> Digest {
    let graph: Graph<StopId> = PartFile::open(network, digest).unwrap().decode().unwrap();
    let mut bytes = Vec::new();
    let changed =
        part::write(&graph.iter().map(change).collect::<Graph<StopId>>(), &mut bytes).unwrap();
    fs::write(changed.path_in(network), bytes).unwrap();
    changed
}

#[test]
fn a_deleted_shortcut_is_noticed() {
    for (kind, name) in
        [(ShortcutKind::Ultra, "ultra-raptor"), (ShortcutKind::McUltra, "ultra-mc-raptor")]
    {
        let (world, folder) = (world(), scratch());
        let network = folder.path().join("network");
        world.build(folder.path()).unwrap();
        assert_eq!(compare_with_oracle(&world, &network), Ok(()));
        stoop(&folder, "verify network").ok();

        // Both kinds may share one part here, so only the entries of this kind are replaced.
        let mut manifest = Manifest::read(&network).unwrap();
        for stored in manifest.modes[0].shortcuts.get_mut(&kind).unwrap().values_mut() {
            let others =
                |row: &[Edge<StopId>]| row.iter().copied().filter(|e| e.seconds != 120).collect();
            stored.part = rewrite(&network, stored.part, others);
        }
        fs::write(network.join("manifest.json"), serde_json::to_vec(&manifest).unwrap()).unwrap();

        let fault = compare_with_oracle(&world, &network).unwrap_err();
        assert_has(&fault, &[&format!("{name} gives the wrong set")]);
        stoop(&folder, "verify network").fails(1, &["unsound", name, "differ"]);
    }
}

#[test]
fn unsorted_edges_are_refused() {
    let (world, folder) = (world(), scratch());
    let network = folder.path().join("network");
    world.build(folder.path()).unwrap();
    let closure = Manifest::read(&network).unwrap().modes[0].closure.part;
    let unsorted = rewrite(&network, closure, |row| row.iter().rev().copied().collect());
    repoint(&network, closure, unsorted);

    assert_has(&compare_with_oracle(&world, &network).unwrap_err(), &["not in order of duration"]);
    stoop(&folder, "verify network").fails(1, &["damaged", "not in order of duration"]);
}

#[test]
fn a_replay_rejects_what_the_model_does_not_allow() {
    let (world, folder) = (world(), scratch());
    let network = world.build(folder.path()).unwrap();
    let answer = network.router().route(&question(&world).query(&network)).unwrap();
    let fault_after = |change: fn(&mut World)| {
        let mut world = world.clone();
        change(&mut world);
        let oracle = Oracle::new(&world);
        replay(&oracle, &oracle.walks, &question(&world), &answer.journeys()[0]).err()
    };
    assert_eq!(fault_after(|_| ()), None);
    let no_ride = Some("there is no such ride");
    assert_eq!(fault_after(|world| world.trips[1].days[QUERY_DAY] = false), no_ride);
    assert_eq!(fault_after(|world| world.trips[1].calls[0].can_board = false), no_ride);
    assert_has(fault_after(|world| world.streets[0].seconds = 119).unwrap(), &["the wrong walk"]);
    let forbid = |world: &mut World| {
        world.rules.push(Rule {
            from: Spot::Stop(1),
            to: Spot::Stop(2),
            scopes: [Scope::Any; 2],
            demand: Demand::Forbidden,
        });
    };
    assert_eq!(fault_after(forbid), Some("a transfer breaks a rule"));
}
