// What moves during playback, on two canvases: cursors and nuclei over the figure, the electrons beside the scrubber.
mdapp.overlay = (() => {
  const colour = (ink) => mdapp.inks.colour(ink);
  const [SLOT_EMS, STRIP_EMS] = [13.6, 6.6];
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
    const pitch = Math.min((2.4 * radius) / state.length, 1.2 * em);
    state.forEach((population, k) => {
      const bar = (height) => [0, height].map((level) => [x + (k + 0.5 - state.length / 2) * pitch, y + 0.9 * radius * (1 - 2 * level)]);
      stroke(bar(ground[k]), "faint", 0.7 * pitch);
      stroke(bar(population), ink, 0.25 * pitch);
    });
  }

  function electrons(moment, isDial, left, middle) {
    (isDial ? dial : bars)(moment, left + 3.6 * em, middle, 2.7 * em);
    const lines = moment.mass ? [moment.label.split(",")[0], `pE ${mdapp.dom.short(moment.pe < 1e-18 ? 0 : moment.pe)}`, `M ${mdapp.dom.short(moment.mass)}`] : ["Electrons"];
    [...lines, "grey: ground"].forEach((text, k) =>
      write(text, left + 10.2 * em, middle + (k - lines.length / 2) * 1.35 * em, k === lines.length ? "muted" : k ? "text" : moment.ink));
  }

  function molecule(atoms, reach, r, left, middle) {
    const at = (length) => atoms.map(([, x, y, dx, dy]) => [x + length * dx, y + length * dy]);
    const [reachX, reachY] = [0, 1].map((k) => Math.max(...reach.flatMap(at).map((point) => Math.abs(point[k]))));
    const scale = Math.min((3.2 * em) / reachX, (2.5 * em) / reachY);
    const points = at(r).map(([x, y]) => [left + 4.4 * em + scale * x, middle - scale * y]);
    const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
    for (const a of points) stroke([a, points.filter((b) => b !== a).sort((b, c) => distance(a, b) - distance(a, c))[0]], "faint", 0.35 * em);
    atoms.forEach(([symbol], k) => {
      dot(points[k], (symbol === "H" ? 0.7 : 1) * em, symbol === "H" ? "muted" : "series2");
      write(symbol, ...points[k], "paper");
    });
    write(`R = ${r.toFixed(2)}`, left + 10.8 * em, middle - 0.7 * em);
    write("bohr", left + 10.8 * em, middle + 0.7 * em, "muted");
  }

  /** The strip beside the scrubber: the molecule if there is one, and the electrons of each run. */
  function drawStrip(canvas, { moments, dial: isDial, atoms, reach }) {
    const slots = moments.length + Boolean(atoms);
    canvas.style.width = `${slots * SLOT_EMS * em}px`;
    canvas.style.aspectRatio = `${slots * SLOT_EMS} / ${STRIP_EMS}`;
    begin(canvas, canvas.clientWidth / (slots * SLOT_EMS * em));
    const middle = (STRIP_EMS * em) / 2;
    if (atoms) molecule(atoms, reach, moments[0].x, 0, middle);
    moments.forEach((moment, k) => electrons(moment, isDial, (k + Boolean(atoms)) * SLOT_EMS * em, middle));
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
    }
  }

  function begin(canvas, scale = 1) {
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((size) => Math.round(size * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    pen = canvas.getContext("2d");
    pen.resetTransform();
    pen.clearRect(0, 0, width, height);
    pen.scale(scale * devicePixelRatio, scale * devicePixelRatio);
  }

  function draw(frame) {
    if (!frame && isBlank) return;
    const { byId } = mdapp.dom;
    em = parseFloat(getComputedStyle(byId("cards")).fontSize);
    isBlank = byId("strip").hidden = !frame;
    if (frame) drawStrip(byId("strip"), frame);
    begin(byId("overlay"));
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
