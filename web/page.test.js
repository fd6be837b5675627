// The page in headless Chromium. STOOP names the program, and CHROMIUM the browser unless it is on PATH.
// SCREENSHOTS names a folder to save pictures in.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { chromium } from "playwright-core";
import { DEMO, Desk, here } from "./desk.js";

const LEAFLET = here("node_modules/leaflet/dist");
const MARKUP = "<img src=x onerror=alert(1)><b>Zoo</b>";
const MORNING = "depart=2030-01-09T08:00";

const desk = new Desk();
const { folder } = desk;
let browser, origin;

before(async () => {
  // A second feed has markup in every name, and one stop that is far from the streets and an hour behind.
  const feed = {
    agency: `agency_name,agency_url,agency_timezone\n${MARKUP},https://example.org,Europe/Lisbon`,
    stops: `stop_id,stop_name,stop_lat,stop_lon,stop_timezone\nz,${MARKUP},39.49,-20.01\ny,Pier,39.49,-20.011\ni,Isle ${MARKUP},39.54,-19.95,Atlantic/Azores`,
    routes: `route_id,route_short_name,route_type,route_long_name\nr,${MARKUP},4,Long ${MARKUP}`,
    trips: `trip_id,route_id,service_id,trip_headsign,trip_short_name\nt,r,s,${MARKUP},No ${MARKUP}`,
    calendar_dates: "service_id,date,exception_type\ns,20300109,1",
    stop_times: "trip_id,stop_sequence,stop_id,arrival_time,departure_time\nt,1,z,9:00,9:00\nt,2,i,9:20,9:20",
  };
  mkdirSync(join(folder, "ferry"));
  for (const [name, text] of Object.entries(feed)) writeFileSync(join(folder, "ferry", `${name}.txt`), text);
  desk.build(...DEMO, "--gtfs", "ferry", "--transfer-modes", "walk,bike");
  origin = await desk.serve("--leaflet", LEAFLET);
  const executablePath = process.env.CHROMIUM ?? String(execFileSync("sh", ["-c", "command -v chromium"])).trim();
  browser = await chromium.launch({ executablePath });
});

after(async () => {
  await browser?.close();
  desk.clear();
});

/** Opens the page, and fails the test on any script error, dialog, or request to another server. */
async function open(context, query, { at = origin, width = 1200, library, ...settings } = {}) {
  const page = await browser.newPage({ viewport: { width, height: 800 }, timezoneId: "Asia/Tokyo", ...settings });
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => faults.push(dialog.message()));
  await page.route((url) => url.origin !== at, (route) => (library ? library(route) : (faults.push(route.request().url()), route.abort())));
  context.after(async () => {
    await page.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(`${at}/?${query}`);
  await page.locator("#status:not(:empty)").waitFor();
  return page;
}

/** Fails on whatever axe finds against WCAG 2.2 and its best practices, or if the page is too wide. */
async function audit(page, name) {
  await page.waitForFunction(() => !document.querySelector(".leaflet-zoom-anim, .leaflet-tile:not(.leaflet-tile-loaded)"));
  await page.evaluate(readFileSync(here("node_modules/axe-core/axe.min.js"), "utf8"));
  const { violations } = await page.evaluate(() => globalThis.axe.run({ rules: { "target-size": { enabled: true } } }));
  assert.deepEqual(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`), []);
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
  if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}-${page.viewportSize().width}.png`), fullPage: true });
}

const asked = (page) => Object.fromEntries(new URL(page.url()).searchParams);

test("two clicks on the map plan a journey, which the address brings back", async (context) => {
  const page = await open(context, MORNING);
  assert.match(await page.textContent(".leaflet-control-attribution"), /OpenStreetMap/);
  await page.locator(".leaflet-tile-loaded").first().waitFor();
  await page.click("#map", { position: { x: 220, y: 560 } });
  await page.click("#map", { position: { x: 560, y: 260 } });
  await page.locator("path.ride").first().waitFor();
  assert.equal(await page.textContent("#status"), "5 journeys");
  assert.match(await page.textContent(".card .times"), /^08:\d\d – 0[89]:\d\d/);

  const cards = await page.innerText("#journeys");
  await page.reload();
  await page.locator("path.walk").first().waitFor();
  assert.equal(await page.innerText("#journeys"), cards);
});

