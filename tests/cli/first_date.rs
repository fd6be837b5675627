//! The first date of a build that names none.

use crate::desk::Desk;
use crate::support::{Feed, assert_has};

/// Builds from feeds that each have some calendars with a number of trips, all long past. Returns
/// the first date and the standard error.
fn build(feeds: &[&[(&str, usize)]]) -> (String, String) {
    let (desk, mut arguments) = (Desk::empty(), "build --out n --shortcuts none".to_owned());
    for (number, calendars) in feeds.iter().enumerate() {
        let mut feed = Feed::new("Europe/Lisbon");
        feed.row("stops", "a,A,41.1,-8.6,0,\nb,B,41.2,-8.6,0,");
        feed.row("routes", "r,1,3");
        for (service, &(calendar, trips)) in calendars.iter().enumerate() {
            feed.row("calendar", format!("{service},{calendar}"));
            for trip in (0..trips).map(|trip| format!("{service}-{trip}")) {
                feed.row("trips", format!("{trip},r,{service}"));
                feed.row("stop_times", format!("{trip},1,a,8:00,8:00\n{trip},2,b,8:30,8:30"));
            }
        }
        feed.write(&desk.path(""), &format!("feed{number}"));
        arguments += &format!(" --gtfs feed{number}");
    }
    let ran = desk.stoop(&arguments);
    (desk.manifest("n")["statistics"]["date"].as_str().unwrap().into(), ran.err)
}

const BUSES: &[(&str, usize)] = &[("1,1,1,1,1,0,0,20100104,20121231", 50)];

#[test]
fn it_is_one_on_which_all_feeds_run_in_full() {
    // The small feed begins on a Saturday, more than a year later, and with a stray trip.
    let metro = [("1,1,1,1,1,1,1,20110604,20121231", 1), ("1,1,1,1,1,1,1,20110615,20121231", 4)];
    let (date, log) = build(&[BUSES, &metro[..1]]);
    assert!(date == "2011-06-06" && !log.contains("warning"), "{date}: {log}");
    assert_eq!(build(&[BUSES, &metro]).0, "2011-06-15");
}

#[test]
fn feeds_that_never_run_together_get_a_warning() {
    for calendar in ["1,1,1,1,1,1,1,20150101,20151231", "0,0,0,0,0,1,1,20100101,20121231"] {
        let (date, log) = build(&[BUSES, &[(calendar, 1)]]);
        assert_eq!(date, "2010-01-04");
        assert_has(&log, &["warning: there is no date on which all", "feed feed1", "--first-date"]);
    }
}
