// Ties the form, the results and the map together.

import { Refusal, get, route } from "./api.js";
import { departureCards } from "./board.js";
import { journeyCard } from "./cards.js";
import { described } from "./field.js";
import { Form } from "./form.js";
import { Chart } from "./map.js";
import { byId, counted, element, sentence } from "./words.js";

/** @import {Candidate, Journey, Leg, Plan, Setup} from "./api.js" */

const DEPARTURES = 15;
const MOST_DEPARTURES = 100;

const setup = /** @type {Setup} */ ((await get("page/setup.json")).body);
const form = new Form(setup, search);
const chart = typeof L === "undefined" ? undefined : new Chart(byId("map"), setup, pick, showStop);
const results = byId("journeys");
let requests = new AbortController();

/** @type {(place: string, end?: number, name?: string) => Promise<void>} */
async function pick(place, end = form.from.place ? 1 : 0, name = "") {
  await (form.isBoard ? form.stop : [form.from, form.to][end]).set(place, name);
  await search();
}

/** @type {(stop: Candidate) => void} */
function showStop(stop) {
  form.isBoard = true;
  form.stop.choose(stop);
}

/** @type {(lines: string[], isError?: boolean) => void} */
function say(lines, isError = false) {
  Object.assign(byId("status"), { textContent: lines.map(sentence).join("\n"), className: isError ? "error" : "" });
}

/**
 * An error in a passenger's words, with the places that a name may mean to choose from.
 * @type {(error: Error) => void}
 */
function explain(error) {
  if (!(error instanceof Refusal) || byId("engineer").checked) return say([error.message], true);
  const field = form.isBoard ? form.stop : error.message.startsWith("to:") ? form.to : form.from;
  if (error.kind === "date_not_covered") return say([`The timetable covers ${setup.dates.first} to ${setup.dates.last}.`], true);
  if (!error.kind.endsWith("_place")) return say([error.message.split("\n")[0]], true);
  say([error.candidates.length ? `Which place is “${field.name}”?` : `“${field.name}” was not found in this area.`], true);
  /** @type {(place: Candidate) => HTMLElement} */
  const choice = (place) => element("li", "card", Object.assign(element("button", "", ...described(place)), { onclick: () => field.choose(place) }));
  results.replaceChildren(...error.candidates.map(choice));
}

/** @type {(work: (signal: AbortSignal) => Promise<void>) => Promise<void>} */
async function attempt(work) {
  const { signal } = requests;
  await work(signal).catch((/** @type {Error} */ error) => signal.aborted || explain(error));
}

/**
 * Makes a button do `work`, or hides it if there is none.
 * @type {(id: string, work?: (signal: AbortSignal) => Promise<void>) => void}
 */
function offer(id, work) {
  const button = byId(id);
  button.hidden = !work;
  button.onclick = () => {
    button.onclick = null;
    if (work) attempt(work).then(() => button.onclick || offer(id, work));
  };
}

/** @type {() => Promise<void>} */
async function search() {
  if (form.address() !== location.search) history.pushState(null, "", form.address());
  await show();
}

/** @type {() => Promise<void>} */
async function show() {
  requests.abort();
  requests = new AbortController();
  form.arrange();
  chart?.showEnds(form.isBoard ? [form.stop.position, undefined] : [form.from.position, form.to.position]);
  chart?.showJourney([]);
  results.replaceChildren();
  ["earlier", "later"].forEach((id) => offer(id));
  const view = form.isBoard ? (/** @type {AbortSignal} */ signal) => showBoard(DEPARTURES, signal) : showJourneys;
  await Promise.all([view, showReach, showUnlinked].map(attempt));
}

/** @type {(journey: Journey) => HTMLElement} */
const cardOf = (journey) => journeyCard(journey, { date: form.date, ends: [form.from.name, form.to.name] }, () => chart?.showJourney(journey.legs));

/** @type {(parameters: Record<string, string>, signal: AbortSignal) => Promise<{body: Plan, milliseconds: number}>} */
const plan = (parameters, signal) => get("v1/plan", parameters, signal);

