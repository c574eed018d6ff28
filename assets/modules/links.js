// What a link or a change does to the state, which is a flat map of strings.

/** @typedef {Record<string, string>} Values */

/** Keys that only the browser reads, so changing them needs no request. */
export const LOOK_KEYS = ["focus", "present", "views", "controls", "reveal", "play"];

/**
 * An empty value removes its key. `clears` lists further keys, or prefixes ending in ".", to remove.
 * @param {Values} values @param {Record<string, string | number>} changes @param {string[]} clears
 */
export function changed(values, changes, clears = []) {
  const isCleared = (/** @type {string} */ key) =>
    clears.some((name) => (name.endsWith(".") ? key.startsWith(name) : key === name));
  const kept = Object.entries(values).filter(([key]) => !isCleared(key));
  const merged = { ...Object.fromEntries(kept), ...changes };
  return Object.fromEntries(
    Object.entries(merged)
      .map(([key, value]) => [key, String(value)])
      .filter(([, value]) => value.trim()),
  );
}

/**
 * The state after following a link. Presenting goes on, and so does the lesson unless the link names one.
 * @param {Values} values @param {URLSearchParams} query
 */
export function followed(values, query) {
  const carried = query.has("lesson") ? ["present"] : ["present", "lesson", "part"];
  return changed(
    Object.fromEntries(carried.filter((key) => key in values).map((key) => [key, values[key]])),
    Object.fromEntries(query),
  );
}
