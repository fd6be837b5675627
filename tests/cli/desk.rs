//! A folder for one test to work in, with the demo town's files and its network.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use serde_json::Value;
use tempfile::TempDir;

use crate::support::{Feed, Ran, scratch, stoop};

/// The flags with which the network `demo` is built. The date is a Wednesday.
pub const DEMO: &str = "--gtfs gtfs.zip --osm streets.osm.pbf --first-date 2030-01-09 --days 1";
/// A query that takes two rides, or one, or a long walk.
pub const ACROSS: &str = "--from Harbour --to University --depart 2030-01-09T08:00";

/// The content of files, by their path inside a folder.
pub type Files = BTreeMap<PathBuf, Vec<u8>>;

/// Built once and kept in memory, so that no folder outlives its test.
static WITH_DEMO: LazyLock<Files> = LazyLock::new(|| {
    let desk = Desk::empty();
    desk.put(&files_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/demo")));
    desk.stoop(&format!("build {DEMO} --out demo")).ok();
    files_in(&desk.path(""))
});

pub struct Desk(TempDir);

impl Desk {
    pub fn empty() -> Self {
        Self(scratch())
    }

    /// Holds `gtfs.zip`, `streets.osm.pbf` and the network `demo`.
    pub fn with_demo() -> Self {
        let desk = Self::empty();
        desk.put(&WITH_DEMO);
        desk
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn put(&self, files: &Files) {
        files.iter().for_each(|(name, bytes)| self.write(name, bytes));
    }

    pub fn write(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    pub fn bytes(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    pub fn stoop(&self, arguments: &str) -> Ran {
        stoop(&self.0, arguments)
    }

    /// Unpacks the demo town's feed into `folder`.
    pub fn unpack_feed(&self, folder: &str) {
        let file = fs::File::open(self.path("gtfs.zip")).unwrap();
        zip::ZipArchive::new(file).unwrap().extract(self.path(folder)).unwrap();
    }

    pub fn append(&self, name: &str, text: &str) {
        self.write(name, self.text(name) + text);
    }

    pub fn manifest(&self, network: &str) -> Value {
        serde_json::from_str(&self.text(&format!("{network}/manifest.json"))).unwrap()
    }

    /// What queries read of a network: its manifest and the parts that this names.
    pub fn published(&self, network: &str) -> Files {
        let manifest = self.text(&format!("{network}/manifest.json"));
        let mut files = files_in(&self.path(network));
        files.retain(|path, _| {
            let stem = path.file_stem().unwrap().to_str().unwrap();
            path == Path::new("manifest.json")
                || path.starts_with("parts") && manifest.contains(stem)
        });
        files
    }
}

pub fn files_in(folder: &Path) -> Files {
    let mut files = Files::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = PathBuf::from(entry.file_name());
        if entry.path().is_dir() {
            files.extend(files_in(&entry.path()).into_iter().map(|(path, b)| (name.join(path), b)));
        } else {
            files.insert(name, fs::read(entry.path()).unwrap());
        }
    }
    files
}

/// Three stops on the demo town's streets, and one daily trip through them in 2030.
pub fn small_feed(names: [&str; 3]) -> Feed {
    let mut feed = Feed::new("Europe/Lisbon");
    let positions = ["39.4832,-20.0232", "39.4985,-19.9993", "39.5168,-19.9865"];
    for (index, (name, position)) in names.iter().zip(positions).enumerate() {
        feed.row("stops", format!("{index},{name},{position},0,"));
        feed.row("stop_times", format!("t,{index},{index},8:{index}0,8:{index}0,0,0"));
    }
    feed.row("routes", format!("r,{},3", names[0]));
    feed.row("trips", "t,r,daily");
    feed.row("calendar", "daily,1,1,1,1,1,1,1,20300101,20301231");
    feed
}

/// A zip of the files in `folder`.
pub fn zipped(folder: &Path, method: zip::CompressionMethod) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in files_in(folder) {
        let options = zip::write::SimpleFileOptions::default().compression_method(method);
        zip.start_file(name.to_str().unwrap(), options).unwrap();
        std::io::Write::write_all(&mut zip, &bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

pub fn array(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

#[track_caller]
pub fn assert_fields(object: &Value, names: &str) {
    for name in names.split(' ') {
        assert!(object.get(name).is_some(), "{name} is missing from {object}");
    }
}
