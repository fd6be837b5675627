//! A [`Toy`] as the steps of the search take it, for the unit tests.

use stoop_fixtures::toy::{DATE, STOPS, Toy};
use stoop_model::hierarchy::Hierarchy;
use stoop_model::time::DAY;

use super::day::RideDay;
use super::setting::Setting;
use crate::progress::Progress;

pub fn hierarchy(toy: &Toy) -> Hierarchy {
    crate::hierarchy::contract(&toy.streets(), STOPS, Progress::Silent)
}

pub fn day(toy: &Toy) -> RideDay {
    RideDay::new(&toy.timetable, DATE, DAY)
}

pub fn setting(toy: &Toy) -> Setting {
    Setting::new(&day(toy), &hierarchy(toy), toy.rules())
}
