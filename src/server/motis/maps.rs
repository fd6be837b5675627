//! `map/stops` and `map/initial`.

use serde_json::{Value, json};
use stoop_model::text::grouped;

use super::limits::Request;
use super::modes::Modes;
use super::reach::MOST_MINUTES;
use crate::Error;
use crate::tools::serving::Overview;

const MOST_STOPS: usize = 20_000;
/// What apps offer as the longest walk.
const LONGEST_WALK_SECONDS: u32 = 6 * 3600;

pub fn stops(Request { asked, writing, .. }: Request) -> Result<Value, Error> {
    let modes = Modes::asked(asked, "modes")?;
    let sites = writing.sites.served(asked.flag("grouped", false)?, asked.within()?);
    let sites = sites.filter(|site| site.route_types.iter().any(|&kind| modes.admits(kind)));
    let sites = Vec::from_iter(sites.take(MOST_STOPS + 1));
    if sites.len() > MOST_STOPS {
        return Err(Error::invalid(format!(
            "there are more than {} stops\n  ask for a smaller area",
            grouped(MOST_STOPS as u64)
        )));
    }
    Ok(sites.iter().map(|site| writing.site(site)).collect())
}

pub fn initial(Request { network, .. }: Request) -> Result<Value, Error> {
    let Overview { bounds: [[south, west], [north, east]], has_streets, .. } =
        Overview::of(network);
    let lat = south.midpoint(north);
    // A map of zoom 0 shows 360 degrees of longitude, and each step halves that.
    let degrees = (east - west).max((north - south) / lat.to_radians().cos());
    Ok(json!({
        "lat": lat,
        "lon": west.midpoint(east),
        "zoom": (360.0 / degrees).log2().clamp(1.0, 16.0).round(),
        "serverConfig": {
            "motisVersion": concat!("stoop ", env!("CARGO_PKG_VERSION")),
            "hasElevation": false,
            "hasRoutedTransfers": has_streets,
            "hasStreetRouting": true,
            "maxOneToManySize": 0,
            "maxOneToAllTravelTimeLimit": MOST_MINUTES,
            "maxPrePostTransitTimeLimit": LONGEST_WALK_SECONDS,
            "maxDirectTimeLimit": LONGEST_WALK_SECONDS,
            "shapesDebugEnabled": false,
        },
    }))
}
