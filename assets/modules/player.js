// Playback: a clock and its controls. It makes no requests.
import { unpacked } from "./arrays.js";
import { aboutDials, showDials } from "./dials.js";
import { byId, make, rich, select } from "./dom.js";
import { optionsButton } from "./explanations.js";
import { clockText, frameAt } from "./frames.js";
import * as state from "./state.js";
import { short } from "./ticks.js";

/** @import { Playback } from "./contract.js" */
/** @import { Frame, Played } from "./types.js" */

const SPEEDS = ["0.02×", "0.1×", "0.25×", "0.5×", "1×", "2×", "5×", "20×"];
const SCRUBBER_STEPS = 1000;
const REDUCED_MOTION_FRAME_MS = 500; // With reduced motion, the picture steps rather than glides.
const LONGEST_FRAME_MS = 1000; // After a longer wait, as in a hidden tab, playback does not leap ahead.

const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");
const playButton = make("button", { id: "play", class: "primary", click: togglePlaying }, "Play");
const scrubber = make("input", {
  id: "scrubber",
  type: "range",
  min: 0,
  max: SCRUBBER_STEPS,
  step: 1,
  value: 0,
  "aria-label": "Time",
  input: scrub,
});
const clock = make("span", { id: "clock" });
const dials = make("div", { id: "strip" });

/** @type {Played | null} */
let playback = null;
/**
 * The time since the playback's start. It is null until the user begins.
 * @type {number | null}
 */
let time = null;
let hasEnded = false;
let speed = 1;
/**
 * The browser's number for the animation frame that is awaited, while playing.
 * @type {number | null}
 */
let frameRequest = null;
/** @type {number | null} */
let lastTickMs = null;
let listeners = { onVeil: () => {}, onFrame: () => {} };

/** @param {typeof listeners} given these hear when `isVeiled` changes, and when the time does */
export function mount(given) {
  listeners = given;
  byId("player").append(playButton, scrubber, clock, dials, optionsButton("Playback options", optionsNote));
  load(null, { isFinal: false });
}

/** Returns what the player's last button opens: the speed, "Draw as it goes", and what the dials mean. */
function optionsNote() {
  const options = Object.fromEntries(SPEEDS.map((label) => [label, label]));
  const speedMenu = select({ label: "Playback speed", options, value: `${speed}×`, onChange: setSpeed });
  const isRevealing = Boolean(state.get("reveal"));
  const revealBox = make("input", { id: "reveal", type: "checkbox", checked: isRevealing, change: toggleReveal });
  const settings = [make("label", {}, "Speed", speedMenu), make("label", {}, revealBox, "Draw as it goes")];
  const note = [make("div", { class: "switches" }, settings)];
  if (playback && playback.runs.length > 0)
    note.push(make("p", {}, make("b", {}, "The dial. "), rich(aboutDials(playback.dial))));
  return note;
}

/**
 * Takes the playback of a new reply. It keeps its place, unless the new one spans other times.
 * @param {Playback | null} next
 * @param {{ isFinal: boolean }} options only a final reply plays by itself, where the state asks for that
 */
export function load(next, { isFinal }) {
  const spansSameTimes = next?.start === playback?.start && next?.stop === playback?.stop;
  if (!next) rewind();
  else if (time !== null && !spansSameTimes) time = 0;
  playback = next && { ...next, runs: unpacked(next.runs) };
  byId("player").hidden = !playback;
  if (playback && isFinal && state.get("play") && !reducedMotion.matches) play(0);
}

/** Returns the playback, or null if there is nothing to play. */
export function loaded() {
  return playback;
}

/** Returns how many seconds it takes to play all that is solved, at the chosen speed. */
export function seconds() {
  return playback ? solvedTime() / (speed * playback.pace) : 0;
}

/** Returns what one unit of the scenario's time is on the plots' axes. */
export function timeScale() {
  return playback?.scale ?? 1;
}

