//! Real extracts, which are not part of the repository. `STOOP_DATA` names their folder.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use osmpbfreader::{OsmObj, OsmPbfReader};
use stoop_model::geo::Point;
use stoop_model::mode::Mode;
use stoop_pipeline::osm::{self, Area};
use stoop_pipeline::passages::Passages;
use stoop_pipeline::progress::Progress;

use crate::map::link;

fn extracts(folder: &Path) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            found.extend(extracts(&path));
        } else if path.extension().is_some_and(|extension| extension == "pbf") {
            found.push(path);
        }
    }
    found
}

#[test]
#[ignore = "needs STOOP_DATA"]
fn every_extract_reads_and_has_the_nodes_and_ways_of_a_plain_pass() {
    let folder = std::env::var_os("STOOP_DATA").expect("STOOP_DATA names a folder");
    let extracts = extracts(Path::new(&folder));
    assert!(!extracts.is_empty());
    for path in extracts {
        let (mut nodes, mut ways) = (Vec::new(), 0);
        for object in OsmPbfReader::new(File::open(&path).unwrap()).iter() {
            match object.unwrap() {
                OsmObj::Node(node) => nodes.push(Point::new(node.lat(), node.lon()).unwrap()),
                OsmObj::Way(_) => ways += 1,
                OsmObj::Relation(_) => {}
            }
        }
        let stops: Vec<_> = nodes.iter().copied().step_by(500).collect();
        nodes.sort_unstable();
        for mode in Mode::ALL {
            let name = format!("{} for {mode}", path.display());
            let roads = osm::read(&path, &Area::around(&stops), mode, Progress::Silent).unwrap();
            assert_eq!(
                (roads.report.nodes_read, roads.report.ways_read),
                (nodes.len() as u64, ways),
                "{name}"
            );
            // The only other junctions are those at which one square is passed into another.
            let portals =
                BTreeSet::from_iter(roads.squares.iter().flat_map(|square| &square.portals));
            for (junction, point) in (0..).zip(&roads.junctions) {
                assert!(
                    nodes.binary_search(point).is_ok() || portals.contains(&junction),
                    "{name}"
                );
            }

            let (_, report) = link(Some(&roads), &stops, &Passages::default(), mode, 5.0).unwrap();
            assert!(report.stops_on_street as usize > stops.len() / 2, "{name}");
            assert!(report.street_metres > 4 * report.pruned_metres, "{name}");
        }
    }
}
