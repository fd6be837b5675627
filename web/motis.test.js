// MOTIS's own clients against a server on loopback. They validate little, so every answer that either of them gets is
// also checked against the schemas that the first one ships. STOOP names the program.

import assert from "node:assert/strict";
import { after, afterEach, before, test } from "node:test";
import * as motis from "@motis-project/motis-client";
import { createClient } from "@motis-project/motis-fptf-client";
import { profile } from "@motis-project/motis-fptf-client/p/transitous/index.js";
import polyline from "@mapbox/polyline";
import Ajv from "ajv";
import addFormats from "ajv-formats";
import { DEMO, Desk } from "./desk.js";

const time = "2030-01-09T08:00:00Z";
const ACROSS = { fromPlace: "39.4845,-20.0215", toPlace: "39.5150,-19.9830", time };

const named = (name) => ({ $ref: `motis#/components/schemas/${name}` });
const many = (name) => ({ type: "array", items: named(name) });
const all = (properties) => ({ type: "object", properties, required: Object.keys(properties) });
const cursors = { previousPageCursor: { type: "string" }, nextPageCursor: { type: "string" } };
const [object, number] = [{ type: "object" }, { type: "number" }];
// The package ships the schemas of the parts, and only TypeScript's types of the whole answers.
const ANSWERS = {
  plan: all({ requestParameters: object, debugOutput: object, from: named("Place"), to: named("Place"), direct: many("Itinerary"), itineraries: many("Itinerary"), ...cursors }),
  stoptimes: all({ stopTimes: many("StopTime"), place: named("Place"), ...cursors }),
  trip: named("Itinerary"),
  "one-to-all": named("Reachable"),
  "map/stops": many("Place"),
  "map/initial": all({ lat: number, lon: number, zoom: number, serverConfig: named("ServerConfig") }),
  geocode: many("Match"),
  "reverse-geocode": many("Match"),
};
const schemas = Object.entries(motis).filter(([name]) => name.endsWith("Schema"));
const ajv = addFormats(new Ajv({ strict: false }));
ajv.addSchema({ components: { schemas: Object.fromEntries(schemas.map(([name, schema]) => [name.slice(0, -6), schema])) } }, "motis");

const desk = new Desk();
const [faults, seen] = [[], new Set()];
let baseUrl, fptf;

