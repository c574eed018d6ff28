// How many views fit on the board, and in what grid.

/** @import { Size } from "./types.js" */

/**
 * A way to lay out the first `count` views. Its pattern is a class in board.css.
 * @typedef {{ count: number, columns: number, pattern: string }} Layout
 */
/**
 * The room that there is, in pixels: the board's size, the least size of a plot, and the size of the type.
 * @typedef {{ board: Size, least: Size, em: number }} Room
 */

const MOST_VIEWS = 6;
const MOST_COLUMNS = 3;
const LEAST_MARGINS_EMS = { width: 4.6, height: 6 }; // A card needs these around its plot, its head included.
const BEST_ASPECT = 1.7;
/**
 * The uneven layouts that a page may wish for. Each needs just its own number of views.
 * @type {Layout[]}
 */
const SPECIAL_LAYOUTS = [
  { count: 6, columns: 12, pattern: "overview" },
  { count: 3, columns: 2, pattern: "lead" },
];

/**
 * Returns the layouts that might give each plot its least size, the most views first. The last shows one view.
 * @param {{ count: number, arrangement: string } & Room} wish how many views are wanted, and in what pattern
 * @returns {Layout[]}
 */
export function layouts({ count, arrangement, ...room }) {
  const special = SPECIAL_LAYOUTS.find((layout) => layout.pattern === arrangement);
  const found = [];
  for (let shown = Math.min(count, MOST_VIEWS); shown > 1; shown--) {
    if (special?.count === shown) found.push(special);
    found.push(...evenGrids(shown, room, { allowsGaps: shown === count }));
  }
  found.push({ count: Math.min(count, 1), columns: 1, pattern: "even" });
  return found;
}

/**
 * Returns the grids of equal cards that may have room for this many views, the best shaped first.
 * @param {number} count
 * @param {Room} room
 * @param {{ allowsGaps: boolean }} options a gap in the last row is only worth it if no view is left out
 * @returns {Layout[]}
 */
function evenGrids(count, { board, least, em }, { allowsGaps }) {
  const grids = [];
  for (let columns = 1; columns <= Math.min(count, MOST_COLUMNS); columns++) {
    const rows = Math.ceil(count / columns);
    const gaps = rows * columns - count;
    if (gaps > 0 && !allowsGaps) continue;
    const width = board.width / columns - LEAST_MARGINS_EMS.width * em;
    const height = board.height / rows - LEAST_MARGINS_EMS.height * em;
    if (width < least.width || height < least.height) continue;
    const distortion = Math.abs(Math.log(width / height / BEST_ASPECT));
    grids.push({ columns, penalty: distortion + gaps });
  }
  grids.sort((a, b) => a.penalty - b.penalty);
  return grids.map(({ columns }) => ({ count, columns, pattern: "even" }));
}
