// The board: as many cards as have room, with one Plotly figure drawn over them all.
import { unpacked } from "./arrays.js";
import { Pen } from "./canvas.js";
import { fillCard, makeCard } from "./cards.js";
import { byId, make, refill, rich } from "./dom.js";
import { compose, suffix } from "./figure.js";
import { tracesAt } from "./film.js";
import { layouts, placed as place, steadied } from "./geometry.js";
import { drawOverlay, tellsTheFuture } from "./overlay.js";
import * as player from "./player.js";
import { listenForClicks } from "./pointer.js";
import { sketchAxes, sketchTraces } from "./sketch.js";
import { leastPlot } from "./stage.js";
import * as state from "./state.js";
import * as theme from "./theme.js";

/** @import { Reply } from "./contract.js" */
/** @import { Layout } from "./geometry.js" */
/** @import { Box, Look, Panel, Place, Ranges, Trace } from "./types.js" */

const CONFIG = {
  displayModeBar: false,
  showSendToCloud: false,
  doubleClick: false,
  showTips: false,
  showAxisRangeEntryBoxes: false,
  scrollZoom: "gl3d",
};
const cards = make("div", { id: "cards" });
const plot = /** @type {HTMLDivElement & { on?: any, layout?: any }} */ (
  make("div", { id: "plot", "aria-hidden": "true" })
);
const overlay = make("canvas", { id: "overlay", "aria-hidden": "true" });
/** Names that the user has switched off in a legend. @type {Set<string>} */
const hidden = new Set();
/** @type {Panel[]} */
let panels = [];
let arrangement = "";
/** @type {(Place & { cell: Box, withheld: Trace[] })[]} */
let places = [];
/** @type {Record<string, Ranges>} */
let zooms = {};
/** @type {{ of: string, layout: Layout } | null} */
let lastFit = null;
/** @type {Look} */
let look;
let drawnSize = "";

const size = () => `${cards.clientWidth} ${cards.clientHeight}`;
export const placed = () => places;
export const views = () =>
  places.map(({ panel }) => ({
    panel: { ...panel, traces: [...panel.traces, ...moving(panel)] },
    zoom: zooms[panel.id],
  }));
export const forgetZoom = () => void (zooms = {});

export function mount() {
  byId("board").append(cards, plot, overlay);
  new ResizeObserver(() => size() !== drawnSize && requestAnimationFrame(() => size() !== drawnSize && draw())).observe(
    cards,
  );
  listenForClicks(plot, placeByClick, resetZoom);
  byId("reset-zoom").addEventListener("click", resetZoom);
}

function wanted() {
  const named = (/** @type {string[]} */ ids) => ids.flatMap((id) => panels.filter((panel) => panel.id === id));
  return [named(state.list("focus")), named(state.list("views"))].find((list) => list.length) ?? panels;
}

/** @param {string} name */
function toggleSeries(name) {
  if (!hidden.delete(name)) hidden.add(name);
  draw();
}

/** An empty trace only serves the legend. @param {Trace} trace */
const isShown = (trace) =>
  trace.x?.length !== 0 && ![trace.name, ...(trace.groups ?? [])].some((name) => hidden.has(name));

/** A panel's film as it stands now. @param {Panel} panel */
const moving = ({ film }) => (film ? tracesAt(film, player.share()).filter(isShown) : []);

/** Lays the cards out, and measures where their plots would be. @param {Panel[]} shown @param {Layout} layout */
function layOut(shown, { columns, pattern }) {
  cards.className = pattern;
  cards.style.setProperty("--columns", String(columns));
  refill(
    cards,
    shown.map((panel) => panel.id),
    (ids) => ids.map(makeCard),
  );
  shown.forEach((panel, i) => fillCard(cards.children[i], panel, shown.length > 1, hidden, toggleSeries));
  const frame = cards.getBoundingClientRect();
  return shown.flatMap((panel, i) => {
    const { left, top, width, height } = cards.children[i].children[2].getBoundingClientRect();
    const [cell, traces] = [
      { left: left - frame.left, top: top - frame.top, width, height },
      panel.traces.filter(isShown),
    ];
    const withheld = traces.filter((trace) => player.isVeiled() && tellsTheFuture(panel, trace));
    const drawn = { ...panel, traces: traces.filter((trace) => !withheld.includes(trace)) };
    return panel.note ? [] : [{ ...place(drawn, cell, look.fontSize, zooms[panel.id]), cell, withheld }];
  });
}

