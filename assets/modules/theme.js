// The theme is light or dark as the system has it, until the user chooses.

/** @import { Look, Theme } from "./types.js" */

const STORAGE_KEY = "mdapp-theme";
const system = matchMedia("(prefers-color-scheme: dark)");
/** @type {string | null} */
let chosen = null;
let onChange = () => {};

/** @returns {Theme} */
export function current() {
  if (chosen === "dark" || chosen === "light") return chosen;
  return system.matches ? "dark" : "light";
}

/** Returns the theme and the type for plots within an element. @param {Element} element @returns {Look} */
export function look(element) {
  const { fontSize, fontFamily } = getComputedStyle(element);
  return { theme: current(), fontSize: parseFloat(fontSize), family: fontFamily };
}

/** Returns the theme that the user chose on an earlier visit, if any. */
function recalled() {
  try {
    return localStorage.getItem(STORAGE_KEY);
  } catch {
    return null; // A frame in another site may have no storage.
  }
}

/** @param {Theme} theme */
function remember(theme) {
  try {
    localStorage.setItem(STORAGE_KEY, theme);
  } catch {
    // Without storage, the choice lasts until the page is closed.
  }
}

function apply() {
  dash_clientside.set_props("provider", { forceColorScheme: current() });
  onChange();
}

export function toggle() {
  const other = current() === "dark" ? "light" : "dark";
  chosen = other;
  remember(other);
  apply();
}

/** Applies the theme. @param {() => void} listener It is called now, and at each change. */
export function mount(listener) {
  chosen = recalled();
  onChange = listener;
  system.addEventListener("change", apply);
  apply();
}
