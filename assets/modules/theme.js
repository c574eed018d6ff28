// Light or dark: as the system has it, until the user chooses.

/** @import { Look, Theme } from "./types.js" */

const system = matchMedia("(prefers-color-scheme: dark)");
/** @type {string | null} */
let chosen = null;
let onChange = () => {};

/** @returns {Theme} */
export const current = () => (chosen === "dark" || (chosen !== "light" && system.matches) ? "dark" : "light");

/** @param {Element} element whose type the plots take @returns {Look} */
export function look(element) {
  const { fontSize, fontFamily } = getComputedStyle(element);
  return { theme: current(), fontSize: parseFloat(fontSize), family: fontFamily };
}

/** @param {string} [value] */
function remembered(value) {
  try {
    if (value) localStorage.setItem("mdapp-theme", value);
    return localStorage.getItem("mdapp-theme");
  } catch {
    return value ?? null; // a frame in another site may have no storage
  }
}

function apply() {
  dash_clientside.set_props("provider", { forceColorScheme: current() });
  onChange();
}

export function toggle() {
  chosen = remembered(current() === "dark" ? "light" : "dark");
  apply();
}

/** @param {() => void} listener */
export function mount(listener) {
  [chosen, onChange] = [remembered(), listener];
  system.addEventListener("change", apply);
  apply();
}
