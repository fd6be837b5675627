//! The walks at the two ends of a journey.

use stoop_model::ids::{StopId, VertexId};
use stoop_model::simd::padded;
use stoop_model::time::{Direction, NEVER, Seconds};

use crate::error::{Error, ErrorKind, Result};
use crate::map::{FURTHEST_METRES, Joint};
use crate::network::{Ground, Inner};
use crate::place::{Place, Spot};
use crate::search::{Climb, Links, Pair, Seed};

/// A coordinate this far from every street gets a note.
const NOTED_METRES: f64 = 200.0;

/// One end of a query, with its walks to or from every stop.
#[derive(Debug, Default)]
pub struct End {
    /// Padded to whole vectors.
    pub walks: Vec<Seconds>,
    /// The stops that the end consists of, if it is no coordinate.
    pub stops: Vec<StopId>,
    pub joint: Option<Joint>,
    seeds: Vec<Seed>,
    pub climb: Climb,
    has_climbed: bool,
}

/// The origin is the end from which walks lead forward, the destination the backward one.
#[derive(Debug, Default)]
pub struct Ends {
    pub ends: Pair<End>,
    probe: Climb,
    labels: Vec<[Seconds; 2]>,
}

/// Where the walks of one query come from.
#[derive(Clone, Copy, Debug)]
pub struct Terrain<'a> {
    pub network: &'a Inner,
    pub ground: &'a Ground,
    /// If given, every walk between two stops must be one of its edges.
    pub closure: Option<&'a Pair<Links>>,
}

fn seed(stop: StopId) -> Seed {
    Seed { vertex: VertexId(stop.0), seconds: 0 }
}

/// Adds to `seeds` where the walks of `place` meet the streets. Returns its joint if it is a
/// coordinate, and a note if that is far from the streets.
pub fn locate(
    terrain: Terrain,
    place: &Place,
    direction: Direction,
    seeds: &mut Vec<Seed>,
) -> Result<(Option<Joint>, Option<String>)> {
    match &place.0 {
        Spot::Stops { of, .. } if *of != terrain.network.manifest.stops => {
            Err(Error::invalid("the place was looked up in a network with other stops"))
        }
        Spot::Stops { stops, .. } => {
            seeds.extend(stops.iter().copied().map(seed));
            Ok((None, None))
        }
        Spot::Coordinate(position) => {
            let map = terrain.ground.map()?;
            let joint = map.join(*position);
            let note = distance_note(&joint)?;
            seeds.extend(map.seeds(&joint, direction));
            Ok((Some(joint), note))
        }
    }
}

impl End {
    /// Takes the walks of `place` from the closure, or else climbs from it. Returns any note on it.
    fn set(
        &mut self,
        terrain: Terrain,
        place: &Place,
        direction: Direction,
    ) -> Result<Option<String>> {
        self.walks.clear();
        self.walks.resize(padded(terrain.network.stops.stops.len()), NEVER);
        self.stops.clear();
        self.seeds.clear();
        let note;
        (self.joint, note) = locate(terrain, place, direction, &mut self.seeds)?;
        if let Spot::Stops { stops, .. } = &place.0 {
            self.stops.extend(stops.iter());
        }
        let closure = terrain.closure.filter(|_| self.joint.is_none());
        self.has_climbed = closure.is_none();
        match closure {
            Some(closure) => {
                for (to, walk) in
                    self.stops.iter().flat_map(|&stop| closure.get(direction).walks(stop))
                {
                    self.walks[to] = self.walks[to].min(walk);
                }
            }
            None => self.climb.run(
                terrain.ground.hierarchy.get()?,
                direction,
                self.seeds.iter().copied(),
            ),
        }
        Ok(note)
    }

    /// Finds the walks of a query's only place, without a closure. Returns any note on it.
    pub fn set_alone(
        &mut self,
        terrain: Terrain,
        place: &Place,
        direction: Direction,
        labels: &mut Vec<[Seconds; 2]>,
    ) -> Result<Option<String>> {
        let (note, mut climbs) = (self.set(terrain, place, direction)?, [None, None]);
        climbs[direction as usize] = Some((&self.climb, &mut self.walks[..]));
        terrain.ground.descent()?.run(climbs, labels);
        Ok(note)
    }

