// Draws panels on a canvas, many times faster than Plotly: during a drag, and while playback draws as it goes.
import { titleSize } from "./figure.js";
import { pixelsOf } from "./geometry.js";
import { colour, fillColour, glyph } from "./inks.js";
import { plain, widthOf } from "./ticks.js";

/** @import { Pen } from "./canvas.js" */
/** @import { Numbers, Place, Trace } from "./types.js" */

/** @type {Record<string, number[]>} */
const DASHES = { dot: [3, 3], dash: [9, 9], dashdot: [9, 3, 3, 3] };

/** @param {Pen} pen @param {Place} place */
export function sketchAxes(pen, place) {
  const { panel, area, ticks } = place;
  const [pixel, em, bottom, right] = [pixelsOf(place), pen.em, area.top + area.height, area.left + area.width];
  const small = { ink: "muted", size: em - 1 };
  for (const { value, label } of ticks.x) {
    const x = Math.round(pixel(value, 1)[0]) + 0.5;
    pen.stroke(
      [
        [x, area.top],
        [x, bottom],
      ],
      "grid",
      1,
    );
    pen.write(plain(label), [x, bottom + 0.95 * em], small);
  }
  for (const { value, label } of ticks.y) {
    const y = Math.round(pixel(1, value)[1]) + 0.5;
    pen.stroke(
      [
        [area.left, y],
        [right, y],
      ],
      "grid",
      1,
    );
    pen.write(plain(label), [area.left - 4, y], { ...small, align: "right" });
  }
  pen.stroke(
    [
      [area.left, area.top],
      [area.left, bottom],
      [right, bottom],
    ],
    "faint",
    1,
  );
  pen.write(plain(panel.x.title), [area.left + area.width / 2, bottom + 2.2 * em]);
  const labelEms = Math.max(0, ...ticks.y.map((tick) => widthOf(tick.label)));
  pen.write(plain(panel.y.title), [area.left - (labelEms + 1.1) * em, area.top + area.height / 2], {
    isUpright: true,
    size: titleSize(panel.y.title, area.height, em),
  });
}

/** @param {Pen} pen @param {Place} place @param {Trace} trace @param {Numbers[]} rows from 0 to 255 */
function shade(pen, place, { x0 = 0, dx = 1, y0 = 0, dy = 1, ink }, rows) {
  const image = new ImageData(rows[0].length, rows.length);
  const rgb = [1, 3, 5].map((at) => parseInt(colour(ink, pen.look.theme).slice(at, at + 2), 16));
  for (let i = 0; i < image.width * image.height; i++) {
    for (let k = 0; k < 3; k++) image.data[4 * i + k] = rgb[k];
    image.data[4 * i + 3] = 0.69 * rows[image.height - 1 - Math.floor(i / image.width)][i % image.width];
  }
  const sheet = new OffscreenCanvas(image.width, image.height);
  sheet.getContext("2d")?.putImageData(image, 0, 0);
  const pixel = pixelsOf(place);
  const [[left, bottom], [right, top]] = [
    pixel(x0 - dx / 2, y0 - dy / 2),
    pixel(x0 + (image.width - 0.5) * dx, y0 + (image.height - 0.5) * dy),
  ];
  pen.context.drawImage(sheet, left, top, right - left, bottom - top);
}

/** @param {Pen} pen @param {Place} place @param {Trace[]} traces @param {number} until the pixel at which they end */
export function sketchTraces(pen, place, traces, until = Infinity) {
  const [pixel, { area }] = [pixelsOf(place), place];
  pen.within({ ...area, width: Math.max(0, Math.min(area.width, until - area.left)) }, () => {
    for (const trace of traces) {
      const { x = [], y = [], z, line, ink } = trace;
      const points = Array.from(x, (value, k) => pixel(value, y[k]));
      pen.context.globalAlpha = trace.opacity ?? 1;
      if (z) shade(pen, place, trace, z);
      if (trace.fill === "toself") {
        pen.path(points);
        pen.context.fillStyle = fillColour(trace, pen.look.theme);
        pen.context.fill("evenodd");
      }
      if (trace.mode === "markers" && !trace.marker?.symbol) pen.scatter(points, (trace.marker?.size ?? 7) / 2, ink);
      else if (trace.mode === "markers")
        for (const point of points) pen.write(glyph(trace), point, { ink, size: 1.4 * (trace.marker?.size ?? 7) });
      else if (line?.width) pen.stroke(points, ink, line.width, DASHES[line.dash]);
    }
  });
}
