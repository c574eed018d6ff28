// Turns placed panels into one Plotly figure: far quicker to repaint than a figure for each.
import { placed } from "./geometry.js";
import { colour, fillColour, isMarked, symbol } from "./inks.js";
import { widthOf } from "./ticks.js";

/** @import { Look, Panel, Place, Ranges, Theme, Trace } from "./types.js" */

/** @param {number} i */
export const suffix = (i) => (i ? String(i + 1) : "");
/** Plotly reads markup and templates in names, and these may come from users. @param {string} text */
const escaped = (text) =>
  text.replace(/[<&%]/g, (letter) => `&#${letter.charCodeAt(0)};`).replaceAll("p_E", "p<sub>E</sub>");

/** A trace from the server as Plotly takes it. @param {Trace} trace @param {Panel} panel @param {Theme} theme @returns {object} */
export function styled(trace, panel, theme) {
  const { ink, label, marked, links, scaleTitle, groups, isPath, ...own } = trace;
  const [paint, name] = [colour(ink, theme), escaped(label ?? trace.name)];
  const readings = [
    `${panel.x.title}: %{x:.4~g}`,
    `${panel.y.title}: %{y:.4~g}`,
    scaleTitle && `${scaleTitle}: %{z:.4~g}`,
    trace.hovertext && "%{hovertext}",
  ];
  const hover =
    trace.hoverinfo || panel.z
      ? {}
      : { hovertemplate: `${[name && `<b>${name}</b>`, ...readings].filter(Boolean).join("<br>")}<extra></extra>` };
  const base = { ...own, ...hover, name, showlegend: Boolean(trace.name) };
  if (trace.type === "surface")
    return {
      ...base,
      showscale: false,
      colorscale: [
        [0, paint],
        [1, paint],
      ],
      lighting: { ambient: 0.65, diffuse: 0.6 },
      contours: { z: { show: true, color: colour("paper", theme), width: 1 } },
    };
  if (ink === "scale") return { ...base, colorscale: "Viridis" };
  if (trace.type === "heatmap")
    return {
      ...base,
      showscale: false,
      zsmooth: "fast",
      colorscale: [
        [0, `${paint}00`],
        [1, `${paint}b0`],
      ],
    };
  const marker = {
    color: paint,
    size: 7,
    ...trace.marker,
    symbol: symbol(trace),
    line: { width: symbol(trace).endsWith("-open") ? 1.5 : 0 },
  };
  const sparse =
    trace.mode === "lines" && isMarked(trace)
      ? { mode: "lines+markers", marker: { ...marker, maxdisplayed: 5, size: 6 } }
      : { marker };
  return {
    ...base,
    ...sparse,
    line: { ...trace.line, color: paint },
    ...(trace.fill === "toself" ? { fillcolor: fillColour(trace, theme) } : {}),
  };
}

/** A title that is longer than its axis gets smaller type. @param {string} title @param {number} pixels @param {number} fontSize */
export const titleSize = (title, pixels, fontSize) =>
  Math.min(fontSize, (pixels + 2 * fontSize) / (0.95 * widthOf(title)));

/** @param {Place} place @param {"x" | "y"} letter @param {Look} look */
function axis({ panel, area, range, ticks }, letter, { theme, fontSize }) {
  const { title, log } = panel[letter];
  return {
    title: {
      text: title,
      standoff: 3,
      font: { size: titleSize(title, letter === "x" ? area.width : area.height, fontSize) },
    },
    range: [...range[letter]],
    type: log ? "log" : "linear",
    tickvals: ticks[letter].map((tick) => tick.value),
    ticktext: ticks[letter].map((tick) => tick.label),
    tickangle: 0,
    ticklabeloverflow: "allow", // else Plotly measures every label, which is a fifth of a repaint
    ticklabelstandoff: 3,
    tickfont: { color: colour("muted", theme), size: fontSize - 1 },
    gridcolor: colour("grid", theme),
    linecolor: colour("faint", theme),
    showline: true,
    zeroline: false,
  };
}

/** @param {Place} place @param {object} domain @param {Theme} theme */
function scene({ panel, area }, domain, theme) {
  const named = (/** @type {{ title: string } | undefined} */ spec) => ({
    title: { text: spec?.title },
    gridcolor: colour("faint", theme),
    nticks: 4,
  });
  const back = Math.max(1.05, (1.25 * area.height) / area.width); // a tall card would crop the titles at the sides
  const camera = { eye: { x: 1.1 * back, y: -2 * back, z: 0.45 * back }, center: { z: -0.12 } };
  return {
    domain,
    camera,
    uirevision: "kept",
    aspectmode: "cube",
    xaxis: named(panel.x),
    yaxis: named(panel.y),
    zaxis: named(panel.z),
  };
}

