// The chips: buttons that bring in the views that are out of sight.
import { byId, focusOn, focusedIn, make, refill, rich } from "./dom.js";
import * as state from "./state.js";

/** @import { Panel } from "./types.js" */

/**
 * @param {Panel[]} panels all that the page has
 * @param {Panel[]} inSight
 */
export function showChips(panels, inSight) {
  const shown = inSight.map((panel) => panel.id);
  const row = byId("chips");
  const focusedView = focusedIn(row)?.getAttribute("data-view");
  const chips = chipsOf(panels);
  const isChosen = Boolean(state.get("views") || state.get("focus"));
  const missing = panels.filter((panel) => !shown.includes(panel.id));
  // While all the usual views are in sight, only the folded ones need a chip.
  const hasUsualViews = !isChosen && missing.every((panel) => panel.isFolded);
  const offered = hasUsualViews ? chips.filter(({ id }) => !shown.includes(id)).map(asAddition) : chips;
  const data = missing.length > 0 || isChosen ? { offered, shown, isChosen } : null;

  refill(row, panels.length > 1 ? data : null, () => {
    const buttons = offered.map((chip) => makeChip(chip, shown));
    if (isChosen) buttons.push(make("button", { class: "all", click: showAll }, "All"));
    return buttons;
  });
  if (focusedView) focusOn(row, `[data-view="${focusedView}"]`);
}

/**
 * Returns each panel's id and short label. Where the labels do not tell the panels apart, the titles stand in.
 * @param {Panel[]} panels
 */
function chipsOf(panels) {
  const labelsDiffer = new Set(panels.map((panel) => panel.label)).size === panels.length;
  return panels.map(({ id, label, title }) => ({ id, label: labelsDiffer ? (label ?? title) : title }));
}

/** @param {{ id: string, label: string }} chip */
function asAddition({ id, label }) {
  return { id, label: `+ ${label}` };
}

/**
 * @param {{ id: string, label: string }} chip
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
  state.change({ focus: "", views: views.join(",") });
}

function showAll() {
  state.change({ focus: "", views: "" });
}
