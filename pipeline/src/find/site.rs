//! The ground around the wanted town, and who lives there.

use stoop_model::geo::{METRES_PER_DEGREE, Point};

use super::towns::Town;
use crate::rectangle::Rectangle;

const KILOMETRES_PER_DEGREE: f64 = METRES_PER_DEGREE / 1000.0;
/// How many radii from the centre the area may reach, to hold the whole of the main feed.
const FARTHEST: f64 = 3.0;

/// A box, in kilometres north and east of the town's centre.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    south: f64,
    north: f64,
    west: f64,
    east: f64,
}

impl Frame {
    pub fn square(radius: f64) -> Self {
        Self { south: -radius, north: radius, west: -radius, east: radius }
    }

    pub fn width(self) -> f64 {
        self.east - self.west
    }

    pub fn height(self) -> f64 {
        self.north - self.south
    }

    pub fn size(self) -> f64 {
        self.width() * self.height()
    }

    pub fn diagonal(self) -> f64 {
        self.width().hypot(self.height())
    }

    /// How far its middle is from the town's centre.
    pub fn offset(self) -> f64 {
        (self.east + self.west).hypot(self.north + self.south) / 2.0
    }

    pub fn overlap(self, other: Self) -> Option<Self> {
        let (south, north) = (self.south.max(other.south), self.north.min(other.north));
        let (west, east) = (self.west.max(other.west), self.east.min(other.east));
        (south <= north && west <= east).then_some(Self { south, north, west, east })
    }

    /// The share of the two together that both cover.
    pub fn likeness(self, other: Self) -> f64 {
        let both = self.overlap(other).map_or(0.0, Self::size);
        if both == 0.0 { 0.0 } else { both / (self.size() + other.size() - both) }
    }
}

#[derive(Debug)]
pub struct Site<'a> {
    pub town: &'a Town,
    pub all_towns: &'a [Town],
    /// Half the side, in kilometres, of the square that is taken for the town with its suburbs.
    pub radius: f64,
    /// How many live in that square, and at least 1.
    pub people: f64,
}

impl<'a> Site<'a> {
    /// The radius is 8 km for the smallest towns, 15 km for 150,000 people, and at most 45 km.
    pub fn new(town: &'a Town, all_towns: &'a [Town]) -> Self {
        let radius = 15.0 * (f64::from(town.population) / 150_000.0).powf(0.25);
        let site = Self { town, all_towns, radius: radius.clamp(8.0, 45.0), people: 0.0 };
        Self { people: site.people_in(site.area(None)).max(1.0), ..site }
    }

    /// The length in kilometres of a degree of longitude.
    fn degree_east(&self) -> f64 {
        KILOMETRES_PER_DEGREE * self.town.position.lat().to_radians().cos().max(0.05)
    }

    pub fn frame(&self, [south_west, north_east]: [Point; 2]) -> Frame {
        let centre = self.town.position;
        let north = |point: Point| (point.lat() - centre.lat()) * KILOMETRES_PER_DEGREE;
        let east = |point: Point| (point.lon() - centre.lon()) * self.degree_east();
        Frame {
            south: north(south_west),
            north: north(north_east),
            west: east(south_west),
            east: east(north_east),
        }
    }

    /// The square of the town and its suburbs, widened towards `reach`, in hundredths of a degree.
    pub fn area(&self, reach: Option<Frame>) -> Rectangle {
        let reach = reach.and_then(|reach| reach.overlap(Frame::square(FARTHEST * self.radius)));
        let (reach, radius) = (reach.unwrap_or(Frame::square(0.0)), self.radius);
        let corner = |north: f64, east: f64, round: fn(f64) -> f64| {
            let lat = self.town.position.lat() + north / KILOMETRES_PER_DEGREE;
            let lon = self.town.position.lon() + east / self.degree_east();
            let [lat, lon] = [lat, lon].map(|degrees| round(degrees * 100.0) / 100.0);
            let lon = if lon.abs() > 180.0 { lon - 360.0 * lon.signum() } else { lon };
            Point::new(lat.clamp(-90.0, 90.0), lon).expect("both are brought into range")
        };
        Rectangle {
            south_west: corner(reach.south.min(-radius), reach.west.min(-radius), f64::floor),
            north_east: corner(reach.north.max(radius), reach.east.max(radius), f64::ceil),
        }
    }

    pub fn towns_in(&self, area: Rectangle) -> impl Iterator<Item = &'a Town> {
        self.all_towns.iter().filter(move |town| area.contains(town.position))
    }

    pub fn people_in(&self, area: Rectangle) -> f64 {
        let towns = self.towns_in(area).filter(|town| !town.is_district);
        towns.map(|town| f64::from(town.population)).sum()
    }
}