/** Returns whether the outcome is still kept back, so that it can be predicted. */
export function isVeiled() {
  return playback !== null && Boolean(state.get("reveal")) && !hasEnded;
}

/** Returns how far a panel's own film has come, from 0 to 1, or null while it shows its still. */
export function share() {
  const showsStill = time === null && !isVeiled();
  if (!playback || showsStill) return null;
  return shownTime() / duration();
}

/**
 * Returns all runs at the present time, or null if there is nothing to play.
 * @returns {Frame | null}
 */
export function frame() {
  if (!playback) return null;
  return frameAt(playback, shownTime(), { hasBegun: time !== null, isVeiled: isVeiled() });
}

/** Returns the time that the clock shows, or 0 if there is nothing to play. */
export function timeOnClock() {
  return playback ? playback.start + shownTime() : 0;
}

function duration() {
  return playback ? playback.stop - playback.start : 0;
}

/** Returns how much of the duration can be played so far. */
function solvedTime() {
  return playback?.solved ?? duration();
}

/** Returns the time on the screen, since the start. Until the user begins, that is the time of the still. */
function shownTime() {
  if (time !== null) return time;
  if (isVeiled()) return 0;
  return playback?.solved ?? playback?.still ?? 0;
}

/** Brings the clock, the scrubber and the dials up to date. */
export function showControls() {
  const now = frame();
  if (!now) return;
  const timeText = clockText(now);
  clock.textContent = timeText;

  const first = now.moments.at(0);
  const readings = first?.mass ? `, p_E ${short(first.pe)}, M ${short(first.mass)}` : "";
  scrubber.value = String(Math.round((SCRUBBER_STEPS * shownTime()) / duration()));
  scrubber.setAttribute("aria-valuetext", timeText + readings);
  showDials(dials, now);
}

export function pause() {
  if (frameRequest !== null) cancelAnimationFrame(frameRequest);
  frameRequest = null;
  lastTickMs = null;
  playButton.textContent = "Play";
}

/** Goes back to how things are before the user begins. */
export function rewind() {
  pause();
  time = null;
  hasEnded = false;
}

/** @param {number} from */
function play(from) {
  pause();
  time = from;
  playButton.textContent = "Pause";
  frameRequest = requestAnimationFrame(tick);
}

/** @param {number} nowMs */
function tick(nowMs) {
  frameRequest = requestAnimationFrame(tick);
  if (lastTickMs === null) lastTickMs = nowMs;
  const elapsedMs = nowMs - lastTickMs;
  if (reducedMotion.matches && elapsedMs < REDUCED_MOTION_FRAME_MS) return;
  lastTickMs = nowMs;
  const seconds = Math.min(elapsedMs, LONGEST_FRAME_MS) / 1000;
  const pace = playback?.pace ?? 0;
  seek((time ?? 0) + seconds * speed * pace);
}

/** @param {number} to */
function seek(to) {
  const wasVeiled = isVeiled();
  time = Math.min(to, solvedTime()); // It waits at the end of a run that is still growing.
  if (time >= duration()) {
    hasEnded = true;
    pause();
  }
  if (isVeiled() !== wasVeiled) listeners.onVeil();
  showControls();
  listeners.onFrame();
}

function togglePlaying() {
  if (frameRequest !== null) {
    pause();
    return;
  }
  const from = time === null || time >= solvedTime() ? 0 : time;
  play(from);
  const drawsAgain = from === 0 && hasEnded && state.get("reveal");
  if (drawsAgain) {
    hasEnded = false;
    listeners.onVeil();
  }
}

function scrub() {
  seek((Number(scrubber.value) / SCRUBBER_STEPS) * duration());
}

/** @param {string} label such as "2×" */
function setSpeed(label) {
  speed = parseFloat(label);
}

function toggleReveal() {
  rewind();
  state.change({ reveal: state.get("reveal") ? "" : "1" });
}
