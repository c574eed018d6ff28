// What moves over the plots during playback: cursors, nuclei and atoms, and the curves as far as they have come.
import { pixelsOf } from "./geometry.js";
import { sketchTraces } from "./sketch.js";

/** @import { Pen } from "./canvas.js" */
/** @import { Frame, Panel, Place, Trace } from "./types.js" */

/** Whether a trace would give the run away. @param {Panel} panel @param {Trace} trace */
export const tellsTheFuture = (panel, trace) => Boolean(panel.x.time || panel.x.cursor || trace.isPath);

/** @param {Pen} pen @param {Place} place @param {Frame} frame */
function drawAtoms(pen, place, { atoms, moments: [{ x: r }] }) {
  const pixel = pixelsOf(place);
  const points = (atoms ?? []).map(([, x, y, dx, dy]) => pixel(x + r * dx, y + r * dy));
  const [bohr, distance] = [
    pixel(1, 0)[0] - pixel(0, 0)[0],
    (/** @type {number[]} */ a, /** @type {number[]} */ b) => Math.hypot(a[0] - b[0], a[1] - b[1]),
  ];
  for (const a of points)
    pen.stroke(
      [a, points.filter((b) => b !== a).sort((b, c) => distance(a, b) - distance(a, c))[0]],
      "faint",
      0.15 * bohr,
    );
  atoms?.forEach(([symbol], k) => {
    const radius = Math.max((symbol === "H" ? 0.3 : 0.45) * bohr, 0.9 * pen.em);
    pen.dot(points[k], radius, symbol === "H" ? "muted" : "series7");
    pen.write(symbol, points[k], { ink: "paper", size: radius });
  });
  pen.write(`R = ${r.toFixed(2)} bohr`, [place.area.left + pen.em, place.area.top + pen.em], { align: "left" });
}

/** @param {Pen} pen @param {Place} place @param {Frame} frame @param {Trace[]} withheld from Plotly, until playback has got there */
export function drawOverlay(pen, place, frame, withheld) {
  const [{ panel, area }, pixel, moments] = [place, pixelsOf(place), [...frame.moments].reverse()];
  if (panel.id === "molecule") drawAtoms(pen, place, frame);
  else if (panel.id === frame.map && (frame.hasBegun || withheld.length)) {
    pen.within(area, () => {
      for (const { x, y, trail, ink } of moments) {
        pen.stroke(
          trail.map(([across, up]) => pixel(across, up)),
          ink,
          withheld.length ? 2.5 : 3.5,
        );
        pen.dot(pixel(x, y), 0.65 * pen.em, ink);
      }
    });
  } else if ((panel.x.time || panel.x.cursor) && (frame.hasBegun || frame.still)) {
    const [x] = pixel(frame.t, 1);
    sketchTraces(pen, place, withheld, x);
    pen.within(area, () => {
      pen.stroke(
        [
          [x, area.top],
          [x, area.top + area.height],
        ],
        "text",
        1.5,
      );
      for (const { mass, pe, ink } of moments) {
        if (mass && (panel.id === "mass" || panel.id === "pe"))
          pen.dot(pixel(frame.t, panel.id === "pe" ? pe : mass), 0.4 * pen.em, ink);
      }
    });
  }
}
