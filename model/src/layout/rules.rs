//! Turning the rulebook into plain rules between the stops and [twins](crate::twins) of one layout.
//!
//! Each twin splits a pattern, so the rules for routes and trips that change nothing are left out first:
//!
//! - those that cost what every lesser rule of their stops does;
//! - those for a trip that does not run;
//! - those for two trips that, by their times, make or miss their connection either way.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::Layout;
use crate::ids::{StopId, TripId};
use crate::rows::Rows;
use crate::rulebook::{Cost, Demand, PairId, Party, Rule, Scope};
use crate::rules::{Binding, Easing, TransferTimes};
use crate::terms::Terms;
use crate::time::{NEVER, Time};
use crate::timetable::{Call, Timing};
use crate::twins::Twins;

/// When the trips that rules name are at each of their stops, in order.
type Visits = HashMap<(TripId, StopId), Vec<Timing>>;

impl Layout {
    /// Moves the calls that a rule singles out to twins, and works out the time of every transfer.
    pub(super) fn apply_rules(mut self, terms: &Terms) -> Self {
        let (pairs, visits) = (&terms.rulebook.pairs, self.visits(terms));
        let in_force: Rows<Rule, PairId> =
            pairs.ids().map(|pair| in_force(terms, pair, &visits)).collect();
        let ends = |(pair, rule): (PairId, &Rule)| {
            [(pairs[pair].from, rule.scopes[0]), (pairs[pair].to, rule.scopes[1])]
        };
        let named = in_force.entries().flat_map(ends).filter(|&(_, scope)| scope != Scope::Any);
        let named: HashSet<(StopId, Scope)> = named.collect();
        // A route has its twins whether it runs or not, so that days differ as little as they can.
        let party = |&(stop, scope): &(StopId, Scope)| match scope {
            Scope::Route(route) => Some((stop, Party { route: Some(route), trip: None })),
            Scope::Trip(trip) => Some((stop, terms.party(trip))),
            Scope::Any => None,
        };
        let parties = Vec::from_iter(named.iter().filter_map(party).collect::<BTreeSet<_>>());
        self.twins = Twins::new(terms.stops, parties.iter().map(|&(stop, _)| stop).collect());
        self.move_calls(terms, &parties, &named.into_iter().map(|(_, scope)| scope).collect());

        let party_at = |stop: StopId| {
            stop.index()
                .checked_sub(terms.stops)
                .map_or_else(Party::default, |twin| parties[twin].1)
        };
        let (mut bindings, mut easings) = (Vec::new(), Vec::new());
        for (id, pair) in pairs.entries().filter(|&(id, _)| !in_force[id].is_empty()) {
            let plain = terms.cost(id, Demand::Nothing);
            for from in self.twins.family(pair.from) {
                for to in self.twins.family(pair.to) {
                    let demand =
                        Rule::decide(Rule::covering(&in_force[id], [from, to].map(party_at)));
                    let Cost { needed, walk } = terms.cost(id, demand);
                    if needed > plain.needed {
                        bindings.push((from, Binding { to, needed, walk }));
                    } else if needed < plain.needed {
                        easings.push((
                            from,
                            Easing { to, needed, walk, saving: plain.needed - needed },
                        ));
                    }
                }
            }
        }
        self.transfer_times =
            TransferTimes::new(terms.change_time, terms.stops + parties.len(), bindings, easings);
        self
    }

    fn visits(&self, terms: &Terms) -> Visits {
        let scopes = terms.rulebook.rules.items().iter().flat_map(|rule| rule.scopes);
        let named: HashSet<Scope> =
            scopes.filter(|scope| matches!(scope, Scope::Trip(_))).collect();
        let mut visits = Visits::new();
        for run in self.runs.iter().filter(|run| named.contains(&Scope::Trip(run.trip))) {
            for (call, timing) in self.courses.calls(run).iter().zip(self.courses.timings(run)) {
                let (arrival, departure) =
                    (run.start + timing.arrival, run.start + timing.departure);
                visits
                    .entry((run.trip, call.stop))
                    .or_default()
                    .push(Timing { arrival, departure });
            }
        }
        visits.values_mut().for_each(|times| times.sort_unstable_by_key(|time| time.departure));
        visits
    }

    /// `parties` has the stop and the party of each twin, in order, and `named` the scopes among them.
    fn move_calls(&mut self, terms: &Terms, parties: &[(StopId, Party)], named: &HashSet<Scope>) {
        let (Self { runs, courses, .. }, mut moved) = (self, HashMap::new());
        for run in runs.iter_mut().filter(|_| !parties.is_empty()) {
            let own = terms.party(run.trip);
            let party =
                Party { trip: own.trip.filter(|&trip| named.contains(&Scope::Trip(trip))), ..own };
            run.sequence = *moved.entry((run.sequence, party)).or_insert_with(|| {
                let twin = |call: &Call| {
                    let found = |party: Party| parties.binary_search(&(call.stop, party)).ok();
                    let twin = found(party).or_else(|| found(Party { trip: None, ..party }));
                    Call {
                        stop: twin.map_or(call.stop, |twin| StopId::new(terms.stops + twin)),
                        ..*call
                    }
                };
                courses.altered(run, twin)
            });
        }
    }
}

/// The rules of `pair` that change some transfer, in order of their scopes.
fn in_force(terms: &Terms, pair: PairId, visits: &Visits) -> Vec<Rule> {
    let stops = [terms.rulebook.pairs[pair].from, terms.rulebook.pairs[pair].to];
    let times = |rule: &Rule, side: usize| match rule.scopes[side] {
        Scope::Trip(trip) => Some(visits.get(&(trip, stops[side])).map_or(&[][..], Vec::as_slice)),
        _ => None,
    };
    let is_met = |rule: &&Rule| {
        [0, 1].iter().all(|&side| times(rule, side).is_none_or(|times| !times.is_empty()))
    };
    let met = Vec::from_iter(terms.rulebook.rules[pair].iter().filter(is_met).copied());
    let cost = |demand: Demand| terms.cost(pair, demand);
    let general = cost(Rule::decide(met.iter().filter(|rule| rule.is_general())));
    let first_other = met.iter().filter(|rule| cost(rule.demand) != general).map(Rule::rank).min();
    let matters = |rule: &&Rule| match (rule.scopes, times(rule, 0).zip(times(rule, 1))) {
        ([Scope::Trip(first), Scope::Trip(second)], Some((come, leave))) => {
            let covering = Rule::covering(&met, [first, second].map(|trip| terms.party(trip)));
            let lesser = Rule::decide(covering.filter(|other| other.scopes != rule.scopes));
            tells_apart([cost(rule.demand), cost(lesser)], come, leave)
        }
        _ => rule.is_general() || first_other.is_some_and(|rank| rule.rank() >= rank),
    };
    met.iter().filter(matters).copied().collect()
}

/// Whether the two costs differ for some arrival of `come` and some departure of `leave`.
fn tells_apart([a, b]: [Cost; 2], come: &[Timing], leave: &[Timing]) -> bool {
    let missed = |ready: Time| leave.partition_point(|time| time.departure < ready);
    let first_caught = |arrival: Time, cost: Cost| {
        if cost.needed < NEVER { missed(arrival + cost.needed) } else { leave.len() }
    };
    come.iter().any(|time| {
        let [by_a, by_b] = [a, b].map(|cost| first_caught(time.arrival, cost));
        by_a != by_b || by_a < leave.len() && a.walk != b.walk
    })
}
