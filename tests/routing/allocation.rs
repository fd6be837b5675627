//! A warm router allocates only for its answer.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::time::Duration;

use stoop::Query;
use stoop_model::manifest::Manifest;

use crate::library::demo;
use crate::oracle::Oracle;
use crate::plane::town;
use crate::random::Dice;
use crate::support::{GRID, TRIP_BASED, scratch};

thread_local! {
    /// Counted by thread, because other tests run at the same time.
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
    static LARGEST: Cell<usize> = const { Cell::new(0) };
}

fn count(bytes: usize) {
    ALLOCATIONS.set(ALLOCATIONS.get() + 1);
    LARGEST.set(LARGEST.get().max(bytes));
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every call goes unchanged to the system's allocator, and the counter never allocates.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size());
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(size);
        unsafe { System.realloc(pointer, layout, size) }
    }
}

#[test]
fn a_warm_router_allocates_only_for_the_answer() {
    let (mut dice, folder) = (Dice::in_minutes(1), scratch());
    let mut world = town(&mut dice, true);
    dice.add_rules(&mut world);
    let (oracle, network) = (Oracle::new(&world), world.build(folder.path()).unwrap());
    let queries: Vec<_> = (0..100).map(|_| dice.question(&oracle).query(&network)).collect();
    for name in GRID.concat().into_iter().chain(TRIP_BASED.map(|(name, _)| name)) {
        let (mut router, mut checked) = (network.router(), 0);
        for is_warm in [false, false, true] {
            for query in &queries {
                let query = query.clone().algorithm(name.parse().unwrap());
                let before = ALLOCATIONS.get();
                let answer = router.route(&query).unwrap();
                let (count, journeys) = (ALLOCATIONS.get() - before, answer.journeys().len());
                // An answer with notes also allocates their text.
                if is_warm && answer.notes().is_empty() {
                    // One for each journey, one for what they share, and their growing list.
                    let most = journeys + 2 + journeys.ilog2() as usize;
                    assert!((1..=most).contains(&count), "{name}: {count} for {journeys} journeys");
                    checked += 1;
                }
            }
        }
        assert!(checked >= 30, "{name} found journeys for only {checked} queries");
    }
}

#[test]
fn a_small_isochrone_allocates_nothing_of_the_size_of_the_streets() {
    let folder = scratch();
    let network = demo(folder.path());
    let vertices = Manifest::read(folder.path()).unwrap().modes[0].vertices;
    let (mut router, when) = (network.router(), "2030-01-09T08:00".parse().unwrap());
    let around = Query::around(network.place("Harbour").unwrap());
    let queries = [around.clone().depart_at(when), around.arrive_by(when)];
    for is_warm in [false, false, true] {
        for query in &queries {
            LARGEST.set(0);
            router.isochrones(query, &[Duration::ZERO]).unwrap();
            let bytes = LARGEST.get();
            assert!(!is_warm || bytes < 2 * vertices, "{bytes} bytes for {vertices} vertices");
        }
    }
}
