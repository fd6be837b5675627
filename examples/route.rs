//! Prints the journeys between two places: `cargo run --example route -- NETWORK FROM TO [TIME]`.

use stoop::{Network, Query};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [folder, from, to, time @ ..] = &arguments[..] else {
        return Err("give a network, two places, and a time unless it is now".into());
    };
    let network = Network::open(folder)?;
    let mut query = Query::new(network.place(from)?, network.place(to)?);
    if let Some(time) = time.first() {
        query = query.depart_at(time.parse()?);
    }
    for journey in network.router().route(&query)?.journeys() {
        let lines: Vec<_> =
            journey.legs().filter_map(|leg| leg.ride).map(|ride| ride.route_name).collect();
        println!("{} to {} by {lines:?}", journey.departure().time(), journey.arrival().time());
    }
    Ok(())
}
