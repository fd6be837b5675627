//! Combining the feeds, and numbering everything by content.

use std::mem::take;

use stoop_model::ids::{
    FeedId, ProfileId, RouteId, SequenceId, ServiceId, StationId, StopId, VertexId,
};
use stoop_model::stops::{Station, Stop, Stops};
use stoop_model::timetable::{Call, Route, Timetable, Trip};

use super::feed::Feed;
use super::locations::station_of;
use super::{Transit, blocks, details, numbering, rulebook, shapes, stations};

/// For each feed, the vertex of each of its locations that has one. Stop `i` is vertex `i`.
pub struct Vertices(pub Vec<Vec<Option<VertexId>>>);

impl Vertices {
    pub fn of(&self, feed: usize, location: u32) -> VertexId {
        self.0[feed][location as usize].expect("readers refer only to usable locations")
    }

    pub fn stop(&self, feed: usize, location: u32) -> StopId {
        StopId(self.of(feed, location).0)
    }
}

/// Combines feeds into a network whose own zone is `zone`.
pub fn merge(mut feeds: Vec<Feed>, zone: String) -> Transit {
    let (stops, mut vertices) = stops(&feeds);
    let passages = stations::passages(&feeds, &mut vertices, stops.stops.len());
    let details = details::collect(&feeds, &vertices, stops.stops.len());
    let numbering = numbering::collect(&feeds);
    let shapes = shapes::collect(feeds.iter_mut().map(|feed| take(&mut feed.shapes)));
    let mut rulebook = rulebook::collect(&feeds, &vertices, &stops);
    let timetable = timetable(&mut feeds, &vertices, zone);
    rulebook.seating.onward = blocks::onward(&timetable, &stops, &rulebook.seating);
    let (feeds, reports) = feeds.into_iter().map(|feed| (feed.description, feed.report)).unzip();
    Transit { stops, timetable, rulebook, details, numbering, shapes, passages, feeds, reports }
}

fn stops(feeds: &[Feed]) -> (Stops, Vertices) {
    // A feed's locations are in order of id, so their indices break ties as the ids would.
    let mut order = Vec::new();
    for (feed, Feed { locations, .. }) in feeds.iter().enumerate() {
        for (index, location) in locations.iter().enumerate().filter(|(_, l)| l.is_stop) {
            order.extend(location.position.map(|at| (at.z_order(), feed, index, at)));
        }
    }
    order.sort_unstable();
    let names = feeds.iter().map(|feed| feed.description.name.clone()).collect();
    let mut all = Stops { feeds: names, ..Default::default() };
    let mut vertices: Vec<_> = feeds.iter().map(|feed| vec![None; feed.locations.len()]).collect();
    let mut stations: Vec<_> = feeds.iter().map(|feed| vec![None; feed.locations.len()]).collect();
    for (_, feed, index, position) in order {
        let locations = &feeds[feed].locations;
        let station = station_of(locations, index).map(|station| {
            *stations[feed][station].get_or_insert_with(|| {
                let station = &locations[station];
                all.stations.push(Station {
                    feed: FeedId::new(feed),
                    id: station.id.clone(),
                    name: station.name.clone(),
                    position: station.position.unwrap_or(position),
                });
                StationId::new(all.stations.len() - 1)
            })
        });
        vertices[feed][index] = Some(VertexId::new(all.stops.len()));
        let stop = &locations[index];
        let (id, name, platform) = (stop.id.clone(), stop.name.clone(), stop.platform.clone());
        all.stops.push(Stop { feed: FeedId::new(feed), id, name, platform, position, station });
    }
    (all, Vertices(vertices))
}

/// Moves the routes and trips out of the feeds.
fn timetable(feeds: &mut [Feed], vertices: &Vertices, zone: String) -> Timetable {
    let services = Renumbering::of(feeds, |_, feed| {
        let mut used = vec![None; feed.calendars.len()];
        for index in feed.courses.trips.iter().map(|trip| trip.calendar as usize) {
            used[index].get_or_insert_with(|| take(&mut feed.calendars[index].service));
        }
        used
    });
    let sequences = Renumbering::of(feeds, |index, feed| {
        let renumber = |call: Call| Call { stop: vertices.stop(index, call.stop.0), ..call };
        let sequences = take(&mut feed.courses.sequences).into_iter();
        sequences.map(|calls| Some(calls.into_iter().map(renumber).collect::<Vec<_>>())).collect()
    });
    let profiles =
        Renumbering::of(feeds, |_, feed| feed.courses.profiles.drain(..).map(Some).collect());
    let headsigns =
        Renumbering::of(feeds, |_, feed| feed.courses.headsigns.drain(..).map(Some).collect());

    let mut all = Timetable { zones: vec![zone], ..Default::default() };
    for (index, feed) in feeds.iter_mut().enumerate() {
        for trip in take(&mut feed.courses.trips) {
            let course = trip.course;
            all.trips.push(Trip {
                id: trip.id,
                route: RouteId::new(all.routes.len() + trip.route as usize),
                service: ServiceId(services.number(index, trip.calendar)),
                sequence: SequenceId(sequences.number(index, course.sequence)),
                profile: ProfileId(profiles.number(index, course.profile)),
                headsigns: headsigns.number(index, course.headsigns),
            });
            all.starts.push(course.starts);
        }
        for route in take(&mut feed.routes) {
            let zone = all.zones.iter().position(|zone| *zone == route.zone).unwrap_or_else(|| {
                all.zones.push(route.zone.clone());
                all.zones.len() - 1
            });
            all.routes.push(Route {
                feed: FeedId::new(index),
                name: route.name().into(),
                id: route.record.id,
                route_type: route.route_type,
                colour: route.colour,
                zone: zone as u32,
            });
        }
    }
    all.services = services.values.into();
    all.sequences = sequences.values.into_iter().collect();
    all.profiles = profiles.values.into_iter().collect();
    all.headsigns = headsigns.values.into_iter().collect();
    all
}

/// The distinct values of all feeds in sorted order, and where each feed's own went.
struct Renumbering<T> {
    values: Vec<T>,
    numbers: Vec<Vec<u32>>,
}

impl<T: Ord> Renumbering<T> {
    /// `list` gives a feed's values, with `None` for those that are not used.
    fn of(feeds: &mut [Feed], list: impl Fn(usize, &mut Feed) -> Vec<Option<T>>) -> Self {
        let (mut all, mut numbers) = (Vec::new(), Vec::new());
        for (feed_index, feed) in feeds.iter_mut().enumerate() {
            let own = list(feed_index, feed);
            numbers.push(vec![0; own.len()]);
            all.extend(
                (own.into_iter().enumerate()).filter_map(|(i, v)| Some((v?, feed_index, i))),
            );
        }
        all.sort_unstable();
        let mut values = Vec::new();
        for (value, feed, index) in all {
            if values.last() != Some(&value) {
                values.push(value);
            }
            numbers[feed][index] = values.len() as u32 - 1;
        }
        Self { values, numbers }
    }

    fn number(&self, feed: usize, index: u32) -> u32 {
        self.numbers[feed][index as usize]
    }
}
