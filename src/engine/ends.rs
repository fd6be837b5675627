//! The walks at the two ends of a journey.

use stoop_model::direction::ByDirection;
use stoop_model::graph::{Edge, Transfers};
use stoop_model::ids::StopId;
use stoop_model::keyed::IdVec;
use stoop_model::simd::padded;
use stoop_model::time::{Direction, NEVER, Seconds};
use stoop_model::twins::Twins;

use crate::error::{Error, ErrorKind, Result};
use crate::network::{ModeData, NetworkData};
use crate::request::{Place, Spot};
use crate::street::{
    FURTHEST_METRES, Seed, SnappedPlace, SweepEnd, SweepLabels, UpwardSearch, WalkTable,
};

/// A coordinate this far from every street gets a note.
const NOTED_METRES: f64 = 200.0;

/// One end of a query, with its walks to or from every stop.
#[derive(Debug, Default)]
pub struct End {
    /// Those within the limit, padded to whole vectors.
    pub walks: IdVec<StopId, Seconds>,
    /// The stops that the end consists of, if it is no coordinate.
    pub stops: Vec<StopId>,
    pub snapped: Option<SnappedPlace>,
    pub seeds: Vec<Seed>,
    pub upward: UpwardSearch,
    /// Whether its walks come from the streets, and not from the closure or the table.
    uses_streets: bool,
}

/// The origin is the end from which walks lead forward, the destination the backward one.
#[derive(Debug, Default)]
pub struct Ends {
    pub by_side: ByDirection<End>,
    /// Of each end that consists of stops, the one with the shortest walk to or from the other end.
    nearest: ByDirection<Option<Edge<StopId>>>,
    probe: UpwardSearch,
    labels: SweepLabels,
}

/// Where the walks of one query come from.
#[derive(Clone, Copy, Debug)]
pub struct WalkSource<'a> {
    pub network: &'a NetworkData,
    pub mode: &'a ModeData,
    pub between_stops: StopWalks<'a>,
    /// The longest single walk, or [`NEVER`].
    pub limit: Seconds,
    /// The longest walk between each end and a ride.
    pub end_limits: ByDirection<Seconds>,
    /// The longest walk all the way.
    pub direct_limit: Seconds,
}

/// Where the walks of an end that consists of stops come from.
#[derive(Clone, Copy, Debug)]
pub enum StopWalks<'a> {
    Closure(&'a ByDirection<Transfers>),
    Table(&'a WalkTable),
    Streets,
}

impl WalkSource<'_> {
    /// `walk`, or [`NEVER`] if it is too long.
    pub fn allowed(&self, walk: Seconds) -> Seconds {
        if walk <= self.limit { walk } else { NEVER }
    }

    /// The same for one without a ride.
    pub fn allowed_all_the_way(&self, walk: Seconds) -> Seconds {
        if walk <= self.direct_limit { self.allowed(walk) } else { NEVER }
    }
}

fn seed(stop: StopId) -> Seed {
    Seed { vertex: stop.into(), seconds: 0 }
}

#[derive(Debug, Default)]
pub struct Located {
    /// If the place is a coordinate.
    pub snapped: Option<SnappedPlace>,
    /// If that is far from the streets.
    pub note: Option<String>,
}

/// Adds to `seeds` where the walks of `place` meet the streets.
pub fn locate(
    source: WalkSource,
    place: &Place,
    direction: Direction,
    seeds: &mut Vec<Seed>,
) -> Result<Located> {
    match &place.spot {
        Spot::Stops { of, .. } if *of != source.network.manifest.stops => {
            Err(Error::invalid(Place::OF_ANOTHER_NETWORK))
        }
        Spot::Stops { stops, .. } => {
            seeds.extend(stops.iter().copied().map(seed));
            Ok(Located::default())
        }
        Spot::Coordinate(position) => {
            let map = source.mode.map()?;
            let snapped = map.snap(*position);
            let note = distance_note(&snapped)?;
            seeds.extend(map.seeds(&snapped, direction));
            Ok(Located { snapped: Some(snapped), note })
        }
    }
}

impl End {
    /// Takes the walks of `place` from the closure or the table, or else searches upward. Returns any
    /// note on it.
    fn set(
        &mut self,
        source: WalkSource,
        place: &Place,
        direction: Direction,
    ) -> Result<Option<String>> {
        self.walks.refill(padded(source.network.stops.stops.len()), NEVER);
        self.stops.clear();
        self.seeds.clear();
        let Located { snapped, note } = locate(source, place, direction, &mut self.seeds)?;
        self.snapped = snapped;
        if let Spot::Stops { stops, .. } = &place.spot {
            self.stops.extend(stops.iter());
        }
        let walks = if self.snapped.is_some() { StopWalks::Streets } else { source.between_stops };
        self.uses_streets = matches!(walks, StopWalks::Streets);
        match walks {
            StopWalks::Streets => {
                self.upward.run(source.mode.hierarchy.get()?, direction, self.seeds.iter().copied())
            }
            StopWalks::Closure(closure) => {
                for &stop in &self.stops {
                    let walks = closure[direction].walks(stop);
                    walks.for_each(|Edge { seconds, to }| {
                        self.walks[to] = self.walks[to].min(seconds)
                    });
                }
            }
            StopWalks::Table(table) => {
                for row in self.stops.iter().map(|&stop| table.of(stop, direction)) {
                    self.walks
                        .iter_mut()
                        .zip(row.iter())
                        .for_each(|(walk, &own)| *walk = own.min(*walk));
                }
            }
        }
        Ok(note)
    }