test("the keyboard alone plans a journey by search, at a phone's width", async (context) => {
  const page = await open(context, MORNING, { width: 375 });
  await page.focus("#boarding");
  for (const [id, text] of [["from", "harb"], ["to", "univers"]]) {
    await page.keyboard.press("Tab");
    await page.keyboard.type(text);
    await page.locator(`#${id}-list [role=option]:first-child`, { hasText: new RegExp(`^${text}`, "i") }).waitFor();
    await page.keyboard.press("Enter");
  }
  await page.locator(".card .line").first().waitFor();
  assert.deepEqual([await page.inputValue("#from"), await page.inputValue("#to")], ["Harbour", "University"]);
  const tram = page.locator(".lines .line", { hasText: "T1" }).first();
  assert.equal(await tram.evaluate((badge) => badge.style.background), "rgb(21, 101, 192)");
  assert.ok(await page.evaluate(() => document.querySelector("main").scrollWidth <= innerWidth));
});

test("each option reaches the query and the address", async (context) => {
  const page = await open(context, `from=Harbour&to=University&${MORNING}`);
  await page.click("summary");
  await page.selectOption("#direction", "arrive");
  await page.selectOption("#transfer_mode", "bike");
  await page.check("#engineer");
  await page.selectOption("#algorithm", "mr");
  await page.uncheck("#modes [value=ferry]");
  await page.check("#isochrone");
  await page.locator("path.reach").nth(2).waitFor({ state: "attached" });
  assert.match(await page.innerText("main"), /by mr in[^]*– 08:00[^]*by bike/);
  assert.equal(await page.innerText("#legend"), "within 15 min\nwithin 30 min\nwithin 45 min");
  const expected = { arrive: "2030-01-09T08:00", engineer: "1", modes: "bus,rail,tram", algorithm: "mr", transfer_mode: "bike", isochrone: "1" };
  assert.deepEqual(asked(page), { from: "Harbour", to: "University", ...expected });
  await page.fill("#time", "2001-01-01T08:00");
  await page.locator("#status.error", { hasText: "no service on 2001-01-01" }).waitFor();
  await page.uncheck("#engineer");
  await page.locator("#status.error", { hasText: "The timetable covers" }).waitFor();
});

test("a card has the stops' local times, the trip's name and who runs it", async (context) => {
  const page = await open(context, `from=stop:z&to=stop:i&${MORNING}`);
  await page.locator(".card").waitFor();
  assert.match(await page.innerText(".card > button"), /^09:00 – 08:20[^]*local times/);
  const legs = await page.innerText(".legs");
  for (const text of [`(No ${MARKUP}) 09:00`, `Long ${MARKUP}, run by ${MARKUP}`, `Isle ${MARKUP} Atlantic/Azores time`]) {
    assert.ok(legs.includes(text), legs);
  }
});

test("markup in names stays text", async (context) => {
  const page = await open(context, `to=stop:i&unlinked=1&${MORNING}`);
  await page.fill("#from", "zoo");
  await page.locator("[role=option]").first().click();
  await page.locator(".card").waitFor();
  assert.equal(await page.inputValue("#from"), MARKUP);
  assert.equal(await page.textContent(".lines .line"), MARKUP);
  assert.ok((await page.innerText(".legs")).includes(`towards ${MARKUP}`));
  for (const marker of ["path.stop", "path.unlinked"]) {
    await page.locator(marker).first().waitFor({ state: "attached" });
    for (const path of await page.locator(marker).all()) await path.dispatchEvent("mouseover");
    await page.locator(".leaflet-tooltip", { hasText: `Isle ${MARKUP}${marker === "path.stop" ? "" : ": unlinked"}` }).waitFor();
  }
  await page.fill("#to", `${MARKUP}?`);
  await page.keyboard.press("Escape");
  await page.keyboard.press("Enter");
  await page.locator("#status.error", { hasText: MARKUP }).waitFor();
  assert.equal(await page.locator("img[src=x]").count(), 0);
});

