// Small helpers for building the page.

/**
 * A node, or a text. An empty text, null and undefined are left out.
 * @typedef {Node | string | null | undefined} Leaf
 */
/**
 * A leaf, or lists of them up to three deep.
 * @typedef {Leaf | Array<Leaf | Array<Leaf | Leaf[]>>} Child
 */
/**
 * A function is a listener, true is an attribute without a value, and false, null and undefined are left out.
 * @typedef {Record<string, string | number | boolean | null | undefined | ((event: any) => unknown)>} Attributes
 */

const UNBROKEN = /(\bp_E\b|\d(?:\.\d+)?e-\d+)/; // This is p_E, or a number such as 1.5e-3.

/**
 * Returns an element that is known to be on the page.
 * @param {string} id
 */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** Returns the page's main part, which holds all but the header and the side bars. */
export function mainElement() {
  return /** @type {HTMLElement} */ (document.querySelector("main"));
}

/**
 * Returns a path within the app as a path on the server, which may serve the app under a prefix.
 * @param {string} path
 */
export function url(path) {
  return byId("shell").dataset.base + path;
}

/**
 * Returns a new element. Strings among the children stay text, and never become markup.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value === undefined || value === null || value === false) continue;
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value === true) element.setAttribute(name, "");
    else element.setAttribute(name, String(value));
  }
  element.append(...flattened(children));
  return element;
}

/** @param {Child[]} children */
function flattened(children) {
  const leaves = [];
  for (const leaf of children.flat(3)) {
    if (leaf) leaves.push(leaf);
  }
  return leaves;
}

/**
 * Returns a text in which p_E has its subscript, and no number is broken across lines.
 * @param {string} text
 */
export function rich(text) {
  return text.split(UNBROKEN).map((part, index) => {
    const isMatch = index % 2 === 1; // `split` puts each match between two plain parts.
    if (!isMatch) return part;
    const content = part === "p_E" ? ["p", make("sub", {}, "E")] : part;
    return make("span", { class: "whole" }, content);
  });
}

/**
 * The data that each element was last built from, as JSON.
 * @type {WeakMap<Element, string>}
 */
const builtFrom = new WeakMap();

/**
 * Rebuilds an element's content only when its data has changed, so that focus survives a repaint.
 * Without data, the element is emptied.
 * @template Data
 * @param {Element} element
 * @param {Data} data
 * @param {(data: NonNullable<Data>) => Child} build
 */
export function refill(element, data, build) {
  const json = JSON.stringify(data ?? null);
  if (builtFrom.get(element) === json) return;
  builtFrom.set(element, json);
  const content = data ? build(data) : null;
  element.replaceChildren(...flattened([content]));
}

/**
 * Returns the element that has the focus, if it lies within the container.
 * @param {Element} container
 */
export function focusedIn(container) {
  return container.contains(document.activeElement) ? document.activeElement : null;
}

/**
 * Gives the focus to the first match within the container, if there is one.
 * @param {Element} container
 * @param {string} selector
 */
export function focusOn(container, selector) {
  const element = container.querySelector(selector);
  if (element instanceof HTMLElement) element.focus();
}

/**
 * Returns a menu. Its `options` map each value to its text, which can hold no markup for a subscript.
 * @param {{ label: string, options: Record<string, string>, value: string, onChange: (value: string) => void }} menu
 */
export function select({ label, options, value, onChange }) {
  const items = Object.entries(options).map(([key, text]) => {
    return make("option", { value: key, selected: key === value }, text.replaceAll("p_E", "pₑ"));
  });
  return make("select", { "aria-label": label, change: (event) => onChange(event.target.value) }, items);
}

/**
 * Returns a button that changes the state or opens a link. main.mjs handles the click.
 * @param {import("./contract.js").Offer} offer
 */
export function offerButton({ label, set, open, action, data = {} }) {
  const changes = set ? JSON.stringify(set) : null;
  const button = make("button", { "data-set": changes, "data-open": open, "data-action": action }, label);
  Object.assign(button.dataset, data);
  return button;
}

/**
 * Opens a dialog, whose last button closes it.
 * @param {string} title
 * @param {Child} content
 * @param {Child} otherButtons
 * @param {string} closeLabel
 */
export function showDialog(title, content, otherButtons = null, closeLabel = "Close") {
  const dialog = make("dialog", { "aria-label": title }, make("h2", {}, title), content);
  const closeButton = make("button", { click: () => dialog.close() }, closeLabel);
  dialog.append(make("div", { class: "buttons" }, otherButtons, closeButton));
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
}

/**
 * Asks the user for a file.
 * @param {string} accept the endings of the files on offer
 * @param {(file: File) => unknown} onChosen
 */
export function chooseFile(accept, onChosen) {
  const input = make("input", { type: "file", accept });
  input.addEventListener("change", () => {
    const file = input.files?.[0];
    if (file) onChosen(file);
  });
  input.click();
}

/**
 * Calls the action once the next frame is on the screen. A hidden tab draws no frames, so there it does not wait.
 * @param {() => void} action
 */
export function afterPaint(action) {
  if (document.hidden) action();
  else requestAnimationFrame(() => setTimeout(action));
}
