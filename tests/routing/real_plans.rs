//! Plans and place search in real cities.

use stoop::{Algorithm, Build, Journey, Network, Query, Reason};
use stoop_fixtures::typing::mistyped;

use crate::plans::{has_twins, keys, pages};
use crate::random::Dice;
use crate::support::{real_data, scratch};

fn city(name: &str, feeds: &[&str], date: &str, work: impl FnOnce(&Network)) {
    let (city, folder) = (real_data().join("cities").join(name), scratch());
    let build = feeds.iter().fold(Build::new().osm(city.join("streets.osm.pbf")), |build, feed| {
        build.gtfs(city.join(feed))
    });
    let settings = [("first_date", date), ("days", "1"), ("change_time", "60s")];
    work(
        &settings
            .into_iter()
            .try_fold(build, |build, (key, value)| build.set(key, value))
            .unwrap()
            .run(folder.path())
            .unwrap(),
    );
}

/// The least time that a journey leaves for a change which is neither guaranteed nor seated.
fn tightest_change(journey: &Journey) -> i64 {
    let (mut since, mut tightest) = (None, i64::MAX);
    for leg in journey.legs() {
        let [departure, arrival] =
            [&leg.departure, &leg.arrival].map(|time| time.timestamp().as_second());
        match (leg.ride, since) {
            (None, _) => since = since.map(|since| since + arrival - departure),
            (Some(ride), Some(ready)) if !ride.stays_seated && !ride.guaranteed_transfer => {
                (since, tightest) = (Some(arrival), tightest.min(departure - ready))
            }
            (Some(_), _) => since = Some(arrival),
        }
    }
    tightest
}

fn check_plans(network: &Network, date: &str) {
    let (mut router, mut dice, stops) =
        (network.router(), Dice::new(0), Vec::from_iter(network.search_stops("")));
    let (mut with_twins, mut spread) = (0, 0);
    for _ in 0..300 {
        let [from, to] = [(); 2]
            .map(|()| network.place(&stops[dice.number(0..=stops.len() - 1)].place).unwrap());
        let time = format!("{date}T{:02}:{:02}", dice.number(7..=19), dice.number(0..=59));
        let query = Query::new(from, to).depart_at(time.parse().unwrap());
        let (plan, exact) = (
            router.plan(&query).unwrap(),
            router.route(&query.clone().algorithm(Algorithm::UltraMcRaptor)).unwrap(),
        );
        let cost = |own: &Journey| {
            own.arrival().timestamp().as_second()
                + i64::from(own.walk_seconds())
                + 300 * own.rides() as i64
        };
        let best = plan.choices().iter().find(|choice| choice.reasons.contains(&Reason::Best));
        assert_eq!(
            best.map(|best| cost(&best.journey)),
            exact.journeys().iter().map(cost).min(),
            "{plan}"
        );
        assert!(
            plan.choices().iter().all(|choice| tightest_change(&choice.journey) >= 60),
            "{plan}"
        );
        let all = keys(&plan);
        with_twins += usize::from(has_twins(&all));
        spread += usize::from(all.last().is_some_and(|last| last.0 - all[0].0 >= 600));
        let (whole, paged) = (
            keys(&router.plan(&query.clone().count(10)).unwrap()),
            pages(&mut router, &query, plan, stoop::Plan::later, 15),
        );
        assert!(!has_twins(&paged) && whole.iter().all(|key| paged.contains(key)), "{query:?}");
    }
    println!(
        "of 300 plans, {with_twins} have twins, and {spread} a departure ten minutes after their first"
    );
    assert!(with_twins < 9 && spread > 270);
}

fn check_names(network: &Network, meanings: &[(&str, &str)]) {
    for (typed, name) in meanings {
        let first = network.search_places(typed).unwrap().next().unwrap();
        assert!(
            first.name.to_lowercase().contains(name) && first.kind == "stop",
            "{typed}: {first}"
        );
        network.place(typed).unwrap();
    }
    let (mut dice, stops) = (Dice::new(1), Vec::from_iter(network.search_stops("")));
    let is_found = |&seed: &u64| {
        let stop = &stops[dice.number(0..=stops.len() - 1)];
        let (own, typed) = (
            network.search_places(&stop.place).unwrap().next().unwrap(),
            mistyped(stop.name, seed),
        );
        let is_found = network.search_places(&typed).unwrap().take(3).any(|found| found == own);
        println!("{}", if is_found { String::new() } else { format!("{typed} misses {own}") });
        is_found
    };
    let found = (0..100).filter(is_found).count();
    println!("{found} of 100 mistyped names are among the first three");
    assert!(found >= 95);
}

#[test]
#[ignore = "needs STOOP_DATA"]
fn real_plans_and_names_in_porto() {
    city("porto", &["gtfs-metro.zip", "gtfs-stcp.zip"], "2024-10-02", |network| {
        check_plans(network, "2024-10-02");
        check_names(
            network,
            &[("Trinidade", "trindade"), ("Campanha", "campanh"), ("Dragao", "drag")],
        );
    });
}

#[test]
#[ignore = "needs STOOP_DATA"]
fn real_plans_and_names_in_heidelberg() {
    city("heidelberg", &["gtfs.zip"], "2016-11-16", |network| {
        check_plans(network, "2016-11-16");
        check_names(
            network,
            &[
                ("Bismarkplatz", "bismarckplatz"),
                ("Heidelberg Hauptbahnhof", "hauptbahnhof"),
                ("Universitaetsplatz", "universitätsplatz"),
            ],
        );
    });
}
