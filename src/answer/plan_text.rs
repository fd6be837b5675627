//! Plans and boards as text.

use std::fmt::{self, Display, Formatter};

use stoop_model::text::{Printable, counted};
use stoop_model::time::Seconds;

use super::board::{Board, Departure};
use super::plan::{Plan, Reason};
use super::text::{Local, alert_lines, clock, moved, roughly, vehicle};
use super::walks::Walks;

impl Reason {
    fn words(self) -> &'static str {
        match self {
            Self::Best => "best",
            Self::Faster => "faster",
            Self::FewerChanges => "fewer changes",
            Self::LessWalking => "less walking",
            Self::NoRide => "without a ride",
            Self::Later => "later",
            Self::Earlier => "earlier",
        }
    }
}

impl Display for Plan {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&counted(self.choices().len(), "journey"))?;
        self.notes().iter().try_for_each(|note| write!(f, "\nnote: {note}"))?;
        let mut walks = Walks::default();
        for choice in self.choices() {
            let reasons = Vec::from_iter(choice.reasons.iter().map(|reason| reason.words()));
            write!(f, "\n\n{} ({})", choice.journey.summary(), reasons.join(", "))?;
            choice.journey.write_legs(
                f,
                &choice.journey.details_with(&mut walks).expect("a plan has read its parts"),
            )?;
        }
        let cursors = [("earlier:", self.earlier()), ("later:", self.later())].into_iter();
        cursors.filter_map(|(side, cursor)| Some((side, cursor?))).enumerate().try_for_each(
            |(index, (side, cursor))| {
                write!(f, "{}\n{side:8} --cursor {cursor}", if index == 0 { "\n" } else { "" })
            },
        )
    }
}

/// What there is to say of a departure beside its time and its line.
fn remarks(departure: &Departure, names_stop: bool) -> Vec<String> {
    let leg = departure.leg();
    let delay = leg.scheduled_departure.duration_until(&leg.departure).as_secs() as Seconds;
    let live = match delay {
        _ if departure.is_cancelled() => Some("cancelled".into()),
        -59..60 => leg.realtime.then(|| "on time".into()),
        60.. => Some(format!("{} late", roughly(delay))),
        _ => Some(format!("{} early", roughly(-delay))),
    };
    let stop = names_stop.then(|| format!("from {}", Printable(leg.from.name)));
    let platform = moved("leaves from", &leg.from)
        .or(leg.from.platform.map(|code| format!("platform {}", Printable(code))));
    [stop, platform, live].into_iter().flatten().collect()
}

impl Display for Board {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let legs = Vec::from_iter(self.departures().iter().map(Departure::leg));
        let name = legs.first().map(|first| first.from.name).filter(|name| {
            legs.iter().all(|leg| leg.from.name.to_lowercase() == name.to_lowercase())
        });
        let at = name.map_or(String::new(), |name| format!(" at {}", Printable(name)));
        write!(
            f,
            "{}{at} from {}",
            counted(legs.len(), "departure"),
            self.from.strftime("%a %Y-%m-%d %H:%M")
        )?;
        self.notes().iter().try_for_each(|note| write!(f, "\nnote: {note}"))?;
        let mut alerts = Vec::new();
        for (departure, leg) in self.departures().iter().zip(&legs) {
            let (Some(ride), [start, _]) = (leg.ride, Local::ends(leg)) else { continue };
            let remarks = String::from_iter(
                remarks(departure, name.is_none()).iter().map(|remark| format!(", {remark}")),
            );
            write!(
                f,
                "\n  {:7} {} towards {}{remarks}",
                clock(&start.time, self.from.date()),
                vehicle(&ride),
                Printable(ride.headsign)
            )?;
            for alert in leg.from_alerts.iter().chain(&leg.alerts) {
                if !alerts.contains(alert) {
                    alerts.push(*alert);
                    alert_lines(alert).try_for_each(|line| write!(f, "\n  {:7}   {line}", ""))?;
                }
            }
        }
        Ok(())
    }
}