    /// The stop of this end that is nearest to `other`, with the walk between them.
    fn nearest_to(&self, other: &Self) -> Option<(Seconds, StopId)> {
        self.stops.iter().map(|&stop| (other.walks[stop.index()], stop)).min()
    }
}

fn distance_note(joint: &Joint) -> Result<Option<String>> {
    let (lat, lon, metres) = (joint.position.lat(), joint.position.lon(), joint.metres);
    if metres > FURTHEST_METRES {
        let distance =
            if metres.is_finite() { format!("{:.0} km", metres / 1000.0) } else { "far".into() };
        let message = format!(
            "{lat},{lon} is {distance} from the network's streets and stops\n  check that the latitude comes first, and the signs"
        );
        return Err(Error::new(ErrorKind::UnknownPlace, message));
    }
    if joint.is_cut_off() {
        return Ok(Some(format!("{lat},{lon} is across water from every street near it")));
    }
    let metres = joint.longest_approach();
    Ok((metres > NOTED_METRES).then(|| {
        format!("{lat},{lon} is {metres:.0} m from the network, which is walked in a straight line")
    }))
}

impl Ends {
    /// Finds the walks of the origin and the destination, and notes what is unusual about them.
    pub fn set(
        &mut self,
        terrain: Terrain,
        places: [&Place; 2],
        notes: &mut Vec<String>,
    ) -> Result<()> {
        for (place, side) in places.into_iter().zip([Direction::Forward, Direction::Backward]) {
            notes.extend(self.ends.get_mut(side).set(terrain, place, side)?);
        }
        let climbs = self
            .ends
            .both_mut()
            .map(|end| end.has_climbed.then_some((&end.climb, &mut end.walks[..])));
        if climbs.iter().any(Option::is_some) {
            terrain.ground.descent()?.run(climbs, &mut self.labels);
        }
        Ok(())
    }

    /// The walk from the origin to the destination, or [`NEVER`].
    pub fn direct(&self, terrain: Terrain) -> Result<Seconds> {
        let [origin, destination] = self.ends.facing(Direction::Forward);
        let nearest = destination.nearest_to(origin).or_else(|| origin.nearest_to(destination));
        Ok(match (nearest, &origin.joint, &destination.joint) {
            (Some((walk, _)), ..) => walk,
            (None, Some(from), Some(to)) => {
                let met = origin.climb.meet(&destination.climb).map_or(NEVER, |(walk, _)| walk);
                met.min(terrain.ground.map()?.direct_walk(from, to))
            }
            _ => NEVER,
        })
    }

    /// The stops at which the direct walk begins and ends; `None` stands for a coordinate.
    pub fn direct_stops(&mut self, terrain: Terrain) -> Result<[Option<StopId>; 2]> {
        let [origin, destination] = self.ends.facing(Direction::Forward);
        Ok(match (destination.nearest_to(origin), origin.nearest_to(destination)) {
            (Some((_, to)), _) => [self.stop_for(terrain, Direction::Forward, to)?, Some(to)],
            (None, from) => [from.map(|(_, stop)| stop), None],
        })
    }

    /// The stop of one end that its walk to or from `stop` uses, unless the end is a coordinate.
    pub fn stop_for(
        &mut self,
        terrain: Terrain,
        direction: Direction,
        stop: StopId,
    ) -> Result<Option<StopId>> {
        let end = self.ends.get(direction);
        if end.stops.len() <= 1 || end.stops.contains(&stop) {
            return Ok(end.stops.iter().find(|&&own| own == stop).or(end.stops.first()).copied());
        }
        Ok(match terrain.closure {
            Some(closure) => {
                let walks = closure.get(direction.reversed()).walks(stop);
                let to_end = walks.map(|(to, walk)| (walk, StopId::new(to)));
                to_end.filter(|(_, to)| end.stops.contains(to)).min().map(|(_, to)| to)
            }
            None => {
                self.probe.run(terrain.ground.hierarchy.get()?, direction.reversed(), [seed(stop)]);
                self.probe.meet(&end.climb).map(|(_, [_, vertex])| StopId(vertex.0))
            }
        })
    }
}
