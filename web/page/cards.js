// Journeys as cards. All text goes in as text, never as markup.

/** @import {DrawnLeg, Leg, Location} from "./api.js" */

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

/** @type {(leg: Leg) => string} */
export const colourOf = (leg) => (leg.route_color && brightness(leg.route_color) < 240 ? leg.route_color : "#3d566e");

/** @type {(count: number, noun: string) => string} */
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** @type {(colour: string) => number} */
function brightness(colour) {
  const [red, green, blue] = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  return 0.299 * red + 0.587 * green + 0.114 * blue;
}

/** @type {(span: {departure: string, arrival: string}) => number} */
const seconds = ({ departure, arrival }) => (Date.parse(arrival) - Date.parse(departure)) / 1000;

/** @type {(seconds: number) => string} */
function roughly(seconds) {
  const minutes = Math.max(Math.round(seconds / 60), Math.sign(seconds));
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/**
 * The network's clock, whatever the browser's zone, with the days from `date`.
 * @type {(time: string, date: string) => string}
 */
function clock(time, date) {
  const days = (Date.parse(time.slice(0, 10)) - Date.parse(date)) / 86_400_000;
  return time.slice(11, 16) + (days ? ` (${days > 0 ? "+" : ""}${days})` : "");
}

/** @type {(leg: Leg) => HTMLElement} */
function badge(leg) {
  const badge = element("span", "line", leg.route_name ?? "");
  badge.style.background = colourOf(leg);
  badge.style.color = brightness(colourOf(leg)) > 150 ? "#000" : "#fff";
  return badge;
}

/** @type {(legs: Leg[], transferMode: string) => HTMLElement} */
function itinerary(legs, transferMode) {
  /** @type {(time: string, place: Location) => HTMLElement} */
  const at = (time, { name, platform }) =>
    element("li", "", element("span", "", time.slice(11, 16)), element("b", "", platform ? `${name}, platform ${platform}` : name));
  const rows = legs.flatMap((leg, index) => {
    const way = element("li", `way ${leg.kind}`);
    if (leg.kind === "ride") {
      way.style.borderColor = colourOf(leg);
      const stops = counted(leg.stops.length - 1, "stop");
      way.append(badge(leg), ` ${leg.departure.slice(11, 16)} towards ${leg.headsign}, ${stops}`);
    } else {
      way.append(`${transferMode} ${roughly(seconds(leg))}`);
    }
    return [...(index ? [] : [at(leg.departure, leg.from)]), way, at(leg.arrival, leg.to)];
  });
  return element("ol", "legs", ...rows);
}

/**
 * Fills `list`, and returns the function that opens one card and tells `onOpen`.
 * @param {HTMLElement} list
 * @param {DrawnLeg[][]} journeys
 * @param {{date: string, transferMode: string}} query
 * @param {(index: number) => void} onOpen
 * @returns {(index: number) => void}
 */
export function showCards(list, journeys, { date, transferMode }, onOpen) {
  const cards = journeys.map((drawn, index) => {
    const legs = drawn.map((leg) => leg.properties);
    const rides = legs.filter((leg) => leg.kind === "ride");
    const span = { departure: legs[0].departure, arrival: legs[legs.length - 1].arrival };
    const walked = legs.reduce((sum, leg) => sum + (leg.kind === "walk" ? seconds(leg) : 0), 0);
    const streets = `${roughly(walked)} ${transferMode === "walk" ? "walking" : `by ${transferMode}`}`;
    const changes = rides.length > 1 ? counted(rides.length - 1, "change") : rides.length ? "no change" : "no ride";
    const times = [`${clock(span.departure, date)} – ${clock(span.arrival, date)}`, roughly(seconds(span))];
    const button = element(
      "button",
      "",
      element("span", "times", ...times.map((text) => element("span", "", text))),
      element("span", "lines", ...rides.map(badge)),
      element("small", "", `${changes} · ${streets}`),
    );
    button.addEventListener("click", () => open(index));
    return { button, details: itinerary(legs, transferMode) };
  });

  /** @type {(chosen: number) => void} */
  function open(chosen) {
    cards.forEach(({ button, details }, index) => {
      button.ariaExpanded = String(index === chosen);
      details.hidden = index !== chosen;
    });
    onOpen(chosen);
  }
  list.replaceChildren(...cards.map(({ button, details }) => element("li", "card", button, details)));
  return open;
}
