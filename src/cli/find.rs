//! `stoop find`.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::Args;
use stoop_model::geo::Point;
use stoop_model::text::{Printable, counted};
use stoop_pipeline::find::{self, Catalogues, Region, Wanted};
use stoop_pipeline::progress::Progress;
use stoop_pipeline::source::Source;

use super::console::{Outcome, Output, TextOrJson, shown};
use crate::Place;
use crate::tools::warn;

/// How many namesakes, and how many feeds that are not chosen, the text lists.
const OTHERS_SHOWN: usize = 5;

/// Find the feeds and the streets of a city by its name, and write its city file
///
/// The catalogues of cities, feeds and extracts are fetched and kept in the user's cache folder.
#[derive(Debug, Args)]
pub struct Arguments {
    /// The city, in any case and language
    #[arg(required = true)]
    name: Vec<String>,
    /// The city's country, as two letters such as PT
    #[arg(long, value_name = "CODE", value_parser = country)]
    country: Option<String>,
    /// Take the city of that name nearest to here, or else this point itself
    #[arg(long, value_name = "LAT,LON", value_parser = point, allow_hyphen_values = true)]
    near: Option<Point>,
    /// Fetch nothing, and read cities15000.zip, feeds_v2.csv and geofabrik-index-v1.json from this
    /// folder (or set STOOP_CATALOGUE)
    #[arg(long, value_name = "DIR")]
    catalogue: Option<PathBuf>,
    /// The catalogue of cities (or set STOOP_CITIES_URL; default: at GeoNames)
    #[arg(long, value_name = "PATH|URL", conflicts_with = "catalogue")]
    cities_url: Option<OsString>,
    /// The catalogue of feeds (or set STOOP_FEEDS_URL; default: at the Mobility Database)
    #[arg(long, value_name = "PATH|URL", conflicts_with = "catalogue")]
    feeds_url: Option<OsString>,
    /// The catalogue of extracts (or set STOOP_EXTRACTS_URL; default: at Geofabrik)
    #[arg(long, value_name = "PATH|URL", conflicts_with = "catalogue")]
    extracts_url: Option<OsString>,
    /// The city file to write, which must not exist
    #[arg(long, value_name = "CITY.toml")]
    out: Option<PathBuf>,
    /// How to print what was found
    #[arg(long, default_value = "text")]
    format: TextOrJson,
}

fn country(text: &str) -> Result<String, &'static str> {
    let code = text.trim().to_ascii_uppercase();
    let is_code = code.len() == 2 && code.bytes().all(|byte| byte.is_ascii_alphabetic());
    is_code.then_some(code).ok_or("a country is two letters of ISO 3166, such as PT or GB")
}

fn point(text: &str) -> Result<Point, String> {
    match Place::parse_point(text) {
        Some(Ok(point)) => Ok(point),
        Some(Err(error)) => Err(error.to_string()),
        None => Err("write a latitude and a longitude, as 41.1496,-8.6110".into()),
    }
}

impl Arguments {
    /// A flag beats a variable, and among variables the folder beats an address.
    fn catalogues(&self) -> Catalogues {
        let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty());
        let folder =
            self.catalogue.clone().or_else(|| variable("STOOP_CATALOGUE").map(PathBuf::from));
        let mut all = folder.as_deref().map_or_else(Catalogues::published, Catalogues::in_folder);
        for (source, flag, name) in [
            (&mut all.cities, &self.cities_url, "STOOP_CITIES_URL"),
            (&mut all.feeds, &self.feeds_url, "STOOP_FEEDS_URL"),
            (&mut all.extracts, &self.extracts_url, "STOOP_EXTRACTS_URL"),
        ] {
            if let Some(text) = flag.clone().or_else(|| variable(name).filter(|_| folder.is_none()))
            {
                *source = Source::new(text);
            }
        }
        all
    }

    pub fn run(self, out: &mut Output) -> Outcome {
        self.out.as_deref().map_or(Ok(()), find::check_is_new)?;
        let name = self.name.join(" ");
        let wanted = Wanted { name: &name, country: self.country.as_deref(), near: self.near };
        let region = find::find(wanted, &self.catalogues(), Progress::on_stderr())?;
        self.out.as_deref().map_or(Ok(()), |path| region.write(path))?;
        match self.format {
            TextOrJson::Json => out.json(&region)?,
            TextOrJson::Text => {
                print_place(&region, self.near.is_some(), out)?;
                print_sources(&region, out)?;
            }
        }
        out.send()?;
        match &self.out {
            Some(path) => warn(format_args!(
                "wrote {}; read it, and change what you know better",
                shown(path)
            )),
            None if self.format == TextOrJson::Text => {
                warn("add --out CITY.toml to write the city file")
            }
            None => {}
        }
        Ok(())
    }
}

fn print_place(region: &Region, is_by_distance: bool, out: &mut Output) -> Outcome {
    out.line(&region.place)?;
    if !region.namesakes.is_empty() {
        let best =
            match region.namesakes.iter().any(|other| other.population > region.place.population) {
                _ if is_by_distance => "nearest",
                true => "likeliest",
                false => "largest",
            };
        let all = region.namesakes.len() + 1;
        out.line(format_args!(
            "  the {best} of {all} places of that name; --country or --near chooses another:"
        ))?;
        for other in region.namesakes.iter().take(OTHERS_SHOWN) {
            out.line(format_args!("    {other}"))?;
        }
    }
    out.line(format_args!("area: {}", region.area))
}

fn print_sources(region: &Region, out: &mut Output) -> Outcome {
    let (chosen, others): (Vec<_>, Vec<_>) = region.feeds.iter().partition(|feed| feed.chosen);
    for feed in chosen {
        out.line(format_args!("\nfeed {}: {feed}\n  {}", feed.name, Printable(&feed.reason)))?;
        feed.url.iter().try_for_each(|url| out.line(format_args!("  {url}")))?;
        let licence = feed.licence.as_deref().unwrap_or("not stated");
        out.line(format_args!("  licence: {}", Printable(licence)))?;
    }
    if !others.is_empty() {
        let best = if others.len() > OTHERS_SHOWN { ", of which the best are" } else { "" };
        out.line(format_args!("\nnot chosen: {}{best}", counted(others.len(), "feed")))?;
    }
    for feed in others.iter().take(OTHERS_SHOWN) {
        let objection = feed.reason.split(": ").next().unwrap_or_default();
        out.line(format_args!("  {feed}: {}", Printable(objection)))?;
    }
    match &region.extract {
        Some(extract) => out.line(format_args!(
            "\nstreets: {}\n  {}\n  {}",
            Printable(&extract.name),
            Printable(&extract.reason),
            extract.url
        ))?,
        None => out.line("\nstreets: no extract holds the place, so walks are straight lines")?,
    }
    out.line(format_args!("\n{}", region.credit))
}
