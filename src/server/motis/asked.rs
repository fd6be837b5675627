//! The parameters of a request, as clients write them. One that nothing asks for is ignored.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use jiff::Timestamp;
use stoop_model::geo::Point;
use stoop_model::text::quoted;

use crate::{Error, Network, Place, When};

#[derive(Debug)]
pub struct Asked(Vec<(String, String)>);

impl Asked {
    pub fn parse(query: &str) -> Self {
        Self(form_urlencoded::parse(query.as_bytes()).into_owned().collect())
    }

    pub fn refusal(name: &str, cause: impl Display) -> Error {
        Error::invalid(format!("{name}: {cause}"))
    }

    fn values(&self, name: &str) -> impl Iterator<Item = &str> {
        self.0.iter().filter(move |(own, _)| own == name).map(|(_, value)| value.trim())
    }

    /// An empty value is none.
    pub fn text(&self, name: &str) -> Option<&str> {
        self.values(name).find(|value| !value.is_empty())
    }

    pub fn required(&self, name: &str) -> Result<&str, Error> {
        self.text(name).ok_or_else(|| Self::refusal(name, "it is missing"))
    }

    /// A list may be repeated, or have commas, or both. An empty value is an empty list.
    pub fn list(&self, name: &str) -> Option<Vec<&str>> {
        self.values(name).next()?;
        let items = self.values(name).flat_map(|value| value.split(',')).map(str::trim);
        Some(items.filter(|item| !item.is_empty()).collect())
    }

    pub fn get<T: FromStr<Err: Display>>(&self, name: &str) -> Result<Option<T>, Error> {
        self.text(name).map(str::parse).transpose().map_err(|cause| Self::refusal(name, cause))
    }

    pub fn flag(&self, name: &str, default: bool) -> Result<bool, Error> {
        match self.text(name).map(str::to_ascii_lowercase).as_deref() {
            None => Ok(default),
            Some("true" | "1") => Ok(true),
            Some("false" | "0") => Ok(false),
            Some(other) => {
                Err(Self::refusal(name, format!("{} is not true or false", quoted(other))))
            }
        }
    }

    pub fn number(&self, name: &str, range: RangeInclusive<u32>) -> Result<Option<u32>, Error> {
        // Some clients write all numbers with a fraction.
        let read = |text: &str| {
            let (least, most) = (*range.start(), *range.end());
            let number = text
                .parse()
                .ok()
                .filter(|number| (least.into()..=f64::from(most)).contains(number));
            number
                .map(|number| number as u32)
                .ok_or_else(|| Self::refusal(name, format!("give a number from {least} to {most}")))
        };
        self.text(name).map(read).transpose()
    }

    /// By default now.
    pub fn time(&self) -> Result<When, Error> {
        let Some(text) = self.text("time") else { return Ok(Timestamp::now().into()) };
        // The `+` of an offset that was not escaped has become a space.
        let with_plus = || {
            text.rsplit_once(' ').and_then(|(time, offset)| format!("{time}+{offset}").parse().ok())
        };
        text.parse().or_else(|cause: Error| with_plus().ok_or_else(|| cause.about("time")))
    }

    /// A latitude and a longitude, which a level may follow.
    fn degrees(text: &str) -> Option<[f64; 2]> {
        match text.split(',').map(|part| part.trim().parse().ok()).collect::<Option<Vec<_>>>()?[..]
        {
            [lat, lon] | [lat, lon, _] => Some([lat, lon]),
            _ => None,
        }
    }

    pub fn point(&self, name: &str) -> Result<Point, Error> {
        let point = Self::degrees(self.required(name)?).and_then(|[lat, lon]| Point::new(lat, lon));
        point.ok_or_else(|| {
            Self::refusal(name, "give a latitude and a longitude, such as 41.1496,-8.6110")
        })
    }

    /// A coordinate or an id.
    pub fn place(&self, network: &Network, name: &str) -> Result<Place, Error> {
        let text = self.required(name)?;
        let place = Self::degrees(text)
            .map_or_else(|| network.place(text), |[lat, lon]| Place::coordinate(lat, lon));
        place.map_err(|error| error.about(name))
    }

    /// Whether a point lies between the corners `min` and `max`, which may be any two opposite ones, also beyond the
    /// edges of a map.
    pub fn within(&self) -> Result<impl Fn(Point) -> bool + use<>, Error> {
        let corner = |name| {
            Self::degrees(self.required(name)?)
                .ok_or_else(|| Self::refusal(name, "give a latitude and a longitude"))
        };
        let (one, other) = (corner("min")?, corner("max")?);
        let [lat, lon] = [0, 1].map(|axis| one[axis].min(other[axis])..=one[axis].max(other[axis]));
        Ok(move |point: Point| lat.contains(&point.lat()) && lon.contains(&point.lon()))
    }

    pub fn language(&self) -> Option<&str> {
        self.list("language")?.first().copied()
    }
}
