//! A request, and what its journeys may use.

use std::time::{Duration, Instant};

use super::asked::Asked;
use super::modes::Modes;
use super::writing::Writing;
use crate::tools::serving::speed;
use crate::{Error, Network, Place, Query, Router, TransferMode};

/// The longest time that a parameter may state.
pub const MOST_SECONDS: u32 = 366 * 86_400;
/// How a speed that is asked for may compare with the network's. A slower passenger would miss connections.
const SPEEDS: std::ops::RangeInclusive<f64> = 0.9..=1.25;

/// A request on a thread of the pool.
#[derive(Debug)]
pub struct Request<'a> {
    pub network: &'a Network,
    pub router: &'a mut Router,
    pub asked: &'a Asked,
    pub writing: Writing<'a>,
    pub deadline: Instant,
}

impl Request<'_> {
    pub fn seconds(&self, name: &str) -> Result<Option<Duration>, Error> {
        Ok(self
            .asked
            .number(name, 0..=MOST_SECONDS)?
            .map(|seconds| Duration::from_secs(seconds.into())))
    }

    pub fn minutes(&self, name: &str) -> Result<Option<Duration>, Error> {
        Ok(self.seconds(name)?.map(|minutes| 60 * minutes))
    }

    /// Gives `query` its time, its language and what is left until the deadline.
    pub fn timed(&self, query: Query) -> Result<Query, Error> {
        let when = self.asked.time()?;
        let query = if self.asked.flag("arriveBy", false)? {
            query.arrive_by(when)
        } else {
            query.depart_at(when)
        };
        let left = self.deadline.saturating_duration_since(Instant::now());
        Ok(query.maybe(self.asked.language(), Query::language).time_limit(left))
    }

    /// Gives `query` a transfer mode, unless the request's speed for that is not the network's.
    pub fn moving(&self, query: Query, mode: TransferMode) -> Result<Query, Error> {
        let name = if mode == TransferMode::Bike { "cyclingSpeed" } else { "pedestrianSpeed" };
        let own = speed(self.network, mode)? / 3.6;
        match self.asked.get::<f64>(name)? {
            Some(wanted) if !SPEEDS.contains(&(wanted / own)) => {
                Err(Asked::refusal(name, format!("the network is built for {own:.2} m/s")))
            }
            _ => Ok(query.transfer_mode(mode)),
        }
    }

    pub fn pedestrian(&self) -> Result<TransferMode, Error> {
        match self.asked.text("pedestrianProfile") {
            None | Some("FOOT") => Ok(TransferMode::Walk),
            Some("WHEELCHAIR") => Ok(TransferMode::Wheelchair),
            Some(_) => Err(Asked::refusal("pedestrianProfile", "choose FOOT or WHEELCHAIR")),
        }
    }

    /// Gives `query` all that `plan` and `one-to-all` have in common.
    pub fn limited(&self, query: Query) -> Result<Query, Error> {
        let asked = self.asked;
        for name in ["requireBikeTransport", "requireCarTransport", "noCompulsoryReservation"] {
            if asked.flag(name, false)? {
                return Err(Asked::refusal(
                    name,
                    "this server does not know which trips allow that",
                ));
            }
        }
        if asked.text("via").is_some() {
            return Err(Asked::refusal("via", "this server plans between two places only"));
        }
        if asked.get::<f64>("transferTimeFactor")?.is_some_and(|factor| factor != 1.0) {
            return Err(Asked::refusal(
                "transferTimeFactor",
                "give additionalTransferTime instead",
            ));
        }
        let (least, more) =
            (self.minutes("minTransferTime")?, self.minutes("additionalTransferTime")?);
        let change_time = (self.router.planned_change_time() + more.unwrap_or_default())
            .max(least.unwrap_or_default());
        let transfers = asked.number("maxTransfers", 0..=u32::MAX)?;
        let modes = Modes::asked(asked, "transitModes")?;
        let rides = if modes.is_empty() {
            Some(0)
        } else {
            transfers.map(|transfers| transfers as usize + 1)
        };
        let query = self.moving(self.timed(query)?, self.pedestrian()?)?.change_time(change_time);
        let query =
            if modes.is_empty() { query } else { query.route_types(|kind| modes.admits(kind)) };
        Ok(query.maybe(rides, Query::max_rides))
    }

    /// The limit on the walk between `place` and a ride, which only a coordinate has. `side` is `Pre` or `Post`.
    pub fn end_walk(&self, place: &Place, side: &str) -> Result<Option<Duration>, Error> {
        let (modes, limit) = (
            format!("{}TransitModes", side.to_lowercase()),
            self.seconds(&format!("max{side}TransitTime"))?,
        );
        match self.asked.list(&modes) {
            _ if self.writing.sites.at(place).is_some() => Ok(None),
            Some(wanted) if !wanted.contains(&"WALK") => {
                Err(Asked::refusal(&modes, "this server has only WALK"))
            }
            _ => Ok(limit),
        }
    }
}
