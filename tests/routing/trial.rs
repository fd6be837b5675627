//! Puts questions to stoop and to the oracle, and compares the answers.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;

use stoop::jiff::Timestamp;
use stoop::{Algorithm, Answer, Journey, Network, Place, Query, Router};

use crate::oracle::{Moment, Oracle, Score, Table, anchors, restricted};
use crate::replay::{Step, replay};
use crate::support::{GRID, TRIP_BASED};
use crate::transfers;
use crate::world::{Demand, NEVER, Scope, Spot, World};

#[derive(Clone, Copy, Debug)]
pub struct Question {
    pub from: Spot,
    pub to: Spot,
    pub moment: Moment,
    /// In percent.
    pub arrival_slack: u64,
    /// In percent.
    pub trip_slack: u64,
    pub max_rides: Option<usize>,
}

impl Question {
    pub fn new(from: Spot, to: Spot, moment: Moment) -> Self {
        Self { from, to, moment, arrival_slack: 125, trip_slack: 125, max_rides: None }
    }

    pub fn query(&self, network: &Network) -> Query {
        let place = |spot: Spot| network.place(&format!("stop:{}", spot.id())).unwrap();
        self.between(place(self.from), place(self.to))
    }

    /// The same query between other places.
    pub fn between(&self, from: Place, to: Place) -> Query {
        let when = Timestamp::from_second(self.moment.time).unwrap().into();
        let mut query = Query::new(from, to)
            .arrival_slack(self.arrival_slack as f64 / 100.0)
            .trip_slack(self.trip_slack as f64 / 100.0);
        if let Some(rides) = self.max_rides {
            query = query.max_rides(rides);
        }
        if self.moment.arrive_by { query.arrive_by(when) } else { query.depart_at(when) }
    }

    /// A journey's criteria, as it states them.
    pub fn score(&self, journey: &Journey, counts_walking: bool) -> Score {
        let end = if self.moment.arrive_by { journey.departure() } else { journey.arrival() };
        let walk = if counts_walking { journey.walk_seconds().into() } else { 0 };
        Score {
            duration: (end.timestamp().as_second() - self.moment.time).abs(),
            rides: journey.rides(),
            walk,
        }
    }

    /// The oracle's Pareto set of all three criteria.
    pub fn full_set(&self, oracle: &Oracle, walks: &Table) -> Vec<Score> {
        let (start, goal) =
            if self.moment.arrive_by { (self.to, self.from) } else { (self.from, self.to) };
        let reach = oracle.reach(walks, start, self.moment);
        reach.full_set(&oracle.world.stops_of(goal), self.max_rides)
    }

    /// What each row of the grid must answer, given the full set.
    pub fn rows(&self, full: Vec<Score>) -> [Vec<Score>; 3] {
        let restricted = restricted(&full, self.arrival_slack, self.trip_slack);
        [anchors(&full), full, restricted]
    }
}

/// One world's oracle, and the one router that answers all questions about it.
pub struct Trial<'a> {
    pub oracle: &'a Oracle<'a>,
    pub network: Network,
    router: Router,
    /// What every query asks besides its question.
    pub adjust: fn(Query, &World) -> Query,
    /// Whether shortcuts hold for those queries.
    pub has_shortcuts: bool,
    pub coverage: Coverage,
}

impl<'a> Trial<'a> {
    pub fn new(oracle: &'a Oracle, network: Network) -> Self {
        Self {
            oracle,
            router: network.router(),
            network,
            adjust: |query, _| query,
            has_shortcuts: true,
            coverage: Coverage::default(),
        }
    }

