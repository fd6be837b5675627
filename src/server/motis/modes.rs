//! Its names for kinds of vehicle.

use stoop_model::text::quoted;

use super::asked::Asked;
use crate::{Error, Vehicle};

const TRAINS: [&str; 6] =
    ["HIGHSPEED_RAIL", "LONG_DISTANCE", "NIGHT_RAIL", "REGIONAL_RAIL", "SUBURBAN", "SUBWAY"];
const OTHERS: [&str; 8] =
    ["TRAM", "FERRY", "AIRPLANE", "BUS", "COACH", "FUNICULAR", "AERIAL_LIFT", "OTHER"];
/// These stand for no route of a timetable.
const WITHOUT_ROUTES: [&str; 10] = [
    "WALK",
    "BIKE",
    "RENTAL",
    "CAR",
    "HGV",
    "CAR_PARKING",
    "CAR_DROPOFF",
    "ODM",
    "RIDE_SHARING",
    "FLEX",
];

pub fn mode_of(route_type: i16) -> &'static str {
    match (route_type, Vehicle::of_route_type(route_type)) {
        (101, _) => "HIGHSPEED_RAIL",
        (102 | 103, _) => "LONG_DISTANCE",
        (105, _) => "NIGHT_RAIL",
        (109, _) => "SUBURBAN",
        (200..=299, _) => "COACH",
        (1100..=1199, _) => "AIRPLANE",
        (_, Vehicle::Tram) => "TRAM",
        (_, Vehicle::Subway | Vehicle::Monorail) => "SUBWAY",
        (_, Vehicle::Rail) => "REGIONAL_RAIL",
        (_, Vehicle::Bus | Vehicle::Trolleybus) => "BUS",
        (_, Vehicle::Ferry) => "FERRY",
        (_, Vehicle::CableTram | Vehicle::Funicular) => "FUNICULAR",
        (_, Vehicle::AerialLift) => "AERIAL_LIFT",
        (_, Vehicle::Other) => "OTHER",
    }
}

/// The modes that a parameter allows, by the names that answers have.
#[derive(Debug)]
pub struct Modes(Vec<&'static str>);

impl Modes {
    /// All of them, unless the parameter is given.
    pub fn asked(asked: &Asked, name: &str) -> Result<Self, Error> {
        let (all, mut modes) = ([&TRAINS[..], &OTHERS].concat(), Vec::new());
        for mode in asked.list(name).unwrap_or(vec!["TRANSIT"]) {
            match mode {
                "TRANSIT" => modes.extend(&all),
                "RAIL" => modes.extend(TRAINS),
                "METRO" => modes.push("SUBURBAN"),
                "REGIONAL_FAST_RAIL" => modes.push("REGIONAL_RAIL"),
                "CABLE_CAR" => modes.push("FUNICULAR"),
                "AREAL_LIFT" => modes.push("AERIAL_LIFT"),
                _ if WITHOUT_ROUTES.contains(&mode) => {}
                _ => {
                    let known = all.iter().find(|&&known| known == mode);
                    modes.push(*known.ok_or_else(|| {
                        Asked::refusal(name, format!("{} is no mode", quoted(mode)))
                    })?);
                }
            }
        }
        Ok(Self(modes))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn admits(&self, route_type: i16) -> bool {
        self.0.contains(&mode_of(route_type))
    }
}
