//! Finding stops, streets, addresses and landmarks by what people type.
//!
//! `gazetteer` knows the feeds' exact ids and names. `directory` has the places that those make, and those
//! of the extract. `index` finds their names word by word, and `search` ranks and decides.

mod abbreviations;
mod directory;
mod gazetteer;
mod index;
mod search;
mod words;

pub use self::directory::Directory;
pub use self::gazetteer::Gazetteer;
pub use self::search::Finder;