    /// Checks every algorithm, with Early Pruning on and off.
    pub fn check_all(&mut self, question: &Question) -> Result<(), String> {
        let oracle = self.oracle;
        let [limited, unlimited] = [&oracle.closure, &oracle.walks]
            .map(|walks| question.rows(question.full_set(oracle, walks)));
        self.coverage.count("questions", true);
        self.coverage.count("closure changes the answer", limited != unlimited);
        self.coverage.count("slacks drop a journey", unlimited[2] != unlimited[1]);
        self.coverage.count("slacks keep a non-anchor", unlimited[2].len() > unlimited[0].len());
        for pruning in [true, false] {
            for (column, rows) in GRID.iter().zip([&limited, &unlimited, &unlimited]) {
                if *column == GRID[1] && !self.has_shortcuts {
                    continue;
                }
                for (name, expected) in column.iter().zip(rows) {
                    self.check(question, name, pruning, expected)?;
                }
            }
            self.check(question, "auto", pruning, &unlimited[2])?;
        }
        Ok(())
    }

    /// Checks an algorithm, and the Trip-Based search with the same answer if there is one.
    pub fn check(
        &mut self,
        question: &Question,
        name: &str,
        pruning: bool,
        expected: &[Score],
    ) -> Result<(), String> {
        let (scores, answer) = self.ask(question, name, pruning)?;
        if scores == expected {
            let twin = TRIP_BASED.iter().find(|(_, of)| *of == name && pruning);
            return twin.map_or(Ok(()), |(twin, _)| self.check(question, twin, pruning, expected));
        }
        Err(format!(
            "{name} gives the wrong set, with pruning {pruning}\n{question:?}\n\
             expected {expected:?}\nfound    {scores:?}\n{answer}"
        ))
    }

    /// An algorithm's answer, with the scores that replaying it gives.
    pub fn ask(
        &mut self,
        question: &Question,
        name: &str,
        pruning: bool,
    ) -> Result<(Vec<Score>, Answer), String> {
        let algorithm: Algorithm = name.parse().unwrap();
        let query = question.query(&self.network).algorithm(algorithm).early_pruning(pruning);
        let answer = self
            .router
            .route(&(self.adjust)(query, self.oracle.world))
            .map_err(|error| format!("{name}: {error}"))?;
        let auto = if self.has_shortcuts { "ubm-raptor" } else { "bounded-mcr" };
        assert_eq!(answer.algorithm().name(), if name == "auto" { auto } else { name });
        let cell = TRIP_BASED.iter().find(|(twin, _)| *twin == name).map_or(name, |(_, of)| of);
        let walks = if GRID[0].contains(&cell) { &self.oracle.closure } else { &self.oracle.walks };
        let counts_walking = GRID.iter().all(|column| column[0] != cell);
        let mut scores = Vec::new();
        for journey in answer.journeys() {
            let score = replay(self.oracle, walks, question, journey)
                .map_err(|fault| format!("{name}: {fault}\n{question:?}\n{journey}"))?;
            scores.push(if counts_walking { score } else { Score { walk: 0, ..score } });
        }
        self.coverage.count("answers", true);
        if pruning
            && algorithm
                == if self.has_shortcuts { Algorithm::UltraMcRaptor } else { Algorithm::Mcr }
        {
            self.coverage.observe(self.oracle, &answer);
        }
        Ok((scores, answer))
    }
}

