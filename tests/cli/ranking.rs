//! Which feeds and which extract `stoop find` chooses.

use serde_json::Value;

use crate::catalogue::{Catalogue, around};
use crate::desk::{Desk, array};
use crate::support::{assert_has, real_data};

fn find(catalogue: &Catalogue) -> Value {
    let desk = Desk::empty();
    catalogue.write(&desk);
    desk.stoop("find ploverburg --catalogue catalogue --format json").json()
}

fn chosen(found: &Value) -> Vec<&str> {
    let feeds = array(&found["feeds"]).iter().filter(|feed| feed["chosen"] == true);
    let mut ids: Vec<_> = feeds.map(|feed| feed["id"].as_str().unwrap()).collect();
    ids.sort();
    ids
}

fn field<'a>(found: &'a Value, id: &str, name: &str) -> &'a str {
    array(&found["feeds"]).iter().find(|feed| feed["id"] == id).unwrap()[name].as_str().unwrap()
}

#[test]
fn a_local_box_beats_wide_ones_and_a_namesakes_name() {
    let mut catalogue = Catalogue::new();
    catalogue.feed("buses", around(0.1), &[]);
    catalogue.feed("trams", around(0.04), &[]);
    catalogue.feed("rail", around(2.0), &[]);
    catalogue.feed("stray", Some([0.0, -20.5, 40.0, 0.0]), &[]);
    catalogue.feed("abroad", around(12.0), &[("country", "LE"), ("name", "Aggregate")]);
    catalogue.feed("edge", Some([39.62, -20.1, 39.8, -19.9]), &[]);
    let namesake = [("town", "São Plover"), ("state", "East")];
    catalogue.feed("namesake", Some([44.0, -16.0, 44.2, -15.8]), &namesake);
    catalogue.feed("namesake without a box", None, &namesake);
    let found = find(&catalogue);
    assert_eq!(chosen(&found), ["buses", "trams"]);
    assert_eq!(array(&found["feeds"]).len(), 6);
    assert_has(field(&found, "stray", "reason"), &["nothing shows", "reaches 0,0"]);
    assert_has(field(&found, "edge", "reason"), &["beside the city"]);
}

#[test]
fn a_name_stands_in_for_a_box_that_is_missing_or_reaches_zero() {
    let mut catalogue = Catalogue::new();
    catalogue.city("Suburbia", "", [39.55, -20.05], "AT", 20_000);
    catalogue.feed("boxless", None, &[("town", "City of Ploverburg")]);
    catalogue.feed("zeroes", Some([0.0; 4]), &[("town", "Suburbia")]);
    catalogue.feed("stray", Some([0.0, -20.1, 39.6, 0.0]), &[("provider", "Sao Plover Trams")]);
    catalogue.feed("code", None, &[("town", "SPL")]);
    catalogue.feed("abroad", None, &[("town", "São Plover"), ("country", "LE")]);
    catalogue.feed("realtime", None, &[("town", "São Plover"), ("url", "https://a.invalid/tu.pb")]);
    // It shows where the state is.
    catalogue.feed("edge", Some([39.62, -20.1, 39.8, -19.9]), &[]);
    assert_eq!(chosen(&find(&catalogue)), ["boxless", "stray", "zeroes"]);
}

#[test]
fn an_inactive_feed_is_chosen_only_if_it_names_the_city_or_no_active_one_covers_it() {
    let mut catalogue = Catalogue::new();
    catalogue.feed("old", around(0.1), &[("status", "inactive")]);
    catalogue.feed("lift", around(0.03), &[]);
    assert_eq!(chosen(&find(&catalogue)), ["lift", "old"]);
    catalogue.feed("new", around(0.15), &[]);
    assert_eq!(chosen(&find(&catalogue)), ["lift", "new"]);
    catalogue.feed("Metro de São Plover", around(0.05), &[("status", "inactive")]);
    assert_eq!(chosen(&find(&catalogue)), ["Metro de São Plover", "lift", "new"]);
}

#[test]
fn the_main_operators_other_feeds_come_with_it() {
    let mut catalogue = Catalogue::new();
    let (operator, outskirts) = (("provider", "Plover Transport"), [39.6, -20.1, 39.7, -19.9]);
    catalogue.feed("metro", around(0.1), &[operator]);
    catalogue.feed("north", Some(outskirts), &[operator, ("name", "North")]);
    catalogue.feed("other", Some([39.3, -20.1, 39.4, -19.9]), &[]);
    let found = find(&catalogue);
    assert_eq!(chosen(&found), ["metro", "north"]);
    assert_eq!(field(&found, "north", "name"), "plover-transport-north");
}

