//! Chooses the streets that a place joins, in three steps:
//!
//! 1. the street that it *stands* on, which settles its level;
//! 2. every other street that a person there could step on;
//! 3. a way out, if all of those are private or cut off from the town.

use serde::{Deserialize, Serialize};

use super::distances::{REACH_METRES, SNAP_METRES};
use super::obstacles::{Obstacle, ObstacleIndex};
use super::street::{Level, Piece, Street, StreetKind, Surface};
use super::view::{Sight, View};
use crate::geo::Point;
use crate::snap::{Found, SegmentIndex, Snap};

/// A street that is only this much further than the one a place stands on is as good as that.
const AS_NEAR_METRES: f64 = 5.0;
/// The middle of a wide road can be this far from the stop at its kerb.
const KERB_METRES: f64 = 30.0;
/// A place over or under a bridge may still belong to a street on the ground within this distance.
const DOUBT_METRES: f64 = 50.0;
/// Streets within this distance are close by, for a place whose own streets are cut off.
const CLOSE_METRES: f64 = 100.0;
/// A piece of street is worth reaching from another that is up to this many times as long.
const PEER_RATIO: u32 = 10;
/// The most streets that a place steps on, which bounds the links where a map is very detailed.
const MOST_STREETS: usize = 12;

/// What waits at a place, which tells what it can stand on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Role {
    /// A coordinate, an entrance, or the stop of a ferry or a lift.
    Person,
    /// The stop of a bus.
    #[default]
    Bus,
    /// The stop of a tram, or of both trains and buses.
    Tram,
    /// The stop of a train or a metro.
    Train,
}

impl Role {
    /// Whether it lies at a track, so that there must be a way across that.
    pub fn is_on_rails(self) -> bool {
        matches!(self, Self::Tram | Self::Train)
    }

    /// Whether it belongs on a street of this kind.
    fn belongs_on(self, StreetKind { level, surface, .. }: StreetKind) -> bool {
        match (self, level) {
            (Self::Bus | Self::Tram, _) => matches!(surface, Surface::Road | Surface::Platform),
            (Self::Person, _) => matches!(level, Level::Ground | Level::Above(_)),
            (Self::Train, Level::Ground) => true,
            (Self::Train, Level::Above(_)) => surface == Surface::Platform,
            (Self::Train, Level::Indoors | Level::Below(_)) => surface != Surface::Road,
        }
    }

    /// How unlikely it is that it stands on the street of `sight`, as the distance of a street
    /// that is plainly in view and just as unlikely. Stops are placed a few metres wrong and maps
    /// lack gates, so only water rules a street out.
    fn doubt(self, sight: &Sight) -> Option<f64> {
        let (metres, crossed) = (sight.snap.metres, sight.crossed);
        let is_at_hand = metres <= REACH_METRES;
        let for_level = match sight.level() {
            Level::Ground => 0.0,
            Level::Below(_) if self == Self::Person || !is_at_hand => SNAP_METRES,
            // What is on the ground does not matter up or down there.
            _ if is_at_hand => return Some(metres + DOUBT_METRES),
            _ => CLOSE_METRES,
        };
        let for_obstacles = if crossed.is_over_water() {
            is_at_hand.then_some(SNAP_METRES)?
        } else if crossed.has(Obstacle::Motorway)
            || crossed.has(Obstacle::Railway) && !self.is_on_rails()
        {
            150.0
        } else if crossed.has(Obstacle::Fence) || crossed.has(Obstacle::Shore) {
            60.0
        } else {
            0.0
        };
        let for_privacy = if sight.is_private() { metres + 20.0 } else { 0.0 };
        Some(metres + for_level + for_obstacles + for_privacy)
    }
}

/// Where a place meets the streets.
#[derive(Clone, Debug, Default)]
pub struct Footing {
    /// The points that it joins, beginning with that on the street where it stands.
    pub snaps: Vec<Snap>,
    /// Its level. One that may be on a bridge or on the ground counts as on the ground.
    pub level: Level,
    /// Whether it is on a pier.
    pub is_on_pier: bool,
    /// Whether it had to join a street across an obstacle.
    pub crosses_obstacle: bool,
}