/** A message in which the ferry is five minutes late, leaves from another stop, and has an alert. */
function message() {
  // A field of Protocol Buffers: a number, a text or a list of fields.
  const varint = (number) => (number < 128 ? [number] : [(number % 128) + 128, ...varint(Math.floor(number / 128))]);
  const sized = (bytes) => [...varint(bytes.length), ...bytes];
  const field = (tag, value) =>
    typeof value === "number" ? [tag * 8, ...varint(value)] : [tag * 8 + 2, ...sized(Array.isArray(value) ? value.flat() : [...Buffer.from(value)])];
  const words = (tag, text, language) => field(tag, [field(1, [field(1, text), field(2, language)])]);
  const delay = field(3, [field(1, [field(1, "t"), field(3, "20300109")]), field(2, [field(1, 1), field(6, [field(1, "y")])]), field(5, 300)]);
  const alert = field(5, [field(5, [field(2, "r")]), words(10, "Greve", "pt"), words(10, MARKUP, "en"), words(8, "javascript:alert(1)", "en")]);
  return Buffer.from([field(1, [field(1, "2.0")]), field(2, [delay]), field(2, [alert])].flat());
}

for (const width of [1200, 375]) {
  test(`a plan is paged both ways, and names nothing technical, at ${width} px`, async (context) => {
    const page = await open(context, `from=39.4862,-20.0202&to=University&${MORNING}`, { width });
    await page.locator(".card:has(.best) [aria-expanded=true]").waitFor();
    await page.locator(".way summary:visible").first().click();
    assert.match(await page.innerText(".steps:visible"), /^Head [^]*Turn left into \w+ Row, \d+ m/);
    assert.doesNotMatch(await page.innerText("main"), /raptor|mcr|gtfs|stop:/);
    await audit(page, "plan");
    for (const side of ["later", "earlier"]) {
      await page.click(`#${side}`);
      await page.locator("#status", { hasText: `5 ${side} journeys` }).waitFor();
      assert.ok(await page.evaluate(() => document.activeElement.matches(".card > button")));
    }
    const times = await page.locator(".times > :first-child").allInnerTexts();
    assert.deepEqual(times, [...new Set(times)].sort());
    assert.equal(times.length, 15);
  });

  test(`a stop on the map has a board, and a departure its trip, at ${width} px`, async (context) => {
    const page = await open(context, `view=departures&${MORNING}`, { width, geolocation: { latitude: 39.4985, longitude: -19.9993 }, permissions: ["geolocation"] });
    await page.click("#locate");
    await page.locator(".departure small", { hasText: "from Central Station" }).first().waitFor();
    await page.locator("path.place").first().dispatchEvent("click");
    await page.waitForURL(/place=(stop|place):/);
    await page.locator(".card > button").first().click();
    await page.locator(".calls li").nth(1).waitFor();
    await audit(page, "board");
    await page.click("#later");
    await page.locator("#status", { hasText: "30 departures" }).waitFor();
  });

  test(`delays, a changed stop and alerts are shown as text, at ${width} px`, async (context) => {
    writeFileSync(join(folder, "live.pb"), message());
    const at = await desk.serve("--leaflet", LEAFLET, "--realtime", `ferry=${join(folder, "live.pb")}`);
    const page = await open(context, `from=stop:y&to=stop:i&${MORNING}`, { at, width });
    await page.locator(".card").waitFor();
    assert.match(await page.innerText(".card > button"), /^09:05[^]*5 min late\s*1 alert/);
    assert.match(await page.innerText(".legs"), /leaves from Pier, not its usual stop/);
    assert.equal(await page.innerText(".alert"), `${MARKUP}\njavascript:alert(1)`);
    assert.equal(await page.locator(".card :is(img, a)").count(), 0);
    await audit(page, "delay");
    await page.click("#boarding");
    await page.fill("#stop", "pier");
    await page.locator("[role=option]").first().waitFor();
    await audit(page, "search");
    await page.keyboard.press("Enter");
    await page.locator(".departure", { hasText: "5 min late" }).waitFor();
  });
}

test("by default the pinned Leaflet is used, and without it the form still works", async (context) => {
  const at = await desk.serve();
  const headers = { "access-control-allow-origin": "*" };
  const pinned = (route) => route.fulfill({ headers, path: join(LEAFLET, route.request().url().split("leaflet@1.9.4/dist/")[1]) });
  const query = `from=Harbour&to=University&${MORNING}`;
  await (await open(context, query, { at, library: pinned })).locator("path.ride").first().waitFor();

  const altered = (route) => route.fulfill({ headers, contentType: "text/javascript", body: "alert(1)" });
  const page = await open(context, query, { at, library: altered });
  await page.locator(".card").first().waitFor();
  assert.match(await page.textContent("#map"), /--leaflet/);
});
