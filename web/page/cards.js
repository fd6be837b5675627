// Journeys as cards. All text goes in as text, never as markup.

/** @import {Alert, DrawnLeg, Leg, LegEnd} from "./api.js" */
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
 * The date and time at one end of a leg, on that place's clocks whatever the browser's zone, and
 * the zone if they differ from the network's. A coordinate is in the zone of the other end.
 * @type {(leg: Leg, end: "from" | "to") => Local}
 */
function local(leg, end) {
  const [time, other] = end === "from" ? [leg.departure, leg.to] : [leg.arrival, leg.from];
  const stated = { date: time.slice(0, 10), clock: time.slice(11, 16), zone: null };
  const timeZone = leg[end].timezone ?? other.timezone;
  if (!timeZone) return stated;
  try {
    // Swedish writes dates as ISO 8601 does.
    const [date, clock] = new Date(time).toLocaleString("sv-SE", { timeZone, dateStyle: "short", timeStyle: "short" }).split(" ");
    return date === stated.date && clock === stated.clock ? stated : { date, clock, zone: timeZone };
  } catch {
    // The browser does not know the zone.
    return stated;
  }
}

/**
 * A time with the days from `day`.
 * @type {(time: Local, day: string) => string}
 */
function dated({ date, clock }, day) {
  const days = (Date.parse(date) - Date.parse(day)) / 86_400_000;
  return clock + (days ? ` (${days > 0 ? "+" : ""}${days})` : "");
}

/** @type {(leg: Leg) => HTMLElement} */
function badge(leg) {
  const badge = element("span", "line", leg.route_name ?? "");
  badge.style.background = colourOf(leg);
  badge.style.color = brightness(colourOf(leg)) > 150 ? "#000" : "#fff";
  return badge;
}

/**
 * How one end of a leg keeps to the timetable, if live data says.
 * @type {(leg: Leg, end: "from" | "to") => HTMLElement[]}
 */
function punctuality(leg, end) {
  if (!leg.realtime) return [];
  const [expected, due] = end === "from" ? [leg.departure, leg.scheduled_departure] : [leg.arrival, leg.scheduled_arrival];
  const delay = seconds({ departure: due, arrival: expected });
  if (Math.abs(delay) < 60) return [element("span", "live", "on time")];
  return [element("span", "live off", `${roughly(Math.abs(delay))} ${delay > 0 ? "late" : "early"}`)];
}

/** @type {(verb: string, stop: LegEnd) => HTMLElement[]} */
function moved(verb, { name, platform, scheduled_stop_id, scheduled_platform }) {
  const text = platform && scheduled_platform ? `platform ${platform}, not ${scheduled_platform}` : `${name}, not its usual stop`;
  return scheduled_stop_id ? [element("small", "off", `${verb} ${text}`)] : [];
}

/**
 * For each leg, the alerts that no earlier one has.
 * @type {(legs: Leg[]) => Alert[][]}
 */
function newAlerts(legs) {
  const told = new Set();
  /** @type {(alert: Alert) => boolean} */
  const isNew = (alert) => told.size < told.add(JSON.stringify(alert)).size;
  return legs.map((leg) => [...leg.from.alerts, ...leg.alerts, ...leg.to.alerts].filter(isNew));
}

/**
 * Its address is text too, since nobody has checked where it leads.
 * @type {(alert: Alert) => HTMLElement}
 */
function notice({ header, description, url, language }) {
  const more = [description !== header && description, url].filter(Boolean).join("\n");
  const made = element("p", "alert", element("b", "", header ?? ""), element("span", "", more));
  if (language) made.lang = language;
  return made;
}

/** @type {(legs: Leg[], transferMode: string) => HTMLElement} */
function itinerary(legs, transferMode) {
  const alerts = newAlerts(legs);
  /** @type {(leg: Leg, end: "from" | "to") => HTMLElement} */
  function at(leg, end) {
    const [{ name, platform }, { clock, zone }] = [leg[end], local(leg, end)];
    const place = element("span", "", element("b", "", platform ? `${name}, platform ${platform}` : name));
    if (zone) place.append(" ", element("small", "", `${zone} time`));
    place.append(...punctuality(leg, end));
    return element("li", "", element("span", "", clock), place);
  }
  const rows = legs.flatMap((leg, index) => {
    const way = element("li", `way ${leg.kind}`);
    if (leg.kind === "ride") {
      way.style.borderColor = colourOf(leg);
      const stops = counted(leg.stops.length - 1, "stop");
      const trip = [null, leg.route_name, leg.headsign].includes(leg.trip_short_name) ? "" : ` (${leg.trip_short_name})`;
      if (leg.stays_seated) way.append("stay on board as ");
      way.append(badge(leg), `${trip} ${local(leg, "from").clock} towards ${leg.headsign}, ${stops}`, ...(index ? punctuality(leg, "from") : []));
      const background = [
        leg.route_long_name !== leg.route_name && leg.route_long_name,
        leg.agency_name && `run by ${leg.agency_name}`,
        leg.added && "an added trip",
        leg.guaranteed_transfer && "guaranteed transfer",
        transferMode === "wheelchair" && leg.wheelchair_accessible === "unknown" && "wheelchair access is unknown",
      ];
      way.append(element("small", "", background.filter(Boolean).join(", ")), ...moved("leaves from", leg.from), ...moved("arrives at", leg.to));
    } else {
      way.append(`${transferMode} ${roughly(seconds(leg))}`);
    }
    way.append(...alerts[index].map(notice));
    return [...(index ? [] : [at(leg, "from")]), way, at(leg, "to")];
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
    const boarded = rides.filter((leg) => !leg.stays_seated).length;
    const changes = boarded > 1 ? counted(boarded - 1, "change") : boarded ? "no change" : "no ride";
    const ends = [local(legs[0], "from"), local(legs[legs.length - 1], "to")];
    const times = [ends.map((end) => dated(end, date)).join(" – "), roughly(seconds(span))];
    const alerts = newAlerts(legs).flat().length;
    const warning = alerts ? [element("span", "live off", counted(alerts, "alert"))] : [];
    const button = element(
      "button",
      "",
      element("span", "times", ...times.map((text) => element("span", "", text))),
      element("span", "lines", ...rides.map(badge), ...rides.slice(0, 1).flatMap((leg) => punctuality(leg, "from")), ...warning),
      element("small", "", `${changes} · ${streets}${ends.some((end) => end.zone) ? " · local times" : ""}`),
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
