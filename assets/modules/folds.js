// Keeps a value that is set inside one of the side bar's folds from being overlooked.
// The fold's title names the control, and a link that sets it opens the fold.
import { byId } from "./dom.js";
import * as state from "./state.js";

/** @import { Cause } from "./state.js" */

const MOST_NAMED = 3;

// This holds from the moment that a link is followed until the user changes a value, or opens or closes a fold.
let isAsLinked = true;

export function mount() {
  const controls = byId("controls");
  new MutationObserver(markFolds).observe(controls, { childList: true, subtree: true });
  document.addEventListener("mdapp:painted", markFolds);
  controls.addEventListener("click", ({ target }) => {
    if (target instanceof Element && target.closest("summary")) isAsLinked = false;
  });
}

/** @param {Cause} cause */
export function noteChange(cause) {
  if (cause !== "look") isAsLinked = cause === "link";
}

function markFolds() {
  for (const fold of byId("controls").querySelectorAll("details")) {
    const names = namesOfSetControls(fold);
    const summary = fold.querySelector("summary");
    if (names.length === 0) {
      summary?.removeAttribute("data-changed");
      continue;
    }
    summary?.setAttribute("data-changed", `Set here: ${listed(names)}`);
    if (isAsLinked) fold.open = true;
  }
}

/** @param {Element} fold */
function namesOfSetControls(fold) {
  const controls = [...fold.querySelectorAll("[data-control]")];
  const set = controls.filter((control) => state.get(control.getAttribute("data-control") ?? ""));
  return set.map((control) => control.querySelector(".control-label")?.textContent ?? "");
}

/** @param {string[]} names */
function listed(names) {
  const first = names.slice(0, MOST_NAMED).join(", ");
  if (names.length <= MOST_NAMED) return first;
  return `${first} and ${names.length - MOST_NAMED} more`;
}
