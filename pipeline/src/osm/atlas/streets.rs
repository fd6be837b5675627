//! Telling the streets of one name apart.

use std::collections::BTreeMap;

use rayon::prelude::*;
use stoop_model::clusters::{clusters, middle};
use stoop_model::geo::Point;
use stoop_model::names::{House, Street};
use stoop_model::scenery::Line;

/// Ways and addresses of one name are one street if no larger gap lies between them.
const GAP_METRES: f64 = 500.0;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Piece {
    Way(Line),
    House(House),
}

impl Piece {
    fn points(&self) -> &[Point] {
        match self {
            Self::Way(line) => &line.points,
            Self::House(house) => std::slice::from_ref(&house.position),
        }
    }
}

pub fn gather(ways: Vec<(String, Line)>, houses: Vec<(String, House)>) -> Vec<Street> {
    let mut by_name = BTreeMap::<_, Vec<_>>::new();
    ways.into_iter()
        .for_each(|(name, line)| by_name.entry(name).or_default().push(Piece::Way(line)));
    houses
        .into_iter()
        .for_each(|(name, house)| by_name.entry(name).or_default().push(Piece::House(house)));
    let split = |(name, mut pieces): (String, Vec<Piece>)| {
        pieces.sort_unstable();
        pieces.dedup();
        clusters(pieces, Piece::points, GAP_METRES)
            .into_iter()
            .map(move |pieces| street(name.clone(), pieces))
    };
    by_name.into_par_iter().flat_map_iter(split).collect()
}

fn street(name: String, pieces: Vec<Piece>) -> Street {
    let position = middle(pieces.iter().flat_map(Piece::points).copied()).unwrap_or_default();
    let mut street = Street { name, position, lines: Vec::new(), houses: Vec::new() };
    for piece in pieces {
        match piece {
            Piece::Way(line) => street.lines.push(line),
            Piece::House(house) => street.houses.push(house),
        }
    }
    street.houses.dedup_by(|next, kept| next.number == kept.number);
    street
}
