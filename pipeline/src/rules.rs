//! The rules stage: keeps the transfer rules that ask for more than the walk takes anyway.

use rayon::prelude::*;
use stoop_model::core::{Core, CoreDijkstra};
use stoop_model::ids::StopId;
use stoop_model::rows::Rows;
use stoop_model::rules::{Binding, Rule, TransferTimes};
use stoop_model::time::{LONGEST_JOURNEY, NEVER, Seconds};

/// Measures `rules`, which are sorted, against the walks of `core`.
pub fn transfer_times(core: &Core, rules: &[Rule], change_time: Seconds) -> TransferTimes {
    let needed =
        |rule: &Rule| rule.seconds.filter(|&time| time <= LONGEST_JOURNEY).unwrap_or(NEVER);
    let row = |dijkstra: &mut CoreDijkstra, stop: StopId| {
        let own = &rules[rules.partition_point(|rule| rule.from < stop)..];
        let own = &own[..own.partition_point(|rule| rule.from == stop)];
        let longest = own.iter().map(needed).max().unwrap_or(0);
        let (mut bindings, mut unseen) = (Vec::new(), own.len());
        dijkstra.explore(core, stop, |node, walk| {
            if let Some(to) = core.stop_at[node]
                && let Ok(index) = own.binary_search_by_key(&to, |rule| rule.to)
            {
                let binding = Binding { to, needed: needed(&own[index]), walk };
                bindings.extend((binding.needed > walk + change_time).then_some(binding));
                unseen -= 1;
            }
            unseen > 0 && walk + change_time < longest
        });
        bindings.sort_unstable_by_key(|binding| binding.to);
        bindings
    };
    let stops = (0..core.sweep.stop_nodes.len()).into_par_iter().map(StopId::new);
    let rows: Vec<_> = stops.map_init(CoreDijkstra::default, row).collect();
    TransferTimes { change_time, bindings: Rows::from_iter(rows) }
}
