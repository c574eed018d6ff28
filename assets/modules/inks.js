// The palette, after Okabe and Ito. Each series has a symbol too, so that colour never stands alone.

/** @import { Theme, Trace } from "./types.js" */

/** @type {Record<Theme, Record<string, string>>} */
const ROLES = {
  light: {
    text: "#1a1b1e",
    muted: "#666e76",
    faint: "#c4cad1",
    grid: "#eceff2",
    paper: "#ffffff",
    region: "#8fa3b5",
    alert: "#b3001b",
    density: "#34495e",
  },
  dark: {
    text: "#e9ecef",
    muted: "#a0a6ad",
    faint: "#555b63",
    grid: "#2f3238",
    paper: "#212327",
    region: "#7c8fa1",
    alert: "#ff8787",
    density: "#dbe4ee",
  },
};
/** Light colour, dark colour, Plotly's symbol, its glyph, and its hollow glyph. */
const SERIES = [
  ["#0072b2", "#56b4e9", "circle", "●", "○"],
  ["#d55e00", "#f0913f", "square", "■", "□"],
  ["#008a65", "#3cc9a0", "diamond", "◆", "◇"],
  ["#b0548a", "#e394c0", "triangle-up", "▲", "△"],
  ["#a87400", "#f0e442", "star", "★", "☆"],
  ["#00838f", "#66d9e8", "cross", "✚", "✚"],
  ["#5c5c5c", "#c1c2c5", "triangle-left", "◀", "◁"],
  ["#6f4bb0", "#b197fc", "hexagon", "⬢", "⬡"],
  ["#c2185b", "#faa2c1", "triangle-right", "▶", "▷"],
  ["#5c8001", "#a9e34b", "pentagon", "⬟", "⬠"],
  ["#7a4b2a", "#d2a679", "hourglass", "⧗", "⧖"],
];
/** @type {Record<string, string>} */
const GLYPHS = { x: "✖", "circle-open": "○", "triangle-down": "▼", diamond: "◆" };

/** @param {string} ink */
const seriesOf = (ink) => (ink.startsWith("series") ? SERIES[parseInt(ink.slice(6))] : undefined);
/** @param {string} ink */
export const isHollow = (ink) => ink.endsWith("-hollow");

/** Corners, and the turn of the first from the top. Other symbols are too fine for a small mark, and become round. @type {Record<string, number[]>} */
const POLYGONS = {
  square: [4, 1 / 8],
  diamond: [4, 0],
  "triangle-up": [3, 0],
  "triangle-right": [3, 1 / 4],
  "triangle-left": [3, 3 / 4],
  pentagon: [5, 0],
  hexagon: [6, 0],
};

const CROSS = [
  [-1, -3],
  [1, -3],
  [1, -1],
  [3, -1],
  [3, 1],
  [1, 1],
  [1, 3],
  [-1, 3],
  [-1, 1],
  [-3, 1],
  [-3, -1],
  [-1, -1],
  [-1, -3],
];

/** The closed outline of a series' mark, around its centre. @param {string} ink @param {number} radius */
export function outlineOf(ink, radius) {
  const shape = seriesOf(ink)?.[2] ?? "";
  if (shape === "cross") return CROSS.map((corner) => corner.map((offset) => 0.45 * radius * offset));
  const [corners, turn] = POLYGONS[shape] ?? [10, 0];
  const reach = radius * (corners < 5 ? 1.25 : 1);
  return Array.from({ length: corners + 1 }, (_, k) => 2 * Math.PI * (turn + k / corners)).map((angle) => [
    reach * Math.sin(angle),
    -reach * Math.cos(angle),
  ]);
}

/** @param {string} ink @param {Theme} theme */
export const colour = (ink, theme) =>
  seriesOf(ink)?.[theme === "dark" ? 1 : 0] ?? ROLES[theme][ink] ?? ROLES[theme].text;

/** @param {Trace} trace @param {Theme} theme */
export const fillColour = (trace, theme) => colour(trace.ink, theme) + (trace.ink === "region" ? "22" : "30");

/** Whether a plain line carries its series' symbol. @param {Trace} trace */
export const isMarked = (trace) => Boolean(seriesOf(trace.ink)) && !trace.fill && (trace.marked ?? Boolean(trace.name));

/** Plotly's name for a trace's symbol. @param {Trace} trace */
export const symbol = ({ ink, marker }) =>
  marker?.symbol || (seriesOf(ink)?.[2] ?? "circle") + (isHollow(ink) ? "-open" : "");

/** The same as a character; empty if the trace has none. @param {Trace} trace */
export function glyph(trace) {
  const own = isMarked(trace) ? seriesOf(trace.ink)?.[isHollow(trace.ink) ? 4 : 3] : "";
  return GLYPHS[trace.marker?.symbol ?? ""] ?? own ?? "";
}
