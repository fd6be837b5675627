//! The time and memory of reading and building a generated region of London's size.
//!
//! `cargo bench -p stoop-pipeline --bench region -- 1 10` runs it at each of those scales. Every
//! step gets a process of its own, so that its peak of memory can be told apart.

use std::error::Error;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use stoop_fixtures::Region;
use stoop_pipeline::build::Pipeline;
use stoop_pipeline::gtfs::{self, FeedSource, Options};
use stoop_pipeline::progress::Progress;
use stoop_pipeline::settings::{FeedSetting, Settings};
use stoop_pipeline::source::Source;

type Outcome = Result<(), Box<dyn Error>>;
type Step = fn(&Path) -> Outcome;

const STEPS: [(&str, Step); 3] =
    [("read GTFS", read), ("build without shortcuts", build), ("Gtfs::new", read_with_the_crate)];

fn read(region: &Path) -> Outcome {
    let source = FeedSource::new("region", region.join("gtfs.zip"));
    std::hint::black_box(gtfs::read(&[source], &Options::default(), Progress::Silent)?);
    Ok(())
}

fn build(region: &Path) -> Outcome {
    let settings = Settings {
        feeds: vec![FeedSetting::new(region.join("gtfs.zip"))],
        osm: Some(Source::Path(region.join("streets.osm.pbf"))),
        shortcuts: Some(&[]),
        ..Settings::default()
    };
    let (folder, halt) = (&region.join("network"), &Default::default());
    Pipeline { settings: &settings, folder, progress: Progress::Silent, halt }.build()?;
    Ok(())
}

fn read_with_the_crate(region: &Path) -> Outcome {
    // Its many small allocations take long to free, which is no part of reading.
    std::mem::forget(gtfs_structures::Gtfs::new(&region.join("gtfs.zip").to_string_lossy())?);
    Ok(())
}

/// The process's largest resident size so far, where Linux tells it.
fn peak_megabytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.trim_end_matches("kB").trim().parse::<u64>().ok()? * 1024 / 1_000_000)
}

fn measure(name: &str, region: &Path) -> Outcome {
    let (_, step) = STEPS.iter().find(|(known, _)| *known == name).ok_or("no such step")?;
    let started = Instant::now();
    step(region)?;
    let peak = peak_megabytes().map_or("?".into(), |peak| peak.to_string());
    println!("  {name:<24} {:>7.1} s {peak:>6} MB", started.elapsed().as_secs_f64());
    Ok(())
}

fn main() -> Outcome {
    let mut arguments: Vec<String> = std::env::args().skip(1).filter(|a| a != "--bench").collect();
    match &arguments[..] {
        [flag, name, region] if flag == "--step" => return measure(name, region.as_ref()),
        [] => arguments.push("1".into()),
        _ => {}
    }
    for scale in arguments {
        let (scale, folder): (f64, _) = (scale.parse()?, tempfile::tempdir()?);
        Region::london().scaled(scale).write(&folder)?;
        println!("{scale} times London");
        // The crate's reader needs 2 GB for each London.
        for (name, _) in &STEPS[..if scale > 2.0 { 2 } else { 3 }] {
            let mut step = Command::new(std::env::current_exe()?);
            if !step.args(["--step", name]).arg(folder.path()).status()?.success() {
                return Err(format!("{name} failed").into());
            }
        }
    }
    Ok(())
}
