// The chips: buttons that bring in the views that are out of sight.
import { byId, focusOn, focusedIn, make, refill, rich } from "./dom.js";
import { closeNote, popUp } from "./explanations.js";
import * as state from "./state.js";

/** @import { Panel } from "./types.js" */

/** @typedef {{ id: string, label: string }} Chip */

const MOST_CHIPS_IN_A_LESSON = 2; // More would draw the eye from the step's own views, so they go behind one button.

/**
 * @param {Panel[]} panels all that the page has
 * @param {Panel[]} inSight
 */
export function showChips(panels, inSight) {
  const row = byId("chips");
  const focused = focusedIn(row);
  const shown = inSight.map((panel) => panel.id);
  const isChosen = Boolean(state.get("views") || state.get("focus"));
  const chips = offeredChips(panels, shown, isChosen);
  const isFolded = Boolean(state.get("lesson")) && chips.length > MOST_CHIPS_IN_A_LESSON;

  function buttons() {
    const all = isChosen ? make("button", { class: "all", click: showAll }, "All") : null;
    return [...chips.map((chip) => makeChip(chip, shown)), all];
  }
  const data = chips.length > 0 ? { chips, shown, isChosen, isFolded } : null;
  refill(row, data, () => (isFolded ? viewsButton(buttons) : buttons()));

  if (focused) focusOn(row, `[data-view="${focused.getAttribute("data-view")}"]`);
  if (focused && !focusedIn(row)) focusOn(row, "button");
}

/**
 * Returns a chip for each view where the user picks among them, and else one for each that is missing.
 * @param {Panel[]} panels
 * @param {string[]} shown
 * @param {boolean} isChosen
 */
function offeredChips(panels, shown, isChosen) {
  if (panels.length < 2) return [];
  const chips = chipsOf(panels);
  if (isChosen || shown.length === 1) return chips;
  const missing = chips.filter(({ id }) => !shown.includes(id));
  return missing.map(({ id, label }) => ({ id, label: `+ ${label}` }));
}

/**
 * Returns each panel's id and short label. Where the labels do not tell the panels apart, the titles stand in.
 * @param {Panel[]} panels
 * @returns {Chip[]}
 */
function chipsOf(panels) {
  const labelsDiffer = new Set(panels.map((panel) => panel.label)).size === panels.length;
  return panels.map(({ id, label, title }) => ({ id, label: labelsDiffer ? (label ?? title) : title }));
}

/** @param {() => import("./dom.js").Leaf[]} buttons makes the chips that it opens */
function viewsButton(buttons) {
  const button = make("button", { "aria-haspopup": "dialog" }, "Other views");
  button.addEventListener("click", () => popUp(button, "Views", make("div", { class: "view-chips" }, buttons())));
  return button;
}

/**
 * @param {Chip} chip
 * @param {string[]} shown
 */
function makeChip({ id, label }, shown) {
  const attributes = { "data-view": id, "aria-pressed": String(shown.includes(id)), click: () => choose(id, shown) };
  return make("button", attributes, rich(label));
}

/**
 * Shows a view in place of the last one in sight. One that is in sight already is then shown alone.
 * @param {string} id
 * @param {string[]} shown
 */
function choose(id, shown) {
  const views = shown.includes(id) ? [id] : [...shown.slice(0, -1), id];
  closeNote();
  state.change({ focus: "", views: views.join(",") });
}

function showAll() {
  closeNote();
  state.change({ focus: "", views: "" });
}
