// The departures of a stop as cards, each of which opens its trip.

import { get } from "./api.js";
import { calls } from "./cards.js";
import { badgeOf, card, dated, element, local, moved, newAlerts, notice, punctuality } from "./words.js";

/** @import {Leg} from "./api.js" */

/**
 * @param {Leg[]} departures
 * @param {{date: string, name: string}} query The date that was asked for, and what its place is called.
 * @param {(trip: Leg) => void} onOpen
 * @returns {HTMLElement[]}
 */
export function departureCards(departures, { date, name }, onOpen) {
  const alerts = newAlerts(departures.map((leg) => ({ ...leg, to: { ...leg.to, alerts: [] } })));
  return departures.map((leg, index) => {
    const { from } = leg;
    const where = [from.name.toLowerCase() !== name.toLowerCase() && `from ${from.name}`, from.platform && `platform ${from.platform}`].filter(Boolean);
    const way = element("span", "", badgeOf(leg), ` ${leg.headsign} `, element("small", "", where.join(", ")), ...moved("leaves from", from));
    const time = element(leg.cancelled ? "s" : "b", "", dated(local(leg.departure, from.timezone), date));
    const details = element("div", "legs");
    const item = card([element("span", "departure", time, way, ...punctuality(leg, "departure"))], details, async () => {
      try {
        /** @type {{body: Leg}} */
        const { body } = await get("v1/trip", { trip: leg.trip ?? "" });
        const here = body.stops.findIndex((stop) => stop.scheduled_departure === leg.scheduled_departure && stop.stop_id === from.stop_id);
        details.replaceChildren(calls(body.stops.slice(Math.max(here, 0))));
        onOpen(body);
      } catch (error) {
        details.replaceChildren(/** @type {Error} */ (error).message);
      }
    });
    item.append(...alerts[index].map(notice));
    return item;
  });
}
