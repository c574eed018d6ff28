// Lets Plotly draw a moment after a sketch of the same result, since it takes several times as long.
import { afterPaint } from "./dom.js";

const DELAY_MS = 40; // The sketch is on the screen by then, and a drag that begins meanwhile spares the work.

/** @type {number | null} */
let timer = null;
/** @type {(() => void) | null} */
let whenCaughtUp = null;

/** Returns whether the sketch stands in for a figure that is still to be drawn. */
export function isBehind() {
  return timer !== null;
}

/** @param {() => void} drawFigure it must call `end` */
export function schedule(drawFigure) {
  cancel();
  timer = setTimeout(drawFigure, DELAY_MS);
}

/** Gives up the figure that was to be drawn. */
export function cancel() {
  if (timer !== null) clearTimeout(timer);
  timer = null;
}

/** Takes note that the figure is up to date. */
export function end() {
  cancel();
  if (whenCaughtUp) afterPaint(whenCaughtUp);
  whenCaughtUp = null;
}

/**
 * Does something once Plotly's figure is on the screen. Only the latest such wish is kept.
 * @param {() => void} action
 */
export function afterFigure(action) {
  if (isBehind()) whenCaughtUp = action;
  else afterPaint(action);
}
