// Keeps the header's menus true to the page: they offer only what it can do, and show where the user is.
import { byId, focusOn } from "./dom.js";
import * as movie from "./publishing/movie.js";
import * as page from "./page.js";
import * as publishing from "./publishing/figure_dialog.js";
import * as state from "./state.js";

const ENTERING_KEYS = ["ArrowDown", "ArrowUp", "Tab"];
const OPEN_MENU = "[data-menu][aria-expanded=true]";

/**
 * The button of the menu whose item was chosen last.
 * @type {HTMLElement | null}
 */
let usedButton = null;

export function mount() {
  // A key that presses a menu's button makes a click too, so the items are right whenever a menu opens.
  document.querySelector("header")?.addEventListener("click", offerFiles, { capture: true });
  document.querySelector("header")?.addEventListener("keydown", enterMenu);
  document.addEventListener("click", rememberButton, { capture: true });
  document.addEventListener("close", returnFocus, { capture: true });
  document.addEventListener("mdapp:painted", offerFiles);
  document.addEventListener("mdapp:painted", showPage);
}

export function isOpen() {
  return document.querySelector(OPEN_MENU) !== null;
}

/**
 * Leads the keys from an open menu's button to its items. Mantine leaves the focus there if they stay mounted.
 * @param {KeyboardEvent} event
 */
function enterMenu(event) {
  const button = event.target;
  if (!(button instanceof HTMLElement) || !button.matches(OPEN_MENU)) return;
  if (event.key === "Escape") button.click();
  if (!ENTERING_KEYS.includes(event.key) || event.shiftKey) return;
  event.preventDefault();
  focusOn(byId(button.getAttribute("aria-controls") ?? ""), "[role=menuitem]:not([hidden])");
}

/** @param {Event} event */
function rememberButton({ target }) {
  if (target instanceof Element && target.closest("[role=menuitem]")) usedButton = document.querySelector(OPEN_MENU);
}

/** Gives the focus to the menu's button after a dialog. The browser would give it to the item, which is hidden. */
function returnFocus() {
  if (document.querySelector("dialog[open]")) return;
  const focused = document.activeElement;
  if (focused === document.body || focused?.closest("dialog, [role=menu]")) usedButton?.focus();
}

/** Names the open page on the last menu's button, if the page is one of that menu's items. */
function showPage() {
  const button = document.querySelector("[data-menu=more]");
  const item = document.querySelector(`[role=menuitem][data-page="${CSS.escape(state.page())}"]`);
  if (item) button?.setAttribute("data-current", item.textContent ?? "");
  else button?.removeAttribute("data-current");
}

function offerFiles() {
  for (const item of document.querySelectorAll("[data-download]")) {
    offer(item, page.downloads().includes(item.getAttribute("data-download") ?? ""));
  }
  for (const item of document.querySelectorAll("[data-action=movie]")) offer(item, movie.isOffered());
  for (const item of document.querySelectorAll("[data-action=figure]")) offer(item, publishing.isOffered());
}

/**
 * @param {Element} item
 * @param {boolean} isOffered
 */
function offer(item, isOffered) {
  item.toggleAttribute("hidden", !isOffered);
  item.toggleAttribute("disabled", !isOffered); // The arrow keys pass over a disabled item, but not a hidden one.
}
