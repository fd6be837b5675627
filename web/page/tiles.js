// The base map, which is drawn from the server's lines, areas and names.

import { get } from "./api.js";

/** @typedef {{feature: string, name?: string, paths: number[][]}} Shape */
/** @typedef {{shapes: Shape[], places: [string, [number, number]][]}} Drawing */
/** @typedef {CanvasRenderingContext2D} Pen */

/** The side of a tile in the units of its coordinates, which are half pixels. */
const UNITS = 1024;
const LAND = "#f1efe9";
/** @type {Record<string, string>} */
const FILLS = { green: "#d5e8c8", water: "#b5d8ea" };
/**
 * Each colour, the width at zoom 14, and the colour of the edges.
 * @type {Record<string, [string, number, string?]>}
 */
const STROKES = {
  river: [FILLS.water, 14],
  path: ["#dcd8ce", 1.5],
  street: ["#fff", 6, "#d0cbbf"],
  railway: ["#9a9ca3", 2],
  road: ["#fffbe9", 9, "#c4b78f"],
  motorway: ["#fbdfb0", 11, "#d9b583"],
};

/** @type {(shapes: Shape[], isClosed: boolean) => Path2D} */
function outline(shapes, isClosed) {
  const all = new Path2D();
  for (const path of shapes.flatMap((shape) => shape.paths)) {
    for (let at = 0; at < path.length; at += 2) all[at ? "lineTo" : "moveTo"](path[at], path[at + 1]);
    if (isClosed) all.closePath();
  }
  return all;
}

/** @type {(pen: Pen, shapes: Shape[], zoom: number) => void} */
function drawShapes(pen, shapes, zoom) {
  const scale = 1.6 ** Math.max(zoom - 14, -4);
  /** @type {(feature: string) => Shape[]} */
  const those = (feature) => shapes.filter((shape) => shape.feature === feature);
  /** @type {(path: Path2D, strokeStyle: string, lineWidth: number) => void} */
  const stroke = (path, strokeStyle, lineWidth) => Object.assign(pen, { strokeStyle, lineWidth }).stroke(path);
  Object.assign(pen, { fillStyle: LAND }).fillRect(0, 0, UNITS, UNITS);
  for (const [feature, fillStyle] of Object.entries(FILLS)) {
    those(feature).forEach((area) => Object.assign(pen, { fillStyle }).fill(outline([area], true), "evenodd"));
  }
  const lines = Object.entries(STROKES).map(([feature, style]) => ({ feature, style, path: outline(those(feature), false) }));
  for (const { feature, style: [colour, width, edge], path } of lines) {
    if (edge) stroke(path, edge, width * scale + 2);
    else if (feature !== "railway") stroke(path, colour, width * scale);
  }
  for (const { feature, style: [colour, width, edge], path } of lines) {
    if (edge) stroke(path, colour, width * scale);
    else if (feature === "railway") stroke(path, colour, Math.max(width * Math.sqrt(scale), 1.5));
  }
}

/**
 * The longest part of a path that is nearly straight and lies inside the tile.
 * @type {(path: number[]) => {x: number, y: number, angle: number, length: number}}
 */
function straightest(path) {
  let best = { x: 0, y: 0, angle: 0, length: 0 };
  for (let first = 0; first < path.length; first += 2) {
    for (let [last, along] = [first + 2, 0]; last < path.length; last += 2) {
      const [east, south] = [path[last] - path[first], path[last + 1] - path[first + 1]];
      const [length, x, y] = [Math.hypot(east, south), path[first] + east / 2, path[first + 1] + south / 2];
      along += Math.hypot(path[last] - path[last - 2], path[last + 1] - path[last - 1]);
      if (along > 1.01 * length + 1) break;
      if (length > best.length && Math.min(x, y) > 0 && Math.max(x, y) < UNITS) best = { x, y, angle: Math.atan(south / east), length };
    }
  }
  return best;
}

/** @type {(pen: Pen, drawing: Drawing) => void} */
function drawNames(pen, { shapes, places }) {
  /** @type {[number, number][]} */
  const taken = [];
  /**
   * Writes a name unless it meets another, or the edge that it `mustFit` within.
   * @type {(text: string, x: number, y: number, angle: number, mustFit: boolean) => boolean}
   */
  function write(text, x, y, angle, mustFit) {
    const half = pen.measureText(text).width / 2;
    /** @type {[number, number][]} */
    const dots = [];
    for (let at = -half; at < half + 16; at += 16) dots.push([x + at * Math.cos(angle), y + at * Math.sin(angle)]);
    if (dots.some((dot) => taken.some((other) => Math.hypot(dot[0] - other[0], dot[1] - other[1]) < 34))) return false;
    if (mustFit && dots.flat().some((side) => side < 12 || side > UNITS - 12)) return false;
    taken.push(...dots);
    pen.save();
    pen.translate(x, y);
    pen.rotate(angle);
    pen.strokeText(text, 0, 0);
    pen.fillText(text, 0, 0);
    pen.restore();
    return true;
  }
  Object.assign(pen, { textAlign: "center", textBaseline: "middle", strokeStyle: "#fffc", lineWidth: 5, fillStyle: "#4d5560", font: "600 25px system-ui, sans-serif" });
  places.forEach(([name, [x, y]]) => write(name, x, y, 0, false));
  Object.assign(pen, { fillStyle: "#5d6470", font: "21px system-ui, sans-serif" });
  const [written, streets] = [new Set(), shapes.flatMap(({ name, paths }) => (name ? [{ name, ...straightest(paths[0]) }] : []))];
  for (const { name, x, y, angle, length } of streets.sort((a, b) => b.length - a.length)) {
    if (!written.has(name) && length > 0.6 * pen.measureText(name).width && write(name, x, y, angle, true)) written.add(name);
  }
}

/**
 * Its tiles are twice the usual size, so each is that of the zoom before.
 * @type {(version: string, attribution: string) => L.GridLayer}
 */
export function baseMap(version, attribution) {
  /** @type {(tile: L.Coords, done: L.DoneCallback) => HTMLElement} */
  function createTile({ x, y, z }, done) {
    const canvas = Object.assign(document.createElement("canvas"), { width: UNITS, height: UNITS });
    const pen = Object.assign(/** @type {Pen} */ (canvas.getContext("2d")), { lineCap: "round", lineJoin: "round" });
    /** @type {(answer: {body: Drawing}) => void} */
    function draw({ body }) {
      drawShapes(pen, body.shapes, z - 1);
      drawNames(pen, body);
      done(undefined, canvas);
    }
    get(`page/tiles/${z - 1}/${x}/${y}`, { v: version }).then(draw, (error) => done(error, canvas));
    return canvas;
  }
  return Object.assign(L.gridLayer({ tileSize: UNITS / 2, minZoom: 1, maxZoom: 19, attribution }), { createTile });
}
