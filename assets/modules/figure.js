// Turns placed panels into one Plotly figure, which is far quicker to repaint than a figure for each.
// mdapp/views/styling.py styles traces in the same way, and a test holds the two to the same outcome.
import { colour, fillColour, symbol } from "./inks.js";
import * as style from "./style.js";
import { widthOf } from "./ticks.js";

/** @import { Box, Look, Panel, Place, Theme, Trace } from "./types.js" */
/** @typedef {Record<string, any>} ForPlotly A trace or a part of a layout, as Plotly takes it. */
/** @typedef {{ x: number[], y: number[] }} Domain A plot's place, in shares of the figure from its bottom left. */

const TRANSPARENT = "rgba(0,0,0,0)";
// Plotly draws no axes that have no trace.
const PLACEHOLDER = { x: [1], y: [1], mode: "none", hoverinfo: "skip" };

/** Returns how Plotly numbers the axes of a panel: "", "2", "3" and so on. @param {number} i from 0 */
export const suffix = (i) => (i ? String(i + 1) : "");

/**
 * Returns a text for Plotly to show as it is. It reads markup and templates, and names may come from users.
 * @param {string} text
 */
function escaped(text) {
  return text.replace(/[<&%$]/g, (letter) => `&#${letter.charCodeAt(0)};`).replaceAll("p_E", "p<sub>E</sub>");
}

/**
 * Returns a trace from the server as Plotly takes it.
 * @param {Trace} trace @param {Panel} panel @param {Theme} theme @returns {ForPlotly}
 */
export function styled(trace, panel, theme) {
  const { ink, label, links, scaleTitle, groups, isPath, ...plotlysOwn } = trace;
  const name = escaped(label ?? trace.name);
  /** @type {ForPlotly} */
  const plotly = { ...plotlysOwn, name, showlegend: Boolean(trace.name) };
  if (!trace.hoverinfo && !panel.z) plotly.hovertemplate = hover(trace, panel, name);
  return Object.assign(plotly, lookOf(trace, theme));
}

/**
 * Returns the template of what the pointer reads at a point.
 * @param {Trace} trace @param {Panel} panel @param {string} name
 */
function hover(trace, panel, name) {
  const lines = name ? [`<b>${name}</b>`] : [];
  lines.push(reading("x", panel.x), reading("y", panel.y));
  if (trace.scaleTitle) lines.push(`${trace.scaleTitle}: %{z:.${style.READING_DIGITS}~g}`);
  if (trace.hovertext) lines.push("%{hovertext}");
  return `${lines.join("<br>")}<extra></extra>`;
}

/**
 * Returns the hover's line for an axis. One that lies far from zero needs more digits.
 * @param {string} letter @param {Panel["x"]} axis
 */
function reading(letter, { title, range: [low, high], log }) {
  const spansFromZero = high > low && !log ? Math.abs(low) / (high - low) : 0;
  const sharedDigits = Math.floor(Math.log10(Math.max(spansFromZero, 1)));
  return `${title}: %{${letter}:.${style.READING_DIGITS + sharedDigits}~g}`;
}

/** Returns a trace's colours and symbols. @param {Trace} trace @param {Theme} theme @returns {ForPlotly} */
function lookOf(trace, theme) {
  const paint = colour(trace.ink, theme);
  if (trace.type === "surface") {
    const levels = { z: { show: true, color: colour("paper", theme), width: style.THIN_WIDTH } };
    return { ...style.SURFACE, colorscale: gradient(paint, paint), contours: levels };
  }
  if (trace.ink === "scale") return { colorscale: style.COLOUR_SCALE };
  if (trace.type === "heatmap") {
    return { ...style.SHADING, colorscale: gradient(`${paint}00`, paint + style.SHADE_ALPHA) };
  }
  if (trace.text) return { ...style.TAG, text: escaped(trace.text), textfont: { color: paint } };
  return lineLook(trace, theme);
}

/** Returns a colour scale between two colours. @param {string} from @param {string} to */
const gradient = (from, to) => [
  [0, from],
  [1, to],
];

/** Returns the look of a line, an area or marks. @param {Trace} trace @param {Theme} theme */
function lineLook(trace, theme) {
  const paint = colour(trace.ink, theme);
  const shape = symbol(trace);
  const marker = {
    color: paint,
    size: trace.marker?.size ?? style.MARKER_SIZE,
    symbol: shape,
    line: { width: shape.endsWith("-open") ? style.OPEN_MARKER_WIDTH : 0 },
  };
  /** @type {ForPlotly} */
  const look = { marker, line: { ...trace.line, color: paint } };
  if (trace.fill === "toself") look.fillcolor = fillColour(trace, theme);
  return look;
}

/**
 * Returns the size of type for an axis's title. One that is longer than its axis gets smaller type.
 * @param {string} title @param {number} pixels the axis's length @param {number} fontSize
 */
export function titleSize(title, pixels, fontSize) {
  const room = pixels + 2 * fontSize;
  return Math.min(fontSize, room / (0.95 * widthOf(title)));
}

