// A text field for a place, which makes suggestions.

import { get } from "./api.js";
import { badge, element, plain } from "./words.js";

/** @import {Candidate} from "./api.js" */

const SUGGESTIONS = 8;
const LINES_SHOWN = 6;
/** What a coordinate without a name is called. */
export const POINT = "Point on the map";

/** @type {(text: string) => Promise<Candidate[]>} */
const search = (text) =>
  get("v1/places", { q: text, limit: String(SUGGESTIONS) }).then(
    ({ body }) => /** @type {Candidate[]} */ (body),
    () => [],
  );

/**
 * What tells a place from its namesakes.
 * @type {(place: Candidate) => (string | Node)[]}
 */
export function described({ name, kind, category, locality, near, lines }) {
  const badges = lines.slice(0, LINES_SHOWN).map((line) => badge(line.name, line.mode, line.color));
  const about = [lines.length ? lines.length > LINES_SHOWN && "…" : plain(category ?? kind), locality, near && `near ${near}`].filter(Boolean).join(" · ");
  return [element("span", "", name), element("small", "lines", ...badges, about)];
}

export class Field {
  /** What the API calls the place. */
  place = "";
  /** What people call it. */
  name = "";
  /** @type {[number, number] | undefined} */
  position;
  /** @type {Candidate[]} */
  #suggestions = [];
  #active = 0;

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
   * Takes a place as the API writes it, and looks up its position, and its name if it has none.
   * @param {string} place
   * @param {string} [name]
   * @returns {Promise<void>}
   */
  async set(place, name = "") {
    const numbers = place.split(",").map((part) => (part.trim() ? Number(part) : NaN));
    const isCoordinate = numbers.length === 2 && numbers.every(Number.isFinite);
    this.#settle(place, name || (isCoordinate ? POINT : place), isCoordinate ? [numbers[0], numbers[1]] : undefined);
    const [found] = place && !isCoordinate ? await search(place) : [];
    if (found && this.place === place) {
      this.position = [found.lat, found.lon];
      if (/^(stop|place):/.test(place) && this.input.value === place) this.#settle(place, found.name, this.position);
    }
  }

  /** @type {(place: Candidate) => void} */
  choose({ place, name, lat, lon }) {
    this.#settle(place, name, [lat, lon]);
    this.onChange();
  }

  /** @type {(place: string, name: string, position: [number, number] | undefined) => void} */
  #settle(place, name, position) {
    Object.assign(this, { place, name, position });
    this.input.value = name;
    this.#show([]);
  }

  /** @type {() => Promise<void>} */
  async #suggest() {
    const text = this.input.value;
    const found = text.trim() ? await search(text) : [];
    if (text === this.input.value && text !== this.name) this.#show(found);
  }

  /** @type {(suggestions: Candidate[], active?: number) => void} */
  #show(suggestions, active = 0) {
    [this.#suggestions, this.#active] = [suggestions, active];
    const options = suggestions.map((place, index) => {
      const option = element("li", "", ...described(place));
      Object.assign(option, { id: `${this.list.id}-${index}`, role: "option", ariaSelected: String(index === active) });
      option.addEventListener("click", () => this.choose(place));
      return option;
    });
    this.list.replaceChildren(...options);
    this.list.hidden = !suggestions.length;
    this.input.ariaExpanded = String(suggestions.length > 0);
    this.input.setAttribute("aria-activedescendant", options[active]?.id ?? "");
    options[active]?.scrollIntoView({ block: "nearest" });
  }

  /**
   * Takes the marked suggestion, or else what was typed.
   * @type {() => void}
   */
  #accept() {
    if (this.#suggestions.length) this.choose(this.#suggestions[this.#active]);
    else if (this.input.value !== this.name) this.set(this.input.value.trim()).then(this.onChange);
  }

  /** @type {(event: KeyboardEvent) => void} */
  #press(event) {
    const count = this.#suggestions.length;
    const step = { ArrowDown: 1, ArrowUp: count - 1 }[event.key];
    if (event.key === "Enter") this.#accept();
    else if (event.key === "Escape") this.#show([]);
    else if (step !== undefined && count) this.#show(this.#suggestions, (this.#active + step) % count);
    else return;
    event.preventDefault();
  }
}
