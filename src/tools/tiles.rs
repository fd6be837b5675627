//! The base map: the network's own streets and stops, drawn as web map tiles.

use std::f64::consts::{FRAC_PI_4, TAU};

use stoop_model::geo::Point;
use stoop_model::ids::ModeId;
use stoop_model::streets::{LinkKind, Streets};

use crate::error::Result;
use crate::network::Network;

/// Twice the size at which tiles are shown, for dense screens.
const PIXELS: usize = 512;
const DEEPEST_ZOOM: u32 = 20;
const PAPER: [u8; 3] = [247, 246, 242];
const STREET: [u8; 3] = [190, 188, 180];
const STOP: [u8; 3] = [112, 134, 160];

/// East and south on a map of the world whose sides are 1.
fn mercator(point: Point) -> [f64; 2] {
    let north = (FRAC_PI_4 + point.lat().clamp(-85.0, 85.0).to_radians() / 2.0).tan().ln();
    [point.lon() / 360.0 + 0.5, 0.5 - north / TAU]
}

#[derive(Clone, Copy, Debug)]
pub struct Tile {
    zoom: u32,
    corner: [f64; 2],
}

impl Tile {
    /// Reads `zoom/x/y`.
    pub fn named(name: &str) -> Option<Self> {
        let numbers: Vec<u32> =
            name.split('/').map(|number| number.parse().ok()).collect::<Option<_>>()?;
        let [zoom, x, y] = numbers[..] else { return None };
        (zoom <= DEEPEST_ZOOM && x.max(y) >> zoom == 0)
            .then(|| Self { zoom, corner: [x, y].map(f64::from) })
    }

    fn pixel(self, world: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| {
            (world[axis] * f64::from(1 << self.zoom) - self.corner[axis]) * PIXELS as f64
        })
    }
}

/// A street with the box around it.
#[derive(Clone, Copy, Debug)]
struct Boxed {
    link: u32,
    corners: [[f32; 2]; 2],
}

/// The streets of a network's default transfer mode, ready to be drawn.
#[derive(Debug)]
pub struct Atlas {
    network: Network,
    streets: Vec<Boxed>,
}

fn streets_of(network: &Network) -> Result<&Streets> {
    Ok(&network.data().modes[ModeId::default()].map()?.streets)
}

impl Atlas {
    pub fn new(network: &Network) -> Result<Self> {
        let streets = streets_of(network)?;
        let links =
            (0..streets.links.len()).filter(|&link| streets.links[link].kind == LinkKind::Street);
        let boxed = links.map(|link| {
            let points =
                streets.line(link).into_iter().map(|point| mercator(point).map(|side| side as f32));
            let widen = |[low, high]: [[f32; 2]; 2], p: [f32; 2]| {
                [
                    [0, 1].map(|i| low[i].min(p[i].next_down())),
                    [0, 1].map(|i| high[i].max(p[i].next_up())),
                ]
            };
            Boxed { link: link as u32, corners: points.fold([[1.0; 2], [0.0; 2]], widen) }
        });
        Ok(Self { network: network.clone(), streets: boxed.collect() })
    }

    /// The tile as a PNG file.
    pub fn draw(&self, tile: Tile) -> Result<Vec<u8>> {
        let (streets, stops) = (streets_of(&self.network)?, &self.network.data().stops);
        let zoom = f64::from(tile.zoom);
        let (mut lines, mut dots) = (
            Ink::new(0.4 * 1.5f64.powf(zoom - 13.0).clamp(0.4, 9.0)),
            Ink::new((zoom - 10.5).clamp(1.0, 7.0)),
        );
        for &Boxed { link, corners } in &self.streets {
            let [low, high] = corners.map(|corner| tile.pixel(corner.map(f64::from)));
            if (0..2).all(|axis| {
                high[axis] > -lines.radius - 1.0 && low[axis] < PIXELS as f64 + lines.radius + 1.0
            }) {
                let points: Vec<_> = streets
                    .line(link as usize)
                    .into_iter()
                    .map(|point| tile.pixel(mercator(point)))
                    .collect();
                points.array_windows().for_each(|&[from, to]| lines.stroke(from, to));
            }
        }
        for at in stops.stops.iter().map(|stop| tile.pixel(mercator(stop.position))) {
            dots.stroke(at, at);
        }
        let mix = |under: u8, over: u8, cover: f32| {
            (f32::from(under) + (f32::from(over) - f32::from(under)) * cover) as u8
        };
        let covers = lines.cover.iter().zip(&dots.cover);
        let pixels = covers.flat_map(|(&line, &dot)| {
            [0, 1, 2].map(|i| mix(mix(PAPER[i], STREET[i], line), STOP[i], dot))
        });

        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, PIXELS as u32, PIXELS as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::Fast);
        let written = encoder
            .write_header()
            .and_then(|mut writer| writer.write_image_data(&pixels.collect::<Vec<_>>()));
        written.expect("memory can always be written");
        Ok(bytes)
    }
}

/// How much of each pixel one round pen has covered.
struct Ink {
    radius: f64,
    cover: Vec<f32>,
}

impl Ink {
    fn new(radius: f64) -> Self {
        Self { radius, cover: vec![0.0; PIXELS * PIXELS] }
    }

    fn stroke(&mut self, from: [f64; 2], to: [f64; 2]) {
        let reach = self.radius + 0.5;
        let [columns, rows] = [0, 1].map(|axis| {
            let (low, high) = (from[axis].min(to[axis]) - reach, from[axis].max(to[axis]) + reach);
            (low as usize).min(PIXELS)..(high.ceil() as usize).min(PIXELS)
        });
        let way = [to[0] - from[0], to[1] - from[1]];
        let squared = (way[0] * way[0] + way[1] * way[1]).max(f64::MIN_POSITIVE);
        for row in rows {
            for column in columns.clone() {
                let [x, y] = [column as f64 + 0.5 - from[0], row as f64 + 0.5 - from[1]];
                let along = ((x * way[0] + y * way[1]) / squared).clamp(0.0, 1.0);
                let distance = ((x - along * way[0]).powi(2) + (y - along * way[1]).powi(2)).sqrt();
                let cover = &mut self.cover[row * PIXELS + column];
                *cover = cover.max((reach - distance).min(1.0) as f32);
            }
        }
    }
}
