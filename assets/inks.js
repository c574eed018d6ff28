// The palette, after Okabe and Ito. Each series has a symbol too, so that colour never stands alone.
mdapp.inks = (() => {
  const PALETTES = {
    light: {
      series: ["#0072b2", "#d55e00", "#008a65", "#b0548a", "#a87400", "#3d9bd1", "#5c5c5c", "#6f4bb0"],
      text: "#1a1b1e", muted: "#666e76", faint: "#c4cad1", grid: "#eceff2", paper: "#ffffff",
      region: "#8fa3b5", alert: "#b3001b", density: "#34495e",
    },
    dark: {
      series: ["#56b4e9", "#f0913f", "#3cc9a0", "#e394c0", "#f0e442", "#a5d8ff", "#c1c2c5", "#b197fc"],
      text: "#e9ecef", muted: "#a0a6ad", faint: "#555b63", grid: "#2f3238", paper: "#212327",
      region: "#7c8fa1", alert: "#ff8787", density: "#dbe4ee",
    },
  };
  const SYMBOLS = [["circle", "●"], ["square", "■"], ["diamond", "◆"], ["triangle-up", "▲"], ["star", "★"], ["cross", "✚"], ["triangle-left", "◀"], ["hexagon", "⬢"]];
  const GLYPHS = { x: "✖", "circle-open": "○", "triangle-down": "▼", diamond: "◆" };
  const seriesNumber = (ink) => (ink.startsWith("series") ? Number(ink.slice(6)) : null);

  function colour(ink, theme = mdapp.page.theme()) {
    const palette = PALETTES[theme];
    return palette.series[seriesNumber(ink)] ?? palette[ink] ?? palette.text;
  }

  /** Whether a plain line carries its series' symbol. */
  const isMarked = (trace) => seriesNumber(trace.ink) !== null && !trace.fill && (trace.marked ?? Boolean(trace.name));

  /** A trace from the server as Plotly takes it. */
  function styled(trace, theme) {
    const { ink, label, marked, links, scaleTitle, ...plain } = trace;
    const paint = colour(ink, theme);
    plain.name = label ?? trace.name;
    plain.showlegend = Boolean(trace.name);
    if (trace.type === "surface") return { ...plain, showscale: false, colorscale: [[0, paint], [1, paint]], lighting: { ambient: 0.65, diffuse: 0.6 }, contours: { z: { show: true, color: colour("paper", theme), width: 1 } } };
    if (ink === "scale") return { ...plain, colorscale: "Viridis", hoverinfo: "x+y+z" };
    if (trace.type === "heatmap") return { ...plain, showscale: false, zsmooth: "fast", colorscale: [[0, `${paint}00`], [1, `${paint}b0`]] };
    plain.line = { ...trace.line, color: paint };
    if (trace.fill === "toself") plain.fillcolor = paint + (ink === "region" ? "22" : "30");
    const symbol = SYMBOLS[seriesNumber(ink)]?.[0];
    plain.marker = { color: paint, symbol, size: 7, line: { width: trace.marker?.symbol === "circle-open" ? 2 : 0 }, ...trace.marker };
    if (trace.mode === "lines" && isMarked(trace)) {
      plain.mode = "lines+markers";
      Object.assign(plain.marker, { maxdisplayed: 5, size: 6 });
    }
    return plain;
  }

  /** A trace's entry in a legend. */
  function swatch(trace) {
    const { make } = mdapp.dom;
    const isArea = trace.type || trace.fill === "toself";
    const symbol = !isArea && (GLYPHS[trace.marker?.symbol] ?? (isMarked(trace) ? SYMBOLS[seriesNumber(trace.ink)][1] : ""));
    const kind = isArea ? "area" : trace.mode === "markers" ? "point" : (trace.line?.dash ?? "solid");
    return make("span", { class: `swatch ${kind}`, style: `color: ${colour(trace.ink)}`, "aria-hidden": "true" }, symbol);
  }

  return { colour, styled, swatch };
})();
