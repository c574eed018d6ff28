// The small sample of a trace that stands before its name, in a legend or a table.
import { make } from "./dom.js";
import { colour, dashLengths, glyph } from "./inks.js";
import * as theme from "./theme.js";

/** @import { LineStyle } from "./contract.js" */
/** @import { Theme, Trace } from "./types.js" */

export const DASH_SCALE = 0.7; // A swatch is short, and must show a whole pattern.

/** @param {Trace} trace @param {Theme} inTheme */
export function swatch(trace, inTheme = theme.current()) {
  const kind = kindOf(trace);
  const rules = [`color: ${colour(trace.ink, inTheme)}`];
  if (kind === "line" && trace.line) rules.push(...lineRules(trace.line));
  const mark = kind === "area" ? null : glyph(trace);
  return make("span", { class: `swatch ${kind}`, style: rules.join("; "), "aria-hidden": "true" }, mark);
}

/** Returns whether a trace is shown as an "area", a "point" or a "line". @param {Trace} trace */
export function kindOf(trace) {
  if (trace.type || trace.fill === "toself") return "area";
  return trace.mode === "markers" ? "point" : "line";
}

/** Returns the CSS that draws a line's width and dash as a background. @param {LineStyle} line */
function lineRules({ width, dash }) {
  const rules = [`background-size: 100% ${Math.ceil(width)}px`];
  const stops = [];
  let end = 0;
  for (const [index, length] of dashLengths(dash).entries()) {
    const isGap = index % 2 === 1;
    end += DASH_SCALE * length;
    stops.push(`${isGap ? "transparent" : "currentColor"} 0 ${end.toFixed(1)}px`);
  }
  if (stops.length > 0) rules.push(`background-image: repeating-linear-gradient(90deg, ${stops.join(", ")})`);
  return rules;
}