#[test]
fn without_a_local_feed_a_few_wide_ones_are_tried_unless_one_is_convincing() {
    let mut catalogue = Catalogue::new();
    catalogue.feed("a", around(9.0), &[("url", "https://a.invalid/greater_sao_plover_gtfs.zip")]);
    catalogue.feed("portal", around(8.0), &[("url", "https://sao-plover.invalid/gtfs.zip")]);
    assert_eq!(chosen(&find(&catalogue)), ["a"]);
    for (id, degrees) in [("coaches", 1.0), ("b", 1.2), ("c", 1.5), ("d", 2.0)] {
        catalogue.feed(id, around(degrees), &[]);
    }
    assert_eq!(chosen(&find(&catalogue)), ["b", "c", "d"]);
    let mut with_state = catalogue.clone();
    with_state.extract("Westmark (with its isles)", &[[38.0, -22.0], [38.0, -18.0], [42.0, -20.0]]);
    with_state.feed("Westmark Transit", around(2.5), &[]);
    assert_eq!(chosen(&find(&with_state)), ["Westmark Transit"]);
    catalogue.feed("ours", around(1.8), &[("town", "São Plover")]);
    assert_eq!(chosen(&find(&catalogue)), ["ours"]);
}

#[test]
fn redirects_are_followed_through_chains_forks_and_circles() {
    let mut catalogue = Catalogue::new();
    let moved = |to| [("status", "deprecated"), ("redirect", to), ("town", "São Plover")];
    catalogue.feed("first", around(0.1), &moved("second"));
    catalogue.feed("second", None, &[("status", "deprecated"), ("redirect", "gone|first|last")]);
    catalogue.feed("ended", around(0.1), &moved(""));
    catalogue.feed("last", around(6.0), &[]);
    catalogue.feed("other", around(5.0), &[]);
    let found = find(&catalogue);
    assert_eq!((chosen(&found), array(&found["feeds"]).len()), (vec!["last"], 2));
    assert_has(field(&found, "last", "reason"), &["filed under the city"]);
}

#[test]
fn a_repeat_is_left_out_and_a_key_is_avoided() {
    let mut catalogue = Catalogue::new();
    let copy = ("copy", "https://copies.invalid/latest.zip");
    catalogue.feed("buses", around(0.1), &[("town", "São Plover")]);
    catalogue.feed("same box", around(0.101), &[("town", "São Plover"), ("key", "1"), copy]);
    catalogue.feed("same name", around(0.11), &[("provider", "Buses")]);
    catalogue.feed("same address", around(0.2), &[("url", "http://www.feeds.invalid/buses.zip")]);
    catalogue.feed("locked", around(0.15), &[("key", "2")]);
    catalogue.feed("copied", around(0.07), &[("key", "2"), copy]);
    let found = find(&catalogue);
    assert_eq!(chosen(&found), ["buses", "copied"]);
    for id in ["same box", "same name", "same address"] {
        assert_has(field(&found, id, "reason"), &["repeats buses"]);
    }
    assert_has(field(&found, "locked", "reason"), &["needs a key"]);
    assert_eq!(field(&found, "copied", "url"), copy.1);
}

#[test]
fn a_national_feed_fills_in_wherever_it_is_filed() {
    let mut catalogue = Catalogue::new();
    catalogue.extract("Lemuria", &[[20.0, -40.0], [20.0, -30.0], [30.0, -35.0]]);
    catalogue.feed("ours", around(14.0), &[("name", "Atlantis aggregate"), ("country", "LE")]);
    catalogue.feed("theirs", around(12.0), &[("name", "Lemuria aggregate")]);
    catalogue.feed("airport shuttle", around(0.1), &[]);
    let found = find(&catalogue);
    assert_eq!(chosen(&found), ["airport shuttle", "ours"]);
    assert_eq!(found["area"], "39.36,-20.18..39.64,-19.82");
    // It has the centre in its middle, but neither the city's name nor all of its ground.
    catalogue.feed("suburban", around(0.05), &[]);
    assert!(chosen(&find(&catalogue)).contains(&"ours"));
    // The area grows to hold the whole of a local feed.
    catalogue.feed("buses", around(0.25), &[]);
    let found = find(&catalogue);
    assert!(!chosen(&found).contains(&"ours"));
    assert_eq!(found["area"], "39.25,-20.25..39.75,-19.75");
}

