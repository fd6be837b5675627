//! Answers as itineraries that a person can follow.

use std::fmt::{self, Display, Formatter};

use jiff::civil::Date;
use jiff::tz::TimeZone;
use jiff::{ToSpan, ZonedDateTime};
use stoop_model::text::{Printable, counted, duration};
use stoop_model::time::{Seconds, days_between};

use super::alert::Alert;
use super::details::LegDetails;
use super::journey::Journey;
use super::leg::{Leg, Location, Ride};
use super::set::Answer;
use crate::request::TransferMode;
use crate::street::WalkStep;

/// A time to the minute, with the days from `date` if there are any.
pub(super) fn clock(time: &ZonedDateTime, date: Date) -> String {
    let clock = time.strftime("%H:%M");
    match days_between(date, time.date()) {
        0 => clock.to_string(),
        days => format!("{clock}{days:+}"),
    }
}

/// Whole minutes, unless that would hide the duration altogether.
pub(super) fn roughly(seconds: Seconds) -> String {
    duration(if seconds < 60 { seconds } else { (seconds + 30) / 60 * 60 })
}

fn named(location: &Location) -> String {
    match (location.stop_id, location.platform) {
        (None, _) if matches!(location.name, "origin" | "destination") => {
            format!("{:.5},{:.5}", location.lat, location.lon)
        }
        (_, Some(platform)) => {
            format!("{}, platform {}", Printable(location.name), Printable(platform))
        }
        (_, None) => Printable(location.name).to_string(),
    }
}

fn distance(metres: u32) -> String {
    if metres < 995 {
        format!("{} m", (metres + 5).max(10) / 10 * 10)
    } else {
        format!("{:.1} km", f64::from(metres) / 1000.0)
    }
}

fn direction(step: &WalkStep) -> String {
    let street =
        step.street.map_or("a way without a name".into(), |name| Printable(name).to_string());
    let way = match step.turn {
        "start" => format!("{} along", step.heading),
        "straight" => "straight on along".into(),
        turn => format!("{} into", turn.replace('_', " ")),
    };
    format!("{way} {street}, {}", distance(step.metres))
}

/// A time at a place, on that place's clocks.
pub(super) struct Local<'a> {
    pub time: ZonedDateTime,
    place: Location<'a>,
    /// The place's zone, if its clocks then differ from the network's.
    other_zone: Option<&'a str>,
}

impl<'a> Local<'a> {
    /// The start and the end of a leg. A coordinate is taken to be in the zone of the other end.
    pub fn ends(leg: &Leg<'a>) -> [Self; 2] {
        [(&leg.departure, leg.from, leg.to), (&leg.arrival, leg.to, leg.from)].map(
            |(stated, place, other)| {
                let name = place.time_zone.or(other.time_zone);
                let zone = name.and_then(|name| TimeZone::get(name).ok());
                let time = zone.map_or(stated.clone(), |zone| stated.with_time_zone(zone));
                Self { other_zone: name.filter(|_| time.offset() != stated.offset()), time, place }
            },
        )
    }

    fn line(&self, date: Date) -> String {
        let zone = self.other_zone.map_or(String::new(), |zone| format!(" ({zone})"));
        format!("{:7} {}{zone}", clock(&self.time, date), named(&self.place))
    }
}

/// The kind of vehicle and the line, with the trip's own name unless that repeats another.
pub(super) fn vehicle(ride: &Ride) -> String {
    let kind = ride.vehicle.name().replace('_', " ").replace("other", "line");
    let trip = ride.trip_short_name.filter(|name| ![ride.route_name, ride.headsign].contains(name));
    let trip = trip.map_or(String::new(), |name| format!(" ({})", Printable(name)));
    format!("{kind} {}{trip}", Printable(ride.route_name))
}

