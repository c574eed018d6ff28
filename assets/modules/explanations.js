// Explanations on demand, by mouse, keyboard or touch, and the glossary.
import { byId, mainElement, make, rich, showDialog } from "./dom.js";

/** @import { Child } from "./dom.js" */

// These are the pixels that a note keeps from the window's edge, and from its button.
const MARGIN = 8;
const GAP = 4;

/**
 * The note that is open, with the button that opened it. It is no popover, since Safari before 17 has none.
 * @type {{ note: HTMLElement, button: HTMLElement } | null}
 */
let opened = null;

export function mount() {
  // Safari on a phone sends no click for a tap on plain text.
  document.addEventListener("pointerdown", removeNoteIfOutside, { capture: true });
  document.addEventListener("focusin", removeNoteIfOutside);
}

export function isNoteOpen() {
  return opened !== null;
}

/** Closes the note, if one is open, and gives the focus back to its button. */
export function closeNote() {
  const button = opened?.button;
  removeNote();
  button?.focus();
}

/** Takes the note away, if one is open, and moves the focus nowhere. */
export function removeNote() {
  const note = opened?.note;
  opened = null;
  note?.remove();
}

/** @param {Event} event */
function removeNoteIfOutside({ target }) {
  const isInside = target instanceof Node && opened?.note.contains(target);
  if (!isInside) removeNote();
}

export function showGlossary() {
  closeNote();
  const glossary = JSON.parse(byId("shell").dataset.glossary ?? "{}");
  const list = make("dl", { tabindex: 0 });
  for (const [term, meaning] of Object.entries(glossary)) {
    list.append(make("dt", {}, rich(term)), make("dd", {}, rich(meaning)));
  }
  showDialog("Glossary", list);
}

/**
 * Returns a button that opens an explanation.
 * @param {string} title
 * @param {string} text
 * @param {{ face?: Child, kind?: string }} options what the button shows, and its class
 */
export function explained(title, text, { face = "?", kind = "help" } = {}) {
  const label = kind === "term" ? null : `Explain: ${title}`; // A term's own words name its button.
  const button = make("button", { class: kind, "aria-haspopup": "dialog", "aria-label": label }, face);
  button.addEventListener("click", () => popUp(button, title, [make("p", {}, rich(text)), glossaryButton()]));
  return button;
}

/**
 * Returns a button that stands for what is seldom needed, and opens it in a note.
 * @param {string} label
 * @param {() => Child} content is called at each press
 */
export function optionsButton(label, content) {
  const button = make(
    "button",
    { class: "options", "aria-haspopup": "dialog", "aria-label": label, title: label },
    "⋯",
  );
  button.addEventListener("click", () => popUp(button, label, content()));
  return button;
}

export function glossaryButton() {
  return make("button", { class: "plain", click: showGlossary }, "Glossary");
}

/**
 * Opens a note beside a button, until Escape is pressed, or a click or the focus goes elsewhere.
 * @param {HTMLElement} button
 * @param {string} title
 * @param {Child} content
 */
export function popUp(button, title, content) {
  removeNote();
  const note = make("div", { class: "explanation", role: "dialog", "aria-label": title, tabindex: -1 }, content);
  note.addEventListener("keydown", (event) => leaveByTab(event, note));
  mainElement().append(note);
  placeBeside(note, button);
  opened = { note, button };
  note.focus();
}

/**
 * Lets the Tab key go on from a note's button, once it has passed either end of the note.
 * @param {KeyboardEvent} event
 * @param {HTMLElement} note
 */
function leaveByTab(event, note) {
  if (event.key !== "Tab") return;
  const stops = [note, ...note.querySelectorAll("button, input, select")];
  const ends = event.shiftKey ? stops.slice(0, 2) : stops.slice(-1);
  if (!ends.some((end) => end === event.target)) return;
  closeNote();
  if (event.shiftKey) event.preventDefault(); // The button itself is the stop before its note.
}

/**
 * Puts a note under its button if it fits there, and else above.
 * @param {HTMLElement} note
 * @param {HTMLElement} button
 */
function placeBeside(note, button) {
  const anchor = button.getBoundingClientRect();
  const { width, height } = note.getBoundingClientRect();
  const left = Math.max(MARGIN, Math.min(anchor.left, innerWidth - width - MARGIN));
  const fitsBelow = anchor.bottom + height + MARGIN < innerHeight;
  const top = fitsBelow ? anchor.bottom + GAP : Math.max(MARGIN, anchor.top - height - GAP);
  note.style.left = `${left}px`;
  note.style.top = `${top}px`;
}
