// The button that pins what is on the screen, and the box in which a pin is named.
import { byId, make, rich } from "./dom.js";
import { closeNote, popUp } from "./explanations.js";
import { PIN_KEYS } from "./links.js";
import * as state from "./state.js";

// mdapp/description/pins.py has the same key and the same limit.
const NAME_KEY = "name";
const LONGEST_NAME = 60;

// The plots on the screen are of this page, and this query would pin them. The state may be ahead of both.
let shown = { page: "", query: "" };

/** @param {(line: string) => void} showTrouble */
export function mount(showTrouble) {
  function pin() {
    const freeKey = PIN_KEYS[shown.page].find((key) => !state.get(key));
    if (freeKey) state.change({ [freeKey]: shown.query });
    else showTrouble(`Three ${subject()}s are pinned, which is the limit. Unpin one first.`);
  }
  byId("toolbar").append(make("button", { id: "pin", hidden: true, click: pin }));
}

/**
 * Offers to pin what is on the screen.
 * @param {string} query the pin's value, which is empty if there is nothing to pin
 * @param {string} page
 */
export function offer(query, page) {
  shown = { page, query };
  const button = byId("pin");
  const label = `Pin this ${subject()}`;
  button.hidden = !query;
  button.title = `Keep this ${subject()} on the screen while you change the settings`;
  if (button.textContent !== label) button.textContent = label;
}

function subject() {
  return shown.page === "compare" ? "comparison" : "run";
}

/**
 * Opens the box for a pin's name beside its button. The name applies as it is typed.
 * @param {DOMStringMap} data the button's, with the pin's `key` and a sentence `about` it
 */
export function name({ key = "", about = "" }) {
  const button = document.querySelector(`[data-action="name-pin"][data-key="${key}"]`);
  if (!(button instanceof HTMLElement)) return;
  const value = new URLSearchParams(state.get(key)).get(NAME_KEY) ?? "";
  const attributes = { type: "text", value, autocomplete: "off", enterkeyhint: "done" };
  const box = make("input", { ...attributes, "aria-describedby": "pin-limit" });
  const limit = make("p", { id: "pin-limit", role: "status" }, `Up to ${LONGEST_NAME} characters.`);

  let hasChanged = false;
  box.addEventListener("input", () => {
    const excess = [...box.value.trim()].length - LONGEST_NAME;
    box.setAttribute("aria-invalid", String(excess > 0));
    limit.textContent = `Up to ${LONGEST_NAME} characters.`;
    if (excess > 0) limit.append(` This has ${excess} too many, so it is not taken yet.`);
    if (excess > 0 || !state.get(key)) return;
    state.change({ [key]: withName(state.get(key) ?? "", box.value) }, { amends: hasChanged });
    hasChanged = true;
  });

  /** @param {SubmitEvent} event */
  function submit(event) {
    event.preventDefault();
    if (box.getAttribute("aria-invalid") === "true") return;
    state.flush();
    closeNote();
  }
  const row = [make("label", {}, "Name ", box), make("button", {}, "Done")];
  const form = make("form", { class: "pin-name", submit }, row);
  popUp(button, button.textContent ?? "", [form, limit, make("p", {}, rich(about))]);
  box.focus();
  box.select();
}

/**
 * Returns a pin's value with another name, or with none if that is blank.
 * @param {string} query
 * @param {string} typed
 */
function withName(query, typed) {
  const pinned = new URLSearchParams(query);
  if (typed.trim()) pinned.set(NAME_KEY, typed.trim());
  else pinned.delete(NAME_KEY);
  return pinned.toString();
}
