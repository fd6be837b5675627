// What the server sends, and asking it.

/**
 * @typedef {object} Location
 * @property {string | null} stop_id
 * @property {string} name
 * @property {string | null} platform
 * @property {number} lat
 * @property {number} lon
 * @property {string | null} timezone
 * @property {string} [scheduled_stop_id]
 * @property {string} [scheduled_platform]
 */
/** @typedef {{header: string | null, description: string | null, url: string | null, language: string | null}} Alert */
/** @typedef {{departure: string, arrival: string, scheduled_departure: string, scheduled_arrival: string, realtime: boolean, cancelled?: boolean}} Timed */
/** @typedef {Location & Timed} Halt */
/** @typedef {{turn: string, heading: string, street: string | null, metres: number}} Step */
/**
 * @typedef {object} LegFields
 * @property {string} kind
 * @property {Location & {alerts: Alert[]}} from
 * @property {Location & {alerts: Alert[]}} to
 * @property {Alert[]} alerts
 * @property {Halt[]} stops
 * @property {[number, number][]} shape
 * @property {number} [distance_metres]
 * @property {Step[]} [steps]
 * @property {string | null} [trip]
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
/** @typedef {Timed & LegFields} Leg */
/** @typedef {{legs: Leg[], transfer_mode: string, reasons?: string[]}} Journey */
/** @typedef {{algorithm: string, notes: string[], journeys: Journey[], earlier?: string | null, later?: string | null}} Plan */
/**
 * @typedef {object} Candidate
 * @property {string} place
 * @property {string} name
 * @property {string} kind
 * @property {string | null} category
 * @property {string | null} locality
 * @property {string | null} near
 * @property {number} lat
 * @property {number} lon
 * @property {{name: string, mode: string, color: string | null}[]} lines
 */
/**
 * @typedef {object} Setup
 * @property {[number, number][]} bounds
 * @property {string} time
 * @property {boolean} is_now
 * @property {{first: string, last: string}} dates
 * @property {string} timezone
 * @property {string[]} feeds
 * @property {string[]} agencies
 * @property {string[]} modes
 * @property {string[]} algorithms
 * @property {string[]} transfer_modes
 * @property {boolean} has_streets
 * @property {string} version
 * @property {string | null} tiles
 * @property {string | null} tiles_credit
 */

/** A request that the server has refused. */
export class Refusal extends Error {
  /** @param {{error: string, kind: string, candidates?: Candidate[]}} body */
  constructor({ error, kind, candidates = [] }) {
    super(error);
    this.kind = kind;
    this.candidates = candidates;
  }
}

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
  if (!response.ok) throw new Refusal(body);
  return { body, milliseconds: Number(response.headers.get("server-timing")?.split("dur=")[1]) };
}

/**
 * The exact answer of `/v1/route`, in the form of a plan.
 * @type {(parameters: Record<string, string>, signal: AbortSignal) => Promise<{body: Plan, milliseconds: number}>}
 */
export async function route(parameters, signal) {
  /** @type {{body: Plan & {features: {geometry: {coordinates: [number, number][]}, properties: Leg & {journey: number}}[]}, milliseconds: number}} */
  const { body, milliseconds } = await get("v1/route", { ...parameters, format: "geojson" }, signal);
  /** @type {Journey[]} */
  const journeys = [];
  for (const { geometry, properties } of body.features) {
    journeys[properties.journey] ??= { legs: [], transfer_mode: parameters.transfer_mode };
    journeys[properties.journey].legs.push({ ...properties, shape: geometry.coordinates });
  }
  return { body: { ...body, journeys }, milliseconds };
}
