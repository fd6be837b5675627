//! Whatever happens to a build, the published network stays whole.

use std::io::{BufRead, BufReader, Lines};
use std::process::{Child, ChildStderr, Command, Stdio};
use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use stoop::{Network, Query};

use crate::desk::{ACROSS, DEMO, Desk, Files, files_in};
use crate::support::{Ran, assert_has, command};

/// Replaces the network `demo` by one with other stops and trips, so that every stage runs.
const NEW: &str = "build --gtfs feed --osm streets.osm.pbf --first-date 2030-01-09 --days 1";

/// Has `demo`, the changed `feed`, and its network `new`.
fn with_new_feed() -> Desk {
    let desk = Desk::with_demo();
    desk.unpack_feed("feed");
    desk.append("feed/stops.txt", "new,New,39.51,-19.99,0,,\n");
    desk.append("feed/trips.txt", "1,weekday,extra,Airport,0\n");
    desk.append(
        "feed/stop_times.txt",
        "extra,12:00:00,12:00:00,30,1\nextra,12:09:00,12:09:00,new,2\n",
    );
    desk.stoop(&format!("{NEW} --out new")).ok();
    desk
}

/// Starts the program, with the lines of its log.
fn start(desk: &Desk, arguments: &str) -> (Child, Lines<BufReader<ChildStderr>>) {
    let mut program = command(&desk.path(""), arguments);
    let mut child = program.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let log = BufReader::new(child.stderr.take().unwrap()).lines();
    (child, log)
}

pub fn signal(child: &Child, name: &str) {
    let script = ["-c", "kill -s \"$0\" \"$1\"", name, &child.id().to_string()];
    assert!(Command::new("sh").args(script).status().unwrap().success());
}

fn restore(desk: &Desk, files: &Files) {
    let _ = std::fs::remove_dir_all(desk.path("n"));
    files.iter().for_each(|(name, bytes)| desk.write(desk.path("n").join(name), bytes));
}

/// Checks that `n` is the old network, or the new one with some of its own shortcuts. Returns
/// whether it is the new one.
#[track_caller]
fn assert_whole(desk: &Desk) -> bool {
    desk.stoop("verify n --queries 0").ok();
    let (mut files, new) = (desk.published("n"), desk.published("new"));
    if files == desk.published("demo") {
        return false;
    }
    files.retain(|name, _| name.starts_with("parts"));
    assert!(
        files.iter().all(|(name, bytes)| new.get(name) == Some(bytes)),
        "old and new parts are mixed"
    );
    true
}

#[test]
fn a_kill_at_any_point_loses_nothing() {
    let (desk, mut rng) = (with_new_feed(), ChaCha8Rng::seed_from_u64(5));
    let (old, mut outcomes) = (files_in(&desk.path("demo")), [0; 2]);
    while outcomes[0] + outcomes[1] < 60 {
        restore(&desk, &old);
        // The second kill hits a build that takes up what the first has left.
        for _ in 0..2 {
            let (mut child, log) = start(&desk, &format!("{NEW} --out n"));
            log.take(rng.random_range(0..=8)).for_each(drop);
            std::thread::sleep(Duration::from_micros(1 << rng.random_range(0..15)));
            child.kill().unwrap();
            let (was_killed, is_new) =
                (child.wait().unwrap().code().is_none(), assert_whole(&desk));
            outcomes[usize::from(is_new)] += usize::from(was_killed);
        }
        desk.stoop(&format!("{NEW} --out n")).ok();
        assert!(desk.published("n") == desk.published("new"));
        desk.stoop("rollback n").ok();
        assert!(desk.published("n") == desk.published("demo"));
        assert!(!format!("{:?}", files_in(&desk.path("n")).keys()).contains(".writing"));
    }
    assert!(
        outcomes.iter().all(|&count| count >= 5),
        "kills before and after publishing: {outcomes:?}"
    );
}

