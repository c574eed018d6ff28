// What a switch sets aside, so that switching back loses nothing.
// A switch is a choice whose change makes other keys obsolete. Those go on a shelf that is labelled with the option
// that was left, and come back when that option does. Shelves are kept in the history, and never in a link.
import { LOOK_KEYS, PIN_KEYS, changed, isAmong } from "./links.js";

/** @import { Values } from "./links.js" */

/**
 * All that the user has in hand.
 * @typedef {object} Work
 * @property {string} page its path within the app
 * @property {Values} values
 * @property {Shelf[]} shelves
 * @property {boolean} isOpening whether the scenario is still the one that a bare page opened on
 * @property {string} [name] what the user has saved it as; any change drops this
 */
/**
 * What was set aside when the switch `key` left `option`. Its own shelves are those of narrower switches.
 * One that `isWhole` holds a whole scenario, of which the switch takes back only the keys that it clears.
 * @typedef {Work & { key: string, option: string, isWhole?: boolean }} Shelf
 */
/**
 * @typedef {object} Switch
 * @property {string} key
 * @property {string} from
 * @property {string} to
 * @property {string[]} clears the keys that it makes obsolete; one that ends in "." is a prefix
 * @property {Values} [opening] what the new option begins with, if nothing was set aside for it
 */

// Each of these takes along the shelves of those before it, and of all others: a step that was set aside for
// a method means nothing in another model.
const WIDENING_SWITCHES = ["units", "template", "model", "page", "pins", "lesson"];
const DEFAULT_MODEL = "conical-2d";
/** The menu of models has this option for a typed model with a table. */
export const TABLE_OPTION = "table";
const KEYS_OF_ONE_PAGE = ["window", "tab", ...LOOK_KEYS.filter((key) => key !== "present")];
/** @type {Record<string, string[]>} */
const KEYS_BY_PAGE = { compare: ["c."], studies: ["s.", "study"], "landau-zener": ["lz."], paper: ["f.", "figure"] };
// These change what a page does with its scenario, and leave the scenario alone.
const KEYS_OF_PAGES = [...KEYS_OF_ONE_PAGE, ...Object.values(KEYS_BY_PAGE).flat(), "present"];
const LESSON_KEYS = ["lesson", "part", "present"];

/**
 * Returns the work after some changes, as `changed` in links.js takes them.
 * @param {Work} work
 * @param {Record<string, string | number>} changes
 * @param {string[]} clears
 * @returns {Work}
 */
export function edited(work, changes, clears) {
  const keepsScenario = Object.keys(changes).every((key) => isAmong(key, KEYS_OF_PAGES));
  const replacesModel = changes.copy || (changes.curves && !work.values.curves);
  return {
    page: work.page,
    values: changed(work.values, changes, clears),
    shelves: replacesModel ? withModelAside(work.shelves, work) : work.shelves,
    isOpening: work.isOpening && keepsScenario,
  };
}

/**
 * Returns the work after a switch. One that clears its own key gets back even that as it was, set or not.
 * @param {Work} work
 * @param {Switch} change
 * @returns {Work}
 */
export function switched(work, { key, from, to, clears, opening = {} }) {
  const back = shelfOf(work, key, to);
  const next = edited(work, { [key]: to }, clears);
  if (back && isAmong(key, clears)) delete next.values[key];

  const incoming = back?.isWhole ? only(back.values, clears) : (back?.values ?? opening);
  const outgoing = only(work.values, [...clears, ...Object.keys(incoming)]);
  const left = { ...work, key, option: from, values: outgoing, shelves: narrower(work, key) };
  const others = work.shelves.filter((shelf) => shelf !== back && !left.shelves.includes(shelf));
  return {
    ...next,
    values: { ...next.values, ...incoming },
    shelves: [...withShelf(others, left), ...(back?.shelves ?? [])],
  };
}

/**
 * Returns the work on another page. Without values, it is the bare page that the server gives its opening.
 * @param {Work} work
 * @param {string} page
 * @param {{ takesScenario: boolean }} options whether the scenario suits that page
 * @returns {Work}
 */
export function onPage(work, page, { takesScenario }) {
  const next = withScenarioOn({ ...work, shelves: withPinsAside(work) }, page, takesScenario);
  const pins = shelfOf(next, "pins", page);
  if (!pins) return next;
  // A page gets its pins back as it was left, whichever scenario it is given.
  const values = { ...changed(next.values, {}, PIN_KEYS[page]), ...pins.values };
  return { ...next, values, shelves: next.shelves.filter((shelf) => shelf !== pins) };
}

/**
 * Returns the shelves with one for the pins of the page that is left, if it can have any.
 * @param {Work} work
 */
