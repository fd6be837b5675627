// Ties the form, the address bar, the cards and the map together.

import { get } from "./api.js";
import { counted, showCards } from "./cards.js";
import { Field } from "./field.js";
import { Chart } from "./map.js";

/** @import {Answer, DrawnLeg, Setup} from "./api.js" */

/** @type {(id: string) => HTMLInputElement} */
const byId = (id) => /** @type {HTMLInputElement} */ (document.getElementById(id));

const CHOICES = ["algorithm", "transfer_mode", "window"];
const SWITCHES = ["isochrone", "unlinked"];

const setup = /** @type {Setup} */ ((await get("page/setup.json")).body);
const ends = ["from", "to"].map((id) => new Field(byId(id), byId(`${id}-list`), () => search()));
const chart = typeof L === "undefined" ? undefined : new Chart(byId("map"), setup, pick);
let requests = new AbortController();

/** @type {(place: string, end?: number) => Promise<void>} */
async function pick(place, end = ends[0].place ? 1 : 0) {
  await ends[end].set(place);
  await search();
}

/** @type {(text: string, isError?: boolean) => void} */
function say(text, isError = false) {
  Object.assign(byId("status"), { textContent: text, className: isError ? "error" : "" });
}

/**
 * The form, in the terms of the API.
 * @type {() => Record<string, string>}
 */
function parameters() {
  const choices = Object.fromEntries(CHOICES.map((id) => [id, byId(id).value]));
  return { from: ends[0].place, to: ends[1].place, [byId("direction").value]: byId("time").value, ...choices };
}

/** @type {(journey: number) => string} */
function address(journey) {
  const switches = SWITCHES.map((id) => [id, byId(id).checked ? "1" : ""]);
  const all = [...Object.entries(parameters()), ...switches, ["journey", journey ? String(journey) : ""]];
  const isSaid = (/** @type {string[]} */ [, value]) => value && value !== "auto" && value !== setup.transfer_modes[0];
  return `?${new URLSearchParams(all.filter(isSaid))}`.replaceAll("%3A", ":").replaceAll("%2C", ",");
}

/** @type {() => Promise<void>} */
async function readAddress() {
  const given = new URLSearchParams(location.search);
  byId("direction").value = given.has("arrive") ? "arrive" : "depart";
  byId("time").value = (given.get("arrive") ?? given.get("depart") ?? "").slice(0, 16);
  byId("time").value ||= setup.time;
  for (const id of CHOICES) {
    const select = /** @type {HTMLSelectElement} */ (document.getElementById(id));
    const value = given.get(id) ?? select.options[0].value;
    if (![...select.options].some((option) => option.value === value)) select.add(new Option(value));
    select.value = value;
  }
  SWITCHES.forEach((id) => (byId(id).checked = given.has(id)));
  if ([...CHOICES, ...SWITCHES].some((id) => given.has(id))) document.querySelector("details")?.setAttribute("open", "");
  await Promise.all(ends.map((end) => end.set(given.get(end.input.id) ?? "")));
  await show(Number(given.get("journey")));
}

/** @type {() => Promise<void>} */
async function search() {
  if (address(0) !== location.search) history.pushState(null, "", address(0));
  await show(0);
}

/** @type {(journey: number) => Promise<void>} */
async function show(journey) {
  requests.abort();
  requests = new AbortController();
  const { signal } = requests;
  chart?.showEnds(ends.map((end) => end.position));
  chart?.showJourney([]);
  byId("journeys").replaceChildren();
  for (const part of [() => showJourneys(journey, signal), () => showReach(signal), () => showUnlinked(signal)]) {
    await part().catch((/** @type {Error} */ error) => signal.aborted || say(error.message, true));
  }
}

/** @type {(chosen: number, signal: AbortSignal) => Promise<void>} */
async function showJourneys(chosen, signal) {
  const query = parameters();
  if (!query.from || !query.to) return say(`Search for a stop or click the map to set ${query.from ? "B" : "A"}.`);
  if (!byId("time").value) return say("Choose a date and a time.");
  say("Searching…");
  /** @type {{body: Answer, milliseconds: number}} */
  const { body, milliseconds } = await get("v1/route", { ...query, format: "geojson", language: navigator.language }, signal);
  /** @type {DrawnLeg[][]} */
  const journeys = [];
  body.features.forEach((leg) => (journeys[leg.properties.journey] ??= []).push(leg));
  const found = `${counted(journeys.length, "journey")} by ${body.algorithm} in ${milliseconds.toFixed(1)} ms`;
  say(journeys.length || body.notes.length ? [found, ...body.notes].join("\n") : "A and B are the same place.");
  const context = { date: byId("time").value.slice(0, 10), transferMode: query.transfer_mode };
  const open = showCards(byId("journeys"), journeys, context, (index) => {
    chart?.showJourney(journeys[index]);
    history.replaceState(null, "", address(index));
  });
  if (journeys.length) open(journeys[chosen] ? chosen : 0);
}

/**
 * Around the origin, or for an arrival around the destination.
 * @type {(signal: AbortSignal) => Promise<void>}
 */
async function showReach(signal) {
  const { from, to, depart = "", arrive = "", transfer_mode } = parameters();
  const centre = arrive ? to || from : from || to;
  chart?.showReach([]);
  if (!centre || !byId("isochrone").checked) return;
  /** @type {{body: GeoJSON.FeatureCollection}} */
  const { body } = await get("v1/isochrone", { from: centre, depart, arrive, transfer_mode }, signal);
  chart?.showReach(body.features);
}

/** @type {(signal: AbortSignal) => Promise<void>} */
async function showUnlinked(signal) {
  /** @type {{body: GeoJSON.FeatureCollection} | undefined} */
  const stops = byId("unlinked").checked ? await get("page/unlinked.json", {}, signal) : undefined;
  chart?.showUnlinked(stops?.body.features ?? []);
  byId("unlinked-count").textContent = stops ? `(${stops.body.features.length})` : "";
}

byId("about").textContent = `${setup.feeds.join(", ")} · times in ${setup.timezone}`;
Object.assign(byId("time"), { min: `${setup.dates.first}T00:00`, title: `${setup.dates.first} to ${setup.dates.last}` });
byId("algorithm").append(...setup.algorithms.map((name) => new Option(name)));
byId("transfer_mode").append(...setup.transfer_modes.map((name) => new Option(name)));
if (!chart) {
  const textContent = "The map library did not load. Without the internet, start stoop serve with --leaflet.";
  Object.assign(byId("map"), { className: "missing", textContent });
}

for (const id of ["direction", "time", ...CHOICES, ...SWITCHES]) byId(id).addEventListener("change", search);
byId("query").addEventListener("submit", (event) => {
  event.preventDefault();
  search();
});
byId("swap").addEventListener("click", async () => {
  const places = ends.map((end) => end.place).reverse();
  await Promise.all(ends.map((end, index) => end.set(places[index])));
  await search();
});
addEventListener("popstate", readAddress);
await readAddress();
