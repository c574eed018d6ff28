// The electrons of each run beside their ground state, next to the scrubber.
import { Pen } from "./canvas.js";
import { make, refill, rich } from "./dom.js";
import * as theme from "./theme.js";
import { short } from "./ticks.js";

/** @import { Frame, Moment, Point } from "./types.js" */

const ABOUT_HANDS =
  "The grey hand is the ground state, and the coloured hand is the electrons. " +
  "While they keep up the two point the same way, and the further they part, the larger p_E is.";
const ABOUT_BARS =
  "Each bar is the share of the electrons in one fixed state: grey for the ground state, and coloured for the run. " +
  "While the electrons keep up, the two are equally high.";
// These are shares of the dial's size.
const RADIUS = 0.42;
const BAR_FOOT = 0.95;
const FULL_BAR = 0.9;

const CIRCLE_SEGMENTS = 40;
const LEAST_BAR_SLOTS = 3; // Fewer bars than this grow no wider.
const LEAST_PE = 1e-18; // A smaller p_E reads as 0.

/**
 * Shows a dial for each run that is not pinned.
 * @param {HTMLElement} strip
 * @param {Frame} frame
 */
export function showDials(strip, frame) {
  const moments = momentsWithDials(frame);
  const labels = moments.map((moment) => moment.label);
  refill(strip, labels, () => labels.map(makeDial));

  for (const [index, moment] of moments.entries()) {
    const dial = strip.children[index];
    const canvas = /** @type {HTMLCanvasElement} */ (dial.querySelector("canvas"));
    const pen = new Pen(canvas, theme.look(strip));
    drawDial(pen, moment, { hasHands: frame.dial, size: canvas.clientWidth });
    showReadings(dial, moment);
  }
}

/** @param {Frame} frame */
export function momentsWithDials(frame) {
  return frame.moments.filter((moment) => !moment.isPinned);
}

/**
 * Draws a dial's face in a square at the pen's origin.
 * @param {Pen} pen
 * @param {Moment} moment
 * @param {{ hasHands: boolean, size: number }} face
 */
export function drawDial(pen, moment, { hasHands, size }) {
  if (hasHands) drawHands(pen, moment, size);
  else drawBars(pen, moment, size);
}

/**
 * Returns the texts beside a dial.
 * @param {Moment} moment
 */
export function readingsOf({ label, pe, mass }) {
  return { name: nameIn(label), pe: short(pe < LEAST_PE ? 0 : pe), mass: mass ? `M ${short(mass)}` : "" };
}

/** Returns a run's label without its settings. @param {string} label */
function nameIn(label) {
  return label.split(",")[0];
}

/**
 * Returns the sentences that explain the dials.
 * @param {boolean} hasHands
 */
export function aboutDials(hasHands) {
  return hasHands ? ABOUT_HANDS : ABOUT_BARS;
}

/** @param {string} label */
function makeDial(label) {
  const name = make("b", {}, nameIn(label));
  const pe = make("span", {}, rich("p_E "), make("data", { "data-reading": "pe" }));
  const mass = make("span", { "data-reading": "mass" });
  const readings = make("span", { class: "readings" }, name, pe, mass);
  const face = make("canvas", { role: "img", "aria-label": `The electrons beside their ground state: ${label}` });
  return make("div", { class: "dial" }, face, readings);
}

/**
 * @param {Element} dial
 * @param {Moment} moment
 */
function showReadings(dial, moment) {
  const { pe, mass } = readingsOf(moment);
  const [peReading, massReading] = dial.querySelectorAll("[data-reading]");
  peReading.textContent = pe;
  massReading.textContent = mass;
}

/**
 * Draws two states as the hands of a clock, on the Bloch circle.
 * @param {Pen} pen
 * @param {Moment} moment
 * @param {number} size
 */
function drawHands(pen, { state, ground, ink }, size) {
  /** @param {Point} vector */
  const pixel = ([across, up]) => [size * (0.5 + RADIUS * across), size * (0.5 - RADIUS * up)];

  const circle = [];
  for (let k = 0; k <= CIRCLE_SEGMENTS; k++) {
    const angle = (2 * Math.PI * k) / CIRCLE_SEGMENTS;
    circle.push(pixel([Math.sin(angle), Math.cos(angle)]));
  }
  pen.stroke(circle, { ink: "faint" });

  const centre = pixel([0, 0]);
  pen.line(centre, pixel(ground), { ink: "faint", width: size / 8 });
  pen.line(centre, pixel(state), { ink, width: 2 });
  pen.dot(pixel(state), size / 14, ink);
}

/**
 * Draws the populations as narrow bars, over wide ones for the ground state.
 * @param {Pen} pen
 * @param {Moment} moment
 * @param {number} size
 */
function drawBars(pen, { state, ground, ink }, size) {
  const pitch = size / Math.max(state.length, LEAST_BAR_SLOTS);
  for (const [index, population] of state.entries()) {
    const x = size / 2 + (index + 0.5 - state.length / 2) * pitch;
    /** @param {number} share */
    const pixel = (share) => [x, size * (BAR_FOOT - FULL_BAR * share)];
    pen.line(pixel(0), pixel(ground[index]), { ink: "faint", width: 0.8 * pitch });
    pen.line(pixel(0), pixel(population), { ink, width: 0.3 * pitch });
  }
}
