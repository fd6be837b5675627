//! Limits on the first walk, the last walk and the walk all the way, against the oracle.

use std::time::Duration;

use stoop::jiff::Timestamp;
use stoop::{Algorithm, Destinations, Query};

use crate::oracle::{Oracle, anchors, restricted};
use crate::random::Dice;
use crate::replay::replay;
use crate::rules::as_passenger;
use crate::support::scratch;
use crate::trial::{Coverage, for_seeds};
use crate::windows::random;
use crate::world::{NEVER, Spot, Time};

#[test]
fn journeys_plans_and_travel_times_under_limits_at_the_ends_equal_the_oracle() {
    let coverage = for_seeds(400, |seed| {
        let (mut dice, folder, mut coverage) =
            (Dice::new(50_000 + seed), scratch(), Coverage::default());
        let (network, world, service, _) = random(&mut dice, seed, folder.path());
        let (oracle, mut router) = (Oracle::with(&world, service), network.router());
        let place = |spot: Spot| network.place(&format!("stop:{}", spot.id())).unwrap();
        for _ in 0..8 {
            let question = dice.question(&oracle);
            let limits @ [access, egress, direct] = [(); 3]
                .map(|()| [dice.ticks(0..=3), dice.ticks(0..=12), NEVER][dice.pick(&[0, 1, 2])]);
            let limit = |time: Time| (time < NEVER).then(|| Duration::from_secs(time as u64));
            let query = as_passenger(question.query(&network), &world).max_end_walks(
                limit(access),
                limit(egress),
                limit(direct),
            );
            let (start, goal, first, last) = match question.moment.arrive_by {
                false => (question.from, question.to, access, egress),
                true => (question.to, question.from, egress, access),
            };
            let (reach, goals) = (
                oracle.reach_within(&oracle.walks, start, question.moment, first),
                world.stops_of(goal),
            );
            let full = reach.full_set_within(&goals, question.max_rides, [direct, last]);
            let bounded = restricted(&full, question.arrival_slack, question.trip_slack);
            for (name, expected) in [("mr", &anchors(&full)), ("mcr", &full), ("auto", &bounded)] {
                let answer = router.route(&query.clone().algorithm(name.parse().unwrap())).unwrap();
                let fault = |what: &str| {
                    format!("{name} within {limits:?}: {what}\n{question:?}\n{answer}")
                };
                let mut found = Vec::new();
                for journey in answer.journeys() {
                    replay(&oracle, &oracle.walks, &question, journey).map_err(fault)?;
                    found.push(question.score(journey, name != "mr"));
                }
                found.sort_unstable();
                if found != *expected {
                    return Err(fault(&format!("expected {expected:?}")));
                }
            }
            coverage.count(
                "answers that the limits change",
                full != question.full_set(&oracle, &oracle.walks),
            );
            assert!(
                limits == [NEVER; 3]
                    || router.route(&query.clone().algorithm(Algorithm::Raptor)).is_err()
            );

            let plan = router
                .plan(&query.change_time(Duration::from_secs(world.change_time as u64)))
                .unwrap();
            let cheapest =
                full.iter().map(|own| own.duration + own.walk + 300 * own.rides as Time).min();
            let costs = plan.choices().iter().map(|choice| choice.cost_seconds);
            if cheapest.is_some_and(|cheapest| costs.min().is_none_or(|own| own > cheapest)) {
                return Err(format!(
                    "within {limits:?}, one costs {cheapest:?}\n{question:?}\n{plan}"
                ));
            }

            let when = Timestamp::from_second(question.moment.time).unwrap().into();
            let around = question
                .max_rides
                .into_iter()
                .fold(as_passenger(Query::around(place(start)), &world), Query::max_rides);
            let around = match question.moment.arrive_by {
                false => around.depart_at(when).max_end_walks(limit(first), None, limit(direct)),
                true => around.arrive_by(when).max_end_walks(None, limit(first), limit(direct)),
            };
            let times =
                router.travel_times(&around, &Destinations::new(&network, [place(goal)])).unwrap();
            let expected = reach
                .full_set_within(&goals, question.max_rides, [direct, NEVER])
                .first()
                .map(|best| best.duration as u64);
            if times.get(0).map(|time| time.as_secs()) != expected {
                return Err(format!(
                    "within {limits:?}, expected {expected:?}, found {times:?}\n{question:?}"
                ));
            }
        }
        Ok(coverage)
    });
    coverage.assert_at_least(&[("answers that the limits change", 500)]);
}
