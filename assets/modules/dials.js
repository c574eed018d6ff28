// The electrons of each run beside their ground state, next to the scrubber.
import { Pen } from "./canvas.js";
import { make, refill, rich } from "./dom.js";
import { explained } from "./explanations.js";
import * as theme from "./theme.js";
import { short } from "./ticks.js";

/** @import { Frame, Moment } from "./types.js" */

const HANDS =
  "The grey hand is the ground state, and the coloured hand is the electrons. While they keep up the two point the same way, and the further they part, the larger p_E is.";
const BARS =
  "Each bar is the share of the electrons in one fixed state: grey for the ground state, and coloured for the run. While the electrons keep up, the two are equally high.";

/** The Bloch circle. @param {Pen} pen @param {Moment} moment @param {number} size */
function hands(pen, { state, ground, ink }, size) {
  const tip = (/** @type {number[]} */ [across, up]) => [size * (0.5 + 0.42 * across), size * (0.5 - 0.42 * up)];
  pen.stroke(
    Array.from({ length: 41 }, (_, k) => tip([Math.sin((k * Math.PI) / 20), Math.cos((k * Math.PI) / 20)])),
    "faint",
    1,
  );
  pen.stroke([tip([0, 0]), tip(ground)], "faint", size / 8);
  pen.stroke([tip([0, 0]), tip(state)], ink, 2);
  pen.dot(tip(state), size / 14, ink);
}

/** @param {Pen} pen @param {Moment} moment @param {number} size */
function bars(pen, { state, ground, ink }, size) {
  const pitch = size / Math.max(state.length, 3);
  state.forEach((population, k) => {
    const bar = (/** @type {number} */ height) =>
      [0, height].map((level) => [size / 2 + (k + 0.5 - state.length / 2) * pitch, size * (0.95 - 0.9 * level)]);
    pen.stroke(bar(ground[k]), "faint", 0.8 * pitch);
    pen.stroke(bar(population), ink, 0.3 * pitch);
  });
}

/** @param {HTMLElement} strip @param {Frame} frame */
export function showDials(strip, { moments, dial }) {
  refill(strip, [dial, moments.map(({ label }) => label)], () =>
    moments.map(({ label }) => {
      const readings = make(
        "span",
        { class: "readings" },
        make("b", {}, label.split(",")[0]),
        make("span", {}, rich("p_E "), make("data")),
        make("span"),
      );
      return explained("the dial", dial ? HANDS : BARS, [make("canvas"), readings], "dial");
    }),
  );
  moments.forEach((moment, k) => {
    const [canvas, readings] = /** @type {[HTMLCanvasElement, Element]} */ ([...strip.children[k].children]);
    (dial ? hands : bars)(new Pen(canvas, theme.look(strip)), moment, canvas.clientWidth);
    /** @type {Element} */ (readings.children[1].lastChild).textContent = short(moment.pe < 1e-18 ? 0 : moment.pe);
    readings.children[2].textContent = moment.mass ? `M ${short(moment.mass)}` : "";
  });
}
