// What an ink looks like. The values are those of mdapp/views/style.py.
import { DASHES, FILL_ALPHA, GLYPHS, PLAIN_SYMBOL, REGION_ALPHA, ROLES, SERIES } from "./style.js";

/** @import { Theme, Trace } from "./types.js" */

/**
 * The symbols that a canvas draws as regular polygons. `turn` is the first corner's place, in turns from the top.
 * @type {Record<string, { corners: number, turn: number }>}
 */
const POLYGONS = {
  square: { corners: 4, turn: 1 / 8 },
  diamond: { corners: 4, turn: 0 },
  "triangle-up": { corners: 3, turn: 0 },
  "triangle-right": { corners: 3, turn: 1 / 4 },
  "triangle-left": { corners: 3, turn: 3 / 4 },
  pentagon: { corners: 5, turn: 0 },
  hexagon: { corners: 6, turn: 0 },
};
// Other symbols are too fine for a small mark, and become round.
const ROUND = { corners: 10, turn: 0 };
// prettier-ignore
const CROSS = [
  [-1, -3], [1, -3], [1, -1], [3, -1], [3, 1], [1, 1], [1, 3], [-1, 3], [-1, 1], [-3, 1], [-3, -1], [-1, -1], [-1, -3],
];

/** Returns the look of a numbered ink, and nothing for one that is named by its role. @param {string} ink */
function seriesOf(ink) {
  if (!ink.startsWith("series")) return undefined;
  return SERIES[parseInt(ink.slice("series".length))];
}

/** @param {string} ink */
export const isHollow = (ink) => ink.endsWith("-hollow");

/** Returns an ink's colour, such as "#0072b2". @param {string} ink @param {Theme} theme */
export function colour(ink, theme) {
  const series = seriesOf(ink);
  if (series) return series[theme];
  /** @type {Record<string, string>} */
  const roles = ROLES[theme];
  return roles[ink] ?? roles.text;
}

/** Returns the see-through colour of an area. @param {Trace} trace @param {Theme} theme */
export function fillColour({ ink }, theme) {
  return colour(ink, theme) + (ink === "region" ? REGION_ALPHA : FILL_ALPHA);
}

/** Returns the lengths of the strokes and gaps of a dash such as "dot" or "6px,2px". @param {string} dash */
export function dashLengths(dash) {
  if (dash.endsWith("px")) return dash.split(",").map(parseFloat);
  return /** @type {Record<string, number[]>} */ (DASHES)[dash] ?? [];
}

/** Returns Plotly's name for a trace's symbol. @param {Trace} trace */
export function symbol({ ink, marker }) {
  if (marker?.symbol) return marker.symbol;
  const shape = seriesOf(ink)?.symbol ?? PLAIN_SYMBOL;
  return isHollow(ink) ? `${shape}-open` : shape;
}

/** Returns a trace's symbol as a character. It is empty if the trace has none. @param {Trace} trace */
export function glyph(trace) {
  const askedFor = /** @type {Record<string, string>} */ (GLYPHS)[trace.marker?.symbol ?? ""];
  if (askedFor) return askedFor;
  const series = seriesOf(trace.ink);
  if (!series || !trace.mode?.includes("markers")) return "";
  return isHollow(trace.ink) ? series.hollow : series.glyph;
}

/** Returns the closed outline of an ink's symbol, around its centre. @param {string} ink @param {number} radius */
export function outlineOf(ink, radius) {
  const shape = seriesOf(ink)?.symbol ?? PLAIN_SYMBOL;
  if (shape === "cross") return CROSS.map((corner) => corner.map((offset) => 0.45 * radius * offset));
  const { corners, turn } = POLYGONS[shape] ?? ROUND;
  // A shape with few corners would look smaller than the others.
  const reach = corners < 5 ? 1.25 * radius : radius;
  return Array.from({ length: corners + 1 }, (_, k) => {
    const angle = 2 * Math.PI * (turn + k / corners);
    return [reach * Math.sin(angle), -reach * Math.cos(angle)];
  });
}
