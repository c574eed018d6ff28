// The views in sight as a picture for print. The server lays them out, and the browser draws them.
import { placesAt } from "../ballstick.js";
import * as board from "../board.js";
import { url } from "../dom.js";
import { tracesAt } from "../film.js";
import { clockText } from "../frames.js";
import * as legend from "../legend.js";
import * as molecule from "../molecule.js";
import { givesAwayOutcome } from "../overlay.js";
import * as page from "../page.js";
import * as player from "../player.js";
import { answerTo } from "./record.js";
import { stampedPng, stampedSvg } from "./stamps.js";
import * as zoom from "../zoom.js";

/** @import { Atoms, Numbers, Panel, Trace } from "../types.js" */
/**
 * Views as they were seen at one moment, as plain JSON. mdapp/web/figure_route.py reads the panels.
 * @typedef {object} Taken
 * @property {Record<string, any>[]} panels their curves and shadings have a number as `meta`, and no points
 * @property {object[]} points those of each such trace, by that number
 * @property {string} footnote says if this is not the whole result
 */
/** @typedef {{ data: Record<string, any>[], layout: { width: number, height: number }, widthCm: number }} Figure */

const DOTS_PER_CM = 400 / 2.54; // mdapp/exports/pictures.py has the same.
const FEW_POINTS = 2;
const FOOTNOTES = {
  veiled: "The outcome is left out, since it has not been revealed yet.",
  running: "Unfinished: the computation was still running.",
  cancelled: "Unfinished: the computation was cancelled.",
  finished: "",
};

/**
 * Returns the views in sight as they are seen now, or null if there are none. It makes no request.
 * @param {string} [only] the id of the one view to take
 * @returns {Taken | null}
 */
export function takeViews(only) {
  const { panels, camera } = board.sight();
  const chosen = panels.filter((panel) => !only || panel.id === only);
  if (chosen.length === 0) return null;

  /** @type {object[]} */
  const points = [];
  const footnotes = [player.isVeiled() ? FOOTNOTES.veiled : "", FOOTNOTES[page.progress()]];
  return {
    panels: chosen.map((panel) => takePanel(panel, points, camera?.eye)),
    points,
    footnote: footnotes.join(" ").trim(),
  };
}

/**
 * Returns a view's title, with the observable that its menu shows.
 * @param {Panel} panel
 */
export function titleOf({ title, picker }) {
  return picker?.key === "observable" ? `${title} ${picker.options[picker.value]}` : title;
}

/**
 * @param {Panel} panel
 * @param {object[]} points gains those of the panel's traces
 * @param {{ x: number, y: number, z: number }} [eye] from where a 3D plot is seen
 */
function takePanel(panel, points, eye) {
  const { remark, entries } = legend.legendOf(panel, player.isVeiled());
  const zoomed = zoom.of(panel);
  const isWithheld = (/** @type {Trace} */ trace) => player.isVeiled() && givesAwayOutcome(panel, trace);
  const own = panel.traces.filter((trace) => (trace.x?.length === 0 ? entries.includes(trace) : !isWithheld(trace)));
  const film = panel.film ? tracesAt(panel.film, player.share()) : [];
  const traces = [...own, ...film].filter(legend.isSwitchedOn);
  return {
    title: titleOf(panel),
    remark: [momentOf(panel), remark].join(" ").trim(),
    x: zoomed && !panel.x.time ? { ...panel.x, range: zoomed.x } : panel.x,
    y: zoomed ? { ...panel.y, range: zoomed.y } : panel.y,
    square: Boolean(panel.square && !zoomed),
    traces: traces.map((trace) => takeTrace(trace, points)),
    ...(panel.z && { z: { ...panel.z, ...(eye && { eye: [eye.x, eye.y, eye.z] }) } }),
    ...(panel.atoms && { atoms: takeAtoms(panel.atoms) }),
  };
}

/** Says which moment a panel shows, if it shows one. @param {Panel} panel */
function momentOf(panel) {
  const frame = player.frame();
  if (!frame || !(panel.film || panel.atoms)) return "";
  return `At ${clockText(frame).replace(/\.$/, "")}.`; // A unit may end in a full stop.
}

/**
 * @param {Trace} trace
 * @param {object[]} points
 */
function takeTrace(trace, points) {
  const { x, y, z, links, hovertext, ...look } = trace;
  if (x?.length === 0) return look;
  const own = { x: x && listOf(x), y: y && listOf(y), z: z?.map(listOf) };
  // The server makes a mesh of a surface, and keeps tags clear of single marks.
  if (trace.type === "surface" || (!trace.type && x && x.length <= FEW_POINTS)) return { ...look, ...own };
  points.push(own);
  return { ...(trace.scaleTitle && colourRange(own.z ?? [])), ...look, meta: points.length - 1 };
}

/** Returns numbers as JSON can hold them. @param {Numbers} values */
function listOf(values) {
  return Array.from(values, (value) => (Number.isFinite(value) ? value : null));
}

/** @param {(number | null)[][]} rows */
function colourRange(rows) {
  const values = rows.flat().filter((value) => value !== null);
  return values.length > 0 ? { zmin: Math.min(...values), zmax: Math.max(...values) } : {};
}

/** Returns the atoms in one frame: at the time on the clock, and turned as they are. @param {Atoms} atoms */
function takeAtoms(atoms) {
  const { labels, colours, ballRadii, covalentRadii } = atoms;
  const { actual, drawn } = placesAt(atoms, player.timeOnClock());
  const places = actual.flatMap(molecule.asSeen);
  const excess = drawn.flatMap(molecule.asSeen).map((value, k) => value - places[k]);
  return { labels, colours, ballRadii, covalentRadii, smooth: 1, places: [places], excess: [excess] };
}

/**
 * Returns Plotly's figure of these views. It throws an Error whose message is for the user.
 * @param {Taken} taken
 * @param {string | number} width such as "85 mm"; a bare number is in centimetres
 * @returns {Promise<Figure>}
 */
export async function laidOut({ panels, points, footnote }, width) {
  const body = JSON.stringify({ panels, footnote, width: String(width) });
  const response = await answerTo(() => fetch(url("files/figure"), { method: "POST", body }));
  /** @type {Figure} */
  const figure = await response.json();
  return { ...figure, data: figure.data.map((trace) => ({ ...trace, ...points[trace.meta] })) };
}

/**
 * Returns the text of an SVG file of these views. It throws as `laidOut` does.
 * @param {Taken} taken
 * @param {{ widthCm: number }} options
 */
export async function svgOf(taken, { widthCm }) {
  return asSvg(await laidOut(taken, widthCm));
}

/**
 * @param {Figure} figure
 * @param {string} [record]
 */
export async function asSvg({ data, layout, widthCm }, record) {
  const { width, height } = layout;
  const svg = await Plotly.toImage({ data, layout }, { format: "svg", width, height, imageDataOnly: true });
  return stampedSvg(svg, { widthCm, heightCm: (widthCm * height) / width }, record);
}

/**
 * @param {Figure} figure
 * @param {string} record
 */
export async function asPng({ data, layout, widthCm }, record) {
  const { width, height } = layout;
  const scale = (DOTS_PER_CM * widthCm) / width;
  const base64 = await Plotly.toImage({ data, layout }, { format: "png", width, height, scale, imageDataOnly: true });
  if (!base64) throw new Error("This browser cannot make so large a picture. Choose SVG, or a smaller width.");
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  return stampedPng(bytes, widthCm, record);
}
