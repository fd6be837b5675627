// The form, and the address bar that holds what it says.

import { Field, POINT } from "./field.js";
import { byId, clocks, element, plain, sentence } from "./words.js";

/** @import {Setup} from "./api.js" */

const CHOICES = ["transfer_mode", "algorithm", "window"];
const SWITCHES = ["isochrone", "engineer", "unlinked"];
/** @type {Record<string, string>} */
const WAYS = { walk: "on foot", bike: "by bike", scooter: "by scooter", wheelchair: "in a wheelchair, without steps" };

export class Form {
  /** Whether it asks for departures, and not for journeys. */
  isBoard = false;

  /**
   * @param {Setup} setup
   * @param {() => void} onChange
   */
  constructor(setup, onChange) {
    this.setup = setup;
    const field = (/** @type {string} */ id) => new Field(byId(id), byId(`${id}-list`), onChange);
    this.from = field("from");
    this.to = field("to");
    this.stop = field("stop");
    this.modes = setup.modes.map((value) => Object.assign(element("input", ""), { type: "checkbox", value }));
    byId("modes").append(...this.modes.map((box) => element("label", "check", box, ` ${sentence(plain(box.value))}`)));
    byId("modes").hidden = this.modes.length < 2;
    byId("ways").hidden = setup.transfer_modes.length < 2;
    byId("transfer_mode").append(...setup.transfer_modes.map((mode) => new Option(WAYS[mode], mode)));
    byId("algorithm").append(...setup.algorithms.map((name) => new Option(name)));
    Object.assign(byId("time"), { min: `${setup.dates.first}T00:00`, title: `${setup.dates.first} to ${setup.dates.last}` });

    for (const id of ["direction", "time", "modes", ...CHOICES, ...SWITCHES]) byId(id).addEventListener("change", onChange);
    /** @type {(id: string, act: () => unknown) => void} */
    const onClick = (id, act) => byId(id).addEventListener("click", () => Promise.resolve(act()).then(onChange));
    onClick("planning", () => (this.isBoard = false));
    onClick("boarding", () => (this.isBoard = true));
    onClick("now", () => (byId("time").value = this.#now()));
    onClick("swap", () => {
      const { place, name } = this.from;
      return Promise.all([this.from.set(this.to.place, this.to.name), this.to.set(place, name)]);
    });
    byId("query").addEventListener("submit", (event) => {
      event.preventDefault();
      onChange();
    });
  }

  /**
   * The present, or for a timetable that does not cover it a time that it does.
   * @type {() => string}
   */
  #now() {
    return (this.setup.is_now && clocks(new Date(), this.setup.timezone).join("T")) || this.setup.time;
  }

  get date() {
    return byId("time").value.slice(0, 10);
  }

  /**
   * In the terms of the API.
   * @type {() => Record<string, string>}
   */
  parameters() {
    const chosen = this.modes.filter((box) => box.checked).map((box) => box.value);
    const modes = chosen.length < this.modes.length ? chosen.join(",") : "";
    if (this.isBoard) return { place: this.stop.place, depart: byId("time").value, modes };
    const choices = Object.fromEntries(CHOICES.slice(0, byId("engineer").checked ? 3 : 1).map((id) => [id, byId(id).value]));
    return { from: this.from.place, to: this.to.place, [byId("direction").value]: byId("time").value, modes, ...choices };
  }

  /** Shows the parts that its view has. */
  arrange() {
    document.body.classList.toggle("board", this.isBoard);
    [byId("planning").ariaPressed, byId("boarding").ariaPressed] = [String(!this.isBoard), String(this.isBoard)];
    byId("engineering").hidden = !byId("engineer").checked;
  }

  /** @type {() => string} */
  address() {
    const fields = this.isBoard ? { place: this.stop } : { from: this.from, to: this.to };
    // Only a coordinate cannot be asked for its name.
    const names = Object.entries(fields).filter(([, field]) => /^-?\d.*,/.test(field.place) && field.name !== POINT);
    const all = [
      ["view", this.isBoard ? "departures" : ""],
      ...Object.entries(this.parameters()),
      ...names.map(([key, field]) => [`${key}_name`, field.name]),
      ...SWITCHES.map((id) => [id, byId(id).checked ? "1" : ""]),
    ];
    const isSaid = (/** @type {string[]} */ [key, value]) => value && !(CHOICES.includes(key) && ["auto", this.setup.transfer_modes[0]].includes(value));
    return `?${new URLSearchParams(all.filter(isSaid))}`.replaceAll("%3A", ":").replaceAll("%2C", ",");
  }

  /** @type {() => Promise<void>} */
  async readAddress() {
    const given = new URLSearchParams(location.search);
    this.isBoard = given.get("view") === "departures";
    byId("direction").value = given.has("arrive") ? "arrive" : "depart";
    byId("time").value = (given.get("arrive") ?? given.get("depart") ?? "").slice(0, 16);
    byId("time").value ||= this.#now();
    this.modes.forEach((box) => (box.checked = given.get("modes")?.split(",").includes(box.value) ?? true));
    for (const id of CHOICES) {
      const select = /** @type {HTMLSelectElement} */ (document.getElementById(id));
      const value = given.get(id) ?? select.options[0].value;
      if (![...select.options].some((option) => option.value === value)) select.add(new Option(value));
      select.value = value;
    }
    SWITCHES.forEach((id) => (byId(id).checked = given.has(id)));
    byId("engineer").checked ||= ["algorithm", "window", "unlinked"].some((id) => given.has(id));
    if (["modes", ...CHOICES, ...SWITCHES].some((id) => given.has(id))) document.querySelector("details")?.setAttribute("open", "");
    const fields = Object.entries({ from: this.from, to: this.to, place: this.stop });
    await Promise.all(fields.map(([key, field]) => field.set(given.get(key) ?? "", given.get(`${key}_name`) ?? "")));
  }
}
