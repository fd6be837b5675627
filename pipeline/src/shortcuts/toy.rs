//! A [`Toy`] as the steps of the search take it, for the unit tests.

use stoop_fixtures::toy::{DATE, STOPS, Toy};
use stoop_model::core::Core;
use stoop_model::hierarchy::Hierarchy;
use stoop_model::rulebook::Rulebook;
use stoop_model::terms::Terms;
use stoop_model::time::{DAY, Direction, NEVER};

use super::day::RideDay;
use super::setting::Setting;
use crate::progress::Progress;

pub fn hierarchy(toy: &Toy) -> Hierarchy {
    crate::hierarchy::contract(&toy.streets(), STOPS, Progress::Silent)
}

pub fn day(toy: &Toy) -> RideDay {
    let rulebook = Rulebook::of_old(&toy.timetable);
    let walks = rulebook.walks(&Core::new(&hierarchy(toy), STOPS, Direction::Forward));
    let terms = Terms {
        timetable: &toy.timetable,
        updates: None,
        rulebook: &rulebook,
        walks: &walks,
        stops: STOPS,
        change_time: 0,
        max_walk: NEVER,
        max_duration: DAY,
        wheelchair: None,
    };
    RideDay::new(&terms, DATE)
}

pub fn setting(toy: &Toy) -> Setting {
    Setting::new(&day(toy), &hierarchy(toy))
}
