// Reads the page's settings from its controls, in the words and units that a person sees there.
import { byId } from "../dom.js";

const MOST_LINES = 16;
const LONGEST_TEXT = 900; // in characters

/**
 * Returns the label, the value, the help line and any error of each control, in sight or folded away.
 * @returns {string[][]}
 */
export function readSettings() {
  const controls = [...byId("controls").querySelectorAll("[data-control]")];
  const settings = controls.map((control) => [
    lineOf(control, "label") || String(control.getAttribute("data-control")),
    valueOf(control),
    lineOf(control, "help"),
    lineOf(control, "error"),
  ]);
  return settings.filter(([, value, , error]) => value || error);
}

/**
 * @param {Element} control
 * @param {"label" | "help" | "error"} kind
 */
function lineOf(control, kind) {
  return control.querySelector(`.control-${kind}`)?.textContent ?? "";
}

/** @param {Element} control */
function valueOf(control) {
  const options = [...control.querySelectorAll("input")].filter(({ type }) => type === "radio" || type === "checkbox");
  if (options.length > 0) {
    const chosen = options
      .filter(({ checked }) => checked)
      .map(({ labels, value }) => labels?.[0]?.textContent ?? value);
    return chosen.join(", ") || "none";
  }
  /** @type {HTMLInputElement | null} */
  const box = control.querySelector("textarea, input:not([type=hidden])");
  if (!box) return "";
  const text = box.value || box.placeholder;
  const unit = control.getAttribute("data-unit");
  return unit && /\d$/.test(text) ? `${text} ${unit}` : shortened(text);
}

/** @param {string} text */
function shortened(text) {
  const start = text.slice(0, LONGEST_TEXT).split("\n").slice(0, MOST_LINES).join("\n");
  return start === text ? text : `${start} … (the scenario file has it all)`;
}
