// The map. Leaflet takes a string for markup, so every name goes to it inside an element.

import { get } from "./api.js";
import { baseMap } from "./tiles.js";
import { element, plain, visible } from "./words.js";

/** @import {Candidate, Leg, Setup} from "./api.js" */

const CREDIT = '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors';
/** For the cut-offs, the longest first. */
const REACH_COLOURS = ["#f2c14e", "#5fb49c", "#2d6cdf"];
/** Stops are shown from this zoom on. */
const STOP_ZOOM = 15.5;

/** @type {(text: string) => HTMLElement} */
const label = (text) => element("span", "", text);

export class Chart {
  /**
   * @param {HTMLElement} container
   * @param {Setup} setup
   * @param {(place: string, end?: number) => void} onPick gets the end only where its pin was dragged
   * @param {(stop: Candidate) => void} onStop
   */
  constructor(container, setup, onPick, onStop) {
    const map = L.map(container, { zoomSnap: 0.5, minZoom: 2, maxZoom: 19 }).fitBounds(setup.bounds, { maxZoom: 15 });
    const credits = [setup.has_streets ? CREDIT : "", label(setup.tiles_credit ?? "").innerHTML];
    const attribution = credits.filter(Boolean).join(", ");
    (setup.tiles ? L.tileLayer(setup.tiles, { attribution, maxZoom: 19 }) : baseMap(setup.version, attribution)).addTo(map);
    map.attributionControl.setPrefix("Leaflet");
    L.control.scale({ imperial: false }).addTo(map);
    map.createPane("reach").style.zIndex = "350";
    map.createPane("stops").style.zIndex = "380";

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
    this.stops = L.layerGroup().addTo(map);
    map.on("moveend", () => this.#showStops(onStop));
  }

  /** @type {(onStop: (stop: Candidate) => void) => Promise<void>} */
  async #showStops(onStop) {
    const centre = this.map.getCenter();
    const radius = String(Math.min(Math.ceil(centre.distanceTo(this.map.getBounds().getNorthEast())), 5000));
    const asked = this.map.getZoom() >= STOP_ZOOM && get("v1/nearby", { place: `${centre.lat},${centre.wrap().lng}`, radius, limit: "100" });
    const stops = /** @type {Candidate[]} */ (asked ? await asked.then(({ body }) => body, () => []) : []);
    if (!centre.equals(this.map.getCenter())) return;
    this.stops.clearLayers();
    for (const stop of stops) {
      const style = { pane: "stops", radius: 7, color: "#fff", weight: 2, fillColor: "#1a5fc4", fillOpacity: 1, className: "place", bubblingMouseEvents: false };
      L.circleMarker([stop.lat, stop.lon], style).bindTooltip(label(stop.name)).on("click", () => onStop(stop)).addTo(this.stops);
    }
  }

  /** @type {(position: [number, number] | undefined) => void} */
  lookAt(position) {
    if (position) this.map.setView(position, Math.max(this.map.getZoom(), 16));
  }

  /** @type {(positions: ([number, number] | undefined)[]) => void} */
  showEnds(positions) {
    positions.forEach((at, end) => (at ? this.pins[end].setLatLng(at).addTo(this.map) : this.pins[end].remove()));
  }

  /** @type {(legs: Leg[]) => void} */
  showJourney(legs) {
    this.journey.clearLayers();
    for (const leg of legs) {
      const line = leg.shape.map(([lon, lat]) => L.latLng(lat, lon));
      const ride = { color: visible(leg.route_color), weight: 6, className: "ride" };
      const walk = { color: "#1d2530", weight: 4, dashArray: "1 8", className: "walk" };
      const casing = leg.kind === "ride" ? "#1d2530" : "#fff";
      L.polyline(line, { color: casing, weight: 8, interactive: false }).addTo(this.journey);
      L.polyline(line, { ...(leg.kind === "ride" ? ride : walk), interactive: false }).addTo(this.journey);
    }
    for (const leg of legs) {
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

  /** @type {(areas: GeoJSON.Feature[], legend: HTMLElement) => void} */
  showReach(areas, legend) {
    this.reach.clearLayers();
    legend.replaceChildren();
    legend.hidden = !areas.length;
    areas.forEach((area, index) => {
      const style = { color: REACH_COLOURS[index], weight: 1, fillOpacity: 0.25, className: "reach" };
      L.geoJSON(area, { style, pane: "reach", interactive: false }).addTo(this.reach);
      const swatch = element("span", "swatch");
      swatch.style.background = REACH_COLOURS[index];
      legend.prepend(element("li", "", swatch, `within ${area.properties?.cutoff_seconds / 60} min`));
    });
  }

  /** @type {(stops: GeoJSON.Feature[]) => void} */
  showUnlinked(stops) {
    this.unlinked.clearLayers();
    for (const { name, problem, lat, lon } of stops.map((stop) => stop.properties ?? {})) {
      const style = { radius: 6, color: "#fff", weight: 1.5, fillColor: "#d9480f", fillOpacity: 1, className: "unlinked" };
      const text = label(`${name}: ${plain(problem)}`);
      L.circleMarker([lat, lon], style).bindTooltip(text).addTo(this.unlinked);
    }
  }
}
