// Draws the views in sight on a slide, at any time of their playback. It leaves the page as it is.
import { placeOf } from "../board.js";
import { Pen } from "../canvas.js";
import { drawDial, momentsWithDials, readingsOf } from "../dials.js";
import { make } from "../dom.js";
import { compose } from "../figure.js";
import { tracesAt } from "../film.js";
import { clockText, frameAt } from "../frames.js";
import { placed } from "../geometry.js";
import { drawHeading, setHeading, writeRich } from "./headings.js";
import { isEnough, layouts, tallLayout } from "../layouts.js";
import { isShown, isSwitchedOn, legendOf } from "../legend.js";
import { painterOf } from "../molecule.js";
import { drawOverlay } from "../overlay.js";
import { sketchTraces } from "../sketch.js";
import { PRINT_FONT } from "../style.js";

/** @import { Layout } from "../layouts.js" */
/** @import { Box, Frame, Look, Panel, Played, Sight } from "../types.js" */

/**
 * A panel on the slide. `box` is all its room, and `cell` is what its heading leaves.
 * @typedef {{ panel: Panel, box: Box, cell: Box }} View
 */

// All lengths are in points, on a slide of the usual 13⅓ by 7½ inches.
const SLIDE = { width: 960, height: 540 };
const BOARD = { left: 6, top: 6, width: 948, height: 486 };
const PADDING = 5;
const TYPE_SIZES = [16, 14, 13, 12, 11, 10];
const LARGEST_TYPE_OF_OVERVIEW = 14; // Larger type would leave no room for the first view to lead.
const LEAST_PLOT_EMS = { width: 12, height: 7.5 };
const FOOT = { middle: 515, left: 16, clockSize: 18, readingSize: 13, dialSize: 40, gap: 8, widestDial: 260 };

/**
 * Returns a function that draws the slide at a time since the playback's start, and returns its pixels.
 * @param {Sight} sight
 * @param {Played} playback
 * @param {{ pixelsAcross: number, drawsAsItGoes: boolean }} options
 * @returns {Promise<(time: number) => ImageData>}
 */
export async function slideOf(sight, playback, { pixelsAcross, drawsAsItGoes }) {
  const scale = pixelsAcross / SLIDE.width;
  const { views, look } = arranged(sight);
  const molecules = views.flatMap(({ panel, cell }) => (panel.atoms ? [{ cell, paint: painterOf(panel.atoms) }] : []));
  const backdrop = (/** @type {boolean} */ isVeiled) =>
    backdropOf(views, look, { scale, isVeiled, camera: sight.camera });
  const [whole, veiled] = await Promise.all([backdrop(false), drawsAsItGoes ? backdrop(true) : null]);

  const duration = playback.stop - playback.start;
  const canvas = make("canvas");
  canvas.getContext("2d", { willReadFrequently: true });
  return (time) => {
    const isVeiled = veiled !== null && time < duration;
    const { picture, places } = isVeiled ? veiled : whole;
    const frame = frameAt(playback, time, { hasBegun: true, isVeiled });
    const pen = new Pen(canvas, look, SLIDE, scale);
    pen.context.drawImage(picture, 0, 0, SLIDE.width, SLIDE.height);
    for (const { cell, paint } of molecules) paint(pen, cell, frame.t);
    for (const place of places) {
      const { film } = place.panel;
      if (film) sketchTraces(pen, place, tracesAt(film, time / duration).filter(isShown));
      drawOverlay(pen, place, frame, place.withheld);
    }
    drawFoot(pen, frame);
    return pen.context.getImageData(0, 0, canvas.width, canvas.height);
  };
}

/** Returns the views in the largest type that leaves each plot its room, or else in the smallest. @param {Sight} sight */
function arranged({ panels, arrangement }) {
  const count = panels.length;
  const isOverview = arrangement === "overview" && count > 2;
  for (const em of TYPE_SIZES.filter((size) => !isOverview || size <= LARGEST_TYPE_OF_OVERVIEW)) {
    const room = roomAt(em);
    const possible = layouts({ count, arrangement, ...room }).filter((layout) => layout.length === count);
    for (const layout of possible) {
      const views = viewsIn(layout, panels, lookAt(em));
      const hasRoom = views.every(({ panel, cell }) => isEnough(placed(panel, cell, em).area, room.least));
      if (hasRoom) return { views, look: lookAt(em) };
    }
  }
  const em = Math.min(...TYPE_SIZES);
  return { views: viewsIn(tallLayout(count, roomAt(em)), panels, lookAt(em)), look: lookAt(em) };
}

