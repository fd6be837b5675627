// A journey as a card.

import { badgeOf, between, card, counted, dated, distance, element, local, moved, named, newAlerts, notice, plain, punctuality, roughly, sentence, visible } from "./words.js";

/** @import {Halt, Journey, Leg, Step} from "./api.js" */
/** @import {Local} from "./words.js" */

/** @type {Record<string, string>} */
const REASONS = { best: "Best", faster: "Faster", fewer_changes: "Fewer changes", less_walking: "Less walking" };
/** @type {Record<string, string>} */
const WAYS = { walk: "Walk", bike: "Cycle", scooter: "Scoot", wheelchair: "Go" };

/**
 * A coordinate is in the zone of the other end.
 * @type {(leg: Leg, end: "from" | "to") => Local}
 */
const timeAt = (leg, end) => local(end === "from" ? leg.departure : leg.arrival, leg[end].timezone ?? leg.from.timezone ?? leg.to.timezone);

/**
 * The calls of a vehicle.
 * @type {(stops: Halt[]) => HTMLElement}
 */
export function calls(stops) {
  /** @type {(stop: Halt) => HTMLElement} */
  const call = (stop) =>
    element("li", "", element("span", "", stop.departure ? local(stop.departure, stop.timezone).clock : ""), element("span", "", stop.name, ...punctuality(stop, "departure")));
  return element("ol", "calls", ...stops.map(call));
}

/** @type {(step: Step) => HTMLElement} */
function direction({ turn, heading, street, metres }) {
  const way = { start: `Head ${heading} on`, straight: "Go on along" }[turn] ?? `Turn ${plain(turn)} into`;
  return element("li", "", `${way} ${street ?? "a way without a name"}, ${distance(metres)}`);
}

/** @type {(summary: string, content: HTMLElement | false) => HTMLElement} */
const folded = (summary, content) => (content ? element("details", "", element("summary", "", summary), content) : element("div", "", summary));

/** @type {(leg: Leg, isFirst: boolean, transferMode: string) => HTMLElement} */
function ride(leg, isFirst, transferMode) {
  const trip = [null, leg.route_name, leg.headsign].includes(leg.trip_short_name) ? "" : ` (${leg.trip_short_name})`;
  const background = [
    leg.route_long_name !== leg.route_name && leg.route_long_name,
    leg.agency_name && `run by ${leg.agency_name}`,
    leg.added && "an added trip",
    leg.guaranteed_transfer && "guaranteed transfer",
    transferMode === "wheelchair" && leg.wheelchair_accessible === "unknown" && "wheelchair access is unknown",
  ];
  const stops = counted(leg.stops.filter((stop) => !stop.cancelled).length - 1, "stop");
  const way = element(
    "li",
    "way ride",
    leg.stays_seated ? "Stay on board as " : "",
    badgeOf(leg),
    `${trip} ${timeAt(leg, "from").clock} towards ${leg.headsign}`,
    ...(isFirst ? [] : punctuality(leg, "departure")),
    element("small", "", background.filter(Boolean).join(", ")),
    ...moved("leaves from", leg.from),
    ...moved("arrives at", leg.to),
    folded(`${stops}, ${roughly(between(leg.departure, leg.arrival))}`, leg.stops.length > 2 && calls(leg.stops.slice(1, -1))),
  );
  way.style.borderColor = visible(leg.route_color);
  return way;
}

/** @type {(leg: Leg, transferMode: string) => HTMLElement} */
function walk({ departure, arrival, distance_metres, steps = [] }, transferMode) {
  const length = distance_metres ? `, ${distance(distance_metres)}` : "";
  const summary = departure === arrival ? "Change" : `${WAYS[transferMode]} ${roughly(between(departure, arrival))}${length}`;
  return element("li", "way walk", folded(summary, steps.some((step) => step.street) && element("ol", "steps", ...steps.map(direction))));
}

/** @type {(journey: Journey, ends: string[]) => HTMLElement} */
function itinerary({ legs, transfer_mode }, ends) {
  const alerts = newAlerts(legs);
  /** @type {(leg: Leg, end: "from" | "to") => HTMLElement} */
  function at(leg, end) {
    const { clock, zone } = timeAt(leg, end);
    const place = element("span", "", element("b", "", leg[end].stop_id === null ? ends[end === "from" ? 0 : 1] : named(leg[end])));
    if (zone) place.append(" ", element("small", "", `${zone} time`));
    place.append(...punctuality(leg, end === "from" ? "departure" : "arrival"));
    return element("li", "", element("span", "", clock), place);
  }
  const rows = legs.flatMap((leg, index) => {
    const way = leg.kind === "ride" ? ride(leg, index === 0, transfer_mode) : walk(leg, transfer_mode);
    way.append(...alerts[index].map(notice));
    return [...(index ? [] : [at(leg, "from")]), way, at(leg, "to")];
  });
  return element("ol", "legs", ...rows);
}

/**
 * @param {Journey} journey It has a leg.
 * @param {{date: string, ends: string[]}} query The date that was asked for, and what its two places are called.
 * @param {() => void} onOpen
 * @returns {HTMLElement}
 */
export function journeyCard(journey, { date, ends }, onOpen) {
  const { legs, transfer_mode, reasons = [] } = journey;
  const [first, last, rides] = [legs[0], legs[legs.length - 1], legs.filter((leg) => leg.kind === "ride")];
  const walked = legs.reduce((sum, leg) => sum + (leg.kind === "walk" ? between(leg.departure, leg.arrival) : 0), 0);
  const boarded = rides.filter((leg) => !leg.stays_seated).length;
  const times = [timeAt(first, "from"), timeAt(last, "to")];
  const facts = [
    boarded > 1 ? counted(boarded - 1, "change") : boarded ? "no change" : "no ride",
    walked > 0 && `${roughly(walked)} ${transfer_mode === "walk" ? "walking" : `by ${transfer_mode}`}`,
    times.some((end) => end.zone) && "local times",
  ];
  const alerts = newAlerts(legs).flat().length;
  const summary = [
    element("span", "times", element("span", "", times.map((end) => dated(end, date)).join(" – ")), element("span", "", roughly(between(first.departure, last.arrival)))),
    element(
      "span",
      "lines",
      ...rides.map(badgeOf),
      ...rides.slice(0, 1).flatMap((leg) => punctuality(leg, "departure")),
      ...(alerts ? [element("span", "live off", counted(alerts, "alert"))] : []),
    ),
    element(
      "span",
      "facts",
      element("small", "", sentence(facts.filter(Boolean).join(" · "))),
      ...reasons.filter((reason) => reason in REASONS).map((reason) => element("span", `reason ${reason}`, REASONS[reason])),
    ),
  ];
  return card(summary, itinerary(journey, ends), onOpen);
}
