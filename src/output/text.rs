//! Answers as itineraries that a person can follow.

use std::fmt::{self, Display, Formatter};

use jiff::civil::Date;
use jiff::{ToSpan, ZonedDateTime};
use stoop_model::text::{Printable, counted, duration};
use stoop_model::time::{Seconds, days_between};

use crate::answer::Answer;
use crate::journey::Journey;
use crate::leg::Location;
use crate::transfer_mode::TransferMode;

/// A time to the minute, with the days from `date` if there are any.
fn clock(time: &ZonedDateTime, date: Date) -> String {
    let clock = time.strftime("%H:%M");
    match days_between(date, time.date()) {
        0 => clock.to_string(),
        days => format!("{clock}{days:+}"),
    }
}

/// Whole minutes, unless that would hide the duration altogether.
fn roughly(seconds: Seconds) -> String {
    duration(if seconds < 60 { seconds } else { (seconds + 30) / 60 * 60 })
}

fn named(location: &Location) -> String {
    match (location.stop_id, location.platform) {
        (None, _) => format!("{:.5},{:.5}", location.lat, location.lon),
        (_, Some(platform)) => {
            format!("{}, platform {}", Printable(location.name), Printable(platform))
        }
        (_, None) => Printable(location.name).to_string(),
    }
}

impl Display for Journey {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (departure, arrival) = self.times();
        let date = self.departure().date();
        let mode = self.transfer_mode();
        let walking = self.walk_seconds() as Seconds;
        write!(
            f,
            "{} {} to {}: {}, {}, {} {}",
            date.strftime("%a %Y-%m-%d"),
            clock(&self.departure(), date),
            clock(&self.arrival(), date),
            roughly(arrival - departure),
            counted(self.rides(), "ride"),
            if walking == 0 && mode == TransferMode::Walk { "no".into() } else { roughly(walking) },
            if mode == TransferMode::Walk { "walking".into() } else { format!("by {mode}") },
        )?;
        if self.stages.is_empty() {
            return write!(f, "\n  the origin is the destination");
        }
        let mut there_since: Option<ZonedDateTime> = None;
        for (stage, leg) in self.stages.iter().zip(self.legs()) {
            match there_since.replace(leg.arrival.clone()) {
                None => write!(f, "\n  {:7} {}", clock(&leg.departure, date), named(&leg.from))?,
                Some(since) if since.saturating_add(1.minute()) <= leg.departure => {
                    let wait = since.duration_until(&leg.departure).as_secs() as Seconds;
                    write!(f, "\n  {:7}   wait {}", "", roughly(wait))?;
                }
                Some(_) => {}
            }
            let time = roughly(stage.arrival - stage.departure);
            match leg.ride.zip(stage.seat) {
                None => write!(f, "\n  {:7}   {mode} {time}", "")?,
                Some((ride, seat)) => write!(
                    f,
                    "\n  {:7}   {} {} towards {}, {}, {time}",
                    clock(&leg.departure, date),
                    ride.vehicle.name().replace('_', " ").replace("other", "line"),
                    Printable(ride.route_name),
                    Printable(ride.headsign),
                    counted(seat.alight - seat.board, "stop"),
                )?,
            }
            write!(f, "\n  {:7} {}", clock(&leg.arrival, date), named(&leg.to))?;
        }
        Ok(())
    }
}

impl Display for Answer {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{} by {}", counted(self.journeys().len(), "journey"), self.algorithm())?;
        self.notes().iter().try_for_each(|note| write!(f, "\nnote: {note}"))?;
        self.journeys().iter().try_for_each(|journey| write!(f, "\n\n{journey}"))
    }
}
