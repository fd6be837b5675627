// A text field for a place, which suggests stops.

import { get } from "./api.js";
import { element } from "./cards.js";

/** @import {Stop} from "./api.js" */

const SUGGESTIONS = 8;
/** About 200 m: stops of one name that are this close are one suggestion. */
const SAME_PLACE_DEGREES = 0.002;

/** @type {(text: string) => Promise<Stop[]>} */
const search = async (text) => /** @type {Stop[]} */ ((await get("v1/stops", { q: text, limit: "60" })).body);

/**
 * One stop for each place, which a name stands for where that is unique.
 * @type {(stops: Stop[]) => Stop[]}
 */
function places(stops) {
  /** @type {(a: Stop, b: Stop) => boolean} */
  const isSame = (a, b) => a.name === b.name && Math.hypot(a.lat - b.lat, a.lon - b.lon) < SAME_PLACE_DEGREES;
  const firsts = stops.filter((stop, index) => stops.findIndex((other) => isSame(stop, other)) === index);
  return firsts.map((stop) => {
    const namesakes = stops.filter((other) => other.name.toLowerCase() === stop.name.toLowerCase());
    const isOne = namesakes.length > 1 && namesakes.every((a) => namesakes.every((b) => isSame(a, b)));
    return isOne ? { ...stop, place: stop.name } : stop;
  });
}

export class Field {
  /** What the API calls the place. */
  place = "";
  /** @type {[number, number] | undefined} */
  position;
  /** @type {Stop[]} */
  #stops = [];
  #active = 0;
  /** The text that `place` stands for. */
  #settled = "";

  /**
   * @param {HTMLInputElement} input
   * @param {HTMLElement} list
   * @param {() => void} onChange
   */
  constructor(input, list, onChange) {
    this.input = input;
    this.list = list;
    this.onChange = onChange;
    input.addEventListener("focus", () => input.select());
    input.addEventListener("input", () => this.#suggest());
    input.addEventListener("keydown", (event) => this.#press(event));
    input.addEventListener("blur", () => this.#accept());
    // A press on the list must not take the focus, which would close it.
    list.addEventListener("mousedown", (event) => event.preventDefault());
  }

  /**
   * Takes a place as the API writes it, and looks up its name and position.
   * @param {string} place
   * @returns {Promise<void>}
   */
  async set(place) {
    const numbers = place.split(",").map((part) => (part.trim() ? Number(part) : NaN));
    const isCoordinate = numbers.length === 2 && numbers.every(Number.isFinite);
    this.#settle(place, place, isCoordinate ? [numbers[0], numbers[1]] : undefined);
    const [stop] = place && !isCoordinate ? await search(place).catch(() => []) : [];
    if (stop && this.place === place) {
      this.position = [stop.lat, stop.lon];
      if (place.startsWith("stop:") && this.input.value === place) this.#settle(place, stop.name, this.position);
    }
  }

  /** @type {(place: string, text: string, position: [number, number] | undefined) => void} */
  #settle(place, text, position) {
    Object.assign(this, { place, position });
    this.input.value = this.#settled = text;
    this.#show([]);
  }

  /** @type {() => Promise<void>} */
  async #suggest() {
    const text = this.input.value;
    const stops = text.trim() ? await search(text).catch(() => []) : [];
    if (text === this.input.value && text !== this.#settled) this.#show(places(stops).slice(0, SUGGESTIONS));
  }

  /** @type {(stops: Stop[], active?: number) => void} */
  #show(stops, active = 0) {
    [this.#stops, this.#active] = [stops, active];
    const options = stops.map((stop, index) => {
      const option = element("li", "", stop.name, " ", element("small", "", `${stop.feed} ${stop.stop_id}`));
      Object.assign(option, { id: `${this.list.id}-${index}`, role: "option", ariaSelected: String(index === active) });
      option.addEventListener("click", () => this.#choose(stop));
      return option;
    });
    this.list.replaceChildren(...options);
    this.list.hidden = !stops.length;
    this.input.ariaExpanded = String(stops.length > 0);
    this.input.setAttribute("aria-activedescendant", options[active]?.id ?? "");
  }

  /** @type {(stop: Stop) => void} */
  #choose(stop) {
    this.#settle(stop.place, stop.name, [stop.lat, stop.lon]);
    this.onChange();
  }

  /**
   * Takes the marked suggestion, or else what was typed.
   * @type {() => void}
   */
  #accept() {
    if (this.#stops.length) this.#choose(this.#stops[this.#active]);
    else if (this.input.value !== this.#settled) this.set(this.input.value.trim()).then(this.onChange);
  }

  /** @type {(event: KeyboardEvent) => void} */
  #press(event) {
    const count = this.#stops.length;
    const step = { ArrowDown: 1, ArrowUp: count - 1 }[event.key];
    if (event.key === "Enter") this.#accept();
    else if (event.key === "Escape") this.#show([]);
    else if (step !== undefined && count) this.#show(this.#stops, (this.#active + step) % count);
    else return;
    event.preventDefault();
  }
}