/** The most views that leave every plot its least size. @param {Panel[]} candidates */
function fit(candidates) {
  const [least, of] = [
    leastPlot(),
    JSON.stringify([size(), look.fontSize, arrangement, candidates.map((panel) => panel.id)]),
  ];
  const possible = layouts(
    candidates.length,
    arrangement,
    [cards.clientWidth, cards.clientHeight],
    least,
    look.fontSize,
  );
  for (const layout of lastFit?.of === of ? [lastFit.layout, ...possible] : possible) {
    places = layOut(candidates.slice(0, layout.count), layout);
    lastFit = { of, layout };
    if (places.every(({ area }) => area.width >= least[0] && area.height >= least[1])) break;
  }
  return candidates.slice(0, lastFit?.layout.count).map((panel) => panel.id);
}

/** A button for each view, while some are out of sight. @param {string[]} shown */
function showChips(shown) {
  const isChosen = Boolean(state.get("views") || state.get("focus"));
  const isRepeated = new Set(panels.map((panel) => panel.label)).size < panels.length;
  const choose = (/** @type {string} */ id) =>
    state.change({ focus: "", views: (shown.includes(id) ? [id] : [...shown.slice(0, -1), id]).join(",") });
  const chips = panels.map(({ id, label, title }) => ({ id, label: (isRepeated ? title : label) ?? title }));
  const hadFocus = byId("chips").contains(document.activeElement) && document.activeElement?.getAttribute("data-view");
  refill(byId("chips"), shown.length < panels.length && { chips, shown, isChosen }, () => [
    chips.map(({ id, label }) =>
      make(
        "button",
        { "data-view": id, "aria-pressed": String(shown.includes(id)), click: () => choose(id) },
        rich(label),
      ),
    ),
    isChosen && make("button", { class: "all", click: () => state.change({ focus: "", views: "" }) }, "All"),
  ]);
  if (hadFocus) /** @type {HTMLElement | null} */ (byId("chips").querySelector(`[data-view="${hadFocus}"]`))?.focus();
}

