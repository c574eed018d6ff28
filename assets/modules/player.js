// Playback: a clock and its controls. It makes no requests.
import { unpacked } from "./arrays.js";
import { showDials } from "./dials.js";
import { byId, make, select } from "./dom.js";
import { momentOf } from "./frames.js";
import * as state from "./state.js";
import { short } from "./ticks.js";

/** @import { Playback } from "./contract.js" */
/** @import { Frame, Frames } from "./types.js" */

const SPEEDS = Object.fromEntries([0.02, 0.1, 0.25, 0.5, 1, 2, 5, 20].map((speed) => [`${speed}×`, `${speed}×`]));
const CALM_FRAME_MS = 500; // with reduced motion, the picture steps rather than glides
const calm = matchMedia("(prefers-reduced-motion: reduce)");
const button = make("button", { id: "play", class: "primary", click: toggle }, "Play");
const scrubber = make("input", {
  id: "scrubber",
  type: "range",
  min: 0,
  max: 1000,
  step: 1,
  value: 0,
  "aria-label": "Time",
  input: scrub,
});
const readout = make("span", { id: "clock" });
const reveal = make("input", { id: "reveal", type: "checkbox", change: toggleReveal });
const strip = make("div", { id: "strip" });
/** @type {Playback | null} */
let film = null;
/** @type {Frames[]} */
let runs = [];
/** Since the film's start; null until the user begins. @type {number | null} */
let time = null;
let hasEnded = false;
let speed = 1;
let lastTick = 0;
let frameRequest = 0;
let onVeil = () => {};
let onFrame = () => {};

const duration = () => (film ? film.stop - film.start : 0);
export const timeScale = () => film?.scale ?? 1;

/** Whether the outcome is still kept back, so that it can be predicted. */
export const isVeiled = () => Boolean(film && state.get("reveal") && !hasEnded);

const shownTime = () => time ?? (isVeiled() ? 0 : (film?.still ?? 0));

/** How far a panel's own film has come, from 0 to 1; null while it shows its still. */
export const share = () => (film && (time !== null || isVeiled()) ? shownTime() / duration() : null);

/** @param {() => void} veilChanged @param {() => void} frameChanged */
export function mount(veilChanged, frameChanged) {
  [onVeil, onFrame] = [veilChanged, frameChanged];
  const speeds = select("Playback speed", SPEEDS, "1×", (value) => (speed = parseFloat(value)));
  byId("player").append(
    button,
    scrubber,
    readout,
    speeds,
    make("label", { id: "drawing" }, reveal, "Draw as it goes"),
    strip,
  );
  load(null, false);
}

export function rewind() {
  pause();
  [time, hasEnded] = [null, false];
}

/** @param {Playback | null} next @param {boolean} isFinal */
export function load(next, isFinal) {
  if (!next) rewind();
  else if (time !== null && (next.start !== film?.start || next.stop !== film?.stop)) time = 0;
  film = next;
  runs = unpacked(film?.runs ?? []);
  byId("player").hidden = !film;
  if (film && isFinal && state.get("play") && !calm.matches) play(0);
}

/** @returns {Frame | null} */
export function frame() {
  if (!film) return null;
  const trailTime = isVeiled() ? Infinity : 2 * film.pace;
  return {
    ...film,
    t: film.start + shownTime(),
    hasBegun: time !== null,
    moments: runs.map((run) => momentOf(run, time ?? 0, trailTime)),
  };
}

export function showControls() {
  const now = frame();
  if (!now) return;
  const digits = Math.min(12, Math.max(0, 3 - Math.floor(Math.log10(duration()))));
  const { pe = 0, mass = null } = now.moments[0] ?? {};
  readout.textContent = `t = ${now.t.toFixed(digits)} ${now.unit}`.trim();
  scrubber.value = String(Math.round((1000 * shownTime()) / duration()));
  scrubber.setAttribute("aria-valuetext", readout.textContent + (mass ? `, p_E ${short(pe)}, M ${short(mass)}` : ""));
  reveal.checked = Boolean(state.get("reveal"));
  showDials(strip, now);
}

/** @param {number} to */
function seek(to) {
  const wasVeiled = isVeiled();
  time = Math.min(to, duration());
  if (time >= duration()) {
    hasEnded = true;
    pause();
  }
  if (wasVeiled !== isVeiled()) onVeil();
  showControls();
  onFrame();
}

/** @param {number} now */
function tick(now) {
  frameRequest = requestAnimationFrame(tick);
  lastTick ||= now;
  if (calm.matches && now - lastTick < CALM_FRAME_MS) return;
  const seconds = Math.min(now - lastTick, 2 * CALM_FRAME_MS) / 1000;
  lastTick = now;
  seek((time ?? 0) + seconds * speed * (film?.pace ?? 0));
}

export function pause() {
  cancelAnimationFrame(frameRequest);
  frameRequest = lastTick = 0;
  button.textContent = "Play";
}

/** @param {number} from */
function play(from) {
  pause();
  time = from;
  button.textContent = "Pause";
  frameRequest = requestAnimationFrame(tick);
}

function toggle() {
  if (frameRequest) return pause();
  const from = time === null || time >= duration() ? 0 : time;
  play(from);
  if (from === 0 && hasEnded && state.get("reveal")) {
    hasEnded = false;
    onVeil();
  }
}

function scrub() {
  seek((Number(scrubber.value) / 1000) * duration());
}

function toggleReveal() {
  rewind();
  state.change({ reveal: reveal.checked ? "1" : "" });
}