/** @type {(signal: AbortSignal) => Promise<void>} */
async function showJourneys(signal) {
  const [query, isEngineer] = [{ ...form.parameters(), language: navigator.language }, byId("engineer").checked];
  if (!form.from.place || !form.to.place) return say([`Search for a place or click the map to set ${form.from.place ? "B" : "A"}.`]);
  if (!form.date) return say(["Choose a date and a time."]);
  say(["Searching…"]);
  const { body, milliseconds } = await (isEngineer ? route : plan)(query, signal);
  const journeys = body.journeys.filter((journey) => journey.legs.length);
  if (isEngineer) say([`${counted(journeys.length, "journey")} by ${body.algorithm} in ${milliseconds.toFixed(1)} ms on ${setup.feeds.join(", ")}`, ...body.notes]);
  else if (journeys.length) say([counted(journeys.length, "journey"), ...forPassengers(body.notes)]);
  else say(body.journeys.length ? ["A and B are the same place."] : ["No journey was found.", ...forPassengers(body.notes)]);
  results.replaceChildren(...journeys.map(cardOf));
  const best = journeys.findIndex((journey) => journey.reasons?.includes("best"));
  results.children[Math.max(best, 0)]?.querySelector("button")?.click();

  /** @type {(side: "earlier" | "later", cursor?: string | null) => void} */
  function page(side, cursor) {
    if (!cursor) return offer(side);
    offer(side, async (signal) => {
      const { body } = await plan({ ...query, cursor }, signal);
      const cards = body.journeys.map(cardOf);
      results[side === "earlier" ? "prepend" : "append"](...cards);
      say([cards.length ? counted(cards.length, `${side} journey`) : `There is no ${side} journey.`]);
      cards[0]?.querySelector("button")?.focus();
      page(side, body[side]);
    });
  }
  page("earlier", body.earlier);
  page("later", body.later);
}

/**
 * Notes without what only the operator can act on.
 * @type {(notes: string[]) => string[]}
 */
function forPassengers(notes) {
  const reworded = notes.map((note) => {
    if (note.startsWith("feed ")) return "Some lines may be missing from the timetable of this date.";
    return note.includes("live data") ? "Live times are not available at the moment." : note.replace(/[;,][^;]*--.*/, "");
  });
  return [...new Set(reworded)];
}

/** @type {(count: number, signal: AbortSignal) => Promise<void>} */
async function showBoard(count, signal) {
  if (!form.stop.place) return say(["Search for a stop, or zoom in and choose one on the map."]);
  /** @type {{body: {notes: string[], departures: Leg[]}}} */
  const { body } = await get("v1/departures", { ...form.parameters(), count: String(count), language: navigator.language }, signal);
  const shown = results.children.length;
  say([counted(body.departures.length, "departure"), ...forPassengers(body.notes)]);
  results.replaceChildren(...departureCards(body.departures, { date: form.date, name: form.stop.name }, (trip) => chart?.showJourney([trip])));
  if (shown) results.children[shown]?.querySelector("button")?.focus();
  else chart?.lookAt(form.stop.position);
  const hasMore = body.departures.length === count && count < MOST_DEPARTURES;
  offer("later", hasMore ? (signal) => showBoard(Math.min(count + DEPARTURES, MOST_DEPARTURES), signal) : undefined);
}

/**
 * Around the origin, or for an arrival around the destination.
 * @type {(signal: AbortSignal) => Promise<void>}
 */
async function showReach(signal) {
  const { from, to, depart = "", arrive = "", modes, transfer_mode } = form.parameters();
  const centre = arrive ? to || from : from || to;
  chart?.showReach([], byId("legend"));
  if (!centre || !byId("isochrone").checked) return;
  /** @type {{body: GeoJSON.FeatureCollection}} */
  const { body } = await get("v1/isochrone", { from: centre, depart, arrive, modes, transfer_mode }, signal);
  chart?.showReach(body.features, byId("legend"));
}

/** @type {(signal: AbortSignal) => Promise<void>} */
async function showUnlinked(signal) {
  /** @type {{body: GeoJSON.FeatureCollection} | undefined} */
  const stops = byId("engineer").checked && byId("unlinked").checked ? await get("page/unlinked.json", {}, signal) : undefined;
  chart?.showUnlinked(stops?.body.features ?? []);
  byId("unlinked-count").textContent = stops ? `(${stops.body.features.length})` : "";
}

const agencies = setup.agencies.slice(0, 3).join(", ") + (setup.agencies.length > 3 ? " and others" : "");
byId("about").textContent = agencies;
if (!chart) {
  const textContent = "The map library did not load. Without the internet, start stoop serve with --leaflet.";
  Object.assign(byId("map"), { className: "missing", textContent });
}
byId("locate").addEventListener("click", () =>
  navigator.geolocation.getCurrentPosition(
    ({ coords }) => pick(`${coords.latitude.toFixed(5)},${coords.longitude.toFixed(5)}`, 0, "My location"),
    () => say(["Your location is not available."], true),
  ),
);
addEventListener("popstate", () => form.readAddress().then(show));
await form.readAddress();
await show();
