//! What trip updates mean in the tests' model, from the GTFS-Realtime reference and the manual alone.

use crate::oracle::Service;
use crate::world::{Call, NEVER, Run, Time};

/// What an update says of one call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Word {
    /// The delays of the arrival and of the departure, either of which may be missing.
    Delays([Option<Time>; 2]),
    Skipped,
    NoData,
}

pub const SILENT: Word = Word::Delays([None; 2]);

/// A run as its update leaves it.
#[derive(Clone, Debug)]
pub struct Edit {
    pub run: Run,
    /// The scheduled calls at its start for which the update states no time.
    unstated: Vec<Call>,
    /// Whether it makes its timetabled first call, and its last.
    pub keeps_ends: [bool; 2],
}

impl Edit {
    pub fn none(run: &Run) -> Self {
        Self { run: run.clone(), unstated: run.calls.clone(), keeps_ends: [true; 2] }
    }

    pub fn cancelled(run: &Run) -> Self {
        Self::predicted(run, None, &vec![Word::Skipped; run.calls.len()])
    }

    /// `run` with a word for each call.
    pub fn predicted(run: &Run, trip_delay: Option<Time>, words: &[Word]) -> Self {
        let stated = |at: usize| if let Word::Delays(both) = words[at] { both } else { [None; 2] };
        // The last thing that is said up to a call holds for its departure.
        let known_before = |end: usize| {
            let said = |at: usize| match words[at] {
                Word::NoData => Some(None),
                _ => stated(at)[1].or(stated(at)[0]).map(Some),
            };
            (0..end).rev().find_map(said).unwrap_or(trip_delay)
        };
        let running = |at: usize| known_before(at + 1).unwrap_or(0);
        let events = run.calls.iter().enumerate().flat_map(|(at, call)| {
            let [arrival, departure] = stated(at);
            let carried = known_before(at).filter(|_| departure.is_some());
            let guess = carried.map_or(running(at), |carried| carried.max(running(at)));
            [
                (call.arrival + arrival.unwrap_or(guess), arrival.is_some()),
                (call.departure + running(at), departure.is_some()),
            ]
        });
        let times = forwards(&Vec::from_iter(events));
        let mut edited = run.clone();
        for ((call, times), &word) in edited.calls.iter_mut().zip(times.chunks(2)).zip(words) {
            (call.arrival, call.departure) = (times[0], times[1]);
            call.can_board &= word != Word::Skipped;
            call.can_alight &= word != Word::Skipped;
        }
        let unstated =
            (0..words.len()).take_while(|&at| trip_delay.is_none() && stated(at) == [None; 2]);
        Self {
            unstated: unstated.map(|at| run.calls[at]).collect(),
            keeps_ends: [0, words.len() - 1].map(|at| words[at] != Word::Skipped),
            run: edited,
        }
    }

    fn ends(&self) -> Time {
        self.run.calls.last().unwrap().arrival
    }

    /// Holds it back for a vehicle that is ready at `ready`, and says whether it leaves later for that.
    fn wait(&mut self, ready: Time) -> bool {
        let (calls, Some(first)) = (&mut self.run.calls, self.unstated.first()) else {
            return false;
        };
        let latest = calls.get(self.unstated.len()).map_or(NEVER, |stated| stated.arrival);
        if ready.min(latest) <= calls[0].departure {
            return false;
        }
        for (call, due) in calls.iter_mut().zip(&self.unstated) {
            [call.arrival, call.departure] =
                [due.arrival, due.departure].map(|time| latest.min(time + ready - first.departure));
        }
        true
    }
}

/// Times that never run backwards, from times that are each stated or not. A stated one is no earlier than
/// those stated before it. The others are no later than the next stated one, and no earlier than any before.
fn forwards(events: &[(Time, bool)]) -> Vec<Time> {
    let latest_stated = |at: usize| {
        events[..=at].iter().filter(|event| event.1).map(|event| event.0).max().unwrap()
    };
    let capped = |at: usize| match (at..events.len()).find(|&next| events[next].1) {
        Some(next) if next == at => latest_stated(at),
        next => next.map_or(NEVER, latest_stated).min(events[at].0),
    };
    (0..events.len()).map(|at| (0..=at).map(capped).max().unwrap()).collect()
}

/// The service with `edits` in place of its runs, and any further ones added. A run waits for the late
/// vehicle that goes on as it, as far as its own predictions allow.
pub fn edited(timetabled: &Service, mut edits: Vec<Edit>) -> Service {
    let all = timetabled
        .onward
        .iter()
        .enumerate()
        .flat_map(|(from, next)| next.iter().map(move |&to| (from, to)));
    let links = Vec::from_iter(
        all.filter(|&(from, to)| edits[from].keeps_ends[1] && edits[to].keeps_ends[0]),
    );
    while links.iter().any(|&(from, to)| {
        let ready = edits[from].ends();
        edits[to].wait(ready)
    }) {}
    let mut onward = vec![Vec::new(); edits.len()];
    for (from, to) in links
        .into_iter()
        .filter(|&(from, to)| edits[from].ends() <= edits[to].run.calls[0].departure)
    {
        onward[from].push(to);
    }
    Service { runs: edits.into_iter().map(|edit| edit.run).collect(), onward }
}
