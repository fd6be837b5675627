// Elements and wording that several views share. All text goes in as text, never as markup.

/** @import {Alert, Leg, Location, Timed} from "./api.js" */
/** @typedef {{date: string, clock: string, zone: string | null}} Local */

/**
 * @template {keyof HTMLElementTagNameMap} T
 * @param {T} tag
 * @param {string} className
 * @param {...(string | Node)} children
 * @returns {HTMLElementTagNameMap[T]}
 */
export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/** @type {(id: string) => HTMLInputElement} */
export const byId = (id) => /** @type {HTMLInputElement} */ (document.getElementById(id));

/** @type {(count: number, noun: string) => string} */
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** @type {(word: string) => string} */
export const plain = (word) => word.replaceAll("_", " ");

/** @type {(text: string) => string} */
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @type {(from: string, to: string) => number} */
export const between = (from, to) => (Date.parse(to) - Date.parse(from)) / 1000;

/** @type {(seconds: number) => string} */
export function roughly(seconds) {
  const minutes = Math.max(Math.round(seconds / 60), Math.sign(seconds));
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** @type {(metres: number) => string} */
export const distance = (metres) => (metres < 995 ? `${Math.max(Math.round(metres / 10), 1) * 10} m` : `${(metres / 1000).toFixed(1)} km`);

/**
 * The date and the clocks of a zone at an instant, unless the browser does not know the zone.
 * @type {(instant: Date, timeZone: string) => string[]}
 */
export function clocks(instant, timeZone) {
  try {
    // Swedish writes dates as ISO 8601 does.
    return instant.toLocaleString("sv-SE", { timeZone, dateStyle: "short", timeStyle: "short" }).split(" ");
  } catch {
    return [];
  }
}

/**
 * A time on a place's clocks, whatever the browser's zone, with the zone if they differ from the network's.
 * @type {(time: string, zone: string | null) => Local}
 */
export function local(time, zone) {
  const stated = { date: time.slice(0, 10), clock: time.slice(11, 16), zone: null };
  const [date, clock] = zone ? clocks(new Date(time), zone) : [];
  return !date || (date === stated.date && clock === stated.clock) ? stated : { date, clock, zone };
}

/**
 * A time with the days from `day`.
 * @type {(time: Local, day: string) => string}
 */
export function dated({ date, clock }, day) {
  const days = (Date.parse(date) - Date.parse(day)) / 86_400_000;
  return clock + (days ? ` (${days > 0 ? "+" : ""}${days})` : "");
}

/** @type {(colour: string) => number} */
function luminance(colour) {
  const linear = (/** @type {number} */ part) => (part <= 0.04045 ? part / 12.92 : ((part + 0.055) / 1.055) ** 2.4);
  const [red, green, blue] = [1, 3, 5].map((at) => linear(parseInt(colour.slice(at, at + 2), 16) / 255));
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

/**
 * White is what feeds write for no colour.
 * @type {(colour?: string | null) => string}
 */
export const visible = (colour) => (colour && luminance(colour) < 0.9 ? colour : "#3d566e");

/**
 * A line in its colour, with whichever of black and white has the more contrast to that.
 * @type {(name: string, mode: string, colour?: string | null) => HTMLElement}
 */
export function badge(name, mode, colour) {
  const made = element("span", "line", name);
  Object.assign(made, { role: "img", ariaLabel: `${plain(mode)} ${name}`, title: plain(mode) });
  made.style.background = visible(colour);
  made.style.color = luminance(visible(colour)) > 0.179 ? "#000" : "#fff";
  return made;
}

/** @type {(leg: Leg) => HTMLElement} */
export const badgeOf = (leg) => badge(leg.route_name ?? "", leg.mode ?? "", leg.route_color);

/** @type {(stop: Location) => string} */
export const named = ({ name, platform }) => (platform ? `${name}, platform ${platform}` : name);

/**
 * How a departure or an arrival keeps to the timetable, if live data says.
 * @type {(timed: Timed, event: "departure" | "arrival") => HTMLElement[]}
 */
export function punctuality(timed, event) {
  const delay = between(timed[`scheduled_${event}`], timed[event]);
  if (timed.cancelled) return [element("span", "live off", "cancelled")];
  if (!timed.realtime) return [];
  if (Math.abs(delay) < 60) return [element("span", "live", "on time")];
  return [element("span", "live off", `${roughly(Math.abs(delay))} ${delay > 0 ? "late" : "early"}`)];
}

/** @type {(verb: string, stop: Location) => HTMLElement[]} */
export function moved(verb, { name, platform, scheduled_stop_id, scheduled_platform }) {
  const text = platform && scheduled_platform ? `platform ${platform}, not ${scheduled_platform}` : `${name}, not its usual stop`;
  return scheduled_stop_id ? [element("small", "off", `${verb} ${text}`)] : [];
}

/**
 * For each leg, the alerts that no earlier one has.
 * @type {(legs: Leg[]) => Alert[][]}
 */
export function newAlerts(legs) {
  const told = new Set();
  /** @type {(alert: Alert) => boolean} */
  const isNew = (alert) => told.size < told.add(JSON.stringify(alert)).size;
  return legs.map((leg) => [...leg.from.alerts, ...leg.alerts, ...leg.to.alerts].filter(isNew));
}

/**
 * Its address is text too, since nobody has checked where it leads.
 * @type {(alert: Alert) => HTMLElement}
 */
export function notice({ header, description, url, language }) {
  const more = [description !== header && description, url].filter(Boolean).join("\n");
  const made = element("p", "alert", element("b", "", header ?? ""), element("span", "", more));
  if (language) made.lang = language;
  return made;
}

/**
 * An item of the results: a button that opens its details and closes those of the others.
 * @type {(summary: Node[], details: HTMLElement, onOpen: () => void) => HTMLElement}
 */
export function card(summary, details, onOpen) {
  const button = element("button", "", ...summary);
  const item = element("li", "card", button, details);
  [button.ariaExpanded, details.hidden] = ["false", true];
  button.addEventListener("click", () => {
    const wasOpen = !details.hidden;
    for (const other of item.parentElement?.querySelectorAll(".card > button") ?? []) {
      other.ariaExpanded = String(other === button && !wasOpen);
      other.nextElementSibling?.toggleAttribute("hidden", other !== button || wasOpen);
    }
    onOpen();
  });
  return item;
}
