// Keeps a value that is set inside one of the side bar's folds from being overlooked.
// The fold's title names the control, and a link that sets it opens the fold.
import { byId } from "./dom.js";
import * as state from "./state.js";

/** @import { Cause } from "./state.js" */

const MOST_NAMED = 3;

/**
 * The keys of the link that was followed, until the user changes a value, or opens or closes a fold.
 * Those that a bare page opens with are not among them.
 * @type {string[]}
 */
let linkedKeys = [];

export function mount() {
  const controls = byId("controls");
  new MutationObserver(markFolds).observe(controls, { childList: true, subtree: true });
  document.addEventListener("mdapp:painted", markFolds);
  controls.addEventListener("click", ({ target }) => {
    if (target instanceof Element && target.closest("summary")) linkedKeys = [];
  });
}

/** @param {Cause} cause */
export function noteChange(cause) {
  if (cause === "link") linkedKeys = Object.keys(state.current().state);
  else if (cause !== "look") linkedKeys = [];
}

function markFolds() {
  for (const fold of byId("controls").querySelectorAll("details")) {
    const set = [...fold.querySelectorAll("[data-control]")].filter((control) => state.get(keyOf(control)));
    const names = set.map((control) => control.querySelector(".control-label")?.textContent ?? "");
    const summary = fold.querySelector("summary");
    if (names.length === 0) {
      summary?.removeAttribute("data-changed");
      continue;
    }
    summary?.setAttribute("data-changed", `Set here: ${listed(names)}`);
    if (set.some((control) => linkedKeys.includes(keyOf(control)))) fold.open = true;
  }
}

/** @param {Element} control */
function keyOf(control) {
  return control.getAttribute("data-control") ?? "";
}

/** @param {string[]} names */
function listed(names) {
  const first = names.slice(0, MOST_NAMED).join(", ");
  if (names.length <= MOST_NAMED) return first;
  return `${first} and ${names.length - MOST_NAMED} more`;
}