export function draw() {
  if (!cards.isConnected) return;
  const hadFocus =
    cards.contains(document.activeElement) && document.activeElement?.closest(".card")?.getAttribute("data-panel");
  const candidates = wanted();
  look = theme.look(cards);
  byId("board").hidden = !panels.length;
  byId("board").classList.remove("sketched");
  byId("reset-zoom").hidden = !state.get("window") && !candidates.some((panel) => zooms[panel.id]);
  player.showControls();
  for (let tries = 0; tries === 0 || (tries < 3 && size() !== drawnSize); tries++) {
    // the chips may take room, or give it back
    drawnSize = size();
    showChips(fit(candidates));
  }
  if (hadFocus && !cards.contains(document.activeElement))
    /** @type {HTMLElement | null} */ (cards.querySelector(`[data-panel="${hadFocus}"] :is(select, button)`))?.focus();
  plot.hidden = !places.length;
  if (places.length) {
    const { data, layout } = compose(places, cards.clientWidth, cards.clientHeight, look);
    const isNew = !plot.on;
    Plotly.react(plot, data, { ...layout, dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom" }, CONFIG); // a finger scrolls
    if (isNew) plot.on("plotly_relayout", zoomed).on("plotly_click", openPoint);
  }
  paintOverlay();
}

export function paintOverlay() {
  const [frame, pen] = [player.frame(), new Pen(overlay, look)];
  for (const each of places) if (each.panel.film) sketchTraces(pen, each, moving(each.panel));
  for (const each of frame ? places : []) if (frame) drawOverlay(pen, each, frame, each.withheld);
}

/** @param {NonNullable<Reply["panels"]>} sent @param {string} wish */
export function show(sent, wish) {
  const before = panels.map((panel) => panel.id + panel.x.title + panel.y.title).join();
  [panels, arrangement] = [unpacked(sent), wish];
  if (before !== panels.map((panel) => panel.id + panel.x.title + panel.y.title).join()) forgetZoom();
  draw();
}

/** The panels that a drag needs, or none if they cannot be sketched. */
export function previewable() {
  const canSketch = (/** @type {Place} */ { panel }) =>
    !panel.z && panel.id !== "molecule" && panel.traces.every((trace) => !trace.links);
  return !player.isVeiled() && places.every(canSketch) ? places.map(({ panel }) => panel.id) : [];
}

/** Draws new curves in the old places, without Plotly. @param {NonNullable<Reply["panels"]>} sent */
export function sketch(sent) {
  /** @type {Panel[]} */
  const fresh = unpacked(sent.filter(({ id }) => places.some(({ panel }) => panel.id === id)));
  const pen = new Pen(overlay, look);
  player.pause();
  byId("board").classList.add("sketched");
  for (const each of places) {
    const panel = fresh.find(({ id }) => id === each.panel.id) ?? each.panel;
    const x = { ...panel.x, range: panel.x.time ? panel.x.range : steadied(each.panel.x.range, panel.x.range) };
    const y = { ...panel.y, range: steadied(each.panel.y.range, panel.y.range) };
    Object.assign(each, place({ ...panel, x, y }, each.cell, look.fontSize, zooms[panel.id]));
    sketchAxes(pen, each);
    sketchTraces(pen, each, [...panel.traces.filter(isShown), ...moving(panel)]);
  }
}

/** A zoom in time asks the server for that window in detail. Any other is kept here. @param {Record<string, unknown>} change */
function zoomed(change) {
  const moved = places.flatMap((each, i) => {
    const [x, y] = ["x", "y"].map((letter) => `${letter}axis${suffix(i)}`);
    const hasMoved = Object.keys(change).some((key) => key.startsWith(`${x}.range`) || key.startsWith(`${y}.range`));
    return hasMoved
      ? [{ panel: each.panel, range: { x: [...plot.layout[x].range], y: [...plot.layout[y].range] } }]
      : [];
  });
  const inTime = moved.find(({ panel }) => panel.x.time);
  if (inTime)
    return state.change({
      window: inTime.range.x.map((t) => Number((t / player.timeScale()).toPrecision(10))).join("; "),
    });
  for (const { panel, range } of moved) zooms[panel.id] = range;
  if (moved.length) setTimeout(draw);
}

function resetZoom() {
  forgetZoom();
  if (state.get("window")) state.change({ window: "" });
  else draw();
}

/** @param {{ points: { curveNumber: number, pointNumber: number | number[] }[] }} event */
function openPoint({ points: [point] }) {
  const links = places.flatMap(({ panel }) => (panel.traces.length ? panel.traces : [null]))[point.curveNumber]?.links;
  const link = links && [point.pointNumber].flat().reduce((/** @type {any} */ list, index) => list[index], links);
  if (link) state.open(link);
}

/** @param {PointerEvent} event */
function placeByClick({ clientX, clientY }) {
  const frame = cards.getBoundingClientRect();
  for (const { panel, area, range } of places) {
    const shares = [
      (clientX - frame.left - area.left) / area.width,
      1 - (clientY - frame.top - area.top) / area.height,
    ];
    if (!panel.click || shares.some((share) => share < 0 || share > 1)) continue;
    const values = [range.x, range.y].map(([low, high], k) => Number((low + shares[k] * (high - low)).toPrecision(3)));
    state.change(Object.fromEntries(panel.click.map((key, k) => [key, values[k]])));
  }
}
