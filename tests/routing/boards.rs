//! The departures of a stop, and the calls of a trip.

use stoop::Query;
use stoop::jiff::Timestamp;
use stoop_fixtures::realtime::{Relationship, StopUpdate, TripUpdate};

use crate::live::informed;
use crate::random::Dice;
use crate::support::{assert_has, scratch};
use crate::town::Town;
use crate::trial::{Coverage, for_seeds};
use crate::world::{QUERY_DAY, Spot};

#[test]
fn a_board_has_every_departure_of_the_updated_timetable() {
    let coverage = for_seeds(200, |seed| {
        let (mut dice, folder, mut coverage) =
            (Dice::new(400_000 + seed), scratch(), Coverage::default());
        let built = dice.ruled_world(5..=10);
        let network =
            built.build_with(folder.path(), |build| build.set("shortcuts", "none")).unwrap();
        let (news, from) = (dice.news(&built), built.instant(QUERY_DAY, dice.pick(&[0, 8, 23])));
        let network = informed(&network, &news)?;
        for stop in 0..built.stops.len() {
            let query =
                Query::around(network.place(&format!("stop:{}", Spot::Stop(stop).id())).unwrap());
            let board = network
                .departures(
                    &query.depart_at(Timestamp::from_second(from).unwrap().into()).count(20),
                )
                .unwrap();
            let all = Vec::from_iter(board.departures().iter().map(|one| (one, one.leg())));
            let last =
                all.get(19).map_or(i64::MAX, |(_, leg)| leg.departure.timestamp().as_second());
            let going = all.iter().filter(|(one, leg)| {
                !one.is_cancelled() && leg.from.stop_id == Some(&Spot::Stop(stop).id())
            });
            let found = going.map(|(_, leg)| {
                (leg.departure.timestamp().as_second(), leg.ride.unwrap().trip_id.to_owned())
            });
            let expected = news.service.runs.iter().flat_map(|run| {
                let leaving = run.calls[..run.calls.len() - 1]
                    .iter()
                    .filter(|call| call.stop == stop && call.can_board);
                leaving.map(|call| (call.departure, format!("t{}", run.trip)))
            });
            let [found, expected] =
                [Vec::from_iter(found), Vec::from_iter(expected)].map(|mut all| {
                    all.retain(|(time, _)| (from..last).contains(time));
                    all.sort();
                    all
                });
            if found != expected {
                return Err(format!("expected {expected:?}\n{board}"));
            }
            for (one, leg) in &all {
                let trip = network.trip(&one.trip(), None).map_err(|error| error.to_string())?;
                assert!(
                    trip.details()
                        .stops
                        .iter()
                        .any(|halt| (halt.location, &halt.departure) == (leg.from, &leg.departure))
                );
                coverage.count("cancelled departures", one.is_cancelled());
                coverage.count("departures", true);
            }
        }
        Ok(coverage)
    });
    coverage.assert_at_least(&[("departures", 10_000), ("cancelled departures", 300)]);
}

#[test]
fn a_board_shows_delays_and_cancellations_and_no_deleted_trip() {
    let town = (0..5).fold(Town::new(), |town, minute| {
        town.trip(&minute.to_string(), &format!("A 8:0{minute}, B 8:2{minute}, C 8:3{minute}"))
    });
    let town = town.build().updated([
        TripUpdate::of("t1").delay(600),
        TripUpdate::of("t2").relationship(Relationship::Canceled),
        TripUpdate::of("t3").relationship(Relationship::Deleted),
        TripUpdate::of("t4").stop(StopUpdate::at("B").skipped()),
    ]);
    let expected = "4 departures at B from Wed 2030-01-09 08:21
  08:21   bus 1 towards C, cancelled
  08:23   bus 3 towards C, cancelled
  08:24   bus 4 towards C
  08:30   bus 0 towards C, 10 min late";
    assert_has(
        &town.network.trip("2030-01-09:1:town:t1", None).unwrap_err().to_string(),
        &["there is no trip"],
    );
    assert_eq!(
        town.query("B", "B", "8:21").with(|query| query.count(4)).board().unwrap().to_string(),
        expected
    );
}

#[test]
fn a_last_stop_has_no_departures() {
    let board = Town::new().trip("1", "A 8:00, B 8:10").query("B", "B", "8:00").board().unwrap();
    assert_has(&board.to_string(), &["0 departures", "nothing leaves"]);
}

#[test]
fn live_data_adds_nothing_beyond_the_days_that_a_board_covers() {
    let town = Town::new().trip_on("20300109", "1", "A 8:00, B 8:10").trip_on(
        "20300121",
        "2",
        "A 8:00, B 8:10",
    );
    let town = town.build().updated([TripUpdate::of("t2").start_date("20300121").delay(60)]);
    assert_eq!(town.network.realtime_reports()[0].matched(), 1);
    assert_eq!(town.query("A", "A", "7:00").board().unwrap().departures().len(), 1);
}
