// The legends of the cards. A click on a name switches that series off or on, in all plots at once.
import { make, refill, rich } from "./dom.js";
import { colour, glyph } from "./inks.js";
import { givesAwayOutcome } from "./overlay.js";
import { isVeiled } from "./player.js";
import * as theme from "./theme.js";

/** @import { Panel, Trace } from "./types.js" */

const DECIMAL_NUMBER = /\d\.\d/;

/** @type {Set<string>} */
const hiddenNames = new Set();

/**
 * Returns whether a trace is to be drawn. An empty one only serves the legend.
 * @param {Trace} trace
 */
export function isShown(trace) {
  if (trace.x?.length === 0) return false;
  const names = [trace.name, ...(trace.groups ?? [])];
  return !names.some((name) => hiddenNames.has(name));
}

/**
 * @param {Element} legend
 * @param {Panel} panel
 * @param {() => void} redraw is called when a series is switched off or on
 */
export function fillLegend(legend, panel, redraw) {
  const entries = entriesOf(panel);
  const data = [theme.current(), panel.remark, entries.map((trace) => [trace.name, trace.ink])];
  refill(legend, data, () => [panel.remark, entries.map((trace) => makeEntry(trace, redraw))]);
  for (const [index, button] of legend.querySelectorAll("button").entries()) {
    const isOn = !hiddenNames.has(entries[index].name);
    button.setAttribute("aria-pressed", String(isOn));
  }
}

/**
 * Returns one trace for each name in a panel's legend.
 * @param {Panel} panel
 */
function entriesOf(panel) {
  /** @type {Map<string, Trace>} */
  const byName = new Map();
  for (const trace of panel.traces) {
    // A result in a name would give a prediction away.
    const isSecret = isVeiled() && givesAwayOutcome(panel, trace) && DECIMAL_NUMBER.test(trace.name);
    if (trace.name && !isSecret) byName.set(trace.name, trace);
  }
  return [...byName.values()];
}

/**
 * @param {Trace} trace
 * @param {() => void} redraw
 */
function makeEntry(trace, redraw) {
  function toggle() {
    if (hiddenNames.has(trace.name)) hiddenNames.delete(trace.name);
    else hiddenNames.add(trace.name);
    redraw();
  }
  return make("button", { click: toggle }, swatch(trace), rich(trace.name));
}

/**
 * Returns the small sample of a trace that stands before its name.
 * @param {Trace} trace
 */
export function swatch(trace) {
  const kind = swatchKind(trace);
  const style = `color: ${colour(trace.ink, theme.current())}`;
  const mark = kind === "area" ? null : glyph(trace);
  return make("span", { class: `swatch ${kind}`, style, "aria-hidden": "true" }, mark);
}

/** @param {Trace} trace */
function swatchKind(trace) {
  if (trace.type || trace.fill === "toself") return "area";
  if (trace.mode === "markers") return "point";
  return trace.line?.dash ?? "solid";
}
