// What the server sends, and asking it.

/** @typedef {{stop_id: string | null, name: string, platform: string | null, lat: number, lon: number, timezone: string | null}} Location */
/** @typedef {{header: string | null, description: string | null, url: string | null, language: string | null, severity: string}} Alert */
/** @typedef {Location & {scheduled_stop_id?: string, scheduled_platform?: string, alerts: Alert[]}} LegEnd */
/** @typedef {{place: string, kind: string, feed: string, stop_id: string, name: string, lat: number, lon: number}} Stop */
/**
 * @typedef {object} Leg
 * @property {number} journey
 * @property {string} kind
 * @property {LegEnd} from
 * @property {LegEnd} to
 * @property {string} departure
 * @property {string} arrival
 * @property {string} scheduled_departure
 * @property {string} scheduled_arrival
 * @property {boolean} realtime
 * @property {Alert[]} alerts
 * @property {Location[]} stops
 * @property {string} [route_name]
 * @property {string | null} [route_long_name]
 * @property {string | null} [trip_short_name]
 * @property {string | null} [agency_name]
 * @property {string | null} [route_color]
 * @property {string} [headsign]
 * @property {string} [mode]
 * @property {boolean} [added]
 * @property {boolean} [stays_seated]
 * @property {boolean} [guaranteed_transfer]
 * @property {string} [wheelchair_accessible]
 */
/** @typedef {{geometry: {coordinates: [number, number][]}, properties: Leg}} DrawnLeg */
/** @typedef {{algorithm: string, notes: string[], features: DrawnLeg[]}} Answer */
/**
 * @typedef {object} Setup
 * @property {[number, number][]} bounds
 * @property {string} time
 * @property {{first: string, last: string}} dates
 * @property {string} timezone
 * @property {string[]} feeds
 * @property {string[]} algorithms
 * @property {string[]} transfer_modes
 * @property {boolean} has_streets
 * @property {string} tiles
 * @property {string | null} tiles_credit
 */

/**
 * Fetches JSON, with the milliseconds that the server spent on it. Empty parameters are left out.
 * @template T
 * @param {string} path
 * @param {Record<string, string>} [parameters]
 * @param {AbortSignal} [signal]
 * @returns {Promise<{body: T, milliseconds: number}>}
 */
export async function get(path, parameters = {}, signal = undefined) {
  const query = new URLSearchParams(Object.entries(parameters).filter(([, value]) => value));
  const response = await fetch(`${path}?${query}`, { signal }).catch(() => {
    throw new Error("The server does not answer.");
  });
  const body = await response.json();
  if (!response.ok) throw new Error(body.error);
  return { body, milliseconds: Number(response.headers.get("server-timing")?.split("dur=")[1]) };
}
