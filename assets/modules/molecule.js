// The picture of a free molecule, which is turned by pointer or keys, and whose atoms can be clicked.
import { paintShapes } from "./balls.js";
import { UNTURNED, atomAt, measured, placesAt, shapesAt, turned } from "./ballstick.js";
import { Pen } from "./canvas.js";
import { make } from "./dom.js";
import { NO_PICK, afterClick, withPick } from "./picking.js";
import * as player from "./player.js";
import * as state from "./state.js";

/** @import { Ball, Stick } from "./ballstick.js" */
/** @import { Atoms, Box, Look } from "./types.js" */

const KEY_RADIANS = Math.PI / 18;
/**
 * How many steps to the right and down each key turns.
 * @type {Record<string, number[]>}
 */
const KEY_STEPS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const DRAG_PIXELS = 5; // A pointer that moves this far while it is down makes no click.
const MAIN_BUTTON = 0;
const EASING_MS = 250; // The scale closes most of its way to a new one in this time.
const SAME_SCALE = 0.002;
const CAPTION_EMS = 1.5;
const HINT = "Drag to turn. Click atoms to measure.";
const KEYS_HINT = "The arrow keys turn it, and Home turns it back.";

const canvas = make("canvas", {
  id: "molecule",
  tabindex: 0,
  role: "application",
  "aria-label": `The molecule. ${KEYS_HINT}`,
  pointerdown: onPress,
  dblclick: turnBack,
  keydown: onKey,
  focus: paint,
  blur: paint,
});

/** @type {{ atoms: Atoms, look: Look } | null} */
let shown = null;
let turn = UNTURNED;
let pick = NO_PICK;
/** @type {(Ball | Stick)[]} */
let shapes = [];
let reach = 1; // It follows that of the atoms gradually, so that the picture does not jump.
let isEasing = false;

/**
 * Puts the picture into a card's cell. It stays turned as it was, unless the atoms are others.
 * @param {Element} cell
 * @param {Atoms} atoms
 * @param {Look} look
 */
export function show(cell, atoms, look) {
  if (shown?.atoms.labels.join() !== atoms.labels.join()) {
    turn = UNTURNED;
    pick = NO_PICK;
    reach = atoms.reach;
  }
  shown = { atoms, look };
  if (canvas.parentElement !== cell) cell.append(canvas);
  if (isEasing || reach === atoms.reach) return;
  isEasing = true;
  easeScale(performance.now());
}

/** @param {number} lastMs */
function easeScale(lastMs) {
  requestAnimationFrame(() => {
    const nowMs = performance.now();
    const goal = shown?.atoms.reach ?? reach;
    reach = goal + (reach - goal) * Math.exp((lastMs - nowMs) / EASING_MS);
    isEasing = Math.abs(reach / goal - 1) > SAME_SCALE && !matchMedia("(prefers-reduced-motion: reduce)").matches;
    if (isEasing) easeScale(nowMs);
    else reach = goal;
    paint();
  });
}

/** Draws the molecule at the time on the clock, if it is in sight. */
export function paint() {
  if (!shown || !canvas.isConnected) return;
  const { atoms, look } = shown;
  const pen = new Pen(canvas, look);
  const width = canvas.clientWidth;
  const captionHeight = CAPTION_EMS * pen.em;
  const height = canvas.clientHeight - captionHeight;
  shapes = shapesAt(atoms, player.timeOnClock(), { turn, reach, area: { left: 0, top: 0, width, height } });
  paintShapes(pen, atoms, shapes, pick.atoms);
  const ink = pick.atoms.length > 0 ? "text" : "muted";
  pen.write(caption(atoms), [width / 2, height + captionHeight / 2 - 2], { ink, size: 0.95 * pen.em });
}

/** Returns the line under the molecule: what can be done, or the true value of what is picked. @param {Atoms} atoms */
function caption(atoms) {
  if (pick.atoms.length === 0) return canvas.matches(":focus-visible") ? KEYS_HINT : HINT;
  if (pick.atoms.length === 1) return `${atoms.labels[pick.atoms[0]]}: click a second atom`;
  return measurement(atoms, pick.atoms, player.timeOnClock());
}