/// How often the trials met each situation. Floors on these keep the random worlds interesting.
#[derive(Debug, Default)]
pub struct Coverage(BTreeMap<&'static str, u64>);

impl Coverage {
    pub fn count(&mut self, what: &'static str, happened: bool) {
        *self.0.entry(what).or_default() += u64::from(happened);
    }

    pub fn add(&mut self, other: Self) {
        other.0.into_iter().for_each(|(what, count)| *self.0.entry(what).or_default() += count);
    }

    fn observe(&mut self, oracle: &Oracle, answer: &Answer) {
        let world = oracle.world;
        self.count("empty answers", answer.journeys().is_empty());
        for journey in answer.journeys() {
            let (mut rides, mut last_date) = (Vec::new(), None);
            for leg in journey.legs() {
                let Some(ride) = leg.ride else { continue };
                let trip = &world.trips[ride.trip_id[1..].parse::<usize>().unwrap()];
                self.count("rides by frequency", trip.frequency.is_some());
                self.count("rides past 24:00", leg.departure.date() > ride.service_date);
                self.count("rides of no duration", leg.departure == leg.arrival);
                self.count("rides in a wheelchair", world.wheelchair.is_some());
                self.count("rides under a limit on walks", world.max_walk < NEVER);
                self.count("seated legs", ride.stays_seated);
                let is_late = leg.departure > leg.scheduled_departure;
                self.count("rides that are late", is_late);
                self.count("rides that are early", leg.departure < leg.scheduled_departure);
                self.count("seated legs that are late", ride.stays_seated && is_late);
                self.count("rides on added trips", ride.added);
                self.count(
                    "rides from or to another platform",
                    leg.from.scheduled_stop_id.or(leg.to.scheduled_stop_id).is_some(),
                );
                self.count(
                    "seated legs after another",
                    ride.stays_seated && rides.last().is_some_and(|last: &Step| last.stays_seated),
                );
                self.count(
                    "seated legs on the next date",
                    ride.stays_seated && last_date < Some(ride.service_date),
                );
                last_date = Some(ride.service_date);
                rides.push(Step::of(&leg));
            }
            let mut walked = 0;
            for &[before, after] in rides.array_windows().filter(|[_, after]| !after.stays_seated) {
                let (from, to, sides) = (before.to, after.from, before.sides(after));
                let (walk, needed) =
                    (oracle.walks[from][to], oracle.cost(&oracle.walks, sides).needed);
                let general = transfers::rows(world, from, to)
                    .into_iter()
                    .filter(|rule| rule.scopes == [Scope::Any; 2]);
                let general = transfers::demand(world, &Vec::from_iter(general), sides);
                self.count("guaranteed transfers", after.is_guaranteed);
                self.count("transfers shortened by a rule", needed < walk + world.change_time);
                self.count(
                    "transfers by a rule for a route or trip",
                    general != oracle.demand(sides),
                );
                self.count("transfers that lift a ban", general == Demand::Forbidden);
                walked += usize::from(from != to);
                self.count(
                    "transfers with no time to spare",
                    before.arrival + needed == after.departure,
                );
                self.count("transfers bound by a rule", needed > walk + world.change_time);
                self.count("transfers by a free walk", from != to && walk == 0);
                self.count("transfers by a one-way walk", walk != oracle.walks[to][from]);
            }
            self.count("journeys", true);
            self.count("journeys of 3 or more rides", journey.rides() >= 3);
            self.count("journeys of 5 or more rides", journey.rides() >= 5);
            self.count("journeys with 2 or more walks between rides", walked >= 2);
            let offsets = [journey.departure(), journey.arrival()].map(|time| time.offset());
            self.count("journeys across a clock change", offsets[0] != offsets[1]);
        }
    }

    #[track_caller]
    pub fn assert_at_least(&self, floors: &[(&str, u64)]) {
        println!("{self:#?}");
        for (what, floor) in floors {
            assert!(self.0.get(what) >= Some(floor), "fewer than {floor} {what}");
        }
    }
}

/// Runs `trial` for each seed below `count` on all cores, and fails if any of them does.
///
/// These are plain threads: a rayon worker that waits for a build would start the next seed on top
/// of its own stack.
pub fn for_seeds(count: u64, trial: impl Fn(u64) -> Result<Coverage, String> + Sync) -> Coverage {
    let next = AtomicU64::new(0);
    let work = || {
        let seeds = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        seeds.take_while(|&seed| seed < count).map(|seed| (seed, trial(seed))).collect::<Vec<_>>()
    };
    let mut results: Vec<_> = thread::scope(|scope| {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let workers: Vec<_> = (0..cores).map(|_| scope.spawn(work)).collect();
        workers.into_iter().flat_map(|worker| worker.join().unwrap()).collect()
    });
    results.sort_by_key(|(seed, _)| *seed);
    let (mut total, mut failed) = (Coverage::default(), Vec::new());
    for (seed, result) in results {
        match result {
            Ok(coverage) => total.add(coverage),
            Err(fault) => failed.push((seed, fault)),
        }
    }
    if let Some((first, fault)) = failed.first() {
        let seeds: Vec<_> = failed.iter().map(|(seed, _)| seed).collect();
        panic!("these seeds fail: {seeds:?}\nseed {first}: {fault}");
    }
    total
}
