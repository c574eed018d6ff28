// What moves during playback, on a canvas over the figure: cursors, nuclei and the electrons' state.
mdapp.overlay = (() => {
  const colour = (ink) => mdapp.inks.colour(ink);
  let pen;
  let em; // the size of the board's type
  let isBlank = true;

  function pixel({ panel, area, range }, x, y) {
    const share = (letter, value) => ((panel[letter].log ? Math.log10(value) : value) - range[letter][0]) / (range[letter][1] - range[letter][0]);
    return [area.left + share("x", x) * area.width, area.top + (1 - share("y", y)) * area.height];
  }

  function stroke(points, ink, width, dash = []) {
    pen.beginPath();
    for (const point of points) pen.lineTo(...point);
    Object.assign(pen, { strokeStyle: colour(ink), lineWidth: width, lineJoin: "round", lineCap: "round" });
    pen.setLineDash(dash);
    pen.stroke();
    pen.setLineDash([]);
  }

  function dot([x, y], radius, ink) {
    pen.beginPath();
    if (ink === "series1") pen.rect(x - radius, y - radius, 2 * radius, 2 * radius);
    else pen.arc(x, y, radius, 0, 2 * Math.PI);
    Object.assign(pen, { fillStyle: colour(ink), strokeStyle: colour("paper"), lineWidth: 2 });
    pen.fill();
    pen.stroke();
  }

  function write(text, x, y, ink = "text") {
    Object.assign(pen, { fillStyle: colour(ink), font: `${0.92 * em}px ${getComputedStyle(document.body).fontFamily}`, textAlign: "center", textBaseline: "middle" });
    pen.fillText(text, x, y);
  }

  function backdrop(left, top, width, height) {
    pen.beginPath();
    pen.roundRect(left, top, width, height, 6);
    Object.assign(pen, { fillStyle: `${colour("paper")}ee`, strokeStyle: colour("faint"), lineWidth: 1 });
    pen.fill();
    pen.stroke();
  }

  /** The Bloch circle: the grey hand is the ground state, and the coloured one the electrons. */
  function dial({ state, ground, ink }, x, y, radius) {
    const tip = ([across, up]) => [x + radius * across, y - radius * up];
    stroke(Array.from({ length: 41 }, (_, k) => tip([Math.sin((k * Math.PI) / 20), Math.cos((k * Math.PI) / 20)])), "faint", 1);
    stroke([[x, y], tip(ground)], "faint", 0.6 * em);
    stroke([[x, y], tip(state)], ink, 2);
    dot(tip(state), 0.3 * em, ink);
  }

  /** The population of each basis state: grey for the ground state, coloured for the electrons. */
  function bars({ state, ground, ink }, x, y, radius) {
    const pitch = (2.6 * radius) / state.length;
    state.forEach((population, k) => {
      const bar = (height) => [0, height].map((level) => [x + (k + 0.5 - state.length / 2) * pitch, y + radius * (1 - 2 * level)]);
      stroke(bar(ground[k]), "faint", 0.7 * pitch);
      stroke(bar(population), ink, 0.25 * pitch);
    });
  }

  function electrons(area, { moments, dial: isDial }) {
    const [width, height] = [7.4 * em, 9.6 * em];
    const left = area.left + area.width - moments.length * width - 4;
    backdrop(left, area.top + 4, moments.length * width, height + 1.2 * em);
    write(moments.length > 1 ? "electrons; grey: ground state" : "grey: ground", left + (moments.length * width) / 2, area.top + height + 0.7 * em, "muted");
    moments.forEach((moment, k) => {
      const x = left + (k + 0.5) * width;
      write(moment.mass ? moment.label.split(",")[0] : "Electrons", x, area.top + 1.2 * em, moment.ink);
      (isDial ? dial : bars)(moment, x, area.top + 4.4 * em, 2.2 * em);
      if (!moment.mass) return;
      write(`pE ${mdapp.dom.short(moment.pe)}`, x, area.top + 7.7 * em);
      write(`M ${mdapp.dom.short(moment.mass)}`, x, area.top + 8.9 * em);
    });
  }

  function molecule({ area, panel }, atoms, r) {
    const at = (length) => atoms.map(([, x, y, dx, dy]) => [x + length * dx, y + length * dy]);
    const [reachX, reachY] = [0, 1].map((k) => Math.max(...panel.x.range.flatMap(at).map((point) => Math.abs(point[k]))));
    const scale = (4 * em) / Math.max(reachX, reachY);
    const [width, height] = [2 * scale * reachX + 3 * em, 2 * scale * reachY + 4.2 * em];
    const [left, top] = [area.left + 4, area.top + 4];
    const points = at(r).map(([x, y]) => [left + width / 2 + scale * x, top + (height - 1.2 * em) / 2 - scale * y]);
    backdrop(left, top, width, height);
    for (const a of points) {
      const nearest = points.filter((b) => b !== a).sort((b, c) => Math.hypot(b[0] - a[0], b[1] - a[1]) - Math.hypot(c[0] - a[0], c[1] - a[1]))[0];
      stroke([a, nearest], "faint", 0.35 * em);
    }
    atoms.forEach(([symbol], k) => {
      dot(points[k], (symbol === "H" ? 0.75 : 1.05) * em, symbol === "H" ? "muted" : "series2");
      write(symbol, ...points[k], "paper");
    });
    write(`R = ${r.toFixed(2)} bohr`, left + width / 2, top + height - 0.9 * em);
  }

  function drawOn(place, frame) {
    const { panel, area } = place;
    const moments = [...frame.moments].reverse();
    if (panel.x.time || panel.x.cursor) {
      const [x] = pixel(place, frame.t, 1);
      stroke([[x, area.top], [x, area.top + area.height]], "text", 1.5);
      for (const moment of moments) if (moment.mass && panel.id in moment) dot(pixel(place, frame.t, moment[panel.id]), 0.4 * em, moment.ink);
    } else if (panel.id === "map") {
      for (const { x, y, trail, ink } of moments) {
        stroke([[x, y], ...trail].map((point) => pixel(place, ...point)), ink, 3.5);
        dot(pixel(place, x, y), 0.65 * em, ink);
      }
      const isNarrow = frame.atoms && area.width < 27 * em;
      electrons(area, isNarrow ? { ...frame, moments: frame.moments.slice(0, 1) } : frame);
      if (frame.atoms) molecule(place, frame.atoms, frame.moments[0].x);
    }
  }

  function draw(frame) {
    if (!frame && isBlank) return;
    const canvas = mdapp.dom.byId("overlay");
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((size) => Math.round(size * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    pen = canvas.getContext("2d");
    em = parseFloat(getComputedStyle(mdapp.dom.byId("cards")).fontSize);
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.clearRect(0, 0, width, height);
    isBlank = !frame;
    for (const place of frame ? mdapp.board.placed() : []) {
      const { left, top, width: across, height: down } = place.area;
      pen.save();
      pen.beginPath();
      pen.rect(left, top, across, down);
      pen.clip();
      drawOn(place, frame);
      pen.restore();
    }
  }

  return { draw };
})();