function withPinsAside(work) {
  if (!(work.page in PIN_KEYS)) return work.shelves;
  const values = only(work.values, PIN_KEYS[work.page]);
  // A link leads to a page without taking its pins from the shelf, so they may still be there.
  if (Object.keys(values).length === 0 && shelfOf(work, "pins", work.page)) return work.shelves;
  return withShelf(work.shelves, { ...work, key: "pins", option: work.page, values, shelves: [] });
}

/**
 * Does the work of `onPage` for all but the pins.
 * @param {Work} work
 * @param {string} page
 * @param {boolean} takesScenario
 * @returns {Work}
 */
function withScenarioOn(work, page, takesScenario) {
  const back = shelfOf(work, "page", page);
  const others = work.shelves.filter((shelf) => shelf !== back);
  const left = { ...work, key: "page", option: work.page, shelves: narrower(work, "model") };

  if (takesScenario && !work.isOpening) {
    const ownKeys = [...KEYS_OF_ONE_PAGE, ...(KEYS_BY_PAGE[page] ?? [])];
    const own = back && back.values.model === work.values.model ? only(back.values, ownKeys) : {};
    const values = { ...own, ...changed(work.values, {}, KEYS_OF_ONE_PAGE) };
    return { page, values, shelves: withShelf(others, left), isOpening: false };
  }

  let shelves = withShelf(others, left).filter((shelf) => !left.shelves.includes(shelf));
  if (!work.isOpening) {
    // If the user goes on with the other page's model, the menu of models brings this one back.
    shelves = withModelAside(shelves, work);
  }
  return {
    page,
    values: { ...changed(back?.values ?? {}, {}, LESSON_KEYS), ...only(work.values, LESSON_KEYS) },
    shelves: [...shelves, ...(back?.shelves ?? [])],
    isOpening: back?.isOpening ?? true,
  };
}

/**
 * Returns the work after following a link. Opening a lesson is a switch that sets everything aside.
 * @param {Work} work
 * @param {string} page
 * @param {Values} values
 * @returns {Work}
 */
export function linked(work, page, values) {
  const isOpening = isBare(values) && !values.lesson;
  const earlier = page === work.page ? work.shelves : withPinsAside(work);
  const shelves = earlier.filter(({ key }) => ["model", "pins", "lesson"].includes(key));
  const opensLesson = values.lesson && !work.values.lesson;
  if (opensLesson && !work.isOpening) shelves.push({ ...work, key: "lesson", option: "" });
  return { page, values, shelves, isOpening };
}

/**
 * Returns what was set aside for a lesson, once that is closed. Otherwise it returns null.
 * @param {Work} work
 * @returns {Work | null}
 */
export function afterLesson(work) {
  const back = shelfOf(work, "lesson", "");
  if (!back || work.values.lesson) return null;
  const values = changed(back.values, { present: work.values.present ?? "" });
  return { page: back.page, values, shelves: back.shelves, isOpening: back.isOpening };
}

/**
 * Returns whether a state has no settings, so that the server supplies them.
 * @param {Values} values
 */
export function isBare(values) {
  return Object.keys(values).every((key) => LESSON_KEYS.includes(key));
}

/**
 * @param {Work} work
 * @param {string} key
 * @param {string} option
 */
function shelfOf(work, key, option) {
  return work.shelves.find((shelf) => shelf.key === key && shelf.option === option);
}

/**
 * Returns the shelves with a new one, in place of any with the same label.
 * @param {Shelf[]} shelves
 * @param {Shelf} added
 */
function withShelf(shelves, added) {
  return [...shelves.filter(({ key, option }) => key !== added.key || option !== added.option), added];
}

/**
 * Returns the shelves with one for a model that is left in another way than by the menu of models.
 * @param {Shelf[]} shelves
 * @param {Work} work
 */
function withModelAside(shelves, work) {
  const option = work.values.curves ? TABLE_OPTION : (work.values.model ?? DEFAULT_MODEL);
  return withShelf(shelves, { ...work, key: "model", option, shelves: narrower(work, "model"), isWhole: true });
}

/**
 * Returns the shelves of the switches that are narrower than this one.
 * @param {Work} work
 * @param {string} key
 */
function narrower(work, key) {
  return work.shelves.filter((shelf) => WIDENING_SWITCHES.indexOf(shelf.key) < WIDENING_SWITCHES.indexOf(key));
}

/**
 * @param {Values} values
 * @param {string[]} names keys, and prefixes that end in "."
 */
function only(values, names) {
  return Object.fromEntries(Object.entries(values).filter(([key]) => isAmong(key, names)));
}
