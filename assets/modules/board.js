// The board: as many cards as have room, with one Plotly figure drawn over them all.
import { unpacked } from "./arrays.js";
import { Pen } from "./canvas.js";
import { cellOf, fillCard, makeCard, moveCard } from "./cards.js";
import * as catchUp from "./catchup.js";
import { showChips } from "./chips.js";
import { byId, focusOn, focusedIn, make, refill } from "./dom.js";
import { compose } from "./figure.js";
import { tracesAt } from "./film.js";
import { fit } from "./fitting.js";
import { placed as placeInCell, steadied, valuesAt } from "./geometry.js";
import * as legend from "./legend.js";
import * as molecule from "./molecule.js";
import { drawOverlay, givesAwayOutcome } from "./overlay.js";
import * as player from "./player.js";
import { listenForClicks } from "./pointer.js";
import { sketchAxes, sketchTraces } from "./sketch.js";
import * as state from "./state.js";
import * as theme from "./theme.js";
import * as zoom from "./zoom.js";

/** @import { Panel as PackedPanel } from "./contract.js" */
/** @import { Layout } from "./layouts.js" */
/** @import { Box, Look, Panel, Place, Sight, Trace } from "./types.js" */

/**
 * A place on the board, with its card's cell and the traces that are kept from Plotly until playback gets there.
 * @typedef {Place & { cell: Box, withheld: Trace[] }} BoardPlace
 */

const PLOTLY_CONFIG = {
  displayModeBar: false,
  showSendToCloud: false,
  doubleClick: false,
  showTips: false,
  showAxisDragHandles: false,
  showAxisRangeEntryBoxes: false,
  scrollZoom: "gl3d",
};
const MOST_FITS = 3;
const CLICK_DIGITS = 3;

const cards = make("div", { id: "cards" });
/**
 * Plotly adds `on` and `layout` when it first draws here.
 * @type {HTMLDivElement & { on?: any, layout?: any }}
 */
const plot = make("div", { id: "plot", "aria-hidden": "true" });
const overlay = make("canvas", { id: "overlay", "aria-hidden": "true" });

/**
 * All the panels of the last reply, whether or not they have room.
 * @type {Panel[]}
 */
let panels = [];
/**
 * Those that have room.
 * @type {Panel[]}
 */
let inSight = [];
let arrangement = "";
/**
 * The plots that are in sight.
 * @type {BoardPlace[]}
 */
let places = [];
/** @type {Look} */
let look;
let drawnSize = "";

export function mount() {
  byId("board").append(cards, plot, overlay);
  new ResizeObserver(onResize).observe(cards);
  listenForClicks(plot, { onClick: placeByClick, onDoubleClick: resetZoom });
  byId("reset-zoom").addEventListener("click", resetZoom);
}

/** Returns the plots that are in sight, with their pixels. */
export function placed() {
  return places;
}

/** Returns the views in sight that have a picture, and how they are seen. @returns {Sight} */
export function sight() {
  const pattern = inSight[0] === panels[0] ? arrangement : "even"; // Only the page's first view can lead.
  return { panels: inSight.filter((panel) => !panel.note), arrangement: pattern, camera: plot.layout?.scene?.camera };
}

/** Returns whether a view has come into sight whose work the server had put off. */
export function showsDeferred() {
  return inSight.some((panel) => panel.isDeferred);
}

/**
 * Draws the panels of a reply.
 * @param {PackedPanel[]} sent
 * @param {string} wishedArrangement
 * @param {{ isAwaited: boolean }} options whether the user has changed a value, and waits for this result
 */
export function show(sent, wishedArrangement, { isAwaited }) {
  const before = subjects();
  panels = unpacked(sent);
  arrangement = wishedArrangement;
  const hasSameSubjects = subjects() === before;
  if (!hasSameSubjects) zoom.forget();

  layOutCards();
  if (isAwaited && hasSameSubjects && previewable().length > 0) {
    catchUp.schedule(drawPlots);
    plot.classList.add("behind");
    paintOverlay();
  } else {
    drawPlots();
  }
}