/// The line's long name and who runs it, as far as they add to [`vehicle`].
fn background(ride: &Ride) -> Option<String> {
    let long_name = ride.route_long_name.filter(|&name| name != ride.route_name).map(String::from);
    let parts: Vec<_> = long_name
        .into_iter()
        .chain(ride.agency_name.map(|name| format!("run by {name}")))
        .collect();
    (!parts.is_empty()).then(|| Printable(parts.join(", ")).to_string())
}

/// How a ride keeps to its timetable, if live data says.
fn punctuality(leg: &Leg, [start, end]: [&Local; 2], date: Date) -> Option<String> {
    let keeping = |expected: &Local, due: &ZonedDateTime| {
        let delay = due.duration_until(&expected.time).as_secs() as Seconds;
        let due = clock(&due.with_time_zone(expected.time.time_zone().clone()), date);
        match delay {
            -59..60 => "on time".into(),
            60.. => format!("{} late (due {due})", roughly(delay)),
            _ => format!("{} early (due {due})", roughly(-delay)),
        }
    };
    let [leaves, arrives] =
        [keeping(start, &leg.scheduled_departure), keeping(end, &leg.scheduled_arrival)];
    let times =
        if leaves == arrives { leaves } else { format!("leaves {leaves}, arrives {arrives}") };
    match leg.ride?.added {
        true if leg.realtime => Some(format!("live: an added trip, {times}")),
        true => Some("live: an added trip".into()),
        false => leg.realtime.then(|| format!("live: {times}")),
    }
}

/// Says that a ride calls somewhere else than it should.
pub(super) fn moved(verb: &str, stop: &Location) -> Option<String> {
    let usual = stop.scheduled_stop_id?;
    Some(match (stop.platform, stop.scheduled_platform) {
        (Some(now), Some(usual)) if now != usual => {
            format!("changed platform: {verb} {}, not {}", Printable(now), Printable(usual))
        }
        _ => format!("changed stop: {verb} {}, not stop:{}", named(stop), Printable(usual)),
    })
}

/// Each text of an alert as one line.
pub(super) fn alert_lines(alert: &Alert) -> impl Iterator<Item = String> {
    let texts =
        [alert.header, alert.description.filter(|&text| Some(text) != alert.header), alert.url];
    texts.into_iter().flatten().enumerate().map(|(index, text)| {
        let line = Printable(text.split_whitespace().collect::<Vec<_>>().join(" "));
        format!("{:6} {line}", if index == 0 { "alert:" } else { "" })
    })
}

impl Journey {
    /// The local date of the departure, and the local times of both ends. They have their zones if
    /// either is not on the network's clock.
    fn heading(&self) -> (Date, [String; 2]) {
        let (Some(first), Some(last)) = (self.legs().next(), self.legs().next_back()) else {
            let date = self.departure().date();
            return (date, [self.departure(), self.arrival()].map(|time| clock(&time, date)));
        };
        let ([start, _], [_, end]) = (Local::ends(&first), Local::ends(&last));
        let (date, differs) = (start.time.date(), start.other_zone.or(end.other_zone).is_some());
        let shown = |Local { time, .. }| match differs {
            true => format!("{} {}", clock(&time, date), time.strftime("%Z")),
            false => clock(&time, date),
        };
        (date, [start, end].map(shown))
    }

    pub(super) fn summary(&self) -> String {
        let (date, [leaves, arrives]) = self.heading();
        let mode = self.transfer_mode();
        let walking = self.walk_seconds() as Seconds;
        let on_streets = match mode {
            TransferMode::Walk if walking == 0 => "no walking".into(),
            TransferMode::Walk => format!("{} walking", roughly(walking)),
            TransferMode::Bike | TransferMode::Scooter | TransferMode::Wheelchair => {
                format!("{} by {mode}", roughly(walking))
            }
        };
        format!(
            "{} {leaves} to {arrives}: {}, {}, {on_streets}",
            date.strftime("%a %Y-%m-%d"),
            roughly(self.arrives() - self.leaves()),
            counted(self.rides(), "ride"),
        )
    }

