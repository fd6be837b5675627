//! The flags that several kinds of query share.

use std::time::Duration;

use clap::Args;

use crate::tools::parse::{duration, slack};
use crate::{Algorithm, Place, Query, TransferMode, Vehicle, When};

// What a journey may use.
#[derive(Clone, Debug, Args)]
pub struct Limits {
    /// Consider only journeys with at most this many rides
    #[arg(long, value_name = "N")]
    pub max_rides: Option<usize>,
    /// Use only these kinds of vehicle, such as bus,tram
    #[arg(long, value_name = "KINDS", value_delimiter = ',')]
    pub modes: Vec<Vehicle>,
    /// walk, bike, scooter or wheelchair, if the network was built with it (default: the network's first)
    #[arg(long, value_name = "MODE")]
    pub transfer_mode: Option<TransferMode>,
    /// Added to the walk of every transfer that is not guaranteed (default: the network's)
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    pub change_time: Option<Duration>,
    /// The longest single walk: to the first ride, between two, from the last, or all the way
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    pub max_walk: Option<Duration>,
}

impl Limits {
    pub fn apply(&self, query: Query) -> Query {
        let modes = (!self.modes.is_empty()).then(|| self.modes.iter().copied());
        query
            .maybe(modes, Query::vehicles)
            .maybe(self.max_rides, Query::max_rides)
            .maybe(self.transfer_mode, Query::transfer_mode)
            .maybe(self.change_time, Query::change_time)
            .maybe(self.max_walk, Query::max_walk)
    }
}

#[derive(Clone, Copy, Debug, Args)]
pub struct Moment {
    /// Leave at this time or later (default: now)
    #[arg(long, value_name = "TIME")]
    pub depart: Option<When>,
    /// Arrive by this time, leaving as late as possible
    #[arg(long, value_name = "TIME", conflicts_with = "depart")]
    pub arrive: Option<When>,
}

impl Moment {
    pub fn apply(self, query: Query) -> Query {
        query.maybe(self.depart, Query::depart_at).maybe(self.arrive, Query::arrive_by)
    }
}

// What all journey queries of one command have in common.
#[derive(Clone, Debug, Args)]
pub struct Options {
    /// Find the best journeys for every departure this long after the time, or every arrival before it
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    pub window: Option<Duration>,
    #[command(flatten)]
    pub limits: Limits,
    /// auto; with the closure raptor, mc-raptor, bm-raptor; with shortcuts ultra-raptor,
    /// ultra-mc-raptor, ubm-raptor; by street search mr, mcr, bounded-mcr; Trip-Based tb, ultra-tb,
    /// ultra-mc-tb, ubm-tb
    #[arg(long, value_name = "NAME", default_value = "auto")]
    pub algorithm: Algorithm,
    /// Switch off Early Pruning, which changes the speed and never the answer
    #[arg(long)]
    pub no_early_pruning: bool,
    /// How many times as long as its anchor a journey of the restricted set may take
    #[arg(long, value_name = "X", default_value_t = Query::DEFAULT_SLACK, value_parser = slack)]
    pub arrival_slack: f64,
    /// How many times as many rides as its anchor a journey of the restricted set may have
    #[arg(long, value_name = "X", default_value_t = Query::DEFAULT_SLACK, value_parser = slack)]
    pub trip_slack: f64,
}

impl Options {
    pub fn query(&self, from: Place, to: Place) -> Query {
        let query = Query::new(from, to)
            .algorithm(self.algorithm)
            .early_pruning(!self.no_early_pruning)
            .arrival_slack(self.arrival_slack)
            .trip_slack(self.trip_slack);
        self.limits.apply(query.maybe(self.window, Query::window))
    }
}
