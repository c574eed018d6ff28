// Explanations on demand, by mouse, keyboard or touch, and the glossary.
import { byId, make, rich, showDialog } from "./dom.js";

/** @import { Child } from "./dom.js" */

const MARGIN = 8;

export function showGlossary() {
  const terms = Object.entries(JSON.parse(byId("shell").dataset.glossary ?? "{}"));
  showDialog(
    "Glossary",
    make(
      "dl",
      { tabindex: 0 },
      terms.map(([term, meaning]) => [make("dt", {}, rich(term)), make("dd", {}, rich(meaning))]),
    ),
  );
}

/** Opens beside a button, until Escape or a click elsewhere. @param {HTMLElement} button @param {string} title @param {Child} content */
export function popUp(button, title, content) {
  const closed = (/** @type {ToggleEvent} */ event) => event.newState === "closed" && note.remove();
  /** @type {HTMLElement} */
  const note = make(
    "div",
    { popover: "auto", class: "explanation", role: "dialog", "aria-label": title, tabindex: -1, toggle: closed },
    content,
  );
  document.body.append(note);
  note.showPopover();
  const [{ left, top, bottom }, { width, height }] = [button.getBoundingClientRect(), note.getBoundingClientRect()];
  note.style.left = `${Math.max(MARGIN, Math.min(left, innerWidth - width - MARGIN))}px`;
  note.style.top = `${bottom + height + MARGIN < innerHeight ? bottom + 4 : Math.max(MARGIN, top - height - 4)}px`;
  note.addEventListener("beforetoggle", () => note.contains(document.activeElement) && button.focus());
  note.focus();
}

/** A button that explains something. @param {string} title @param {string} text @param {Child} face @param {string} kind its class */
export function explained(title, text, face = "?", kind = "help") {
  const content = () => [
    make("p", {}, rich(text)),
    make("button", { class: "plain", click: showGlossary }, "Glossary"),
  ];
  /** @type {HTMLButtonElement} */
  const button = make(
    "button",
    {
      class: kind,
      "aria-haspopup": "dialog",
      "aria-label": kind === "term" ? null : `Explain: ${title}`,
      click: () => popUp(button, title, content()),
    },
    face,
  );
  return button;
}