/// A disk of its own needs user namespaces. Elsewhere a limit on the size of files stands in.
#[test]
fn a_full_disk_loses_nothing() {
    let desk = with_new_feed();
    let shell = |namespace: &[&str], script: &str| {
        let mut shell = Command::new("env");
        shell.current_dir(desk.path("")).args(namespace).args(["sh", "-c", script]);
        Ran::of(shell.env("STOOP", env!("CARGO_BIN_EXE_stoop")))
    };
    desk.write("disk/.keep", "");
    let (own, mount) = (["unshare", "-rm"], "mount -t tmpfs -o size=4m none disk");
    let (has_disk, old) = (shell(&own, mount).status == Some(0), files_in(&desk.path("demo")));
    let mut failures = 0;
    for room in [0, 4, 16, 32, 64, 96, 128, 160, 192, 224, 256, 2048] {
        restore(&desk, &old);
        let ran = if has_disk {
            let fill = format!(
                "head -c {room}k /dev/zero >disk/room; cat /dev/zero >disk/full 2>/dev/null; rm disk/room"
            );
            let back = "status=$?; cp -r disk/n .; exit $status";
            shell(
                &own,
                &format!("{mount} && mv n disk; {fill}; \"$STOOP\" {NEW} --out disk/n; {back}"),
            )
        } else {
            shell(&[], &format!("trap '' XFSZ; ulimit -f {room}; exec \"$STOOP\" {NEW} --out n"))
        };
        assert!(assert_whole(&desk) || ran.status != Some(0));
        if ran.status != Some(0) {
            ran.fails(1, &["cannot", "os error"]);
            failures += 1;
        }
        desk.stoop(&format!("{NEW} --out n")).ok();
        assert!(desk.published("n") == desk.published("new"));
    }
    assert!((3..12).contains(&failures), "{failures} builds ran out of room");
}

#[test]
fn a_second_build_is_refused_while_the_first_goes_on() {
    let desk = with_new_feed();
    restore(&desk, &files_in(&desk.path("demo")));
    let (mut child, mut log) =
        start(&desk, &format!("{} --out n", NEW.replace("days 1", "days 7")));
    log.next();
    signal(&child, "STOP");
    for other in [&format!("build {DEMO} --out n"), "shortcuts n"] {
        desk.stoop(other).fails(1, &["another build"]);
    }
    desk.stoop(&format!("route n {ACROSS}")).ok();
    signal(&child, "CONT");
    log.for_each(drop);
    assert!(child.wait().unwrap().success());
    desk.stoop("verify n").ok();
}

#[test]
fn an_open_network_outlives_its_parts() {
    let desk = with_new_feed();
    let expected = desk.stoop(&format!("route demo {ACROSS}")).ok();
    let (network, parts) = (Network::open(desk.path("demo")).unwrap(), desk.published("demo"));
    for flags in ["", "--only-dates 2030-01-09"] {
        desk.stoop(&format!("{NEW} --out demo {flags}")).ok();
    }
    assert!(parts.keys().filter(|name| !desk.path("demo").join(name).exists()).count() >= 5);
    let [from, to] = ["Harbour", "University"].map(|name| network.place(name).unwrap());
    let query = Query::new(from, to).depart_at("2030-01-09T08:00".parse().unwrap());
    assert_eq!(format!("{}\n", network.router().route(&query).unwrap()), expected);
}

#[test]
fn the_time_limit_leaves_a_network_without_stale_shortcuts() {
    let desk = with_new_feed();
    let ran = desk.stoop(&format!("{NEW} --out demo --time-limit 0s"));
    assert_has(&ran.err, &["stopped at the time limit with 2 sets of shortcuts to go"]);
    assert_has(&ran.ok(), &["shortcuts for no date"]);
    assert_has(&desk.stoop(&format!("route demo {ACROSS}")).ok(), &["by bounded-mcr"]);
    desk.stoop(&format!("{NEW} --out demo")).ok();
    assert!(desk.published("demo") == desk.published("new"));
}

#[test]
fn a_signal_saves_the_work_for_the_next_build() {
    let desk = Desk::with_demo();
    for (name, status) in [("INT", 130), ("TERM", 143)] {
        // A signal can also come between two searches, where there is nothing to save.
        let has_resumed = (0..40).any(|attempt| {
            restore(&desk, &Files::new());
            let (mut child, mut log) = start(&desk, &format!("build {DEMO} --out n --threads 1"));
            log.find(|line| line.as_ref().unwrap().starts_with("published"));
            std::thread::sleep(Duration::from_millis(10 * attempt));
            signal(&child, name);
            log.for_each(drop);
            let code = child.wait().unwrap().code();
            assert!(code == Some(status) || code == Some(0), "{code:?}");
            let next = desk.stoop(&format!("build {DEMO} --out n"));
            assert!(desk.published("n") == desk.published("demo"));
            code == Some(status) && next.err.contains("was done before")
        });
        assert!(has_resumed, "{name}");
    }
}