impl Footing {
    /// Whether one can walk off from the place in any direction.
    pub fn is_on_ground(&self) -> bool {
        self.level == Level::Ground && !self.is_on_pier
    }
}

/// Streets and what lies between them.
#[derive(Debug)]
pub struct Land {
    /// The streets that can be joined.
    pub segments: SegmentIndex,
    /// For each number of a line in `segments`.
    pub streets: Vec<Street>,
    /// Indexed by [`Street::piece`].
    pub pieces: Vec<Piece>,
    /// The obstacles.
    pub obstacles: ObstacleIndex,
    /// The length of the second longest piece.
    runner_up: u32,
}

impl Land {
    /// Puts the parts together.
    pub fn new(
        segments: SegmentIndex,
        streets: Vec<Street>,
        pieces: Vec<Piece>,
        obstacles: ObstacleIndex,
    ) -> Self {
        let mut lengths: Vec<_> = pieces.iter().map(|piece| piece.metres).collect();
        lengths.sort_unstable();
        let runner_up = lengths.iter().rev().nth(1).copied().unwrap_or(0);
        Self { segments, streets, pieces, obstacles, runner_up }
    }

    /// Where the place at `position` meets the streets within `limit` metres.
    pub fn footing(&self, position: Point, role: Role, limit: f64) -> Footing {
        let segments = self.segments.around(position);
        let view = View::new(position, segments, &self.streets, &self.obstacles);
        let mut choice = Choice { land: self, view, role, limit, joined: Vec::new() };
        let stands = choice.stands();
        stands.iter().flatten().for_each(|stand| choice.step_from(stand));
        choice.find_way_out();

        let kind =
            stands.iter().flatten().next().map(|stand| stand.street.kind).unwrap_or_default();
        let is_obstructed = |sight: &Sight| {
            let own_track = role.is_on_rails().then(|| sight.crossed.without(Obstacle::Railway));
            sight.level() == Level::Ground && !own_track.unwrap_or(sight.crossed).is_clear()
        };
        Footing {
            snaps: choice.joined.iter().map(|sight| sight.snap).collect(),
            level: kind.level,
            is_on_pier: kind.surface == Surface::Pier,
            crosses_obstacle: choice.joined.iter().any(is_obstructed),
        }
    }
}

struct Choice<'a, I: Iterator<Item = Found<'a>>> {
    land: &'a Land,
    view: View<'a, I>,
    role: Role,
    limit: f64,
    joined: Vec<Sight>,
}

