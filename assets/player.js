// Playback: a clock, its controls, and the state of each run at the clock's time. It makes no requests.
mdapp.player = (() => {
  const { make, byId, select, short } = mdapp.dom;
  const SPEEDS = Object.fromEntries([0.02, 0.1, 0.25, 0.5, 1, 2, 5, 20].map((speed) => [`${speed}×`, `${speed}×`]));
  const CALM_FRAME_MS = 500; // with reduced motion, the picture steps rather than glides
  let film = null;
  let runs = null; // decoded at first use, so that a slider never pays for it
  let time = null; // since film.start; null until the user begins
  let speed = 1;
  let lastTick = null;
  let frameRequest = null;
  let button, scrubber, readout;

  function mount() {
    button = make("button", { id: "play", click: toggle }, "Play");
    scrubber = make("input", { id: "scrubber", type: "range", min: 0, max: 1000, step: 1, value: 0, "aria-label": "Time", input: scrub });
    readout = make("span", { id: "clock" });
    const strip = make("canvas", { id: "strip", hidden: true, role: "img", "aria-label": "The electrons beside their ground state, at the time on the clock" });
    byId("player").append(button, scrubber, readout, select("Playback speed", SPEEDS, "1×", (value) => (speed = parseFloat(value))), strip);
    load(null);
  }

  function load(next) {
    if (!next || next.start !== film?.start || next.stop !== film?.stop) time = time === null || !next ? null : 0;
    if (!next) pause();
    film = next;
    runs = null;
    byId("player").hidden = !film;
  }

  /** A run at time t. Between records too far apart to join, it rests on the earlier, true one. */
  function moment(run, t) {
    let [i, upper] = [0, run.t.length - 1];
    while (i < upper) {
      const middle = (i + upper + 1) >> 1;
      if (run.t[middle] <= t) i = middle;
      else upper = middle - 1;
    }
    const isSmooth = i + 1 < run.smooth;
    const share = isSmooth ? Math.max(0, (t - run.t[i]) / (run.t[i + 1] - run.t[i] || 1)) : 0;
    const at = (values) => values[i] + (share && share * (values[i + 1] - values[i]));
    const trail = [];
    for (let k = i; isSmooth && k >= 0 && run.t[k] > t - 2 * film.pace; k--) trail.push([run.x[k], run.y[k]]);
    const [pe, mass] = [10 ** at(run.logPe), run.logMass && 10 ** at(run.logMass)];
    return { label: run.label, ink: run.ink, x: at(run.x), y: at(run.y), pe, mass, state: run.state.map(at), ground: run.ground.map(at), trail };
  }

  function paint() {
    const isShown = film && (time !== null || film.atoms);
    if (isShown) runs ??= mdapp.arrays.unpacked(film.runs);
    const t = (film?.start ?? 0) + (time ?? 0);
    mdapp.overlay.draw(isShown ? { ...film, t, moments: runs.map((run) => moment(run, time ?? 0)) } : null);
    if (!film) return;
    const digits = Math.max(0, 3 - Math.floor(Math.log10(film.stop - film.start)));
    readout.textContent = `t = ${t.toFixed(Math.min(digits, 12))} ${film.unit}`.trim();
    scrubber.value = Math.round((1000 * (time ?? 0)) / (film.stop - film.start));
    const lead = isShown && moment(runs[0], time ?? 0);
    scrubber.setAttribute("aria-valuetext", readout.textContent + (lead?.mass ? `, p_E ${short(lead.pe)}, M ${short(lead.mass)}` : ""));
  }

  function tick(now) {
    frameRequest = requestAnimationFrame(tick);
    lastTick ??= now;
    if (matchMedia("(prefers-reduced-motion: reduce)").matches && now - lastTick < CALM_FRAME_MS) return;
    time = Math.min(time + (Math.min(now - lastTick, 2 * CALM_FRAME_MS) / 1000) * speed * film.pace, film.stop - film.start);
    lastTick = now;
    if (time >= film.stop - film.start) pause();
    paint();
  }

  function pause() {
    cancelAnimationFrame(frameRequest);
    frameRequest = lastTick = null;
    button.textContent = "Play";
  }

  function toggle() {
    if (frameRequest) return pause();
    if (time === null || time >= film.stop - film.start) time = 0;
    button.textContent = "Pause";
    frameRequest = requestAnimationFrame(tick);
  }

  function scrub() {
    time = (scrubber.value / 1000) * (film.stop - film.start);
    paint();
  }

  return { mount, load, paint, timeScale: () => film?.scale ?? 1 };
})();
