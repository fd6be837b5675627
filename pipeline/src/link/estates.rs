//! Finds the streets that lie behind gates and private ways.
//!
//! Private ways count for reaching each other, so a piece of street holds one or more public
//! components. The one with the most stops is its *town*. Each connected part of the rest is an
//! *estate*: whoever is inside may leave, whoever is bound there may enter, and nobody may pass
//! through. With one entrance that holds by itself. With more, the estate is laid twice, and each
//! entrance leads only into the one copy and only out of the other.

use petgraph::unionfind::UnionFind;

use super::components::{Arc, Components};
use crate::osm::{Chain, Roads};

/// The streets behind some gates.
#[derive(Clone, Copy, Default)]
pub struct Estate {
    pub metres: f64,
    pub has_several_entrances: bool,
}

pub struct Estates {
    /// Whether each junction is part of a town.
    pub is_in_town: Vec<bool>,
    /// The estate of each chain that is in one.
    pub of_chain: Vec<Option<usize>>,
    pub all: Vec<Estate>,
}

impl Estates {
    /// `served` has, for each door, the chain nearest to it.
    pub fn find(roads: &Roads, pieces: &Components, served: &[usize]) -> Self {
        let is_in_town = towns(roads, pieces, served);
        let is_inside = |junction: &u32| !is_in_town[*junction as usize];
        let is_private = |chain: &Chain| {
            let is_behind = chain.kind.is_private || is_inside(&chain.from) || is_inside(&chain.to);
            is_behind && pieces.around(chain).is_some()
        };
        let mut groups = UnionFind::<u32>::new(roads.junctions.len());
        for chain in roads.chains.iter().filter(|chain| is_private(chain)) {
            if is_inside(&chain.from) && is_inside(&chain.to) {
                groups.union(chain.from, chain.to);
            }
        }

        let (mut all, mut first_entrances) = (Vec::new(), Vec::new());
        let mut of_group = vec![None; roads.junctions.len()];
        let mut estate_of = |chain: &Chain| {
            let ends = [chain.from, chain.to];
            // A private way from town to town is an estate by itself.
            let estate = match ends.into_iter().find(is_inside) {
                Some(end) => *of_group[groups.find_mut(end) as usize].get_or_insert(all.len()),
                None => all.len(),
            };
            if estate == all.len() {
                all.push(Estate::default());
                first_entrances.push(None);
            }
            all[estate].metres += chain.metres;
            for entrance in ends.into_iter().filter(|end| !is_inside(end)) {
                let first = *first_entrances[estate].get_or_insert(entrance);
                all[estate].has_several_entrances |= first != entrance;
            }
            estate
        };
        let of_chain = roads.chains.iter().map(|c| is_private(c).then(|| estate_of(c))).collect();
        Self { is_in_town, of_chain, all }
    }
}

/// Whether each junction is in the public component that has the most doors of its piece, and
/// among those the most street.
fn towns(roads: &Roads, pieces: &Components, served: &[usize]) -> Vec<bool> {
    let chains = roads.chains.iter().filter(|chain| !chain.kind.is_private);
    let public = Components::of(roads.junctions.len(), chains.clone().map(Arc::from));
    let mut weights = vec![(0, 0.0); public.count];
    for chain in served.iter().map(|&chain| &roads.chains[chain]) {
        let component = public.around(chain).filter(|_| !chain.kind.is_private);
        component.into_iter().for_each(|component| weights[component].0 += 1);
    }
    for chain in chains {
        public.around(chain).into_iter().for_each(|component| weights[component].1 += chain.metres);
    }
    let junctions = 0..roads.junctions.len() as u32;
    let mut town_of_piece = vec![None; pieces.count];
    for junction in junctions.clone() {
        let (town, own) = (&mut town_of_piece[pieces.at(junction)], public.at(junction));
        if town.is_none_or(|town: usize| weights[town] < weights[own]) {
            *town = Some(own);
        }
    }
    junctions.map(|at| town_of_piece[pieces.at(at)] == Some(public.at(at))).collect()
}
