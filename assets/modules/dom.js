// Small helpers for building the page.

/** @typedef {Node | string | number | false | null | undefined} Leaf */
/** @typedef {Leaf | Array<Leaf | Array<Leaf | Leaf[]>>} Child */

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} path */
export const url = (path) => byId("shell").dataset.base + path;

/** @param {Child[]} children */
const nodes = (children) =>
  children
    .flat(3)
    .flatMap((child) =>
      child instanceof Node ? [child] : child || child === 0 ? [document.createTextNode(String(child))] : [],
    );

/**
 * An element. Strings among the children stay text, never markup.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number | boolean | null | undefined | ((event: any) => unknown)>} attributes functions are listeners
 * @param {Child[]} children
 */
export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== undefined && value !== null && value !== false)
      element.setAttribute(name, value === true ? "" : String(value));
  }
  element.append(...nodes(children));
  return element;
}

/** Text in which p_E gets its subscript, and no number is broken across lines. @param {string} text */
export function rich(text) {
  return text.split(/(\bp_E\b|\d(?:\.\d+)?e-\d+)/).map((part, i) => {
    if (i % 2 === 0) return part;
    return make("span", { class: "whole" }, part === "p_E" ? ["p", make("sub", {}, "E")] : part);
  });
}

/** @type {WeakMap<Element, string>} */
const filledWith = new WeakMap();

/**
 * Rebuilds an element only when its data has changed, so that focus survives a repaint.
 * @template Data
 * @param {Element} element
 * @param {Data} data
 * @param {(data: Exclude<NonNullable<Data>, false | "">) => Child} build
 */
export function refill(element, data, build) {
  const signature = JSON.stringify(data ?? null);
  if (filledWith.get(element) === signature) return;
  filledWith.set(element, signature);
  element.replaceChildren(...nodes([data ? build(/** @type {any} */ (data)) : null]));
}

/** @param {string} label @param {Record<string, string>} options @param {string} value @param {(value: string) => unknown} change */
export function select(label, options, value, change) {
  const items = Object.entries(options).map(([key, text]) =>
    make("option", { value: key, selected: key === value }, text),
  );
  return make("select", { "aria-label": label, change: (event) => change(event.target.value) }, items);
}

/** @param {import("./contract.js").Offer} offer */
export const offerButton = ({ label, set, open }) =>
  make("button", { "data-set": set && JSON.stringify(set), "data-open": open }, label);

/** @param {string} title @param {Child} content @param {Child} buttons */
export function showDialog(title, content, buttons = null) {
  const close = make("button", { click: () => dialog.close() }, "Close");
  /** @type {HTMLDialogElement} */
  const dialog = make(
    "dialog",
    { "aria-label": title, close: () => dialog.remove() },
    make("h2", {}, title),
    content,
    make("div", { class: "buttons" }, buttons, close),
  );
  document.body.append(dialog);
  dialog.showModal();
}

/** Runs once the next frame is on the screen. A hidden tab draws none. @param {() => void} action */
export const afterPaint = (action) =>
  void (document.hidden ? action() : requestAnimationFrame(() => setTimeout(action)));
