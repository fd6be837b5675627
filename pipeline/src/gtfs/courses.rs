//! From the stop times of each trip to its stops, running times, headsigns and starts.

use stoop_model::ids::StopId;
use stoop_model::text::{counted, grouped, quoted};
use stoop_model::time::Seconds;
use stoop_model::timetable::{Call, Headsign, Starts, Timing};

use super::files::{FREQUENCIES, TRIPS};
use super::frequencies::{self, Frequencies};
use super::intern::Interner;
use super::locations::Location;
use super::report::TripCounts;
use super::sheet::Reader;
use super::stop_times::{NO_STOP, StopTime, StopTimes};
use super::times::{self, TripLog};
use super::trips::{Status, Trip};
use super::{codes, limits};
use crate::error::Result;
use crate::findings::Findings;

/// How a trip runs. The numbers are indices into the lists of [`Courses`].
#[derive(Debug)]
pub struct Course {
    pub sequence: u32,
    pub profile: u32,
    pub headsigns: u32,
    pub stop_sequences: u32,
    pub starts: Vec<Starts>,
    /// From the feed's first departure to the first that is kept.
    pub lead: Seconds,
}

/// A trip that goes into the timetable.
#[derive(Debug)]
pub struct KeptTrip {
    pub id: String,
    pub short_name: Option<Box<str>>,
    pub block: Option<Box<str>>,
    pub shape: Option<Box<str>>,
    pub takes_wheelchairs: Option<bool>,
    pub direction: Option<u8>,
    pub route: u32,
    pub calendar: u32,
    pub course: Course,
}

/// The timetable of one feed.
#[derive(Debug)]
pub struct Courses {
    /// In order of id.
    pub trips: Vec<KeptTrip>,
    /// The ids of the others, in order.
    pub left_out: Vec<String>,
    /// Each call's `stop` is the index of a location, until the feeds are merged.
    pub sequences: Vec<Vec<Call>>,
    pub profiles: Vec<Vec<Timing>>,
    pub headsigns: Vec<Vec<Headsign>>,
    pub stop_sequences: Vec<Vec<u32>>,
    pub counts: TripCounts,
}

/// What becomes of a running trip.
enum Outcome {
    Kept(Course),
    /// Fewer than two of its rows are usable.
    TooShort(usize),
    /// It has another fault, which has been reported.
    Lost,
}

#[derive(Default)]
struct Scratch {
    calls: Vec<Call>,
    timings: Vec<Timing>,
    progress: Vec<f64>,
    signs: Vec<Headsign>,
    numbers: Vec<u32>,
}

struct Builder<'a> {
    locations: &'a [Location],
    frequencies: &'a Frequencies,
    stop_headsigns: &'a [String],
    sequences: Interner<Vec<Call>>,
    profiles: Interner<Vec<Timing>>,
    headsigns: Interner<Vec<Headsign>>,
    stop_sequences: Interner<Vec<u32>>,
    scratch: Scratch,
}

