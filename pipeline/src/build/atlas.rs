//! The stage that reads an extract's names and scenery.

use std::path::Path;

use stoop_model::geo::Point;
use stoop_model::part::Digest;

use super::stages::{Stage, Stages};
use crate::error::Result;
use crate::osm::{Area, atlas};

/// Gives the parts with the names and with the scenery around `stops`.
pub fn build(
    stages: &mut Stages,
    (path, hash): (&Path, Digest),
    stops: &[Point],
) -> Result<(Digest, Digest)> {
    let (area, progress) = (Area::around(stops), stages.progress);
    stages.run(
        &Stage::new("names", 1, &[("extract", hash), ("area", Digest::of(&area))]),
        |parts| {
            let (names, scenery) = atlas::read(path, &area, progress)?;
            Ok((parts.put(&names)?, parts.put(&scenery)?))
        },
    )
}
