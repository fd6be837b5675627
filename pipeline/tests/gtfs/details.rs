//! What is read for answers to show: zones of stops, names, agencies and `feed_info.txt`.

use jiff::civil::date;
use stoop_model::ids::{FeedId, RouteId, StopId, TripId};
use stoop_pipeline::gtfs::Transit;

use crate::support::{Feed, View, lenient, read_together};

fn zone<'a>(transit: &'a Transit, id: &str) -> &'a str {
    let index = transit.stops.stops.iter().position(|stop| stop.id == id).unwrap();
    transit.details.zone(StopId::new(index))
}

#[test]
fn a_stop_has_the_zone_of_its_station_or_its_own_or_its_agencys() {
    let stops = "stop_id,stop_lat,stop_lon,location_type,parent_station,stop_timezone
        A,41.1,-8.6,0,,
        B,41.2,-8.6,0,,europe/madrid
        C,41.3,-8.6,0,,Europe/Porto
        S,41.4,-8.6,1,,Europe/Paris
        S1,41.4,-8.6,0,S,
        S2,41.4,-8.6,0,S,Asia/Tokyo
        T,41.5,-8.6,1,,
        T1,41.5,-8.6,0,T,Europe/Rome";
    let transit = Feed::clean().with("stops.txt", stops).without("pathways.txt").read();
    let cities = ["Lisbon", "Madrid", "Lisbon", "Paris", "Paris", "Rome"];
    let zones = ["A", "B", "C", "S1", "S2", "T1"].map(|id| zone(&transit, id));
    assert_eq!(zones, cities.map(|city| format!("Europe/{city}")));
    assert_eq!(transit.findings(), ["invalid_value stops.txt:4"]);
    assert_eq!(transit.runs("T1"), Feed::clean().read().runs("T1"));
}

#[test]
fn a_stop_that_only_agencies_of_one_zone_serve_is_in_that_zone() {
    let feed = Feed::clean().add("agency.txt", "2,Ilhas,,Atlantic/Azores");
    let transit = feed.replace("routes.txt", "Q,1", "Q,2").read();
    assert_eq!(["B", "C"].map(|id| zone(&transit, id)), ["Europe/Lisbon", "Atlantic/Azores"]);
}

#[test]
fn names_stay_with_their_trips_and_routes_across_feeds_and_drops() {
    let trips = "trip_id,route_id,service_id,trip_short_name
        A,R,úteis,without stops\nT1,R,úteis,417\nT2,Q,feira,\nFé,none,úteis,without a route";
    let other = Feed::clean().with("trips.txt", trips).add("agency.txt", "0,Zero,,Europe/Lisbon");
    let other = other.replace("routes.txt", "R,1,1é,Ribeira", "R,0,1,Foz").replace(
        "routes.txt",
        "Q,1",
        "Q,9",
    );
    let Transit { timetable, details, .. } =
        read_together(&[&Feed::clean(), &other], &lenient()).unwrap();
    let named = timetable.trips.iter().enumerate().filter_map(|(index, trip)| {
        Some((&*trip.id, details.trip_name(TripId::new(index))?, trip.route.0))
    });
    assert_eq!(named.collect::<Vec<_>>(), [("T1", "417", 3)]);
    let routes = [0, 1, 2, 3].map(|index| {
        let agency = details.agency(RouteId::new(index)).and_then(|agency| agency.name.as_deref());
        (details.routes[RouteId::new(index)].long_name.as_deref().unwrap(), agency)
    });
    let first = Some("Ônibus");
    assert_eq!(
        routes,
        [("Circular", first), ("Ribeira", first), ("Circular", None), ("Foz", Some("Zero"))]
    );
}

#[test]
fn feed_info_is_read_whatever_it_lacks() {
    let read = |rows: &str| {
        Feed::clean().with("feed_info.txt", format!("feed_version,feed_end_date\n{rows}")).read()
    };
    let end = |transit: &Transit| transit.details.end_date(FeedId(0));
    assert_eq!(end(&read("a,20240430.0")), Some(date(2024, 4, 30)));
    assert_eq!(*read("").details.feeds, [None]);
    let unreadable = read("a,30/04/2024");
    assert_eq!(unreadable.details.feeds[FeedId(0)].as_ref().unwrap().version.as_deref(), Some("a"));
    assert_eq!(unreadable.findings(), ["invalid_value feed_info.txt:2"]);
    for (rows, line) in [("a,20240630\nb,20240430", 3), ("b,20240430\na,20240630", 2)] {
        assert_eq!(end(&read(rows)), Some(date(2024, 6, 30)));
        assert_eq!(read(rows).findings(), [format!("several_feed_infos feed_info.txt:{line}")]);
    }
}