/// Builds the timetable of one feed, repairing or dropping its faulty trips.
pub fn build(
    reader: &mut Reader,
    trips: Vec<Trip>,
    stop_times: StopTimes,
    frequencies: &Frequencies,
    locations: &[Location],
) -> Result<Courses> {
    let StopTimes { mut rows, headsigns, on_demand } = stop_times;
    let mut builder = Builder {
        locations,
        frequencies,
        stop_headsigns: &headsigns,
        sequences: Interner::default(),
        profiles: Interner::default(),
        headsigns: Interner::default(),
        stop_sequences: Interner::default(),
        scratch: Scratch::default(),
    };
    let mut outcomes: Vec<_> = trips.iter().map(|_| Outcome::TooShort(0)).collect();
    for rows in rows.chunk_by_mut(|a, b| a.trip == b.trip) {
        let index = rows[0].trip as usize;
        outcomes[index] = builder.trip(&trips[index], rows, &mut reader.findings);
    }
    drop(rows);

    let mut counts = TripCounts { read: trips.len() as u64, ..Default::default() };
    let (mut kept, mut left_out) = (Vec::new(), Vec::new());
    for ((trip, outcome), on_demand) in trips.into_iter().zip(outcomes).zip(on_demand) {
        match (trip.status, outcome) {
            (Status::Idle { .. }, _) => counts.without_dates += 1,
            (Status::Outside, _) => counts.outside_area += 1,
            (Status::Lost, _) | (_, Outcome::Lost) => counts.lost += 1,
            (_, Outcome::TooShort(_)) if on_demand => counts.on_demand += 1,
            (_, Outcome::TooShort(stops)) => {
                counts.lost += 1;
                reader.findings.add(codes::TOO_FEW_STOPS, TRIPS.at(trip.line), || {
                    format!("trip {} has {}", quoted(&trip.id), counted(stops, "usable stop"))
                });
            }
            (Status::Running { route, calendar }, Outcome::Kept(course)) => {
                let Trip { id, short_name, block, shape, takes_wheelchairs, direction, .. } = trip;
                kept.push(KeptTrip {
                    id,
                    short_name,
                    block,
                    shape,
                    takes_wheelchairs,
                    direction,
                    route,
                    calendar,
                    course,
                });
                continue;
            }
        }
        left_out.push(trip.id);
    }
    counts.kept = kept.len() as u64;
    let courses = Courses {
        trips: kept,
        left_out,
        sequences: builder.sequences.into_values(),
        profiles: builder.profiles.into_values(),
        headsigns: builder.headsigns.into_values(),
        stop_sequences: builder.stop_sequences.into_values(),
        counts,
    };
    check_frequency_limit(&courses, reader)?;
    Ok(courses)
}

