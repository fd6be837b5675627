//! Builds a network with shortcuts for one date: `cargo run --example build -- GTFS OSM NETWORK`.

use stoop::Build;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [gtfs, osm, folder] = &arguments[..] else {
        return Err("give a feed, an extract, and a folder for the network".into());
    };
    let network = Build::new().gtfs(gtfs).osm(osm).set("days", "1")?.show_progress().run(folder)?;
    println!("service from {} to {}", network.dates().start(), network.dates().end());
    Ok(())
}