/**
 * Returns the name and the value of a distance or an angle.
 * @param {Atoms} atoms
 * @param {number[]} picked two to four atoms
 * @param {number} t
 */
function measurement(atoms, picked, t) {
  const name = picked.map((atom) => atoms.labels[atom]).join("–");
  const { actual } = placesAt(atoms, t);
  const value = measured(picked.map((atom) => actual[atom]));
  if (picked.length > 2) return `${name} = ${value.toFixed(1)}°`;
  return `${name} = ${(value * atoms.angstrom).toPrecision(4)} ${atoms.unit}`;
}

/**
 * Returns a function that draws the molecule at any time, turned and measured as it is now.
 * @param {Atoms} atoms
 * @returns {(pen: Pen, box: Box, t: number) => void}
 */
export function painterOf(atoms) {
  const view = { turn, reach: atoms.reach };
  const picked = pick.atoms.length > 1 ? pick.atoms : [];
  return (pen, box, t) => {
    const captionHeight = picked.length > 0 ? CAPTION_EMS * pen.em : 0;
    const area = { ...box, height: box.height - captionHeight };
    paintShapes(pen, atoms, shapesAt(atoms, t, { ...view, area }), picked);
    const below = [area.left + area.width / 2, area.top + area.height + captionHeight / 2];
    if (picked.length > 0) pen.write(measurement(atoms, picked, t), below);
  };
}

/**
 * Returns a place as the molecule is turned now: to the right, upwards and towards the viewer.
 * @param {number[]} place
 */
export function asSeen([x, y, z]) {
  return turn.map((axis) => axis[0] * x + axis[1] * y + axis[2] * z);
}

/**
 * Turns the molecule until the pointer is let go. If a finger goes up or down first, the browser scrolls instead.
 * @param {PointerEvent} press
 */
function onPress(press) {
  if (press.button !== MAIN_BUTTON || !press.isPrimary) return;
  const listening = new AbortController();
  const { signal } = listening;
  const radiansPerPixel = Math.PI / Math.min(canvas.clientWidth, canvas.clientHeight);
  const turnBefore = turn;
  let last = press;

  /** @param {PointerEvent} event */
  function onMove(event) {
    const right = event.clientX - last.clientX;
    const down = event.clientY - last.clientY;
    const mayBeClick = last === press && Math.hypot(right, down) < DRAG_PIXELS;
    if (mayBeClick || !event.isPrimary) return;
    last = event;
    turnBy(right * radiansPerPixel, down * radiansPerPixel);
  }

  function onRelease() {
    listening.abort();
    if (last === press) onClick(press);
  }

  function onScroll() {
    listening.abort();
    turn = turnBefore; // The finger has moved a little before the browser took it over.
    paint();
  }

  // The window listens, since a reply may move the canvas to another card meanwhile.
  addEventListener("pointermove", onMove, { signal });
  addEventListener("pointerup", onRelease, { signal });
  addEventListener("pointercancel", onScroll, { signal });
}

/** @param {PointerEvent} event */
function onClick({ clientX, clientY }) {
  if (!shown) return;
  const { labels, chosen, mostChosen } = shown.atoms;
  const { left, top } = canvas.getBoundingClientRect();
  pick = afterClick(pick, atomAt(shapes, [clientX - left, clientY - top]), chosen);
  paint();
  if (pick.atoms.length > 1) state.change({ measure: withPick(pick, labels, mostChosen) });
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  const steps = KEY_STEPS[event.key];
  if (steps || event.key === "Home") event.preventDefault(); // These keys would scroll the page.
  if (steps) turnBy(steps[0] * KEY_RADIANS, steps[1] * KEY_RADIANS);
  if (event.key === "Home") turnBack();
  if (event.key === "Escape") {
    pick = NO_PICK;
    paint();
  }
}

/** @param {number} right @param {number} down both in radians */
function turnBy(right, down) {
  turn = turned(turn, right, down);
  paint();
}

function turnBack() {
  turn = UNTURNED;
  paint();
}

/** Returns how the picture is turned, or null if it is not. */
export function usersTurn() {
  return turn === UNTURNED ? null : turn;
}

/** @param {import("./ballstick.js").Turn} wished */
export function turnTo(wished) {
  turn = wished;
  paint();
}