#[test]
fn the_extract_is_the_smallest_whose_outline_holds_the_people() {
    let mut catalogue = Catalogue::new();
    catalogue.feed("buses", around(0.1), &[]);
    let extract = |catalogue: &Catalogue| find(catalogue)["extract"].clone();
    // Its box holds the city, and its outline does not.
    catalogue.extract("Coast", &[[39.3, -20.2], [39.3, -19.9], [39.6, -20.2]]);
    assert_eq!(extract(&catalogue)["id"], "atlantis");
    catalogue.extract("West", &[[39.0, -21.0], [39.0, -19.98], [40.0, -19.98], [40.0, -21.0]]);
    assert_eq!(extract(&catalogue)["id"], "west");

    // Neither a small suburb over the border nor a city abroad is worth the whole country.
    catalogue.city("Eastbank", "", [39.5, -19.9], "AT", 20_000);
    catalogue.city("Twin", "", [39.45, -19.9], "LE", 500_000);
    let west = extract(&catalogue);
    assert_has(west["reason"].as_str().unwrap(), &["lacks Twin, Eastbank"]);
    assert_eq!(
        [&west["id"], &west["larger_url"]],
        ["west", "https://extracts.invalid/atlantis.osm.pbf"]
    );
    let mut halved = catalogue.clone();
    halved.city("East Plover", "", [39.52, -19.95], "AT", 140_000);
    assert_eq!(extract(&halved)["id"], "atlantis");
    catalogue.extract("Both", &[[39.0, -21.0], [39.0, -19.0], [40.0, -19.0], [40.0, -21.0]]);
    assert_eq!(extract(&catalogue)["id"], "both");
}

#[test]
fn an_area_can_cross_the_date_line_and_a_place_can_lack_an_extract() {
    let (desk, mut catalogue) = (Desk::empty(), Catalogue::new());
    catalogue.city("Dateline", "", [-17.0, 179.99], "AT", 15_000);
    catalogue.feed("buses", Some([-17.05, 179.9, -16.95, 180.0]), &[]);
    catalogue.write(&desk);
    let ran = desk.stoop("find dateline --catalogue catalogue --out city.toml");
    assert_has(&ran.ok(), &["no extract holds the place"]);
    let settings = stoop_pipeline::city::read(&desk.path("city.toml")).unwrap();
    assert_eq!(settings.reading.area.unwrap().to_string(), "-17.08,179.9..-16.92,-179.93");
    assert_eq!(settings.osm, None);
}

/// Each city with its main feeds and its extract, model-labelled from the catalogues' rows.
const REAL: &[(&str, &str, &str)] = &[
    ("Helsinki", "mdb-865", "finland"),
    ("Berlin", "mdb-782", "brandenburg"),
    ("Dublin", "mdb-2635 mdb-2638 mdb-2639", "ireland-and-northern-ireland"),
    ("Toronto", "mdb-732", "ontario"),
    ("Brussels", "mdb-1088", "belgium"),
    ("Portland", "mdb-247", "us/oregon"),
    ("Halifax", "mdb-734", "nova-scotia"),
    ("Heidelberg", "mdb-777", "karlsruhe-regbez"),
    ("Porto", "mdb-2148 mdb-2357", "portugal"),
    ("Wien", "mdb-648", "austria"),
    ("Bordeaux", "tdg-83024", "aquitaine"),
    ("Krakow", "mdb-1270 mdb-1326", "malopolskie"),
    ("Chicago", "mdb-389", "us/illinois"),
    ("Madison", "mdb-394", "us/wisconsin"),
    ("São Paulo", "mdb-8", "sudeste"),
    ("Santiago", "mdb-2450", "chile"),
    ("Adelaide", "mdb-660", "australia"),
    ("Nairobi", "mdb-1815", "kenya"),
    ("Kumamoto", "jbda-sankobus-sankobus jbda-kumamoto-shiden-kumamotoshiden", "kyushu"),
    ("Amsterdam", "mdb-1077", "noord-holland"),
    ("Oslo", "mdb-1078", "norway"),
    ("Geneva", "mdb-2898", "switzerland"),
    ("Cottbus", "mdb-782", "brandenburg"),
    ("Cork", "mdb-2636", "ireland-and-northern-ireland"),
    ("Sydney", "mdb-2449", "australia"),
];

#[test]
#[ignore = "needs STOOP_DATA"]
fn real_cities_get_their_main_feeds_and_a_fitting_extract() {
    let folder = real_data().join("catalogue");
    let desk = Desk::empty();
    let find =
        |city| desk.stoop(&format!("find {city} --catalogue '{}' --format json", folder.display()));
    for (city, feeds, extract) in REAL {
        let found = find(*city).json();
        let chosen = chosen(&found);
        assert!(feeds.split(' ').all(|id| chosen.contains(&id)), "{city}: {chosen:?}");
        assert_eq!(found["extract"]["id"], *extract, "{city}");
        // These two have boxes over most of Europe.
        let is_stray = |id: &&str| ["mdb-1077", "mdb-1078"].contains(id) && id != feeds;
        assert!(!chosen.iter().any(is_stray), "{city}: {chosen:?}");
    }
    find("Helsinik").fails(1, &["perhaps Helsinki"]);
    find("Pyongyang").fails(1, &["no usable feed"]);
}
