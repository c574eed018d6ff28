// Explanations on demand, by mouse, keyboard or touch, and the glossary.
import { byId, make, rich, showDialog } from "./dom.js";

/** @import { Child } from "./dom.js" */

// These are the pixels that a note keeps from the window's edge, and from its button.
const MARGIN = 8;
const GAP = 4;

export function showGlossary() {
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
  button.addEventListener("click", () => {
    const glossaryButton = make("button", { class: "plain", click: showGlossary }, "Glossary");
    popUp(button, title, [make("p", {}, rich(text)), glossaryButton]);
  });
  return button;
}

/**
 * Opens a note beside a button, until Escape or a click elsewhere.
 * @param {HTMLElement} button
 * @param {string} title
 * @param {Child} content
 */
export function popUp(button, title, content) {
  const attributes = { popover: "auto", class: "explanation", role: "dialog", "aria-label": title, tabindex: -1 };
  const note = make("div", attributes, content);
  document.body.append(note);
  note.showPopover();
  placeBeside(note, button);

  note.addEventListener("beforetoggle", () => {
    if (note.contains(document.activeElement)) button.focus();
  });
  note.addEventListener("toggle", (event) => {
    if (event.newState === "closed") note.remove();
  });
  note.focus();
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
