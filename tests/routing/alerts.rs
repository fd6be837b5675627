//! Service alerts reach the legs and stops that they name.

use stoop::{Algorithm, Answer};
use stoop_fixtures::realtime::{Alert, Message, Selector};

use crate::support::assert_has;
use crate::town::{Town, unix};

/// The answer for two rides, with a change at `S1`.
fn answer(alerts: impl IntoIterator<Item = Alert>, language: Option<&str>) -> Answer {
    let town = Town::new()
        .station("S", &["S1"])
        .trip("1", "A 8:00, S1 8:10")
        .trip("2", "S1 8:20, C 8:30")
        .build();
    let town = town.informed(alerts.into_iter().fold(Message::at(unix("7:00")), Message::alert));
    town.query("A", "C", "8:00")
        .with(|query| language.into_iter().fold(query, stoop::Query::language))
        .answer()
        .unwrap()
}

#[test]
fn an_alert_shows_where_and_when_all_of_a_selector_holds() {
    let (any, about) = (Selector::default, |header, selector| {
        Alert::default().header(header, "").informs(selector)
    });
    let alerts = [
        about("line", any().route_id("t1")),
        about("trip", any().trip_id("t2").start_date("20300109")),
        about("buses", any().route_type(3)),
        about("station", any().stop_id("S")),
        about("line there", any().stop_id("S1").route_id("t2")),
        about("now", any().stop_id("C")).active(unix("8:25"), unix("8:35")),
        about("over", any().stop_id("C")).active(unix("7:00"), unix("8:30")),
        about("tomorrow", any().trip_id("t2").start_date("20300110")),
        about("trams", any().route_type(0)),
        about("elsewhere", any().stop_id("Atlantis")),
    ];
    let answer = answer(alerts, None);
    let headers = |alerts: Vec<stoop::Alert>| {
        Vec::from_iter(alerts.iter().filter_map(|alert| alert.header)).join(", ")
    };
    let found = Vec::from_iter(
        answer.journeys()[0]
            .legs()
            .map(|leg| [leg.from_alerts, leg.alerts, leg.to_alerts].map(headers)),
    );
    assert_eq!(
        found,
        [["", "line, buses", "station"], ["station, line there", "trip, buses", "now"]]
    );
    assert_eq!(answer.algorithm(), Algorithm::UbmRaptor, "an alert changes no time");
    assert_eq!(answer.to_string().matches("alert: buses").count(), 1);
}

#[test]
fn an_alert_is_in_the_language_asked_for_or_else_in_the_nearest() {
    let alert = Alert::default()
        .informs(Selector::default().route_id("t1"))
        .cause(4)
        .effect(2)
        .severity_level(3);
    let alert = alert
        .header("Streik", "")
        .header("<b>Strike</b>", "en-html")
        .header("Strike", "en-GB")
        .header("Grève", "fr");
    for (asked, expected) in
        [(None, "Streik"), (Some("FR"), "Grève"), (Some("en-US"), "Strike"), (Some("nl"), "Strike")]
    {
        let answer = answer([alert.clone()], asked);
        let shown = answer.journeys()[0].legs().next().unwrap().alerts[0];
        assert_eq!(
            [shown.header.unwrap(), shown.cause, shown.effect, shown.severity],
            [expected, "strike", "reduced_service", "warning"]
        );
    }
}

#[test]
fn an_alert_cannot_steer_a_terminal_or_forge_a_line() {
    let alert = Alert::default()
        .informs(Selector::default().stop_id("A"))
        .header("Lift\x1b[2J out", "")
        .description("Use\n  08:00 stairs", "");
    let text = answer([alert], None).to_string();
    assert_has(&text, &["alert: Lift", "Use 08:00 stairs"]);
    assert!(!text.contains('\x1b'));
}