async function checkedFetch(request) {
  const url = new URL(request.url ?? request);
  assert.equal(url.origin, baseUrl);
  const [response, path] = [await fetch(request), url.pathname.replace(/^\/api\/v\d\//, "")];
  if (!ajv.validate(response.ok ? ANSWERS[path] : named("Error"), await response.clone().json())) faults.push(`${url}: ${ajv.errorsText()}`);
  seen.add(path);
  return response;
}

before(async () => {
  desk.build(...DEMO, "--transfer-modes", "walk,bike,wheelchair");
  baseUrl = await desk.serve();
  motis.client.setConfig({ baseUrl, throwOnError: true, fetch: checkedFetch });
  // It makes its requests through the other client, and so through that one's `fetch`.
  fptf = createClient({ ...profile, baseUrl, timezone: "Europe/Lisbon" }, "stoop's tests", { enrichStations: false });
});
afterEach(() => assert.deepEqual(faults.splice(0), []));
after(() => desk.clear());

const ask = async (call, query) => (await motis[call]({ query })).data;
const starts = (page) => page.itineraries.map((one) => one.startTime);

test("the client plans and pages", async () => {
  const first = await ask("plan", { ...ACROSS, transitModes: ["BUS", "TRAM"], withFares: true });
  const [earlier, later] = await Promise.all(
    [first.previousPageCursor, first.nextPageCursor].map((pageCursor) => ask("plan", { ...ACROSS, transitModes: ["BUS", "TRAM"], pageCursor })),
  );
  assert.deepEqual([earlier, first, later].map((page) => page.itineraries.length), [5, 5, 5]);
  assert.ok(starts(earlier).at(-1) < time && time <= starts(first)[0] && starts(first).at(-1) < starts(later)[0]);

  const direct = await ask("plan", { ...ACROSS, directModes: ["WALK", "BIKE"], maxDirectTime: 9000, pedestrianProfile: "WHEELCHAIR", timetableView: false });
  assert.deepEqual(direct.direct.map((one) => one.legs[0].mode), ["WALK", "BIKE"]);
  await assert.rejects(ask("plan", { ...ACROSS, via: ["stop:11"] }), ({ error }) => error.startsWith("via: "));
});

test("version 5 has what GNOME Maps relies on", async () => {
  const query = new URLSearchParams({ ...ACROSS, arriveBy: true, language: "en_GB,en,C", maxMatchingDistance: 250, numItineraries: 20 });
  const { itineraries } = await (await checkedFetch(`${baseUrl}/api/v5/plan?${query}`)).json();
  const known = ["CONTINUE", "LEFT", "SLIGHTLY_LEFT", "HARD_LEFT", "RIGHT", "HARD_RIGHT"];
  assert.ok(itineraries.some((one) => one.transfers > 0) && itineraries.every((one) => one.endTime <= time));
  for (const { legs } of itineraries) {
    assert.deepEqual([legs[0].from.name, legs.at(-1).to.name], ["START", "END"]);
    assert.deepEqual(legs.map((leg) => leg.mode === "WALK"), legs.map((_, index) => index % 2 === 0));
    for (const leg of legs) {
      const line = polyline.decode(leg.legGeometry.points, 6);
      assert.ok(line.length === leg.legGeometry.length && Math.hypot(line[0][0] - leg.from.lat, line[0][1] - leg.from.lon) < 1e-3);
      const stops = [leg.from, leg.to, ...(leg.mode === "WALK" ? [] : leg.intermediateStops)];
      assert.ok(stops.every((stop) => stop.tz === "Europe/Lisbon" && stop.level === 0));
      assert.ok((leg.steps ?? []).every((step) => known.includes(step.relativeDirection) && step.polyline.length > 0));
    }
  }
});

test("the client searches, and reads a board, a trip and the map", async () => {
  const [harbour] = await ask("geocode", { text: "Harbuor", type: ["STOP"], mode: ["TRAM"] });
  assert.deepEqual([harbour.name, harbour.modes.includes("TRAM")], ["Harbour", true]);
  const near = await ask("reverseGeocode", { place: `${harbour.lat},${harbour.lon}`, numResults: 20 });
  assert.ok(near.slice(0, 3).some((one) => one.id === harbour.id) && near.some((one) => one.type === "ADDRESS"));

  const { stopTimes } = await ask("stoptimes", { stopId: harbour.id, time, n: 3, fetchStops: true });
  const [leg] = (await ask("trip", { tripId: stopTimes[0].tripId })).legs;
  assert.deepEqual([leg.to.stopId, leg.endTime], [stopTimes[0].tripTo.stopId, stopTimes[0].nextStops.at(-1).arrival]);

  const { lat, lon } = await ask("initial");
  assert.ok((await ask("stops", { min: `${lat + 0.01},${lon - 0.01}`, max: `${lat - 0.01},${lon + 0.01}` })).length > 10);
});

test("the FPTF client searches, plans, pages and reads boards", async () => {
  const [[from], [to]] = await Promise.all(["Harbour", "University"].map((name) => fptf.locations(name)));
  assert.equal((await fptf.stop(from.id)).name, "Harbour");
  const { journeys } = await fptf.journeys(from, to, { departure: time, results: 3, stopovers: true, polylines: true, products: { ferry: false } });
  assert.deepEqual(journeys.map(({ legs }) => [legs[0].line.name, legs.at(-1).destination.name]), Array(3).fill(["T1", "University"]));

  // This version looks for the cursors beside the answer and not in it, so they come from the other client.
  const { nextPageCursor } = await ask("plan", { fromPlace: from.id, toPlace: to.id, time, numItineraries: 3 });
  const later = await fptf.journeys(from, to, { laterThan: nextPageCursor });
  assert.ok(later.journeys[0].legs[0].departure > journeys[2].legs[0].departure);

  for (const board of ["departures", "arrivals"]) {
    const { [board]: events } = await fptf[board](from, { when: time, duration: 30 });
    assert.ok(events.length > 1 && events.every((event) => event.when.startsWith("2030-01-09T08:")), board);
  }
  const address = { type: "location", address: "home", latitude: 39.4845, longitude: -20.0215 };
  assert.ok((await fptf.reachableFrom(address, { when: time })).reachable.length > 5);
});

test("every kind of answer has been checked, by schemas that can fail", () => {
  assert.deepEqual([...seen].sort(), Object.keys(ANSWERS).sort());
  assert.equal(ajv.validate(ANSWERS.trip, { duration: 0, startTime: time, endTime: time, transfers: 0, id: "", legs: [{}] }), false);
});
