// The page's state, kept in the URL so that reload, back and sharing work.
import { url } from "./dom.js";
import { LOOK_KEYS, changed, followed } from "./links.js";

/** @typedef {"link" | "change" | "drag" | "look"} Cause */

const FORMAT_VERSION = "1";
const SETTLE_MS = 400; // a drag makes one entry in the history, not hundreds
let page = "";
/** @type {import("./links.js").Values} */
let values = {};
let pendingWrite = 0;
/** @type {(cause: Cause) => void} */
let notify = () => {};

/** @param {typeof notify} listener */
export const subscribe = (listener) => void (notify = listener);
/** @param {string} key @returns {string | undefined} */
export const get = (key) => values[key];
/** @param {string} key */
export const list = (key) => values[key]?.split(",") ?? [];
export const current = () => ({ page, state: { ...values } });
export const query = (extra = {}) => new URLSearchParams({ v: FORMAT_VERSION, ...values, ...extra }).toString();
export const link = () => `${location.origin}${url(page)}?${query()}`;

/** @param {"pushState" | "replaceState" | null} how */
function write(how) {
  clearTimeout(pendingWrite);
  pendingWrite = 0;
  if (how && link() !== location.href) history[how](null, "", link());
}

export function flush() {
  if (pendingWrite) write("pushState");
}

/** @param {string} name */
const linkTo = (name) => document.querySelector(`[data-page="${CSS.escape(name)}"]`);

/** The model that a page opens on where none is chosen, if it has one of its own. @param {string} name */
const ownModel = (name) => linkTo(name)?.getAttribute("data-model");

/** @param {string} target @param {import("./links.js").Values} before */
function arrive(target, before) {
  const address = new URL(target, location.origin + url(""));
  const name = address.pathname.slice(url("").length).replace(/\/$/, "");
  page = linkTo(name) ? name : "";
  values = followed(before, address.searchParams);
  const model = ownModel(page);
  if (model && !values.model && !address.searchParams.has("lesson")) values = { model, ...values };
  notify("link");
}

export function load() {
  write(null);
  arrive(location.href, {});
}

/** Goes to a link within the app. @param {string} target */
export function open(target) {
  flush();
  arrive(target, values);
  history.pushState(null, "", link());
}

/** Goes to another page with the same scenario. @param {string} name */
export function goTo(name) {
  if (ownModel(name) && !values.model) return open(name); // the numbers are those of the paper's model
  const kept = changed(values, { v: FORMAT_VERSION }, [
    "window",
    "tab",
    ...LOOK_KEYS.filter((key) => key !== "present"),
  ]);
  open(`${name}?${new URLSearchParams(kept)}`);
}

/** @param {Record<string, string | number>} changes @param {string[]} clears see `changed` @param {boolean} isDragging */
export function change(changes, clears = [], isDragging = false) {
  values = changed(values, changes, clears);
  clearTimeout(pendingWrite);
  pendingWrite = setTimeout(flush, SETTLE_MS);
  notify(Object.keys(changes).every((key) => LOOK_KEYS.includes(key)) ? "look" : isDragging ? "drag" : "change");
}

/** The state of a link as the server mended it. @param {string} name @param {import("./links.js").Values} mended */
export function adopt(name, mended) {
  page = name;
  values = { ...mended };
  write("replaceState");
}
