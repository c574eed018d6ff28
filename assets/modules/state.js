// The page's state, kept in the URL so that reload, back and sharing work.
import { url } from "./dom.js";
import { LOOK_KEYS, changed, followed } from "./links.js";

/** @import { Values } from "./links.js" */

/**
 * Why the state has changed: a link was followed, a value was set, a slider is on its way, or only the look is new.
 * @typedef {"link" | "change" | "drag" | "look"} Cause
 */

const FORMAT_VERSION = "1";
const SETTLE_MS = 400; // A drag then makes one entry in the history, and not hundreds.
const KEYS_OF_ONE_PAGE = ["window", "tab", ...LOOK_KEYS.filter((key) => key !== "present")];

let pagePath = "";
/** @type {Values} */
let values = {};
/**
 * The timer that will put the latest changes into the URL, while there are any.
 * @type {number | null}
 */
let pendingWrite = null;
/** @type {(cause: Cause) => void} */
let notify = () => {};

/**
 * Sets the one listener, which hears of every change.
 * @param {typeof notify} listener
 */
export function subscribe(listener) {
  notify = listener;
}

/** Returns the page's path within the app. The explorer's is empty. */
export function page() {
  return pagePath;
}

/**
 * @param {string} key
 * @returns {string | undefined}
 */
export function get(key) {
  return values[key];
}

/**
 * Returns the items of a value that is a list with commas.
 * @param {string} key
 */
export function list(key) {
  return values[key]?.split(",") ?? [];
}

/** Returns the page and a copy of the state, as a request holds them. */
export function current() {
  return { page: pagePath, state: { ...values } };
}

/**
 * Returns the state as a query string.
 * @param {Values} extra further keys
 */
export function query(extra = {}) {
  return new URLSearchParams({ v: FORMAT_VERSION, ...values, ...extra }).toString();
}

/** Returns the whole address of the page as it is now. */
export function link() {
  return `${location.origin}${url(pagePath)}?${query()}`;
}

/**
 * Changes some keys. `changed` in links.js explains `changes` and `clears`.
 * @param {Record<string, string | number>} changes
 * @param {{ clears?: string[], isDragging?: boolean }} options
 */
export function change(changes, { clears = [], isDragging = false } = {}) {
  values = changed(values, changes, clears);
  cancelWrite();
  pendingWrite = setTimeout(flush, SETTLE_MS);

  const isOnlyLook = Object.keys(changes).every((key) => LOOK_KEYS.includes(key));
  if (isOnlyLook) notify("look");
  else if (isDragging) notify("drag");
  else notify("change");
}

/** Puts any changes that are waiting into the URL now, as a new entry in the history. */
export function flush() {
  if (pendingWrite === null) return;
  cancelWrite();
  if (link() !== location.href) history.pushState(null, "", link());
}

function cancelWrite() {
  if (pendingWrite !== null) clearTimeout(pendingWrite);
  pendingWrite = null;
}

/**
 * Takes the state of a link as the server mended it, in place of the link's entry in the history.
 * @param {string} path
 * @param {Values} mended
 */
export function adopt(path, mended) {
  pagePath = path;
  values = { ...mended };
  cancelWrite();
  if (link() !== location.href) history.replaceState(null, "", link());
}

/** Takes the state from the URL: at the start, and after Back or Forward. */
export function load() {
  cancelWrite();
  arrive(location.href, {});
}

/**
 * Goes to a link within the app.
 * @param {string} target
 */
export function open(target) {
  flush();
  arrive(target, values);
  history.pushState(null, "", link());
}

/**
 * Goes to another page with the same scenario.
 * @param {string} path
 */
export function goTo(path) {
  if (openingModel(path) && !values.model) {
    open(path); // The numbers are those of the paper's model, and would not suit the page's own.
    return;
  }
  const kept = changed(values, { v: FORMAT_VERSION }, KEYS_OF_ONE_PAGE);
  open(`${path}?${new URLSearchParams(kept)}`);
}

/**
 * @param {string} target a link; an unknown page stands for the explorer
 * @param {Values} before the state so far, of which a little is carried over
 */
function arrive(target, before) {
  const base = url("");
  const address = new URL(target, location.origin + base);
  // A link may encode the prefix in another way, so its segments are counted and not its characters.
  const baseDepth = base.split("/").length - 1;
  const path = address.pathname.split("/").slice(baseDepth).join("/").replace(/\/$/, "");
  pagePath = headerLink(path) ? path : "";
  values = followed(before, address.searchParams);

  const model = openingModel(pagePath);
  const opensLesson = address.searchParams.has("lesson"); // Its scene will name the model.
  if (model && !values.model && !opensLesson) values = { model, ...values };
  notify("link");
}

/** @param {string} path */
function headerLink(path) {
  return document.querySelector(`[data-page="${CSS.escape(path)}"]`);
}

/**
 * Returns the model that a page opens on where none is chosen, if it has one of its own.
 * @param {string} path
 */
function openingModel(path) {
  return headerLink(path)?.getAttribute("data-model");
}
