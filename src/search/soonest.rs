//! When the first journey leaves and arrives, without its legs.

use stoop_model::schedule::Schedule;
use stoop_model::time::Time;

use super::{Problem, Searches, Slack};

impl Searches {
    /// The earliest arrival, unless there is none or the search gives up.
    pub fn earliest_arrival(&mut self, problem: &Problem) -> Option<Time> {
        self.forward.run(problem, Slack::NONE);
        self.forward.anchors.last().map(|anchor| anchor.arrival).filter(|_| !problem.is_overdue())
    }

    /// The latest departure that arrives by `arrival`. The problem's horizon must be all zeros,
    /// since it also serves the search on the `mirrored` schedule.
    pub fn latest_departure(
        &mut self,
        problem: &Problem,
        mirrored: &Schedule,
        arrival: Time,
    ) -> Option<Time> {
        let mirror = Problem { end: arrival + 1, ..*problem }.mirror(mirrored);
        self.earliest_arrival(&mirror).map(|time| -time)
    }
}
