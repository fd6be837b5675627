//! Plans, boards and trips as JSON. They have all that a journey has, and more.

use serde::{Serialize, Serializer};

use super::board::{Board, Departure};
use super::details::{Halt, LegDetails};
use super::geojson::Feature;
use super::json::{JourneyJson, LegJson, LocationJson, TimeJson, encode};
use super::leg::Leg;
use super::plan::{Choice, Plan, Reason};
use super::walks::Walks;
use crate::street::WalkStep;

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema), schemars(inline))]
struct Heading<'a> {
    /// The algorithm that ran.
    algorithm: &'a str,
    /// What the reader should know, such as why there is no journey.
    notes: &'a [String],
    /// The cursor for the journeys before these, if there may be any.
    earlier: Option<String>,
    /// The same for those after them.
    later: Option<String>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema), schemars(rename = "Plan"))]
pub struct PlanJson<'a> {
    #[serde(flatten)]
    heading: Heading<'a>,
    /// In order of departure.
    journeys: Vec<ChoiceJson<'a>>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema), schemars(inline))]
struct Verdict<'a> {
    /// Whether it costs least for the requested time.
    best: bool,
    /// Why it is there.
    reasons: &'a [Reason],
    /// Its arrival counted from the requested time, plus the price of its walking and its rides.
    cost_seconds: i64,
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema), schemars(rename = "Choice"))]
struct ChoiceJson<'a> {
    #[serde(flatten)]
    verdict: Verdict<'a>,
    #[serde(flatten)]
    journey: JourneyJson<'a, FullLegJson<'a>>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema), schemars(inline))]
struct DescribedLeg<'a> {
    #[serde(flatten)]
    leg: LegJson<'a>,
    /// Its length along its line.
    distance_metres: u32,
    /// The calls of a ride, with both ends.
    stops: Vec<HaltJson<'a>>,
    /// The directions for a walk.
    steps: Vec<WalkStep<'a>>,
    /// What /v1/trip calls the run of a ride.
    trip: Option<String>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema), schemars(rename = "FullLeg"))]
pub struct FullLegJson<'a> {
    #[serde(flatten)]
    described: DescribedLeg<'a>,
    /// Its line, as pairs of longitude and latitude.
    shape: Vec<[f64; 2]>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema), schemars(rename = "Halt"))]
struct HaltJson<'a> {
    #[serde(flatten)]
    location: LocationJson<'a>,
    arrival: TimeJson,
    departure: TimeJson,
    scheduled_arrival: TimeJson,
    scheduled_departure: TimeJson,
    /// Whether live data predicts its times.
    realtime: bool,
    /// Whether live data says that the vehicle does not stop here.
    cancelled: bool,
}

/// A feature collection with a line for each leg of a plan.
#[derive(Debug, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
pub struct PlanMap<'a> {
    r#type: &'static str,
    #[serde(flatten)]
    heading: Heading<'a>,
    features: Vec<Feature<Vec<[f64; 2]>, PlannedLeg<'a>>>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
struct PlannedLeg<'a> {
    /// The index of the journey.
    journey: usize,
    /// The index of the leg in its journey.
    leg: usize,
    #[serde(flatten)]
    verdict: Verdict<'a>,
    #[serde(flatten)]
    described: DescribedLeg<'a>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema), schemars(rename = "Board"))]
pub struct BoardJson<'a> {
    /// What the reader should know, such as why there is no departure.
    notes: &'a [String],
    /// In order of their expected times.
    departures: Vec<DepartureJson<'a>>,
}

/// The ride from the stop to the vehicle's last.
#[derive(Debug, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema), schemars(rename = "Departure"))]
struct DepartureJson<'a> {
    #[serde(flatten)]
    leg: LegJson<'a>,
    /// Whether live data says that it does not run, or does not stop here.
    cancelled: bool,
    /// What /v1/trip calls its run.
    trip: String,
}

impl<'a> From<Halt<'a>> for HaltJson<'a> {
    fn from(halt: Halt<'a>) -> Self {
        Self {
            location: halt.location.into(),
            arrival: TimeJson(halt.arrival),
            departure: TimeJson(halt.departure),
            scheduled_arrival: TimeJson(halt.scheduled_arrival),
            scheduled_departure: TimeJson(halt.scheduled_departure),
            realtime: halt.realtime,
            cancelled: halt.cancelled,
        }
    }
}

impl<'a> FullLegJson<'a> {
    fn new(
        (leg, LegDetails { metres, line, stops, steps, trip }): (Leg<'a>, LegDetails<'a>),
    ) -> Self {
        let stops = stops.into_iter().map(HaltJson::from).collect();
        Self {
            described: DescribedLeg {
                leg: leg.into(),
                distance_metres: metres,
                stops,
                steps,
                trip,
            },
            shape: line,
        }
    }
}

impl Choice {
    fn verdict(&self) -> Verdict<'_> {
        Verdict {
            best: self.reasons.contains(&Reason::Best),
            reasons: &self.reasons,
            cost_seconds: self.cost_seconds,
        }
    }

    fn full_legs(&self, walks: &mut Walks) -> Vec<FullLegJson<'_>> {
        let details = self.journey.details_with(walks).expect("a plan has read its parts");
        self.journey.legs().zip(details).map(FullLegJson::new).collect()
    }
}

impl Plan {
    fn heading(&self) -> Heading<'_> {
        let [earlier, later] =
            [self.earlier(), self.later()].map(|cursor| Some(cursor?.to_string()));
        Heading { algorithm: self.algorithm.name(), notes: self.notes(), earlier, later }
    }

    /// A GeoJSON feature collection with a line for each leg. Its properties are the leg's JSON, the reasons and
    /// the cost of its journey, and the indexes `journey` and `leg`.
    pub fn to_geojson(&self) -> String {
        let (mut features, mut walks) = (Vec::new(), Walks::default());
        for (journey, choice) in self.choices().iter().enumerate() {
            for (leg, FullLegJson { described, shape }) in
                choice.full_legs(&mut walks).into_iter().enumerate()
            {
                features.push(Feature::new(
                    "LineString",
                    shape,
                    PlannedLeg { journey, leg, verdict: choice.verdict(), described },
                ));
            }
        }
        encode(&PlanMap { r#type: "FeatureCollection", heading: self.heading(), features })
    }
}

impl Serialize for Plan {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut walks = Walks::default();
        let journeys = self.choices().iter().map(|choice| ChoiceJson {
            verdict: choice.verdict(),
            journey: JourneyJson::new(&choice.journey, choice.full_legs(&mut walks)),
        });
        PlanJson { heading: self.heading(), journeys: journeys.collect() }.serialize(serializer)
    }
}

impl Serialize for Departure {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        FullLegJson::new((self.leg(), self.details())).serialize(serializer)
    }
}

impl Serialize for Board {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let departures = self.departures().iter().map(|one| DepartureJson {
            leg: one.leg().into(),
            cancelled: one.is_cancelled(),
            trip: one.trip(),
        });
        BoardJson { notes: self.notes(), departures: departures.collect() }.serialize(serializer)
    }
}