/** Returns a text that changes when the panels show other quantities. */
function subjects() {
  return panels.map((panel) => panel.id + panel.x.title + panel.y.title).join();
}

/** Lays the cards out and draws them all. */
export function draw() {
  if (!cards.isConnected) return;
  layOutCards();
  drawPlots();
}

function layOutCards() {
  const focused = focusedIn(cards);
  const focusedPanel = focused?.closest(".card")?.getAttribute("data-panel");
  look = theme.look(cards);
  byId("board").hidden = panels.length === 0;
  byId("board").classList.remove("sketched");
  byId("reset-zoom").hidden = !zoom.isZoomed(panels);
  player.showControls();

  // The chips may take room from the cards, or give it back, and then the cards must be fitted again.
  for (let tries = 0; tries < MOST_FITS; tries++) {
    inSight = fit(panels, { arrangement, em: look.fontSize, layOut });
    drawnSize = currentSize();
    showChips(panels, inSight);
    if (!isResized()) break;
  }
  if (focused instanceof HTMLCanvasElement) focused.focus({ preventScroll: true });
  if (focusedPanel && !focusedIn(cards)) focusOn(cards, `[data-panel="${focusedPanel}"] :is(select, button)`);
}

function drawPlots() {
  catchUp.end();
  plot.classList.remove("behind");
  plot.hidden = places.length === 0;
  if (places.length > 0) drawFigure();
  paintOverlay();
}

function currentSize() {
  return `${cards.clientWidth} ${cards.clientHeight}`;
}

function isResized() {
  return currentSize() !== drawnSize;
}

function onResize() {
  if (!isResized()) return;
  requestAnimationFrame(() => {
    if (isResized()) draw(); // A reply may have drawn it meanwhile.
  });
}

/**
 * Lays the cards out, and returns the drawing area of each. A note, which stands in place of a plot, has none.
 * @param {Panel[]} shown
 * @param {Layout} layout
 */
function layOut(shown, layout) {
  const ids = shown.map((panel) => panel.id);
  refill(cards, ids, () => ids.map(makeCard));
  for (const [index, panel] of shown.entries()) {
    moveCard(cards.children[index], layout[index]);
    fillCard(cards.children[index], panel, { canEnlarge: shown.length > 1, redraw: draw });
  }

  const origin = cards.getBoundingClientRect();
  places = [];
  return shown.map((panel, index) => {
    if (panel.note) return null;
    const cell = cellOf(cards.children[index]);
    const { left, top, width, height } = cell.getBoundingClientRect();
    if (panel.atoms) {
      molecule.show(cell, panel.atoms, look); // It has a canvas of its own, and no place in Plotly's figure.
      return { width, height };
    }
    const onBoard = { left: left - origin.left, top: top - origin.top, width, height };
    const place = placeOf(panel, onBoard, look.fontSize, player.isVeiled());
    places.push(place);
    return place.area;
  });
}

/**
 * Returns a panel's place in a cell, zoomed as it is and without the series that are switched off.
 * @param {Panel} panel
 * @param {Box} cell
 * @param {number} em
 * @param {boolean} isVeiled
 * @returns {BoardPlace}
 */
export function placeOf(panel, cell, em, isVeiled) {
  const shown = panel.traces.filter(legend.isShown);
  const withheld = isVeiled ? shown.filter((trace) => givesAwayOutcome(panel, trace)) : [];
  const traces = shown.filter((trace) => !withheld.includes(trace));
  const place = placeInCell({ ...panel, traces }, cell, em, zoom.of(panel));
  return { ...place, cell, withheld };
}

function drawFigure() {
  const { data, layout } = compose(places, cards.clientWidth, cards.clientHeight, look);
  const isTouchScreen = matchMedia("(pointer: coarse)").matches;
  const dragmode = isTouchScreen ? false : "zoom"; // A finger scrolls.
  const isFirstDrawing = !plot.on;
  Plotly.react(plot, data, { ...layout, dragmode }, PLOTLY_CONFIG);
  if (isFirstDrawing) {
    plot.on("plotly_relayout", onRelayout);
    plot.on("plotly_click", openPoint);
  }
}

