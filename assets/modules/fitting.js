// Chooses which views are in sight, and the layout in which their plots have room.
import { byId } from "./dom.js";
import { isEnough, layouts, tallLayout } from "./layouts.js";
import { USUAL_LEAST_PLOT, leastPlot } from "./stage.js";
import * as state from "./state.js";

/** @import { Layout, Room } from "./layouts.js" */
/** @import { Panel, Size } from "./types.js" */

/**
 * Puts the cards of some panels into a layout's slots, and returns the size of each plot. A note has none.
 * @typedef {(shown: Panel[], layout: Layout) => (Size | null)[]} LayOut
 */

// These views appear because of what the user chose, so others leave the board before them.
const KEPT_LONGEST = ["molecule", "members", "distance"];

/**
 * The layout that was chosen last, and what it was chosen for.
 * @type {{ circumstances: string, layout: Layout } | null}
 */
let lastFit = null;

/**
 * Lays out the views that the state names, all of them, or else as many as have room. Returns those in sight.
 * @param {Panel[]} panels all that the page has
 * @param {{ arrangement: string, em: number, layOut: LayOut }} means
 */
export function fit(panels, means) {
  // While the board is measured at its own height the page is shorter, which would scroll it.
  const scrollers = [document.documentElement, byId("sheet")];
  const positions = scrollers.map((scroller) => scroller.scrollTop);
  byId("board").style.minHeight = "";

  const shown = fitIntoBoard(panels, means);

  for (const [index, scroller] of scrollers.entries()) {
    if (scroller.scrollTop !== positions[index]) scroller.scrollTop = positions[index];
  }
  return shown;
}

/**
 * @param {Panel[]} panels
 * @param {{ arrangement: string, em: number, layOut: LayOut }} means
 */
function fitIntoBoard(panels, { arrangement, em, layOut }) {
  const { clientWidth, clientHeight } = byId("board");
  const room = { board: { width: clientWidth, height: clientHeight }, least: leastPlot(), em };
  const named = namedPanels(panels);
  const wanted = named.length > 0 ? named : panels.filter((panel) => !panel.isFolded);
  const pattern = wanted[0] === panels[0] ? arrangement : "even"; // Only the page's first view can lead.
  const wish = { count: wanted.length, arrangement: pattern, ...room };
  const possible = named.length > 0 ? layoutsOfAll(wish) : layouts(wish);

  // While nothing else changes, the last layout is tried first, so that the cards do not jump about.
  const circumstances = JSON.stringify([wish, named.length, wanted.map((panel) => panel.id)]);
  if (lastFit?.circumstances === circumstances) possible.unshift(lastFit.layout);

  for (const layout of possible) {
    const shown = foremost(wanted, layout.length);
    const sizes = layOut(shown, layout);
    if (sizes.every((size, index) => !size || isEnough(size, layout[index].least))) {
      lastFit = { circumstances, layout };
      return shown;
    }
  }

  const shown = named.length > 0 ? named : foremost(wanted, 1);
  growToHold(shown, room, layOut);
  return shown;
}

/**
 * Returns the enlarged panel, or else those that a lesson or the user chose, or else none.
 * @param {Panel[]} panels
 */
function namedPanels(panels) {
  for (const key of ["focus", "views"]) {
    const named = state.list(key).flatMap((id) => panels.filter((panel) => panel.id === id));
    if (named.length > 0) return [...new Set(named)];
  }
  return [];
}

/**
 * Returns the layouts that leave no view out. On a projector, smaller plots are better than scrolling.
 * @param {{ count: number, arrangement: string } & Room} wish
 */
function layoutsOfAll(wish) {
  const found = layouts(wish);
  if (state.get("present")) found.push(...layouts({ ...wish, least: USUAL_LEAST_PLOT }));
  return found.filter((layout) => layout.length === wish.count);
}

/**
 * Returns this many of the panels, in their own order. The first is among them, or else a new table.
 * @param {Panel[]} panels
 * @param {number} count
 */
function foremost(panels, count) {
  const favoured = panels.filter((panel) => KEPT_LONGEST.includes(panel.id) || panel.isChosen);
  // A table that has just been loaded has no start yet, and is to be seen even where only one plot has room.
  const isNewTable = count === 1 && !state.get("x0.1");
  const first = panels.find((panel) => isNewTable && panel.id === "table") ?? panels[0];
  const kept = [...new Set([first, ...favoured, ...panels])].slice(0, count);
  return panels.filter((panel) => kept.includes(panel));
}

/**
 * Makes the board as high as these panels need. What the window cannot hold is then reached by scrolling.
 * @param {Panel[]} shown
 * @param {Room} room
 * @param {LayOut} layOut
 */
function growToHold(shown, room, layOut) {
  if (shown.length === 0) {
    layOut([], []);
    return;
  }
  const layout = tallLayout(shown.length, room);
  const board = byId("board");

  // In a card that is too low for its head, the missing height cannot be measured.
  const rows = 1 / layout[0].height;
  const trialHeight = Math.max(room.board.height, 2 * rows * room.least.height);
  board.style.minHeight = `${trialHeight}px`;
  const heights = layOut(shown, layout).map((size) => size?.height ?? trialHeight / rows);
  const spare = Math.min(...heights) - room.least.height;
  board.style.minHeight = `${Math.ceil(trialHeight - rows * spare) + 1}px`;
  layOut(shown, layout);
}
