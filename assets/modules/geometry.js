// Which views fit on the board, and where in its card each one is drawn.
import { ticksOf, widthOf } from "./ticks.js";

/** @import { Box, Panel, Place, Range, Ranges } from "./types.js" */

/** @typedef {{ count: number, columns: number, pattern: string }} Layout */

const BOTTOM_EMS = 3.1;
const LEAST_MARGINS_EMS = [4.6, 6]; // across and down, with a card's head
const BEST_ASPECT = 1.7;

/**
 * The layouts that might give each plot its least size, the most views first. The last shows one view.
 * @param {number} count of the views that are wanted @param {string} arrangement the page's wish
 * @param {number[]} size of the board @param {number[]} least size of a plot @param {number} em
 * @returns {Layout[]}
 */
export function layouts(count, arrangement, [width, height], least, em) {
  const found = [];
  for (let shown = Math.min(count, 6); shown > 1; shown--) {
    if (shown === 6 && arrangement === "overview") found.push({ count: 6, columns: 12, pattern: "overview" });
    if (shown === 3 && arrangement === "lead") found.push({ count: 3, columns: 2, pattern: "lead" });
    const grids = [1, 2, 3]
      .filter((columns) => shown % columns === 0 || shown === count)
      .map((columns) => {
        const rows = Math.ceil(shown / columns);
        const [across, down] = [width / columns, height / rows].map((length, k) => length - LEAST_MARGINS_EMS[k] * em);
        return {
          columns,
          fits: columns <= shown && across >= least[0] && down >= least[1],
          ugliness: Math.abs(Math.log(across / down / BEST_ASPECT)) + (rows * columns - shown),
        };
      });
    const fitting = grids.filter((grid) => grid.fits).sort((a, b) => a.ugliness - b.ugliness);
    found.push(...fitting.map(({ columns }) => ({ count: shown, columns, pattern: "even" })));
  }
  return [...found, { count: Math.min(count, 1), columns: 1, pattern: "even" }];
}

/** As zoomed, and for a map at one scale along both axes. @param {Panel} panel @param {Box} area @param {Ranges} [zoom] */
function rangesOf(panel, area, zoom) {
  if (zoom) return { x: panel.x.time ? panel.x.range : zoom.x, y: zoom.y };
  const [x, y] = [panel.x.range, panel.y.range];
  if (!panel.square) return { x, y };
  const scale = Math.max((x[1] - x[0]) / area.width, (y[1] - y[0]) / area.height);
  const around = (/** @type {Range} */ [low, high], /** @type {number} */ pixels) => [
    (low + high - scale * pixels) / 2,
    (low + high + scale * pixels) / 2,
  ];
  return { x: around(x, area.width), y: around(y, area.height) };
}

/** A panel within a cell, leaving room for ticks and titles. @param {Panel} panel @param {Box} cell @param {number} em @param {Ranges} [zoom] @returns {Place} */
export function placed(panel, cell, em, zoom) {
  if (panel.z) return { panel, area: cell, range: rangesOf(panel, cell), ticks: { x: [], y: [] } };
  const right = panel.traces.some((trace) => trace.scaleTitle) ? 4.8 : 1.4;
  const within = (/** @type {number} */ labelEms) => {
    const [left, top] = [(labelEms + 2.1) * em, 0.55 * em];
    return {
      left: cell.left + left,
      top: cell.top + top,
      width: Math.max(cell.width - left - right * em, 10),
      height: Math.max(cell.height - top - BOTTOM_EMS * em, 10),
    };
  };
  const along = (/** @type {"x" | "y"} */ letter, /** @type {Box} */ area) =>
    ticksOf(
      rangesOf(panel, area, zoom)[letter],
      Boolean(panel[letter].log),
      (letter === "x" ? area.width : area.height) / em,
      letter === "x",
    );
  const area = within(Math.max(2.3, ...along("y", within(2.3)).map((tick) => widthOf(tick.label))));
  return { panel, area, range: rangesOf(panel, area, zoom), ticks: { x: along("x", area), y: along("y", area) } };
}

/** @param {Place} place @returns {(x: number, y: number) => number[]} */
export function pixelsOf({ panel, area, range }) {
  const [across, down] = [area.width / (range.x[1] - range.x[0]), area.height / (range.y[1] - range.y[0])];
  return (x, y) => [
    area.left + ((panel.x.log ? Math.log10(x) : x) - range.x[0]) * across,
    area.top + (range.y[1] - (panel.y.log ? Math.log10(y) : y)) * down,
  ];
}

/** During a drag an axis holds still, unless the curves would leave it or be lost in it. @param {Range} held @param {Range} wanted */
export function steadied(held, wanted) {
  const [low, high] = [Math.min(held[0], wanted[0]), Math.max(held[1], wanted[1])];
  if (high - low > 4 * (wanted[1] - wanted[0])) return wanted;
  return high - low > 1.08 * (held[1] - held[0]) ? [low, high] : held;
}
