// How far the user has zoomed in. A zoom in time asks the server for that window in detail; any other is kept here.
import { suffix } from "./figure.js";
import * as player from "./player.js";
import * as state from "./state.js";

/** @import { Panel, Range, Ranges } from "./types.js" */

const TIME_DIGITS = 10;

/** @type {Map<string, Ranges>} */
const rangesByPanel = new Map();

/**
 * Returns the ranges that a panel is zoomed to, if it is.
 * @param {Panel} panel
 */
export function of(panel) {
  return rangesByPanel.get(panel.id);
}

/**
 * Returns whether there is a zoom to reset: in time, or in one of these panels.
 * @param {Panel[]} panels
 */
export function isZoomed(panels) {
  return Boolean(state.get("window")) || panels.some((panel) => rangesByPanel.has(panel.id));
}

/** Forgets every zoom but that in time, which is part of the state. */
export function forget() {
  rangesByPanel.clear();
}

/** Returns every zoom but that in time, by the panel's id. */
export function all() {
  return Object.fromEntries(rangesByPanel);
}

/** @param {Record<string, Ranges>} zooms as `all` gives them */
export function restore(zooms) {
  for (const [id, ranges] of Object.entries(zooms)) rangesByPanel.set(id, ranges);
}

/**
 * Takes over a zoom that was made in Plotly's figure. Returns whether the board must draw it, with no reply to come.
 * @param {Panel[]} panels those in the figure, in its order
 * @param {any} layout Plotly's layout after the change
 * @param {string[]} changedKeys such as "xaxis2.range[0]"
 */
export function follow(panels, layout, changedKeys) {
  const moved = [];
  for (const [index, panel] of panels.entries()) {
    const xAxis = `xaxis${suffix(index)}`;
    const yAxis = `yaxis${suffix(index)}`;
    const hasMoved = changedKeys.some((key) => key.startsWith(`${xAxis}.range`) || key.startsWith(`${yAxis}.range`));
    if (hasMoved) moved.push({ panel, x: [...layout[xAxis].range], y: [...layout[yAxis].range] });
  }

  const inTime = moved.find(({ panel }) => panel.x.time);
  if (inTime) {
    askForWindow(inTime.x);
    return false;
  }
  for (const { panel, x, y } of moved) rangesByPanel.set(panel.id, { x, y });
  return moved.length > 0;
}

/** @param {Range} range in the axis's unit of time, which may differ from the scenario's */
function askForWindow(range) {
  const ends = range.map((t) => Number((t / player.timeScale()).toPrecision(TIME_DIGITS)));
  state.change({ window: ends.join("; ") });
}
