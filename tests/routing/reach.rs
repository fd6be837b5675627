//! Travel times and isochrones between coordinates, against single queries.

use std::path::Path;
use std::time::Duration;

use serde_json::json;
use stoop::jiff::Timestamp;
use stoop::{Algorithm, Build, Destinations, Network, Place, Query, Router};

use crate::random::Dice;
use crate::support::scratch;

type Degrees = [f64; 2];
type Ring = Vec<Degrees>;

/// The border of an isochrone is right to within this.
const TOLERANCE_METRES: f64 = 75.0;

/// A region, a morning in it, and a box of longitudes and latitudes.
pub struct Area {
    pub network: Network,
    pub morning: Timestamp,
    pub corners: [Degrees; 2],
    pub max_walk: Duration,
}

fn place([lon, lat]: Degrees) -> Place {
    Place::coordinate(lat, lon).unwrap()
}

/// The point some metres east and north of another.
fn moved([lon, lat]: Degrees, [east, north]: [f64; 2]) -> Degrees {
    [lon + east / 111_195.0 / lat.to_radians().cos(), lat + north / 111_195.0]
}

fn edges(ring: &Ring) -> impl Iterator<Item = [Degrees; 2]> + Clone {
    ring.array_windows().copied()
}

fn is_inside(rings: &[Ring], [x, y]: Degrees) -> bool {
    let is_crossed = |[a, b]: &[Degrees; 2]| {
        (a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0])
    };
    rings.iter().flat_map(edges).filter(is_crossed).count() % 2 == 1
}

/// Twice the area of the triangle, positive if it is anticlockwise.
fn turn(a: Degrees, b: Degrees, c: Degrees) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

/// Rings are closed, wound as GeoJSON asks, pass no point twice, and cross nothing.
fn assert_valid(polygons: &[Vec<Ring>]) {
    for (index, ring) in polygons.iter().flat_map(|rings| rings.iter().enumerate()) {
        assert!(ring.len() >= 4 && ring.first() == ring.last());
        assert_eq!(edges(ring).map(|[a, b]| turn(ring[0], a, b)).sum::<f64>() > 0.0, index == 0);
        assert!((1..ring.len()).all(|point| !ring[point + 1..].contains(&ring[point])));
    }
    let all: Vec<_> = polygons.iter().flatten().flat_map(edges).collect();
    let splits = |[a, b]: [Degrees; 2], [c, d]: [Degrees; 2]| turn(a, b, c) * turn(a, b, d) < 0.0;
    assert!(
        all.iter().all(|&one| all.iter().all(|&other| !(splits(one, other) && splits(other, one))))
    );
}

impl Area {
    fn point(&self, dice: &mut Dice) -> Degrees {
        let [low, high] = self.corners;
        [0, 1]
            .map(|axis| low[axis] + (high[axis] - low[axis]) * dice.number(0..=10_000) as f64 / 1e4)
    }

    /// The least seconds from `from` to `to`, and whether both are near a street.
    fn single(
        &self,
        router: &mut Router,
        [from, to]: [Degrees; 2],
        arrive_by: bool,
        minute: i64,
    ) -> (Option<u64>, bool) {
        let query =
            Query::new(place(from), place(to)).max_walk(self.max_walk).algorithm(Algorithm::Mr);
        let second = self.morning.as_second() + 60 * if arrive_by { -minute } else { minute };
        let when = Timestamp::from_second(second).unwrap().into();
        let answer = router
            .route(&if arrive_by { query.arrive_by(when) } else { query.depart_at(when) })
            .unwrap();
        let end = answer
            .journeys()
            .first()
            .map(|best| if arrive_by { best.departure() } else { best.arrival() });
        (end.map(|end| end.timestamp().as_second().abs_diff(second)), answer.notes().is_empty())
    }

    fn around(&self, centre: Degrees, arrive_by: bool) -> Query {
        let (query, when) =
            (Query::around(place(centre)).max_walk(self.max_walk), self.morning.into());
        if arrive_by { query.arrive_by(when) } else { query.depart_at(when) }
    }

