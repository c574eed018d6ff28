// A view's title and legend on a canvas, as its card has them on the screen.
import { hasPickerInNote } from "../cards.js";
import { dashLengths, glyph } from "../inks.js";
import { DASH_SCALE, kindOf } from "../swatch.js";

/** @import { Pen } from "../canvas.js" */
/** @import { Panel, Point, Trace } from "../types.js" */

/**
 * A word of a heading, with the sample of a trace before it if it begins that trace's name.
 * @typedef {{ text: string, style: TextStyle, sample?: Trace, left: number, line: number }} Word
 */
/** @typedef {{ size: number, isBold?: boolean }} TextStyle */
/** @typedef {{ words: Word[], height: number }} Heading */

// These are in ems.
const TITLE_SIZE = 1.08;
const LINE_HEIGHT = 1.3;
const PHRASE_GAP = 0.7;
const SAMPLE_WIDTH = 1.5;
const SAMPLE_GAP = 0.3;
const AREA_HEIGHT = 0.8;

const AREA_OPACITY = 0.45;
const SUBSCRIPT = { size: 0.75, drop: 0.25 }; // These are shares of the type's size.

/**
 * Sets a title, a remark and a legend in lines. Each of their phrases stays on one line if it can.
 * @param {Pen} pen
 * @param {Panel} panel
 * @param {{ remark?: string, entries: Trace[] }} legend
 * @param {number} width
 * @returns {Heading}
 */
export function setHeading(pen, panel, { remark, entries }, width) {
  /** @type {Word[]} */
  const words = [];
  let left = 0;
  let line = 0;

  /** @param {number} needed */
  function makeRoom(needed) {
    if (left === 0 || left + needed <= width) return;
    left = 0;
    line++;
  }

  /** @param {string} phrase @param {TextStyle} style @param {Trace} [sample] */
  function setPhrase(phrase, style, sample) {
    makeRoom(indentOf(pen, sample) + widthOf(pen, phrase, style));
    for (const [index, text] of phrase.split(" ").entries()) {
      const ownSample = index === 0 ? sample : undefined;
      const needed = indentOf(pen, ownSample) + widthOf(pen, text, style);
      makeRoom(needed);
      words.push({ text, style, sample: ownSample, left, line });
      left += needed + pen.widthOf(" ", style);
    }
    left += PHRASE_GAP * pen.em;
  }

  setPhrase(titleOf(panel), { size: TITLE_SIZE * pen.em, isBold: true });
  if (remark) setPhrase(remark, { size: pen.em });
  for (const trace of entries) setPhrase(trace.name, { size: pen.em }, trace);
  return { words, height: (line + 1) * LINE_HEIGHT * pen.em };
}

/** Returns a panel's title, with the choice of its menu if that stands beside it. @param {Panel} panel */
function titleOf(panel) {
  const { title, picker } = panel;
  if (!picker || hasPickerInNote(panel)) return title;
  const choice = picker.options[picker.value];
  if (picker.key === "observable") return `${title} ${choice}`;
  return title.includes(choice) ? title : `${title} (${choice})`;
}

/** @param {Pen} pen @param {Trace} [sample] */
function indentOf(pen, sample) {
  return sample ? (SAMPLE_WIDTH + SAMPLE_GAP) * pen.em : 0;
}

/** @param {Pen} pen @param {Heading} heading @param {Point} corner its top left */
export function drawHeading(pen, { words }, corner) {
  for (const { text, style, sample, left, line } of words) {
    const x = corner[0] + left;
    const y = corner[1] + (line + 0.5) * LINE_HEIGHT * pen.em;
    if (sample) drawSample(pen, sample, [x, y]);
    writeRich(pen, text, [x + indentOf(pen, sample), y], style);
  }
}

/** @param {Pen} pen @param {Trace} trace @param {Point} start */
function drawSample(pen, trace, start) {
  const { ink, line } = trace;
  const [x, y] = start;
  const end = [x + SAMPLE_WIDTH * pen.em, y];
  const kind = kindOf(trace);
  if (kind === "area") {
    pen.context.globalAlpha = AREA_OPACITY;
    pen.line(start, end, { ink, width: AREA_HEIGHT * pen.em });
    pen.context.globalAlpha = 1;
    return;
  }
  if (kind === "line") {
    const dash = dashLengths(line?.dash ?? "solid").map((length) => DASH_SCALE * length);
    pen.stroke([start, end], { ink, width: Math.ceil(line?.width ?? 1), dash });
  }
  pen.write(glyph(trace), [(x + end[0]) / 2, y], { ink });
}

/** Returns the pieces of a text, in which the E of p_E is lowered. @param {string} text @param {TextStyle} style */
function piecesOf(text, style) {
  return text.split(/_(E)\b/).map((piece, index) => {
    const isSubscript = index % 2 === 1; // `split` puts each match between two plain parts.
    if (!isSubscript) return { piece, style, drop: 0 };
    return { piece, style: { ...style, size: SUBSCRIPT.size * style.size }, drop: SUBSCRIPT.drop * style.size };
  });
}

/** @param {Pen} pen @param {string} text @param {TextStyle} style */
function widthOf(pen, text, style) {
  return piecesOf(text, style).reduce((sum, each) => sum + pen.widthOf(each.piece, each.style), 0);
}

/**
 * Writes a text from its left end, with the subscript of p_E.
 * @param {Pen} pen @param {string} text @param {Point} start @param {TextStyle} style
 */
export function writeRich(pen, text, [x, y], style) {
  for (const each of piecesOf(text, style)) {
    pen.write(each.piece, [x, y + each.drop], { ...each.style, align: "left" });
    x += pen.widthOf(each.piece, each.style);
  }
}
