//! Reads what people see of an extract and routing does not: its names, and the scenery of a base map.

mod found;
mod rings;
mod streets;
mod tags;

use std::path::Path;

use stoop_model::names::Names;
use stoop_model::scenery::Scenery;

use self::found::Found;
use super::Area;
use super::block::Block;
use super::census::Census;
use super::file::Extract;
use crate::error::Result;
use crate::progress::Progress;

/// Like the streets, it takes one pass for nodes and relations and one for ways.
pub fn read(path: &Path, area: &Area, progress: Progress) -> Result<(Names, Scenery)> {
    let mut extract = Extract::open(path, progress)?;
    let (blocks, on_ways, limits) =
        (extract.blocks.clone(), extract.has_locations_on_ways, extract.limits);
    let (mut first, mut way_blocks) = (Found::default(), Vec::new());
    let decode = |bytes, census: Census| {
        let mut found = Found::default();
        if census.has_others || on_ways {
            found.add_nodes_and_relations(&Block::decode(bytes)?, area, on_ways)?;
        }
        Ok((found, census.ways > 0))
    };
    extract.scan("reading map names", &blocks, decode, |span, (found, has_ways)| {
        way_blocks.extend(has_ways.then_some(span));
        first.append(found);
        limits.check_count(first.nodes.0.len().max(first.members.len()), "nodes and members")
    })?;
    first.nodes.sort();
    first.members.sort_unstable();
    first.members.dedup();

    let decode = |bytes, _| {
        let (mut found, mut verdict) = (Found::default(), Ok(()));
        Block::decode(bytes)?.ways(
            &tags::KEYS,
            |id| !first.wholes_of(id).is_empty(),
            |id, nodes, tags| {
                let most = found.points + nodes.len() * (1 + first.wholes_of(id).len());
                verdict =
                    verdict.clone().and_then(|()| limits.check_count(most, "segments of ways"));
                if verdict.is_ok() {
                    found.add_way(id, nodes, tags, &first);
                }
            },
        );
        Ok(verdict.map(|()| found)?)
    };
    let mut all = Found::default();
    extract.scan("reading map scenery", &way_blocks, decode, |_, found| {
        all.append(found);
        limits.check_count(all.points, "segments of ways")
    })?;
    all.append(first);
    Ok(all.finish())
}