impl Builder<'_> {
    fn trip(&mut self, trip: &Trip, rows: &mut [StopTime], findings: &mut Findings) -> Outcome {
        let frequencies = self.frequencies.get(&rows[0].trip);
        let mut log = TripLog { id: &trip.id, findings };
        let rows = self.in_sequence(rows, &mut log);
        let is_sound = times::put_in_order(rows, &mut log)
            && times::complete(rows, self.locations, &mut self.scratch.progress, &mut log);
        if !is_sound {
            return Outcome::Lost;
        }

        let known = rows.iter().filter(|row| row.stop != NO_STOP);
        let locations = self.locations;
        let usable = known.clone().filter(|row| !locations[row.stop as usize].is_outside);
        // A blank headsign stands for the last stop, so one that is cut off must be spelled out.
        let terminus = known.clone().next_back().map(|row| &locations[row.stop as usize]);
        let terminus = terminus.filter(|stop| stop.is_outside).map_or("", |stop| &stop.name);
        let mut ends = usable.clone();
        let (Some(first), Some(last)) = (ends.next(), ends.next_back()) else {
            return Outcome::TooShort(usable.count());
        };
        let (start, lead) = (first.departure, first.departure - rows[0].departure);
        let starts = match frequencies {
            None => vec![Starts { first: start, headway: 0, count: 1 }],
            Some(frequencies) => {
                frequencies::starts(frequencies, &trip.id, lead, last.departure - start, findings)
            }
        };
        if starts.is_empty() {
            let detail = || format!("trip {}", quoted(&trip.id));
            findings.add(codes::NO_USABLE_FREQUENCY, TRIPS.at(trip.line), detail);
            return Outcome::Lost;
        }

        let Scratch { calls, timings, signs, numbers, .. } = &mut self.scratch;
        calls.clear();
        timings.clear();
        signs.clear();
        numbers.clear();
        numbers.extend(usable.clone().map(|row| row.sequence));
        for (row, from) in usable.zip(0..) {
            let (can_board, can_alight) = (row.can_board(), row.can_alight());
            calls.push(Call { stop: StopId(row.stop), can_board, can_alight });
            timings.push(Timing { arrival: row.arrival - start, departure: row.departure - start });
            // A stop's headsign holds for that stop only; then the trip's shows again.
            let text = match row.headsign() {
                0 if trip.headsign.is_empty() => terminus,
                0 => &*trip.headsign,
                index => &self.stop_headsigns[index],
            };
            if text != signs.last().map_or("", |sign| &sign.text) {
                signs.push(Headsign { from, text: text.into() });
            }
        }
        Outcome::Kept(Course {
            sequence: self.sequences.intern(calls.as_slice()),
            profile: self.profiles.intern(timings.as_slice()),
            headsigns: self.headsigns.intern(signs.as_slice()),
            stop_sequences: self.stop_sequences.intern(numbers.as_slice()),
            starts,
            lead,
        })
    }

    /// Sorts the rows by `stop_sequence` and then time. Of copies of one call, the earliest is kept.
    fn in_sequence<'r>(&self, rows: &'r mut [StopTime], log: &mut TripLog) -> &'r mut [StopTime] {
        if rows.is_sorted_by(|a, b| a.sequence < b.sequence) {
            return rows;
        }
        let content = |row: &StopTime| {
            let call = (row.stop, row.can_board(), row.can_alight());
            let rest = (row.distance.to_bits(), &self.stop_headsigns[row.headsign()], row.line);
            (row.arrival, row.departure, call, rest)
        };
        rows.sort_unstable_by(|a, b| {
            a.sequence.cmp(&b.sequence).then_with(|| content(a).cmp(&content(b)))
        });
        // Where every number repeats, the trip is listed twice, perhaps with other ids for the same
        // stops. Keeping both listings would weave them into a zigzag.
        let mut groups = rows.chunk_by(|a, b| a.sequence == b.sequence);
        let is_listed_twice = groups.clone().count() > 1 && groups.all(|group| group.len() > 1);
        let mut length = 1;
        for index in 1..rows.len() {
            let (row, kept) = (rows[index], rows[length - 1]);
            if row.sequence == kept.sequence {
                let is_copy = is_listed_twice || row.stop == kept.stop;
                let kind = if is_copy { codes::DUPLICATE_ID } else { codes::REPEATED_SEQUENCE };
                log.add(kind, row.line, || {
                    let (sequence, line) = (row.sequence, kept.line);
                    format!("stop_sequence {sequence} is also on line {line}, which is kept")
                });
                if is_copy {
                    continue;
                }
            }
            rows[length] = row;
            length += 1;
        }
        &mut rows[..length]
    }
}

/// Frequencies cost nothing here, but a query lays out every run of its date.
fn check_frequency_limit(courses: &Courses, reader: &Reader) -> Result<()> {
    let runs = |trip: &KeptTrip| {
        let repeated = trip.course.starts.iter().filter(|starts| starts.headway > 0);
        repeated.map(|starts| u64::from(starts.count)).sum::<u64>()
    };
    let repeated: Vec<_> = courses.trips.iter().filter(|trip| runs(trip) > 0).collect();
    let check = |what: &str, growth: limits::Growth, per_run: &dyn Fn(&KeptTrip) -> u64| {
        let limit = growth.limit(repeated.iter().map(|trip| per_run(trip)).sum());
        let amounts = repeated.iter().map(|trip| (runs(trip) * per_run(trip), &trip.id));
        let total: u64 = amounts.clone().map(|(amount, _)| amount).sum();
        let Some((most, id)) = amounts.max().filter(|_| total > limit) else { return Ok(()) };
        let cause = format!(
            "its rows expand to {} {what}, over the limit of {} for these trips; trip {} alone has {}\n  \
             check that headway_secs is in seconds, or keep fewer dates with --only-dates",
            grouped(total),
            grouped(limit),
            quoted(id),
            grouped(most)
        );
        Err(reader.error(FREQUENCIES, None, cause))
    };
    let calls = |trip: &KeptTrip| courses.sequences[trip.course.sequence as usize].len() as u64;
    check("stop events", limits::FREQUENCY_EVENTS, &calls)?;
    check("runs", limits::FREQUENCY_RUNS, &|_| 1)
}
