// A panel's card: its title, its legend, one button for the rest, and the cell that the plot is drawn over.
import { make, offerButton, refill, rich, select } from "./dom.js";
import { closeNote, glossaryButton, optionsButton } from "./explanations.js";
import { fillLegend, seriesSwitches } from "./legend.js";
import * as state from "./state.js";

/** @import { Box, Panel } from "./types.js" */

/**
 * What a card needs beside its panel. `redraw` is called when a series is switched off or on.
 * @typedef {{ canEnlarge: boolean, redraw: () => void }} Options
 */

/**
 * What each card shows. Its button outlives a reply, and looks here when it is pressed.
 * @type {WeakMap<Element, { panel: Panel, options: Options }>}
 */
const contents = new WeakMap();

/**
 * Returns an empty card for the panel with this id.
 * @param {string} id
 */
export function makeCard(id) {
  const parts = ["card-title", "legend", "card-buttons"].map((name) => make("div", { class: name }));
  const cell = make("div", { class: "cell", role: "img" });
  return make("section", { class: "card", "data-panel": id }, make("div", { class: "card-head" }, parts), cell);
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
 * @param {Box} box in shares of the board
 */
export function moveCard(card, { left, top, width, height }) {
  card.setAttribute("style", `--left: ${left}; --top: ${top}; --width: ${width}; --height: ${height}`);
}

/**
 * @param {Element} card
 * @param {Panel} panel
 * @param {Options} options
 */
export function fillCard(card, panel, options) {
  contents.set(card, { panel, options });
  const [head, cell] = card.children;
  const [heading, legend, buttons] = head.children;
  const { title } = panel;
  const picker = hasPickerInNote(panel) ? null : panel.picker;
  const isEnlarged = state.get("focus") === panel.id;

  refill(heading, { title, picker }, () => [make("h2", {}, rich(title)), picker ? pickerMenu(picker) : null]);
  fillLegend(legend, panel);
  refill(buttons, { title, isEnlarged }, () => [
    isEnlarged ? showAllButton() : null,
    optionsButton(`Options: ${title}`, () => noteOf(card)),
  ]);
  cell.setAttribute("aria-label", panel.summary);
  cell.setAttribute("role", panel.remedy || panel.atoms ? "group" : "img"); // An image can hold no control.
  refill(cell, panel.note && { note: panel.note, remedy: panel.remedy }, () => standingNote(panel));
}

/** What a click places, and how a molecule moves, are too seldom changed to stand in the head. @param {Panel} panel */
export function hasPickerInNote(panel) {
  return Boolean(panel.click || panel.atoms);
}

/** Returns the words that stand in place of a plot, with the button that brings the plot. @param {Panel} panel */
function standingNote({ note = "", remedy }) {
  return make("p", { class: "note" }, rich(note), remedy ? [make("br"), offerButton(remedy)] : null);
}

/**
 * Returns what a card's button opens: Enlarge, the explanation, and a switch for each series.
 * @param {Element} card
 */
function noteOf(card) {
  const content = contents.get(card);
  if (!content) return null;
  const { panel, options } = content;
  const enlarge = options.canEnlarge ? enlargeButton(panel) : null;
  const picker = hasPickerInNote(panel) && panel.picker ? pickerMenu(panel.picker) : null;
  return [
    make("div", { class: "note-head" }, make("b", {}, rich(panel.title)), enlarge),
    make("p", {}, rich(panel.explanation ?? panel.summary)),
    picker ? make("p", {}, picker) : null,
    seriesSwitches(panel, options.redraw),
    glossaryButton(),
  ];
}

/** @param {NonNullable<Panel["picker"]>} picker */
function pickerMenu({ key, label, options, value }) {
  return select({ label, options, value, onChange: (chosen) => state.change({ [key]: chosen }) });
}

/** @param {Panel} panel */
function enlargeButton({ id, title }) {
  function click() {
    closeNote();
    state.change({ focus: id });
  }
  return make("button", { "aria-label": `Enlarge: ${title}`, click }, "⤢ Enlarge");
}

function showAllButton() {
  const click = () => state.change({ focus: "" });
  return make("button", { "aria-label": "Show all views", click }, "Show all");
}