/** @param {Place} place @param {"x" | "y"} letter @param {Look} look @returns {ForPlotly} */
function styledAxis({ panel, area, range, ticks }, letter, { theme, fontSize }) {
  const { title, log } = panel[letter];
  const length = letter === "x" ? area.width : area.height;
  return {
    ...style.AXIS,
    title: { text: title, standoff: style.TITLE_STANDOFF, font: { size: titleSize(title, length, fontSize) } },
    range: [...range[letter]],
    type: log ? "log" : "linear",
    tickvals: ticks[letter].map((tick) => tick.value),
    ticktext: ticks[letter].map((tick) => tick.label),
    ticklabeloverflow: "allow", // Plotly would otherwise measure every label, which takes a fifth of a repaint.
    tickfont: { color: colour(style.AXIS_INKS.ticks, theme), size: fontSize - 1 },
    gridcolor: colour(style.AXIS_INKS.grid, theme),
    linecolor: colour(style.AXIS_INKS.line, theme),
  };
}

/**
 * Returns the second scale of a plot's y axis as an axis of its own.
 * @param {Place} place @param {NonNullable<Place["reciprocal"]>} scale @param {Look} look @returns {ForPlotly}
 */
function styledReciprocal(place, { title, range, ticks }, look) {
  const panel = { ...place.panel, y: { title, range, log: true } };
  const asY = { ...place, panel, range: { ...place.range, y: range }, ticks: { ...place.ticks, y: ticks } };
  return { ...styledAxis(asY, "y", look), side: "right", showgrid: false, fixedrange: true };
}

/** Returns the axes and the camera of a 3D panel. @param {Place} place @param {Domain} domain @param {Theme} theme */
function styledScene({ panel, area }, domain, theme) {
  const titled = (/** @type {string | undefined} */ text) => ({
    title: { text },
    gridcolor: colour(style.AXIS_INKS.line, theme),
    nticks: style.SCENE_TICKS,
  });
  // A tall card would crop the titles at the sides, so the camera steps back.
  const back = Math.max(1.05, (1.25 * area.height) / area.width);
  const { eye, center } = style.CAMERA;
  return {
    domain,
    camera: { eye: { x: eye.x * back, y: eye.y * back, z: eye.z * back }, center: { ...center } },
    uirevision: "kept",
    aspectmode: "cube",
    xaxis: titled(panel.x.title),
    yaxis: titled(panel.y.title),
    zaxis: titled(panel.z?.title),
  };
}

/** @param {Box} area @param {number} width of the figure @param {number} height @returns {Domain} */
function domainOf(area, width, height) {
  const right = (area.left + area.width) / width;
  const bottom = 1 - (area.top + area.height) / height;
  const top = 1 - area.top / height;
  return { x: [area.left / width, Math.min(right, 1)], y: [Math.max(bottom, 0), Math.min(top, 1)] };
}

/** Returns the traces of a flat panel, at least one. @param {Panel} panel @param {Domain} domain @param {Theme} theme */
function flatTraces(panel, domain, theme) {
  if (!panel.traces.length) return [PLACEHOLDER];
  return panel.traces.map((trace) => {
    const plotly = styled(trace, panel, theme);
    if (trace.scaleTitle) {
      const [bottom, top] = domain.y;
      plotly.colorbar = { ...style.COLOUR_BAR, x: domain.x[1], y: bottom, yanchor: "bottom", len: top - bottom };
    }
    return plotly;
  });
}

/**
 * Returns the figure with each panel in its place. All the time axes zoom together.
 * @param {Place[]} places @param {number} width @param {number} height @param {Look} look
 */
export function compose(places, width, height, look) {
  /** @type {ForPlotly} */
  const layout = {
    width,
    height,
    margin: { l: 0, r: 0, t: 0, b: 0, autoexpand: false },
    font: { family: look.family, size: look.fontSize, color: colour("text", look.theme) },
    paper_bgcolor: TRANSPARENT,
    plot_bgcolor: TRANSPARENT,
    showlegend: false,
    hovermode: "closest",
  };
  /** @type {ForPlotly[]} */
  const data = [];
  const firstInTime = places.findIndex(({ panel }) => panel.x.time);
  for (const [i, place] of places.entries()) {
    const { panel } = place;
    const domain = domainOf(place.area, width, height);
    if (panel.z) {
      layout.scene = styledScene(place, domain, look.theme);
      data.push(...panel.traces.map((trace) => styled(trace, panel, look.theme)));
      continue;
    }
    const [xaxis, yaxis] = [`x${suffix(i)}`, `y${suffix(i)}`];
    const across = Object.assign(styledAxis(place, "x", look), { domain: domain.x, anchor: yaxis });
    const up = Object.assign(styledAxis(place, "y", look), { domain: domain.y, anchor: xaxis });
    if (panel.x.time && i !== firstInTime) across.matches = `x${suffix(firstInTime)}`;
    up.fixedrange = Boolean(panel.x.time);
    layout[`xaxis${suffix(i)}`] = across;
    layout[`yaxis${suffix(i)}`] = up;
    data.push(...flatTraces(panel, domain, look.theme).map((trace) => ({ ...trace, xaxis, yaxis })));
  }
  // The second scales come last, so that the panels' own axes and traces keep their numbers.
  for (const [i, place] of places.entries()) {
    if (!place.reciprocal) continue;
    const [xaxis, number] = [`x${suffix(i)}`, suffix(places.length + i)];
    const over = { anchor: xaxis, overlaying: `y${suffix(i)}` };
    layout[`yaxis${number}`] = { ...styledReciprocal(place, place.reciprocal, look), ...over };
    data.push({ ...PLACEHOLDER, showlegend: false, xaxis, yaxis: `y${number}` });
  }
  return { data, layout };
}
