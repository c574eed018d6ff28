// The ways to share the board among some views.

/** @import { Box, Size } from "./types.js" */

/**
 * The place of one card. Its box is in shares of the board, and `least` is the pixels that its plot needs.
 * @typedef {Box & { least: Size }} Slot
 */
/**
 * A slot for each view that is shown.
 * @typedef {Slot[]} Layout
 */
/**
 * The room that there is, in pixels: the board's size, the least size of a plot, and the size of the type.
 * @typedef {{ board: Size, least: Size, em: number }} Room
 */

const WHOLE_BOARD = { left: 0, top: 0, width: 1, height: 1 };
const LEAST_MARGINS_EMS = { width: 6, height: 6 }; // A card needs these around its plot, its head included.
const BEST_ASPECT = 1.7;
const MOST_COLUMNS = 3;
const MOST_EQUAL_VIEWS = 6;

const LEAST_LEAD_PIXELS = 280;
const FEWEST_VIEWS_WITH_LEAD = 3;
const MOST_VIEWS_BELOW_LEAD = 4;
const LEAD_WIDTHS = [0.34, 0.38, 0.42, 0.5, 0.58];
const LEAST_LEAD_HEIGHT = 0.6;
const MOST_LEAD_LAYOUTS = 6; // Each that is tried must be laid out and measured.

/**
 * Returns the layouts that might give each plot its least size, the best first. Later ones may show fewer views.
 * @param {{ count: number, arrangement: string } & Room} wish how many views are wanted, and in what pattern
 * @returns {Layout[]}
 */
export function layouts({ count, arrangement, ...room }) {
  const found = [];
  if (arrangement === "overview") {
    for (let shown = count; shown >= FEWEST_VIEWS_WITH_LEAD; shown--) found.push(...leadLayouts(shown, room));
  }
  if (arrangement === "lead" && count === FEWEST_VIEWS_WITH_LEAD) found.push(oneAboveTwo(room.least));
  found.push(...evenGrids(count, room));
  for (let shown = Math.min(count - 1, MOST_EQUAL_VIEWS); shown > 1; shown--) found.push(...evenGrids(shown, room));
  return found;
}

/**
 * Returns a layout for a board that may grow in height: as many columns as its width allows.
 * @param {number} count
 * @param {Room} room
 * @returns {Layout}
 */
export function tallLayout(count, { board, least, em }) {
  const fitting = Math.floor(board.width / (least.width + LEAST_MARGINS_EMS.width * em));
  const columns = Math.max(1, Math.min(fitting, MOST_COLUMNS));
  return grid(WHOLE_BOARD, count, columns, least);
}

/**
 * Returns the grids of equal cards that may have room for this many views, the one with the largest plots first.
 * @param {number} count
 * @param {Room} room
 */
function evenGrids(count, room) {
  const grids = [];
  for (let columns = 1; columns <= Math.min(count, MOST_COLUMNS); columns++) {
    grids.push(grid(WHOLE_BOARD, count, columns, room.least));
  }
  return ranked(grids, room, (layout) => smallestPlot(layout, room));
}

/**
 * Returns the layouts in which the first view is the large one, and the others stand beside it and below it.
 * @param {number} count
 * @param {Room} room
 */
function leadLayouts(count, room) {
  const found = [];
  for (let below = 0; below <= Math.min(count - 1, MOST_VIEWS_BELOW_LEAD); below++) {
    const beside = count - 1 - below;
    if (beside === 0) found.push(aroundLead({ beside, below, columns: 1, width: 1 }, room.least));
    for (let columns = 1; columns <= Math.min(beside, MOST_COLUMNS); columns++) {
      found.push(...LEAD_WIDTHS.map((width) => aroundLead({ beside, below, columns, width }, room.least)));
    }
  }

  /** @param {Layout} layout */
  function merit([lead, ...others]) {
    const { width, height } = plotSize(lead, room);
    return Math.min(width, height) * smallestPlot(others, room);
  }
  return ranked(found.filter(hasLargeLead), room, merit).slice(0, MOST_LEAD_LAYOUTS);
}

/**
 * @param {{ beside: number, below: number, columns: number, width: number }} shape how many views stand beside the
 *   lead and below it, the columns of those beside it, and the lead's share of the width
 * @param {Size} least
 * @returns {Layout}
 */
function aroundLead({ beside, below, columns, width }, least) {
  const rows = Math.ceil(beside / columns);
  const height = below === 0 ? 1 : Math.max(LEAST_LEAD_HEIGHT, rows / (rows + 1));
  const leastLead = {
    width: Math.max(least.width, LEAST_LEAD_PIXELS),
    height: Math.max(least.height, LEAST_LEAD_PIXELS),
  };
  return [
    { left: 0, top: 0, width, height, least: leastLead },
    ...grid({ left: width, top: 0, width: 1 - width, height }, beside, columns, least),
    ...grid({ left: 0, top: height, width: 1, height: 1 - height }, below, below, least),
  ];
}

/**
 * Returns whether the first card is half as large again as any other.
 * @param {Layout} layout
 */
function hasLargeLead([lead, ...others]) {
  return others.every(({ width, height }) => 1.5 * width * height <= lead.width * lead.height);
}

/** @param {Size} least */
function oneAboveTwo(least) {
  const upperHalf = { ...WHOLE_BOARD, height: 0.5 };
  return [{ ...upperHalf, least }, ...grid({ ...upperHalf, top: 0.5 }, 2, 2, least)];
}

/**
 * Divides a box into rows of slots. Those of a shorter last row are wider, so that no gap is left.
 * @param {Box} box
 * @param {number} count
 * @param {number} columns
 * @param {Size} least
 * @returns {Slot[]}
 */
function grid(box, count, columns, least) {
  const height = box.height / Math.ceil(count / columns);
  return Array.from({ length: count }, (_, index) => {
    const row = Math.floor(index / columns);
    const width = box.width / Math.min(columns, count - row * columns);
    return { left: box.left + (index % columns) * width, top: box.top + row * height, width, height, least };
  });
}

/**
 * Returns those of the layouts that may have room, the one of most merit first.
 * @param {Layout[]} candidates
 * @param {Room} room
 * @param {(layout: Layout) => number} merit
 */
function ranked(candidates, room, merit) {
  const roomy = candidates.filter((layout) => layout.every((slot) => isEnough(plotSize(slot, room), slot.least)));
  return roomy.sort((a, b) => merit(b) - merit(a));
}

/**
 * @param {Size} size
 * @param {Size} least
 */
export function isEnough(size, least) {
  return size.width >= least.width && size.height >= least.height;
}

/**
 * Returns the height of the largest well-shaped plot that all these slots could hold.
 * @param {Slot[]} slots
 * @param {Room} room
 */
function smallestPlot(slots, room) {
  const sizes = slots.map((slot) => plotSize(slot, room));
  return Math.min(...sizes.map(({ width, height }) => Math.min(width / BEST_ASPECT, height)));
}

/**
 * Returns the most pixels that a slot can leave to its plot.
 * @param {Slot} slot
 * @param {Room} room
 * @returns {Size}
 */
function plotSize(slot, { board, em }) {
  return {
    width: slot.width * board.width - LEAST_MARGINS_EMS.width * em,
    height: slot.height * board.height - LEAST_MARGINS_EMS.height * em,
  };
}