impl<'a, I: Iterator<Item = Found<'a>>> Choice<'a, I> {
    /// The street that the place stands on: the likeliest, or one off the ground that it belongs
    /// on, or both where the map cannot tell.
    fn stands(&mut self) -> [Option<Sight>; 2] {
        let role = self.role;
        let likeliest = self.view.cheapest(self.limit, |sight| role.doubt(sight));
        let fits = |sight: &Sight| role.belongs_on(sight.street.kind) && !sight.is_private();
        let is_platform = |sight: &Sight| sight.street.kind.surface == Surface::Platform;
        if role == Role::Train
            && let Some(platform) = self.view.within(REACH_METRES).filter(fits).find(is_platform)
        {
            return [Some(platform), None];
        }
        let is_off_ground = |sight: &Sight| sight.level() != Level::Ground;
        let Some(deck) = self.view.within(REACH_METRES).filter(fits).find(is_off_ground) else {
            return [likeliest, None];
        };
        let is_rival = |sight: &Sight| !is_off_ground(sight) && sight.crossed.is_clear();
        let Some(rival) = self.view.within(DOUBT_METRES).filter(fits).find(is_rival) else {
            return [Some(deck), None];
        };
        let only_passes = match role {
            Role::Train => rival.snap.metres <= deck.snap.metres,
            _ => rival.snap.metres <= REACH_METRES || matches!(deck.level(), Level::Below(_)),
        };
        [likeliest, Some(deck).filter(|_| !only_passes)]
    }

    fn join(&mut self, sight: Sight) {
        if !self.joined.iter().any(|known| known.snap == sight.snap) {
            self.joined.push(sight);
        }
    }

    /// Joins `stand`, and the streets on its level that can be stepped on as well.
    fn step_from(&mut self, stand: &Sight) {
        let role = self.role;
        let is_open = |sight: &Sight| {
            // A stop amid the tracks serves both sides of them, and so does one between platforms.
            let spans_tracks = role.is_on_rails()
                && (stand.crossed.has(Obstacle::Railway)
                    || sight.street.kind.surface == Surface::Platform);
            let crossed =
                if spans_tracks { sight.crossed.without(Obstacle::Railway) } else { sight.crossed };
            let is_twin = sight.snap.point == stand.snap.point;
            sight.level() == stand.level()
                && (stand.is_private() || !sight.is_private())
                && (crossed.is_clear() || stand.level() != Level::Ground || is_twin)
        };
        self.join(*stand);
        let reach = REACH_METRES.max(stand.snap.metres + AS_NEAR_METRES).min(self.limit);
        let mut near: Vec<_> = self.view.within(reach).filter(is_open).take(MOST_STREETS).collect();
        if role == Role::Bus {
            let is_road = |sight: &Sight| sight.street.kind.surface == Surface::Road;
            near.extend(self.view.within(KERB_METRES).filter(is_open).find(is_road));
        }
        near.into_iter().for_each(|sight| self.join(sight));
    }

    fn piece(&self, sight: &Sight) -> Piece {
        self.land.pieces[sight.street.piece as usize]
    }

    /// The longest piece that has been joined.
    fn home(&self) -> Option<Piece> {
        self.joined.iter().map(|sight| self.piece(sight)).max_by_key(|piece| piece.metres)
    }

    fn find_way_out(&mut self) {
        let Some(home) = self.home() else { return };
        let is_outdone = self.land.runner_up.saturating_mul(PEER_RATIO) >= home.metres;
        let is_private = self.joined.iter().all(Sight::is_private);
        if is_outdone || is_private {
            // A stop is for the public, so a private way beside it is seldom its way out.
            let is_stop = self.role != Role::Person;
            self.join_neighbour(
                home,
                if is_private && is_stop { SNAP_METRES } else { CLOSE_METRES },
            );
        }
        let is_sound = |piece: Piece| !piece.is_scrap() && !piece.is_stranded;
        if self.joined.iter().any(|sight| is_sound(self.piece(sight))) {
            return;
        }
        // Such streets lead nowhere, so the place is taken to have none. But where they have a
        // stop or are large, and nothing else is near, they are a real island.
        let is_place = !home.is_stranded || home.is_large();
        let limit = if is_place { self.limit.min(SNAP_METRES) } else { self.limit };
        let (role, pieces) = (self.role, &self.land.pieces);
        let town = self.view.cheapest(limit, |sight| {
            let is_town = is_sound(pieces[sight.street.piece as usize]) && !sight.is_private();
            let is_shut = home.is_large() && !sight.crossed.is_clear();
            role.doubt(sight).filter(|_| is_town && !is_shut && !sight.crossed.is_over_water())
        });
        town.into_iter().for_each(|sight| self.join(sight));
    }

    /// Joins the longest piece of public streets within `metres`, of those not yet joined.
    fn join_neighbour(&mut self, home: Piece, metres: f64) {
        let close: Vec<_> = self.view.within(metres.min(self.limit)).collect();
        let is_neighbour = |sight: &&Sight| {
            let piece = self.piece(sight);
            // A station whose own paths are mapped as an island must have an exit all the same.
            let crossed = match self.role.is_on_rails() && piece.metres / PEER_RATIO > home.metres {
                true => sight.crossed.without(Obstacle::Railway).without(Obstacle::Fence),
                false => sight.crossed,
            };
            let is_joined =
                |known: &Sight| known.street.piece == sight.street.piece && !known.is_private();
            crossed.is_clear()
                && sight.level() == Level::Ground
                && !sight.is_private()
                && !piece.is_scrap()
                && piece.metres >= home.metres / PEER_RATIO
                && !self.joined.iter().any(is_joined)
        };
        // Of equals `max_by_key` takes the last, which must be the nearest.
        let neighbours = close.iter().rev().filter(is_neighbour);
        let longest = neighbours.max_by_key(|sight| self.piece(sight).metres).copied();
        self.joined.extend(longest);
    }
}