    pub fn assert_matrix_equals_single_queries(&self) {
        let (mut dice, mut router) = (Dice::new(1), self.network.router());
        // Some points share their street with another.
        let points: Vec<_> = (0..15)
            .map(|_| self.point(&mut dice))
            .flat_map(|p| [p, moved(p, [9.0, 9.0])])
            .collect();
        let destinations = Destinations::new(&self.network, points.iter().copied().map(place));
        let (around, between) =
            (Query::around(place(points[0])), Query::new(place(points[0]), place(points[2])));
        let [around, between] = [around, between].map(|query| query.depart_at(self.morning.into()));
        assert!(
            router.route(&around).is_err() && router.travel_times(&between, &destinations).is_err()
        );
        let mut reached = 0;
        for (&from, arrive_by) in points.iter().zip([false, false, true].into_iter().cycle()) {
            let times = router.travel_times(&self.around(from, arrive_by), &destinations).unwrap();
            for (index, &to) in points.iter().enumerate() {
                let (expected, _) = self.single(
                    &mut router,
                    if arrive_by { [to, from] } else { [from, to] },
                    arrive_by,
                    0,
                );
                assert_eq!(
                    times.get(index).map(|time| time.as_secs()),
                    expected,
                    "{from:?} to {to:?}"
                );
                reached += usize::from(expected.is_some());
            }
        }
        assert!(reached > if self.max_walk == Duration::MAX { 600 } else { 400 }, "{reached}");
    }

    pub fn assert_isochrones_hold(&self, centre: Degrees, arrive_by: bool) {
        self.assert_hold_over(centre, arrive_by, 1, 1);
    }

    /// Inside is what is reached in time from at least `enough` of some `minutes`.
    fn assert_hold_over(&self, centre: Degrees, arrive_by: bool, minutes: i64, enough: i64) {
        let (mut dice, mut router, mut query) =
            (Dice::new(2), self.network.router(), self.around(centre, arrive_by));
        if minutes > 1 {
            query = query
                .window(Duration::from_mins(minutes as u64))
                .percentile((100 * enough / minutes) as u8);
        }
        let areas = json!(router.isochrones(&query, &[12, 25].map(Duration::from_mins)).unwrap());
        let (mut sides, mut on_the_border) = ([0; 2], 0);
        for feature in areas["features"].as_array().unwrap() {
            let cutoff = feature["properties"]["cutoff_seconds"].as_u64().unwrap();
            let polygons: Vec<Vec<Ring>> =
                serde_json::from_value(feature["geometry"]["coordinates"].clone()).unwrap();
            assert_valid(&polygons);
            let mut is_reached = |point| {
                let ends = if arrive_by { [point, centre] } else { [centre, point] };
                let is_in_time = |&minute: &i64| {
                    let (seconds, is_near) = self.single(&mut router, ends, arrive_by, minute);
                    is_near && seconds.is_some_and(|seconds| seconds <= cutoff)
                };
                (0..minutes).filter(is_in_time).count() as i64 >= enough
            };
            for _ in 0..400 {
                let point = self.point(&mut dice);
                let is_inside = is_inside(&polygons.concat(), point);
                sides[usize::from(is_inside)] += 1;
                if is_reached(point) != is_inside {
                    on_the_border += 1;
                    let steps = (-15..=15).flat_map(|east| {
                        (-15..=15).map(move |north| [east, north].map(|n| 5.0 * f64::from(n)))
                    });
                    let mut around =
                        steps.filter(|[east, north]| east.hypot(*north) <= TOLERANCE_METRES);
                    assert!(
                        around.any(|step| is_reached(moved(point, step)) == is_inside),
                        "{point:?} at {cutoff} s"
                    );
                }
            }
        }
        assert!(
            sides[0].min(sides[1]) > 50 && on_the_border < 40,
            "{sides:?}, {on_the_border} on the border"
        );
    }
}

#[test]
fn the_demo_towns_matrix_and_isochrones_agree_with_single_queries() {
    let (folder, city) =
        (scratch(), Path::new(env!("CARGO_MANIFEST_DIR")).join("pipeline/cities/demo.toml"));
    for (mode, max_walk) in
        [("walk", Duration::MAX), ("bike", Duration::MAX), ("bike", Duration::from_mins(8))]
    {
        let settings = [
            ("first_date", "2030-01-09"),
            ("days", "1"),
            ("shortcuts", "earliest"),
            ("transfer_modes", mode),
            ("bike_speed", "7"),
        ];
        let build =
            settings.iter().fold(Build::from_city_file(&city).unwrap(), |build, (key, value)| {
                build.set(key, value).unwrap()
            });
        let (network, morning) =
            (build.run(folder.path()).unwrap(), "2030-01-09T08:00Z".parse().unwrap());
        let area = Area { network, morning, max_walk, corners: [[-20.03, 39.48], [-19.97, 39.52]] };
        area.assert_matrix_equals_single_queries();
        [false, true]
            .into_iter()
            .for_each(|arrive_by| area.assert_isochrones_hold([-19.9993, 39.4985], arrive_by));
        area.assert_hold_over(
            [-19.9993, 39.4985],
            mode == "bike",
            8,
            if mode == "bike" { 7 } else { 2 },
        );
    }
}