/** @param {number} em */
function roomAt(em) {
  return { board: BOARD, least: { width: LEAST_PLOT_EMS.width * em, height: LEAST_PLOT_EMS.height * em }, em };
}

/** @param {number} em @returns {Look} */
function lookAt(em) {
  return { theme: "light", family: PRINT_FONT, fontSize: em };
}

/** @param {Layout} layout @param {Panel[]} panels @param {Look} look @returns {View[]} */
function viewsIn(layout, panels, look) {
  const ruler = new Pen(make("canvas"), look);
  return panels.map((panel, index) => {
    const slot = layout[index];
    const box = {
      left: BOARD.left + slot.left * BOARD.width + PADDING,
      top: BOARD.top + slot.top * BOARD.height + PADDING,
      width: slot.width * BOARD.width - 2 * PADDING,
      height: slot.height * BOARD.height - PADDING,
    };
    const { height } = headingOf(ruler, { panel, box }, false);
    return { panel, box, cell: { ...box, top: box.top + height, height: box.height - height } };
  });
}

/** @param {Pen} pen @param {{ panel: Panel, box: Box }} view @param {boolean} isVeiled */
function headingOf(pen, { panel, box }, isVeiled) {
  const { remark, entries } = legendOf(panel, isVeiled);
  return setHeading(pen, panel, { remark, entries: entries.filter(isSwitchedOn) }, box.width);
}

/**
 * Returns a picture of all that stands still, and the places of its plots.
 * @param {View[]} views
 * @param {Look} look
 * @param {{ scale: number, isVeiled: boolean, camera?: object }} options
 */
async function backdropOf(views, look, { scale, isVeiled, camera }) {
  const picture = make("canvas");
  const pen = new Pen(picture, look, SLIDE, scale);
  pen.context.fillStyle = pen.colour("paper");
  pen.context.fillRect(0, 0, SLIDE.width, SLIDE.height);
  for (const view of views) drawHeading(pen, headingOf(pen, view, isVeiled), [view.box.left, view.box.top]);

  const plots = views.filter(({ panel }) => !panel.atoms);
  const places = plots.map(({ panel, cell }) => placeOf(panel, cell, look.fontSize, isVeiled));
  if (places.length > 0) {
    const figure = compose(places, SLIDE.width, SLIDE.height, look);
    if (camera && figure.layout.scene) figure.layout.scene.camera = structuredClone(camera);
    const address = await Plotly.toImage(figure, { format: "png", ...SLIDE, scale });
    pen.context.drawImage(await imageAt(address), 0, 0, SLIDE.width, SLIDE.height);
  }
  return { picture, places };
}

/** @param {string} src @returns {Promise<HTMLImageElement>} */
function imageAt(src) {
  const image = make("img", { src });
  return new Promise((resolve, reject) => {
    image.addEventListener("load", () => resolve(image));
    image.addEventListener("error", reject);
  });
}

/** Draws the clock and the dials. @param {Pen} pen @param {Frame} frame */
function drawFoot(pen, frame) {
  const clockStyle = { size: FOOT.clockSize };
  writeRich(pen, clockText(frame), [FOOT.left, FOOT.middle], clockStyle);
  const clockWidths = [frame.start, frame.stop].map((t) => pen.widthOf(clockText({ ...frame, t }), clockStyle));
  const start = FOOT.left + Math.max(...clockWidths) + 4 * FOOT.gap;

  const moments = momentsWithDials(frame);
  const pitch = Math.min(FOOT.widestDial, (SLIDE.width - start) / moments.length);
  for (const [index, moment] of moments.entries()) {
    const { name, pe, mass } = readingsOf(moment);
    const { dialSize, readingSize } = FOOT;
    pen.context.save();
    pen.context.translate(start + index * pitch, FOOT.middle - dialSize / 2);
    drawDial(pen, moment, { hasHands: frame.dial, size: dialSize });
    writeRich(pen, name, [dialSize + FOOT.gap, 0.3 * dialSize], { size: readingSize, isBold: true });
    writeRich(pen, `p_E ${pe}   ${mass}`, [dialSize + FOOT.gap, 0.7 * dialSize], { size: readingSize });
    pen.context.restore();
  }
}
