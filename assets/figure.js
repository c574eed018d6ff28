// Turns panels and their places into one Plotly figure: far quicker to repaint than a figure for each.
mdapp.figure = (() => {
  const suffix = (i) => (i ? String(i + 1) : "");

  /** The plotting area of a cell, which leaves room for the ticks and the titles. */
  function plotArea(panel, cell, fontSize) {
    const hasScale = panel.traces.some((trace) => trace.scaleTitle);
    const [left, right, bottom] = panel.z ? [0, 0, 0] : [4.9, hasScale ? 8 : 1.2, 3.3].map((ems) => ems * fontSize);
    return { left: cell.left + left, top: cell.top + 3, width: Math.max(cell.width - left - right, 10), height: Math.max(cell.height - 3 - bottom, 10) };
  }

  /** The ranges to draw: as zoomed, and for a map at one scale along both axes. */
  function ranges(panel, area, zoom) {
    if (zoom) return { x: panel.x.time ? panel.x.range : (zoom.x ?? panel.x.range), y: zoom.y ?? panel.y.range };
    const [x, y] = [panel.x.range, panel.y.range];
    if (!panel.square) return { x, y };
    const scale = Math.max((x[1] - x[0]) / area.width, (y[1] - y[0]) / area.height);
    const around = ([low, high], pixels) => [(low + high - scale * pixels) / 2, (low + high + scale * pixels) / 2];
    return { x: around(x, area.width), y: around(y, area.height) };
  }

  function axis(spec, range, pixels, { theme, fontSize }) {
    const ink = (name) => mdapp.inks.colour(name, theme);
    const most = Math.max(3, Math.floor(pixels / (3.6 * fontSize)));
    const decades = Math.abs(range[1] - range[0]);
    const logTicks = decades > 2 || (decades > 1 && pixels / decades < 5.5 * fontSize) ? { dtick: Math.ceil(decades / (most + 1)), minexponent: 0 } : {};
    return {
      title: { text: spec.title, standoff: 4, font: { size: fontSize } },
      range: [...range],
      type: spec.log ? "log" : "linear",
      exponentformat: "power",
      ...(spec.log && decades > 0.6 ? { dtick: "D2", minorloglabels: "complete", ...logTicks } : { nticks: most + 1 }),
      gridcolor: ink("grid"),
      linecolor: ink("faint"),
      showline: true,
      zeroline: false,
      tickfont: { color: ink("muted"), size: fontSize - 1 },
    };
  }

  /** `placed` lists { panel, area, range }; `look` has the figure's width, height, theme and fontSize. */
  function compose(placed, look) {
    const { width, height, theme, fontSize } = look;
    const layout = {
      width, height,
      margin: { l: 0, r: 0, t: 0, b: 0, autoexpand: false },
      font: { family: look.family ?? getComputedStyle(document.body).fontFamily, size: fontSize, color: mdapp.inks.colour("text", theme) },
      paper_bgcolor: "rgba(0,0,0,0)",
      plot_bgcolor: "rgba(0,0,0,0)",
      showlegend: false,
      hovermode: "closest",
      dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom", // a finger scrolls the page
    };
    let firstTimeAxis = null;
    const data = placed.flatMap(({ panel, area, range }, i) => {
      const domain = {
        x: [area.left / width, Math.min((area.left + area.width) / width, 1)],
        y: [Math.max(1 - (area.top + area.height) / height, 0), 1 - area.top / height],
      };
      const traces = panel.traces.map((trace) => mdapp.inks.styled(trace, theme));
      if (panel.z) {
        const named = (spec) => ({ title: { text: spec.title }, gridcolor: mdapp.inks.colour("faint", theme), nticks: 5 });
        const back = Math.max(1, (0.95 * area.height) / area.width); // a tall card would crop the sides
        const camera = { eye: { x: 1.1 * back, y: -2 * back, z: 0.45 * back }, center: { z: -0.1 } };
        layout.scene = { domain, camera, uirevision: "kept", aspectmode: "cube", xaxis: named(panel.x), yaxis: named(panel.y), zaxis: named(panel.z) };
        return traces;
      }
      const [x, y] = [`x${suffix(i)}`, `y${suffix(i)}`];
      const link = panel.x.time && firstTimeAxis ? { matches: firstTimeAxis } : {};
      if (panel.x.time) firstTimeAxis ??= x;
      layout[`xaxis${suffix(i)}`] = { ...axis(panel.x, range.x, area.width / 1.5, look), domain: domain.x, anchor: y, ...link };
      layout[`yaxis${suffix(i)}`] = { ...axis(panel.y, range.y, area.height, look), domain: domain.y, anchor: x, fixedrange: Boolean(panel.x.time) };
      return traces.map((trace, k) => {
        const text = panel.traces[k].scaleTitle;
        const colorbar = { title: { text, side: "right" }, thickness: 12, outlinewidth: 0, x: domain.x[1], y: domain.y[0], yanchor: "bottom", len: domain.y[1] - domain.y[0] };
        return { ...trace, xaxis: x, yaxis: y, ...(text ? { colorbar } : {}) };
      });
    });
    return { data, layout };
  }

  /** For a report: on white, each panel with its title above it and its legend beside it. */
  function forPrint(views) {
    const [fontSize, cellWidth, cellHeight, legendWidth, titleHeight] = [14, 560, 380, 250, 40];
    const columns = views.length > 1 ? 2 : 1;
    const look = { theme: "light", family: "Helvetica, Arial, sans-serif", fontSize, width: columns * (cellWidth + legendWidth), height: Math.ceil(views.length / columns) * (cellHeight + titleHeight) + 10 };
    const placed = views.map(({ panel, zoom }, i) => {
      const cell = { left: (i % columns) * (cellWidth + legendWidth) + 10, top: Math.floor(i / columns) * (cellHeight + titleHeight) + titleHeight, width: cellWidth, height: cellHeight };
      const area = plotArea(panel, cell, fontSize);
      return { panel, area, cell, range: ranges(panel, area, zoom) };
    });
    const { data, layout } = compose(placed, look);
    Object.assign(layout, { paper_bgcolor: "white", showlegend: true, annotations: [] });
    const traces = data.values();
    placed.forEach(({ panel, area, cell }, i) => {
      const top = 1 - area.top / look.height;
      const picked = panel.picker?.key === "observable" ? ` ${panel.picker.options[panel.picker.value]}` : "";
      const text = `<b>${(panel.title + picked).replace(/</g, "&lt;").replaceAll("p_E", "p<sub>E</sub>")}</b>`;
      layout.annotations.push({ text, xref: "paper", yref: "paper", x: area.left / look.width, y: top, xanchor: "left", yanchor: "bottom", yshift: 4, showarrow: false });
      layout[`legend${suffix(i)}`] = { x: (cell.left + cell.width) / look.width, y: top, xanchor: "left", yanchor: "top", font: { size: 12 } };
      for (const source of panel.traces) {
        Object.assign(traces.next().value, { legend: `legend${suffix(i)}`, showlegend: Boolean(source.label ?? source.name) && source.x?.length !== 0 });
      }
    });
    return { data, layout };
  }

  return { plotArea, ranges, compose, forPrint };
})();
