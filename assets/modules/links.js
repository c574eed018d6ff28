// What a link or a change does to the state, which is a flat map of strings.

/** @typedef {Record<string, string>} Values */

/** Only the browser reads these keys, so changing them needs no request. */
export const LOOK_KEYS = ["focus", "present", "views", "controls", "reveal", "play"];
/**
 * The keys of each page's pins.
 * @type {Record<string, string[]>}
 */
export const PIN_KEYS = { "": ["pin1", "pin2", "pin3"], compare: ["c.pin1", "c.pin2", "c.pin3"] };
/** A box that the user has emptied holds this in the state, so that it stays empty. */
export const EMPTIED = " ";

/**
 * Returns the state after some changes. An empty value removes its key.
 * @param {Values} values
 * @param {Record<string, string | number>} changes
 * @param {string[]} clears further keys to remove; one that ends in "." is a prefix
 * @returns {Values}
 */
export function changed(values, changes, clears = []) {
  const kept = Object.entries(values).filter(([key]) => !isAmong(key, clears));
  const merged = { ...Object.fromEntries(kept), ...changes };
  const texts = Object.entries(merged).map(([key, value]) => [key, String(value)]);
  return Object.fromEntries(texts.filter(([, text]) => text !== ""));
}

/**
 * Returns the part of the state that links and requests hold. An emptied box stands for its default, which a link
 * leaves out. But the default of a typed model's coordinates, upper triangle and table is the template's text.
 * @param {Values} values
 * @returns {Values}
 */
export function sent(values) {
  return Object.fromEntries(Object.entries(values).filter(([key, text]) => text !== EMPTIED || isOfTemplate(key)));
}

/** @param {string} key */
function isOfTemplate(key) {
  const [name, row, column] = key.split(".");
  return key === "coordinates" || key === "curves" || (name === "v" && Number(row) <= Number(column));
}

/**
 * @param {string} key
 * @param {string[]} names keys, and prefixes that end in "."
 */
export function isAmong(key, names) {
  return names.some((name) => (name.endsWith(".") ? key.startsWith(name) : key === name));
}

/**
 * Returns the state after following a link. Presenting goes on, and so does the lesson unless the link names one.
 * @param {Values} values
 * @param {URLSearchParams} query
 */
export function followed(values, query) {
  const carriedKeys = query.has("lesson") ? ["present"] : ["present", "lesson", "part"];
  /** @type {Values} */
  const carried = {};
  for (const key of carriedKeys) {
    if (key in values) carried[key] = values[key];
  }
  return changed(carried, Object.fromEntries(query));
}

/**
 * Returns the link that shows a loaded file.
 * @param {Values} loaded its state as the server read it, with the path of its page unless that is the explorer
 */
export function linkOfFile({ page = "", ...values }) {
  return `${page}?${new URLSearchParams(values)}`;
}