    /// Each leg on lines of its own, with its length and its directions if it has `details`.
    pub(super) fn write_legs(&self, f: &mut Formatter<'_>, details: &[LegDetails]) -> fmt::Result {
        let ((date, _), mode) = (self.heading(), self.transfer_mode());
        if self.raw_legs.is_empty() {
            return write!(f, "\n  the origin is the destination");
        }
        let mut there_since: Option<ZonedDateTime> = None;
        let mut told: Vec<Alert> = Vec::new();
        let is_transfer = |index: usize| 0 < index && index + 1 < self.raw_legs.len();
        for (index, (raw, leg)) in self.raw_legs.iter().zip(self.legs()).enumerate() {
            let [start, end] = Local::ends(&leg);
            match there_since.replace(leg.arrival.clone()) {
                None => write!(f, "\n  {}", start.line(date))?,
                Some(_) if raw.seat.is_some_and(|seat| seat.stays_seated) => {
                    write!(f, "\n  {:7}   stay on board: the vehicle goes on as", "")?
                }
                Some(since) if since.saturating_add(1.minute()) <= leg.departure => {
                    let wait = since.duration_until(&leg.departure).as_secs() as Seconds;
                    write!(f, "\n  {:7}   wait {}", "", roughly(wait))?;
                }
                Some(_) => {}
            }
            let time = roughly(raw.arrival - raw.departure);
            match leg.ride.zip(raw.seat) {
                None if raw.arrival == raw.departure && is_transfer(index) => {
                    write!(f, "\n  {:7}   change", "")?
                }
                None => {
                    write!(f, "\n  {:7}   {mode} {time}", "")?;
                    details
                        .get(index)
                        .iter()
                        .try_for_each(|own| write!(f, ", {}", distance(own.metres)))?;
                    let steps = details.get(index).map_or(&[][..], |own| &own.steps);
                    let is_told =
                        steps.iter().any(|step| step.street.is_some() && step.metres >= 30);
                    steps
                        .iter()
                        .filter(|_| is_told)
                        .try_for_each(|step| write!(f, "\n  {:7}     {}", "", direction(step)))?;
                }
                Some((ride, seat)) => {
                    write!(
                        f,
                        "\n  {:7}   {} towards {}, {}, {time}",
                        clock(&start.time, date),
                        vehicle(&ride),
                        Printable(ride.headsign),
                        counted(self.context.halts(seat).count() - 1, "stop"),
                    )?;
                    let is_unknown =
                        mode == TransferMode::Wheelchair && ride.wheelchair_accessible.is_none();
                    let remarks = [
                        background(&ride),
                        punctuality(&leg, [&start, &end], date),
                        moved("leaves from", &leg.from),
                        moved("arrives at", &leg.to),
                        ride.guaranteed_transfer
                            .then(|| "guaranteed transfer: it waits for the ride before".into()),
                        is_unknown.then(|| "wheelchair access is unknown".into()),
                    ];
                    remarks
                        .iter()
                        .flatten()
                        .try_for_each(|line| write!(f, "\n  {:7}     {line}", ""))?;
                }
            }
            for alert in [&leg.from_alerts, &leg.alerts, &leg.to_alerts].into_iter().flatten() {
                if !told.contains(alert) {
                    told.push(*alert);
                    alert_lines(alert).try_for_each(|line| write!(f, "\n  {:7}     {line}", ""))?;
                }
            }
            write!(f, "\n  {}", end.line(date))?;
        }
        Ok(())
    }
}

impl Display for Journey {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.summary())?;
        self.write_legs(f, &[])
    }
}

impl Display for Answer {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{} by {}", counted(self.journeys().len(), "journey"), self.algorithm())?;
        self.notes().iter().try_for_each(|note| write!(f, "\nnote: {note}"))?;
        self.journeys().iter().try_for_each(|journey| write!(f, "\n\n{journey}"))
    }
}
