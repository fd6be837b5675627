//! Travel times from one place to all, their percentiles and their parts, against the oracle.

use std::time::Duration;

use stoop::jiff::Timestamp;
use stoop::{Breakdown, Destinations, Journey, Query};

use crate::oracle::{Moment, Oracle, Score};
use crate::random::Dice;
use crate::rules::as_passenger;
use crate::support::scratch;
use crate::trial::{Coverage, Question, for_seeds};
use crate::windows::{random, sign};
use crate::world::{Spot, Time};

fn parts(of: Breakdown) -> [Time; 5] {
    [of.access_seconds, of.wait_seconds, of.ride_seconds, of.transfer_seconds, of.egress_seconds]
        .map(Time::from)
}

/// The same, from the legs of a journey that takes `duration` with all its waiting.
fn parts_of(journey: &Journey, duration: Time) -> [Time; 5] {
    let (mut parts, last) = ([0; 5], journey.legs().len().saturating_sub(1));
    let mut since = journey.departure();
    for (index, leg) in journey.legs().enumerate() {
        let part = match leg.ride {
            Some(_) => 2,
            None if index == 0 => 0,
            None if index == last => 4,
            None => 3,
        };
        let start =
            if leg.ride.is_some_and(|ride| ride.stays_seated) { since } else { leg.departure };
        parts[part] += leg.arrival.timestamp().as_second() - start.timestamp().as_second();
        since = leg.arrival;
    }
    parts[1] = duration - parts.iter().sum::<Time>();
    parts
}

#[test]
fn travel_times_and_their_percentiles_and_parts_equal_the_oracle() {
    let coverage = for_seeds(400, |seed| {
        let (mut dice, folder, mut coverage) =
            (Dice::new(40_000 + seed), scratch(), Coverage::default());
        let (network, world, service, has_shortcuts) = random(&mut dice, seed, folder.path());
        let oracle = Oracle::with(&world, service);
        let place = |spot: Spot| network.place(&format!("stop:{}", spot.id())).unwrap();
        let destinations =
            Destinations::new(&network, (0..world.stops.len()).map(|stop| place(Spot::Stop(stop))));
        let mut router = network.router();
        for minutes in [0, 1, 4, 20, 19] {
            let question @ Question { from, moment, .. } = dice.question(&oracle);
            let max_rides =
                if minutes == 19 { Some(1 + seed as usize % 3) } else { question.max_rides };
            let longest = (seed % 5 == 0).then(|| dice.ticks(0..=40).min(world.max_duration));
            let reach = |minute: Time| {
                let time = moment.time + sign(&question) * 60 * minute;
                oracle.reach(&oracle.walks, from, Moment { time, ..moment })
            };
            let reaches: Vec<_> = (0..minutes.max(1)).map(reach).collect();
            let asked = |query: Query| {
                let (query, when) = (
                    as_passenger(query, &world),
                    Timestamp::from_second(moment.time).unwrap().into(),
                );
                let query =
                    if moment.arrive_by { query.arrive_by(when) } else { query.depart_at(when) };
                max_rides.into_iter().fold(query, Query::max_rides)
            };
            let query = (minutes > 0)
                .then(|| Duration::from_mins(minutes as u64))
                .into_iter()
                .fold(asked(Query::around(place(from))), Query::window);
            let query = longest
                .map(|time| Duration::from_secs(time as u64))
                .into_iter()
                .fold(query, Query::max_duration);
            let percents =
                Vec::from_iter((1..=reaches.len()).map(|rank| (100 * rank / reaches.len()) as u8));
            for name in ["mr", "ultra-raptor"].into_iter().take(1 + usize::from(has_shortcuts)) {
                let query = query.clone().algorithm(name.parse().unwrap());
                let times = router.travel_times(&query, &destinations).unwrap();
                let split = router.breakdowns(&query, &destinations, &percents).unwrap();
                for goal in 0..world.stops.len() {
                    let fault = |what: String| Err(format!("{name} to s{goal}: {what}\n{query:?}"));
                    let best = reaches
                        .iter()
                        .map(|reach| reach.full_set(&[goal], max_rides).first().copied());
                    let mut best = Vec::from_iter(best.map(|best| {
                        best.filter(|best| longest.is_none_or(|most| best.duration <= most))
                    }));
                    best.sort_by_key(|best| best.map_or(Time::MAX, |best| best.duration));
                    for (&percent, expected) in percents.iter().zip(&best) {
                        let expected = expected.map(|best| best.duration);
                        let time =
                            times.percentile(goal, percent).map(|time| time.as_secs() as Time);
                        let breakdown = split.breakdown(goal, percent);
                        if [time, breakdown.map(|found| parts(found).iter().sum())] != [expected; 2]
                        {
                            return fault(format!(
                                "{percent}%: expected {expected:?}, found {time:?} as {breakdown:?}"
                            ));
                        }
                        let Some((found, duration)) = breakdown.zip(time) else { continue };
                        let walk = Time::from(
                            found.access_seconds + found.transfer_seconds + found.egress_seconds,
                        );
                        let is_like = |best: &Score| {
                            (best.duration, best.rides) == (duration, found.rides)
                                && best.walk <= walk
                        };
                        if !best.iter().flatten().any(is_like) {
                            return fault(format!("{found:?} is none of {best:?}"));
                        }
                        coverage.count(
                            "breakdowns with a walk between rides",
                            found.transfer_seconds > 0,
                        );
                        if minutes == 0 {
                            let mut ends = [place(from), place(Spot::Stop(goal))];
                            ends.rotate_left(usize::from(moment.arrive_by));
                            let [origin, destination] = ends;
                            let single = asked(Query::new(origin, destination))
                                .algorithm(name.parse().unwrap());
                            let answer = router.route(&single).unwrap();
                            if parts(found) != parts_of(&answer.journeys()[0], duration) {
                                return fault(format!("{found:?} are not the parts of\n{answer}"));
                            }
                        }
                    }
                    let varies = best.first().map(|best| best.map(|best| best.duration))
                        != best.last().map(|best| best.map(|best| best.duration));
                    coverage.count("times that vary", varies);
                    coverage.count("arrivals that vary", varies && moment.arrive_by);
                    coverage.count(
                        "times that vary under a limit on rides",
                        varies && max_rides.is_some(),
                    );
                    coverage.count(
                        "times that vary under a longest duration",
                        varies && longest.is_some(),
                    );
                }
            }
        }
        Ok(coverage)
    });
    coverage.assert_at_least(&[
        ("times that vary", 2000),
        ("arrivals that vary", 1000),
        ("times that vary under a limit on rides", 1000),
        ("times that vary under a longest duration", 200),
        ("breakdowns with a walk between rides", 1000),
    ]);
}