/** @param {Place[]} places @param {number} width @param {number} height @param {Look} look */
export function compose(places, width, height, look) {
  /** @type {Record<string, any>} */
  const layout = {
    width,
    height,
    margin: { l: 0, r: 0, t: 0, b: 0, autoexpand: false },
    font: { family: look.family, size: look.fontSize, color: colour("text", look.theme) },
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
    showlegend: false,
    hovermode: "closest",
  };
  const firstTimeAxis = `x${suffix(places.findIndex(({ panel }) => panel.x.time))}`;
  const data = places.flatMap((place, i) => {
    const { panel, area } = place;
    const domain = {
      x: [area.left / width, Math.min((area.left + area.width) / width, 1)],
      y: [Math.max(1 - (area.top + area.height) / height, 0), Math.min(1 - area.top / height, 1)],
    };
    const traces = panel.traces.map((trace) => styled(trace, panel, look.theme));
    if (panel.z) {
      layout.scene = scene(place, domain, look.theme);
      return traces;
    }
    const [x, y] = [`x${suffix(i)}`, `y${suffix(i)}`];
    const link = panel.x.time && x !== firstTimeAxis ? { matches: firstTimeAxis } : {};
    layout[`xaxis${suffix(i)}`] = { ...axis(place, "x", look), domain: domain.x, anchor: y, ...link };
    layout[`yaxis${suffix(i)}`] = {
      ...axis(place, "y", look),
      domain: domain.y,
      anchor: x,
      fixedrange: Boolean(panel.x.time),
    };
    // Plotly draws no axes that have no trace.
    return (traces.length ? traces : [{ x: [1], y: [1], mode: "none", hoverinfo: "skip" }]).map((trace, k) => {
      const text = panel.traces[k]?.scaleTitle;
      const colorbar = {
        thickness: 10,
        xpad: 4,
        outlinewidth: 0,
        exponentformat: "e",
        x: domain.x[1],
        y: domain.y[0],
        yanchor: "bottom",
        len: domain.y[1] - domain.y[0],
      };
      return { ...trace, xaxis: x, yaxis: y, ...(text ? { colorbar } : {}) };
    });
  });
  return { data, layout };
}

/** For a report: on white, each panel with its title above it and its legend beside it. @param {{ panel: Panel, zoom?: Ranges }[]} views */
export function forPrint(views) {
  const [fontSize, cellWidth, cellHeight, legendWidth, titleHeight] = [14, 560, 380, 250, 40];
  const columns = views.length > 1 ? 2 : 1;
  const [width, height] = [
    columns * (cellWidth + legendWidth),
    Math.ceil(views.length / columns) * (cellHeight + titleHeight) + 10,
  ];
  const cells = views.map((_, i) => ({
    left: (i % columns) * (cellWidth + legendWidth) + 10,
    top: Math.floor(i / columns) * (cellHeight + titleHeight) + titleHeight,
    width: cellWidth,
    height: cellHeight,
  }));
  const places = views.map(({ panel, zoom }, i) => placed(panel, cells[i], fontSize, zoom));
  const { data, layout } = compose(places, width, height, {
    theme: "light",
    family: "Helvetica, Arial, sans-serif",
    fontSize,
  });
  Object.assign(layout, { paper_bgcolor: "white", showlegend: true, annotations: [] });
  let next = 0;
  places.forEach(({ panel, area }, i) => {
    const [top, legend] = [1 - area.top / height, `legend${suffix(i)}`];
    const picked =
      panel.picker?.key === "observable"
        ? ` ${panel.picker.options[panel.picker.value]}`
        : panel.remark
          ? `. ${panel.remark}`
          : "";
    layout.annotations.push({
      text: `<b>${escaped(panel.title + picked)}</b>`,
      xref: "paper",
      yref: "paper",
      x: area.left / width,
      y: top,
      xanchor: "left",
      yanchor: "bottom",
      yshift: 4,
      showarrow: false,
    });
    layout[legend] = {
      x: (cells[i].left + cellWidth) / width,
      y: top,
      xanchor: "left",
      yanchor: "top",
      font: { size: 12 },
    };
    for (const source of panel.traces.length ? panel.traces : [null]) {
      Object.assign(data[next++], {
        legend,
        showlegend: Boolean(source?.label ?? source?.name) && source?.x?.length !== 0,
      });
    }
  });
  return { data, layout };
}
