// A panel's card: its title and buttons, its legend, and the cell that the plot is drawn over.
import { make, refill, rich, select } from "./dom.js";
import { explained } from "./explanations.js";
import { fillLegend } from "./legend.js";
import * as state from "./state.js";

/** @import { Panel } from "./types.js" */

/**
 * Returns an empty card for the panel with this id.
 * @param {string} id
 */
export function makeCard(id) {
  const head = make("div", { class: "card-head" });
  const legend = make("div", { class: "legend" });
  const cell = make("div", { class: "cell", role: "img" });
  return make("section", { class: "card", "data-panel": id }, head, legend, cell);
}

/**
 * Returns the part of a card that its plot is drawn over.
 * @param {Element} card
 */
export function cellOf(card) {
  return /** @type {Element} */ (card.querySelector(".cell"));
}

/**
 * @param {Element} card
 * @param {Panel} panel
 * @param {{ canEnlarge: boolean, redraw: () => void }} options `redraw` is called after a click in the legend
 */
export function fillCard(card, panel, { canEnlarge, redraw }) {
  const [head, legend, cell] = card.children;
  fillHead(head, panel, canEnlarge);
  fillLegend(legend, panel, redraw);
  cell.setAttribute("aria-label", panel.summary);
  refill(cell, panel.note, (note) => make("p", { class: "note" }, rich(note)));
}

/**
 * @param {Element} head
 * @param {Panel} panel
 * @param {boolean} canEnlarge
 */
function fillHead(head, panel, canEnlarge) {
  const { title, picker, explanation } = panel;
  const isEnlarged = state.get("focus") === panel.id;
  refill(head, { title, picker, isEnlarged, canEnlarge }, () => {
    const buttons = make("span", { class: "card-buttons" });
    if (explanation) buttons.append(explained(title, explanation));
    if (isEnlarged) buttons.append(showAllButton());
    else if (canEnlarge) buttons.append(enlargeButton(panel));
    const menu = picker ? pickerMenu(picker) : null;
    return [make("h2", {}, rich(title)), menu, buttons];
  });
}

/** @param {NonNullable<Panel["picker"]>} picker */
function pickerMenu({ key, label, options, value }) {
  return select({ label, options, value, onChange: (chosen) => state.change({ [key]: chosen }) });
}

/** @param {Panel} panel */
function enlargeButton({ id, title }) {
  const click = () => state.change({ focus: id });
  return make("button", { class: "enlarge", "aria-label": `Enlarge: ${title}`, click }, "⤢");
}

function showAllButton() {
  const click = () => state.change({ focus: "" });
  return make("button", { class: "enlarge", "aria-label": "Show all views", click }, "Show all");
}
