//! What both test programs need: scratch folders, feeds written by hand, and the `stoop` program.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

/// The three columns of the grid of algorithms, each in the order earliest, full, restricted.
pub const GRID: [[&str; 3]; 3] = [
    ["raptor", "mc-raptor", "bm-raptor"],
    ["ultra-raptor", "ultra-mc-raptor", "ubm-raptor"],
    ["mr", "mcr", "bounded-mcr"],
];

/// The Trip-Based searches, each with the algorithm whose answer it gives.
pub const TRIP_BASED: [(&str, &str); 4] = [
    ("tb", "raptor"),
    ("ultra-tb", "ultra-raptor"),
    ("ultra-mc-tb", "ultra-mc-raptor"),
    ("ubm-tb", "ubm-raptor"),
];

/// An empty folder, in memory where possible: a build waits for the disk after every file.
pub fn scratch() -> TempDir {
    tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap()
}

const HEADERS: [(&str, &str); 11] = [
    ("shapes", "shape_id,shape_pt_sequence,shape_pt_lat,shape_pt_lon"),
    ("agency", "agency_name,agency_url,agency_timezone"),
    (
        "stops",
        "stop_id,stop_name,stop_lat,stop_lon,location_type,parent_station,wheelchair_boarding",
    ),
    ("routes", "route_id,route_short_name,route_type"),
    ("trips", "trip_id,route_id,service_id,block_id,wheelchair_accessible,shape_id"),
    ("calendar_dates", "service_id,date,exception_type"),
    ("frequencies", "trip_id,start_time,end_time,headway_secs"),
    (
        "transfers",
        "from_stop_id,to_stop_id,transfer_type,min_transfer_time,from_route_id,to_route_id,from_trip_id,to_trip_id",
    ),
    ("pathways", "from_stop_id,to_stop_id,is_bidirectional,traversal_time,length,pathway_mode"),
    (
        "calendar",
        "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date",
    ),
    (
        "stop_times",
        "trip_id,stop_sequence,stop_id,arrival_time,departure_time,pickup_type,drop_off_type",
    ),
];

/// The files of a GTFS feed, with the columns of [`HEADERS`]. A row may leave out the last ones.
#[derive(Clone, Debug)]
pub struct Feed(BTreeMap<&'static str, String>);

impl Feed {
    pub fn new(zone: &str) -> Self {
        let mut feed = Self(HEADERS.map(|(file, header)| (file, format!("{header}\n"))).into());
        feed.row("agency", format!("Agency,https://example.org,{zone}"));
        feed
    }

    pub fn row(&mut self, file: &str, row: impl Display) {
        self.0.get_mut(file).unwrap().push_str(&format!("{row}\n"));
    }

    /// Writes the feed as the folder `name` in `parent`.
    pub fn write(&self, parent: &Path, name: &str) -> PathBuf {
        let folder = parent.join(name);
        fs::create_dir_all(&folder).unwrap();
        for (file, text) in &self.0 {
            fs::write(folder.join(format!("{file}.txt")), text).unwrap();
        }
        folder
    }
}

/// A finished run of a program.
#[derive(Debug)]
pub struct Ran {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Ran {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
        Self { status: output.status.code(), out, err }
    }

    /// The standard output of a run that must have succeeded.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.status, Some(0), "{}", self.err);
        self.out
    }

    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.ok()).unwrap()
    }

    /// Asserts the exit status, and that the error says all of `parts`.
    #[track_caller]
    pub fn fails(self, status: i32, parts: &[&str]) {
        assert_eq!(self.status, Some(status), "{self:#?}");
        assert_has(&self.err, &["error: "]);
        assert_has(&self.err, parts);
    }
}

/// The `stoop` program, to be run in `folder`. Arguments are separated by spaces, unless they are
/// in single quotes.
pub fn command(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_stoop"));
    command.current_dir(folder);
    for name in
        ["ALL_PROXY", "HTTP_PROXY", "HTTPS_PROXY", "NO_PROXY", "SSL_CERT_FILE", "SSL_CERT_DIR"]
    {
        command.env_remove(name).env_remove(name.to_lowercase());
    }
    for (index, piece) in arguments.split('\'').enumerate() {
        if index % 2 == 1 {
            command.arg(piece);
        } else {
            command.args(piece.split_whitespace());
        }
    }
    command
}

/// Runs [`command`].
pub fn stoop(folder: impl AsRef<Path>, arguments: &str) -> Ran {
    Ran::of(&mut command(folder.as_ref(), arguments))
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}

/// The rows of a CSV file, without its header.
pub fn csv_rows(path: impl AsRef<Path>) -> Vec<Vec<String>> {
    let rows = csv::Reader::from_path(path).unwrap().into_records();
    rows.map(|row| row.unwrap().iter().map(String::from).collect()).collect()
}

/// Makes the manifest of `network` name the part `new` wherever it names `old`.
pub fn repoint(network: &Path, old: impl Display, new: impl Display) {
    let path = network.join("manifest.json");
    let manifest = fs::read_to_string(&path).unwrap();
    fs::write(path, manifest.replace(&old.to_string(), &new.to_string())).unwrap();
}

/// The folder of real feeds, streets and catalogues, for the tests that are ignored without it.
pub fn real_data() -> PathBuf {
    let folder = std::env::var_os("STOOP_DATA").expect("STOOP_DATA names a folder");
    std::fs::canonicalize(folder).expect("the folder that STOOP_DATA names exists")
}