    /// Finds the walks of a query's only place, without a closure. Returns any note on it.
    pub fn set_alone(
        &mut self,
        source: WalkSource,
        place: &Place,
        direction: Direction,
        labels: &mut SweepLabels,
    ) -> Result<Option<String>> {
        let (note, mut ends) = (self.set(source, place, direction)?, ByDirection::default());
        ends[direction] = self.for_sweep();
        source.mode.stop_sweep()?.run(ends, labels);
        self.keep_to(source.limit);
        Ok(note)
    }

    pub fn keep_to(&mut self, limit: Seconds) {
        if limit < NEVER {
            self.walks.iter_mut().filter(|walk| **walk > limit).for_each(|walk| *walk = NEVER);
        }
    }

    /// Gives it the walks to the twins of one layout.
    pub fn fit(&mut self, source: WalkSource, twins: &Twins) {
        twins.extend(&mut self.walks, source.network.stops.stops.len());
    }

    fn for_sweep(&mut self) -> Option<SweepEnd<'_>> {
        self.uses_streets.then_some(SweepEnd { upward: &self.upward, walks: &mut self.walks })
    }

    /// The shortest walk between `other` and a stop of this end.
    fn nearest_to(&self, other: &Self) -> Option<Edge<StopId>> {
        self.stops.iter().map(|&stop| Edge { seconds: other.walks[stop], to: stop }).min()
    }
}

fn distance_note(snapped: &SnappedPlace) -> Result<Option<String>> {
    let (lat, lon, metres) = (snapped.position.lat(), snapped.position.lon(), snapped.metres);
    if metres > FURTHEST_METRES {
        let distance =
            if metres.is_finite() { format!("{:.0} km", metres / 1000.0) } else { "far".into() };
        let message = format!(
            "{lat},{lon} is {distance} from the network's streets and stops\n  check that the latitude comes first, and the signs"
        );
        return Err(Error::new(ErrorKind::UnknownPlace, message));
    }
    if snapped.is_cut_off() {
        return Ok(Some(format!("{lat},{lon} is across water from every street near it")));
    }
    let metres = snapped.longest_approach();
    Ok((metres > NOTED_METRES).then(|| {
        format!("{lat},{lon} is {metres:.0} m from the network, which is walked in a straight line")
    }))
}

impl Ends {
    /// Finds the walks of the origin and the destination, and notes what is unusual about them.
    pub fn set(
        &mut self,
        source: WalkSource,
        places: ByDirection<&Place>,
        notes: &mut Vec<String>,
    ) -> Result<()> {
        let ByDirection { forward: origin, backward: destination } = &mut self.by_side;
        notes.extend(origin.set(source, places.forward, Direction::Forward)?);
        notes.extend(destination.set(source, places.backward, Direction::Backward)?);
        if origin.uses_streets || destination.uses_streets {
            let ends =
                ByDirection { forward: origin.for_sweep(), backward: destination.for_sweep() };
            source.mode.stop_sweep()?.run(ends, &mut self.labels);
        }
        self.nearest = ByDirection {
            forward: origin.nearest_to(destination),
            backward: destination.nearest_to(origin),
        };
        origin.keep_to(source.limit.min(source.end_limits.forward));
        destination.keep_to(source.limit.min(source.end_limits.backward));
        Ok(())
    }

    /// The walk from the origin to the destination, or [`NEVER`].
    pub fn direct(&self, source: WalkSource) -> Result<Seconds> {
        let ByDirection { forward: origin, backward: destination } = &self.by_side;
        Ok(source.allowed_all_the_way(
            match (
                self.nearest.backward.or(self.nearest.forward),
                &origin.snapped,
                &destination.snapped,
            ) {
                (Some(walk), ..) => walk.seconds,
                (None, Some(from), Some(to)) => {
                    let met =
                        origin.upward.meet(&destination.upward).map_or(NEVER, |met| met.seconds);
                    met.min(source.mode.map()?.direct_walk(from, to))
                }
                _ => NEVER,
            },
        ))
    }

    /// The stop of each end that the direct walk uses, unless that end is a coordinate.
    pub fn direct_stops(&mut self, source: WalkSource) -> Result<ByDirection<Option<StopId>>> {
        let last = self.nearest.backward.map(|walk| walk.to);
        let first = match last {
            Some(last) => self.stop_for(source, Direction::Forward, last)?,
            None => self.nearest.forward.map(|walk| walk.to),
        };
        Ok(ByDirection { forward: first, backward: last })
    }

    /// The stop of one end that its walk to or from `stop` uses, unless the end is a coordinate.
    pub fn stop_for(
        &mut self,
        source: WalkSource,
        direction: Direction,
        stop: StopId,
    ) -> Result<Option<StopId>> {
        let end = &self.by_side[direction];
        if end.stops.len() <= 1 || end.stops.contains(&stop) {
            return Ok(end.stops.iter().find(|&&own| own == stop).or(end.stops.first()).copied());
        }
        Ok(match source.between_stops {
            StopWalks::Table(table) => {
                let walks = table.of(stop, direction.reversed());
                end.stops
                    .iter()
                    .map(|&to| Edge { seconds: walks[to], to })
                    .min()
                    .map(|walk| walk.to)
            }
            StopWalks::Closure(closure) => {
                let walks = closure[direction.reversed()].walks(stop);
                walks.filter(|walk| end.stops.contains(&walk.to)).min().map(|walk| walk.to)
            }
            StopWalks::Streets => {
                self.probe.run(source.mode.hierarchy.get()?, direction.reversed(), [seed(stop)]);
                self.probe.meet(&end.upward).map(|met| StopId(met.other_seed.0))
            }
        })
    }
}