/** Draws what moves during playback, and the plots themselves until Plotly has. */
export function paintOverlay() {
  molecule.paint();
  const pen = new Pen(overlay, look);
  for (const place of places) {
    if (catchUp.isBehind()) {
      sketchAxes(pen, place);
      sketchTraces(pen, place, place.panel.traces);
    }
    if (place.panel.film) sketchTraces(pen, place, filmTraces(place.panel));
  }
  const frame = player.frame();
  if (!frame) return;
  for (const place of places) drawOverlay(pen, place, frame, place.withheld);
}

/**
 * Returns the traces of a panel's film as it stands now.
 * @param {Panel} panel
 */
function filmTraces(panel) {
  if (!panel.film) return [];
  return tracesAt(panel.film, player.share()).filter(legend.isShown);
}

/** Returns the ids of the panels that a drag needs, or none if they cannot all be sketched. */
export function previewable() {
  const shown = inSight.filter((panel) => !panel.note);
  if (player.isVeiled() || !shown.every(canSketch)) return [];
  return shown.map((panel) => panel.id);
}

/** @param {Panel} panel */
function canSketch(panel) {
  const isStudy = panel.traces.some((trace) => trace.links);
  return !panel.z && panel.id !== "molecule" && !isStudy;
}

/**
 * Draws new curves in the old places, without Plotly.
 * @param {PackedPanel[]} sent
 */
export function sketch(sent) {
  const pen = new Pen(overlay, look);
  player.pause();
  catchUp.cancel();
  byId("board").classList.add("sketched");
  for (const place of places) {
    const fresh = sent.find(({ id }) => id === place.panel.id);
    const panel = fresh ? withSteadyAxes(unpacked(fresh), place.panel) : place.panel;
    Object.assign(place, placeInCell(panel, place.cell, look.fontSize, zoom.of(panel)));
    sketchAxes(pen, place);
    sketchTraces(pen, place, [...panel.traces.filter(legend.isShown), ...filmTraces(panel)]);
  }
}

/**
 * Returns a new panel with the ranges of the one before it, as far as they still suit. Time is never held.
 * @param {Panel} panel
 * @param {Panel} before
 * @returns {Panel}
 */
function withSteadyAxes(panel, before) {
  const xRange = panel.x.time ? panel.x.range : steadied(before.x.range, panel.x.range);
  const yRange = steadied(before.y.range, panel.y.range);
  return { ...panel, x: { ...panel.x, range: xRange }, y: { ...panel.y, range: yRange } };
}

/** @param {Record<string, unknown>} change the parts of Plotly's layout that have changed */
function onRelayout(change) {
  const shown = places.map((place) => place.panel);
  const needsRedraw = zoom.follow(shown, plot.layout, Object.keys(change));
  if (needsRedraw) setTimeout(draw);
}

function resetZoom() {
  zoom.forget();
  if (state.get("window")) state.change({ window: "" });
  else draw();
}

/**
 * Follows the link of the point that was clicked, if it has one.
 * @param {{ points: { curveNumber: number, pointNumber: number | number[] }[] }} event
 */
function openPoint(event) {
  const { curveNumber, pointNumber } = event.points[0];
  // The figure has a blank trace for each empty panel.
  const traces = places.flatMap(({ panel }) => (panel.traces.length > 0 ? panel.traces : [null]));
  const links = traces[curveNumber]?.links;
  if (!links) return;
  // In a heat map, a point has a row and a column.
  const link = Array.isArray(pointNumber) ? links[pointNumber[0]][pointNumber[1]] : links[pointNumber];
  if (typeof link === "string" && link) state.open(link);
}

/**
 * Sets the two keys that a map names to the coordinates of a click on it.
 * @param {PointerEvent} event
 */
function placeByClick(event) {
  const origin = cards.getBoundingClientRect();
  const pixel = [event.clientX - origin.left, event.clientY - origin.top];
  for (const place of places) {
    const keys = place.panel.click;
    const values = valuesAt(place, pixel);
    if (!keys || !values) continue;
    const changes = keys.map((key, index) => [key, Number(values[index].toPrecision(CLICK_DIGITS))]);
    state.change(Object.fromEntries(changes));
  }
}
