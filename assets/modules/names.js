// What the page is called, in the tab's title and in the names of its files.
import * as state from "./state.js";

/** @import { Name } from "./contract.js" */

const APP = "mdapp";
const LONGEST_STEM = 50; // With four bytes for a character, a file's name still fits any system.
const MOST_REMEMBERED = 100;

/** @type {Name} */
let name = { title: "", stem: APP, lesson: "" };
/**
 * The names of the addresses that were shown lately. Back and Forward then need not wait for the server.
 * @type {Map<string, Name>}
 */
const byAddress = new Map();

/**
 * Takes the name that the server gives the present state.
 * @param {Name} given
 */
export function adopt(given) {
  name = given;
  byAddress.delete(state.link());
  byAddress.set(state.link(), name);
  const [oldest] = byAddress.keys();
  if (byAddress.size > MOST_REMEMBERED) byAddress.delete(oldest);
  showTitle();
}

/** Takes the name that the present address had before, if it has been shown. */
export function recall() {
  const known = byAddress.get(state.link());
  if (known) adopt(known);
}

export function showTitle() {
  document.title = [savedTitle(), APP].filter(Boolean).join(" · ");
}

/** Returns the whole title, after the name that the page was saved under, if it has one. */
export function savedTitle() {
  const saved = state.savedName();
  if (saved.startsWith(wholeTitle())) return saved;
  return [saved, wholeTitle()].filter(Boolean).join(" · ");
}

/** Returns the lesson, the model and the page. */
export function wholeTitle() {
  return [name.lesson, name.title].filter(Boolean).join(" · ");
}

/** Returns the model and the page, such as "NaI · Compare". */
export function pageTitle() {
  return name.title;
}

/**
 * Returns the name for one of the page's files, such as "nai-compare-figure.svg".
 * @param {string} ending such as "figure.svg"
 * @param {string} typed any text to stand for the page; by default the name that it was saved under
 */
export function fileName(ending, typed = state.savedName()) {
  return `${stemOf(typed) || name.stem}-${ending}`;
}

/**
 * Returns a name that the server has given a file, with the name that the page was saved under in front.
 * @param {string} given
 */
export function withSavedName(given) {
  const start = `${name.stem}-`;
  return given.startsWith(start) ? fileName(given.slice(start.length)) : given;
}

/**
 * Returns the words of a text, in any script, with hyphens between them.
 * @param {string} text
 */
function stemOf(text) {
  const plain = text.normalize("NFKC").toLowerCase();
  const words = plain.match(/[\p{L}\p{N}][\p{L}\p{M}\p{N}+]*/gu) ?? [];
  return [...words.join("-")].slice(0, LONGEST_STEM).join("").replace(/-$/, "");
}
