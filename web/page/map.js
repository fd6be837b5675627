// The map. Leaflet takes a string for markup, so every name goes to it inside an element.

import { colourOf, element } from "./cards.js";

/** @import {DrawnLeg, Setup} from "./api.js" */

const CREDIT = '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors';
/** For the cut-offs, the longest first. */
const REACH_COLOURS = ["#f2c14e", "#5fb49c", "#2d6cdf"];

/** @type {(text: string) => HTMLElement} */
const label = (text) => element("span", "", text);

export class Chart {
  /**
   * @param {HTMLElement} container
   * @param {Setup} setup
   * @param {(place: string, end?: number) => void} onPick gets the end only where its pin was dragged
   */
  constructor(container, setup, onPick) {
    const map = L.map(container, { zoomSnap: 0.5, maxZoom: 19 }).fitBounds(setup.bounds, { maxZoom: 15 });
    const credits = [setup.has_streets ? CREDIT : "", label(setup.tiles_credit ?? "").innerHTML];
    L.tileLayer(setup.tiles, { attribution: credits.filter(Boolean).join(", "), maxZoom: 19 }).addTo(map);
    map.attributionControl.setPrefix("Leaflet");
    L.control.scale({ imperial: false }).addTo(map);
    map.createPane("reach").style.zIndex = "350";

    /** @type {(position: L.LatLng, end?: number) => void} */
    const pick = (position, end) => onPick(`${position.lat.toFixed(5)},${position.wrap().lng.toFixed(5)}`, end);
    map.on("click", (event) => pick(event.latlng));
    container.addEventListener("keydown", (event) => {
      if (event.key === "Enter" && event.target === container) pick(map.getCenter());
    });
    this.map = map;
    this.pins = ["from", "to"].map((name, end) => {
      const icon = L.divIcon({ className: `pin ${name}`, html: label("AB"[end]), iconSize: [26, 26] });
      const pin = L.marker([0, 0], { icon, draggable: true, keyboard: false });
      return pin.on("dragend", () => pick(pin.getLatLng(), end));
    });
    this.reach = L.layerGroup().addTo(map);
    this.unlinked = L.layerGroup().addTo(map);
    this.journey = L.featureGroup().addTo(map);
  }

  /** @type {(positions: ([number, number] | undefined)[]) => void} */
  showEnds(positions) {
    positions.forEach((at, end) => (at ? this.pins[end].setLatLng(at).addTo(this.map) : this.pins[end].remove()));
  }

  /** @type {(legs: DrawnLeg[]) => void} */
  showJourney(legs) {
    this.journey.clearLayers();
    for (const { geometry, properties: leg } of legs) {
      const line = geometry.coordinates.map(([lon, lat]) => L.latLng(lat, lon));
      const ride = { color: colourOf(leg), weight: 6, className: "ride" };
      const walk = { color: "#1d2530", weight: 4, dashArray: "1 8", className: "walk" };
      const casing = leg.kind === "ride" ? "#1d2530" : "#fff";
      L.polyline(line, { color: casing, weight: 8, interactive: false }).addTo(this.journey);
      L.polyline(line, { ...(leg.kind === "ride" ? ride : walk), interactive: false }).addTo(this.journey);
    }
    for (const { properties: leg } of legs) {
      leg.stops.forEach((stop, index) => {
        const radius = index === 0 || index === leg.stops.length - 1 ? 6 : 3.5;
        const style = { radius, color: "#1d2530", weight: 1.5, fillColor: "#fff", fillOpacity: 1, className: "stop" };
        L.circleMarker([stop.lat, stop.lon], style).bindTooltip(label(stop.name)).addTo(this.journey);
      });
    }
    // The map stays where the user has put it, unless the journey does not fit or is hard to see.
    const bounds = this.journey.getBounds();
    if (!legs.length) return;
    const isSmall = this.map.getBoundsZoom(bounds) >= this.map.getZoom() + 1.5;
    if (isSmall || !this.map.getBounds().contains(bounds)) this.map.fitBounds(bounds, { padding: [30, 30], maxZoom: 17 });
  }

  /** @type {(areas: GeoJSON.Feature[]) => void} */
  showReach(areas) {
    this.reach.clearLayers();
    areas.forEach((area, index) => {
      const style = { color: REACH_COLOURS[index], weight: 1, fillOpacity: 0.25, className: "reach" };
      const minutes = label(`within ${area.properties?.cutoff_seconds / 60} min`);
      L.geoJSON(area, { style, pane: "reach" }).bindTooltip(minutes, { sticky: true }).addTo(this.reach);
    });
  }

  /** @type {(stops: GeoJSON.Feature[]) => void} */
  showUnlinked(stops) {
    this.unlinked.clearLayers();
    for (const { name, problem, lat, lon } of stops.map((stop) => stop.properties ?? {})) {
      const style = { radius: 6, color: "#fff", weight: 1.5, fillColor: "#d9480f", fillOpacity: 1, className: "unlinked" };
      const text = label(`${name}: ${problem.replaceAll("_", " ")}`);
      L.circleMarker([lat, lon], style).bindTooltip(text).addTo(this.unlinked);
    }
  }
}
