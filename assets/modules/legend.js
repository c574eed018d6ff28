// The legends of the cards, and the switches that hide a series in all plots at once.
import { make, refill, rich } from "./dom.js";
import { givesAwayOutcome } from "./overlay.js";
import { isVeiled } from "./player.js";
import { swatch } from "./swatch.js";
import * as theme from "./theme.js";

/** @import { Panel, Trace } from "./types.js" */

const DECIMAL_NUMBER = /\d\.\d/;

/** @type {Set<string>} */
const hiddenNames = new Set();

/** Returns the names of the series that are switched off. */
export function hiddenSeries() {
  return [...hiddenNames];
}

/** @param {string[]} names of the only series to be switched off */
export function hideSeries(names) {
  hiddenNames.clear();
  for (const name of names) hiddenNames.add(name);
}

/**
 * Returns whether a trace is to be drawn. An empty one only serves the legend.
 * @param {Trace} trace
 */
export function isShown(trace) {
  return trace.x?.length !== 0 && isSwitchedOn(trace);
}

/** @param {Trace} trace */
export function isSwitchedOn(trace) {
  const names = [trace.name, ...(trace.groups ?? [])];
  return !names.some((name) => hiddenNames.has(name));
}

/**
 * @param {Element} legend
 * @param {Panel} panel
 */
export function fillLegend(legend, panel) {
  const { remark, entries } = legendOf(panel, isVeiled());
  const looks = entries.map((trace) => [trace.name, trace.ink, trace.line, hiddenNames.has(trace.name)]);
  refill(legend, [theme.current(), remark, looks], () => [remark, entries.map(makeEntry)]);
}

/**
 * Returns a check box for each name in a panel's legend, or null if it has none.
 * @param {Panel} panel
 * @param {() => void} redraw is called when a series is switched off or on
 */
export function seriesSwitches(panel, redraw) {
  const switches = legendOf(panel, isVeiled()).entries.map((trace) => makeSwitch(trace, redraw));
  if (switches.length === 0) return null;
  return make("div", { class: "switches", role: "group", "aria-label": "Series to show" }, switches);
}

/**
 * Returns a panel's remark, and one trace for each name in its legend.
 * @param {Panel} panel
 * @param {boolean} hidesResults
 */
export function legendOf(panel, hidesResults) {
  /** @type {Map<string, Trace>} */
  const byName = new Map();
  for (const trace of panel.traces) {
    // A result in a name would give a prediction away. The numbers in the name of a run are its settings.
    const namesRun = trace.groups?.includes(trace.name);
    const isSecret = hidesResults && givesAwayOutcome(panel, trace) && DECIMAL_NUMBER.test(trace.name) && !namesRun;
    if (trace.name && !isSecret) byName.set(trace.name, trace);
  }
  const hasSecretRemark = hidesResults && DECIMAL_NUMBER.test(panel.remark ?? "");
  return { remark: hasSecretRemark ? "" : panel.remark, entries: [...byName.values()] };
}

/** @param {Trace} trace */
function makeEntry(trace) {
  const tag = hiddenNames.has(trace.name) ? "s" : "span";
  return make(tag, { class: "entry" }, swatch(trace), rich(trace.name));
}

/**
 * @param {Trace} trace
 * @param {() => void} redraw
 */
function makeSwitch(trace, redraw) {
  function toggle() {
    if (hiddenNames.has(trace.name)) hiddenNames.delete(trace.name);
    else hiddenNames.add(trace.name);
    redraw();
  }
  const box = make("input", { type: "checkbox", checked: !hiddenNames.has(trace.name), change: toggle });
  return make("label", {}, box, make("span", {}, swatch(trace), rich(trace.name)));
}
