// The file that takes the saved pages to another computer, and the rules by which two lists become one.
import { referencesIn } from "../references.js";

/** @import { Turn } from "../ballstick.js" */
/** @import { Values } from "../links.js" */
/** @import { Ranges } from "../types.js" */

/**
 * A saved page. It holds no host and no prefix, so it opens under any address.
 * @typedef {object} Entry
 * @property {string} name
 * @property {string} note
 * @property {string} date when it was saved, in ISO form
 * @property {string} title its lesson, model and page
 * @property {string} page its path within the app
 * @property {Values} values
 * @property {Record<string, Ranges>} zooms by the view's id
 * @property {Turn | null} turn of a molecule's picture
 * @property {string[]} hidden the series that are switched off
 * @property {Record<string, string>} tables the text of each table that the values refer to
 */
/**
 * @typedef {object} Contents
 * @property {Entry[]} entries
 * @property {string[]} damaged what to call each entry that cannot be read
 * @property {Record<string, unknown>} parts see parts.js
 */

const FORMAT = "mdapp saved pages";
const VERSION = 1;
const FORMAT_LINE = new RegExp(`"format"\\s*:\\s*"${FORMAT}"`);
const PATH = /^[a-z-]*$/;
const COUNTER = / \(\d+\)$/;
const NO_LIST = "This file is no list of saved pages. A scenario or a table opens with “Load” in the Files menu.";
const DAMAGED = "This list of saved pages is damaged or cut short, so nothing was taken from it.";

/**
 * Returns the file's text. A table that several pages share is written once.
 * @param {Entry[]} entries
 * @param {Record<string, unknown>} parts
 * @param {string} mdapp the program's version
 */
export function fileText(entries, parts, mdapp) {
  const pages = entries.map((entry) => ({ ...entry, tables: undefined }));
  const tables = Object.fromEntries(entries.flatMap((entry) => Object.entries(entry.tables)));
  return JSON.stringify({ format: FORMAT, version: VERSION, mdapp, pages, parts, tables }, null, 1);
}

/**
 * Returns the text of a file in any encoding that Notepad offers.
 * @param {Uint8Array} bytes
 */
export function decoded(bytes) {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || second === 0) return new TextDecoder("utf-16le").decode(bytes);
  if ((first === 0xfe && second === 0xff) || first === 0) return new TextDecoder("utf-16be").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes, { stream: true }); // It may end within a letter.
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

/**
 * Returns whether a text is such a file, or the start of one.
 * @param {string} text
 */
export function isList(text) {
  return text.trimStart().startsWith("{") && FORMAT_LINE.test(text);
}

/**
 * Returns what a file holds. It throws an Error whose message is for the user.
 * @param {string} text
 * @returns {Contents}
 */
export function contentsOf(text) {
  if (!isList(text)) throw new Error(NO_LIST);
  const file = parsed(text);
  if (file.version > VERSION) {
    throw new Error(`This list is from a newer mdapp: its format is ${file.version}, and this one reads ${VERSION}.`);
  }
  if (file.version !== VERSION || !Array.isArray(file.pages)) throw new Error(DAMAGED);

  /** @type {Contents} */
  const contents = { entries: [], damaged: [], parts: isRecord(file.parts) ? file.parts : {} };
  for (const [index, page] of file.pages.entries()) {
    const entry = entryOf(page, file.tables);
    if (entry) contents.entries.push(entry);
    else contents.damaged.push(isText(page?.name) ? `“${page.name}”` : `number ${index + 1}`);
  }
  return contents;
}

/**
 * Returns the arriving entries that the list lacks, each with a name that no other has.
 * @param {Entry[]} present
 * @param {Entry[]} arriving
 */
export function newAmong(present, arriving) {
  const known = new Set(present.map(identityOf));
  const names = present.map(({ name }) => name);
  const added = [];
  for (const entry of arriving) {
    if (known.has(identityOf(entry))) continue;
    known.add(identityOf(entry));
    const name = freeName(entry.name, names);
    names.push(name);
    added.push({ ...entry, name });
  }
  return added;
}

/**
 * Returns the name, with a number after it if it is taken.
 * @param {string} name
 * @param {string[]} names
 */
export function freeName(name, names) {
  const taken = new Set(names);
  let free = name;
  for (let count = 2; taken.has(free); count += 1) free = `${name.replace(COUNTER, "")} (${count})`;
  return free;
}

/**
 * Returns a text that two copies of an entry share, also if a merge has numbered the name of one.
 * @param {Entry} entry
 */
function identityOf({ name, note, date, page, values, tables }) {
  const settings = Object.entries(values).sort();
  return JSON.stringify([name.replace(COUNTER, ""), note, date, page, settings, Object.keys(tables).sort()]);
}

/** @param {string} text */
function parsed(text) {
  try {
    return JSON.parse(text);
  } catch {
    throw new Error(DAMAGED);
  }
}

/**
 * Returns a file's entry, or null if it describes no page. Any other flaw costs only the part that has it.
 * @param {any} given
 * @param {any} texts the file's tables
 * @returns {Entry | null}
 */
function entryOf(given, texts) {
  if (!isRecord(given) || !isText(given.page) || !PATH.test(given.page)) return null;
  if (!isRecord(given.values) || !Object.values(given.values).every(isText)) return null;

  const zooms = Object.entries(isRecord(given.zooms) ? given.zooms : {});
  const tables = referencesIn(given.values).map((reference) => [reference, texts?.[reference]]);
  return {
    name: textOrNothing(given.name).trim() || "Untitled",
    note: textOrNothing(given.note),
    date: textOrNothing(given.date),
    title: textOrNothing(given.title),
    page: given.page,
    values: given.values,
    zooms: Object.fromEntries(zooms.filter(([, zoom]) => areNumbers(zoom?.x, 2) && areNumbers(zoom?.y, 2))),
    turn: isTurn(given.turn) ? given.turn : null,
    hidden: Array.isArray(given.hidden) ? given.hidden.filter(isText) : [],
    tables: Object.fromEntries(tables.filter(([, text]) => isText(text))),
  };
}

/**
 * @param {unknown} value
 * @returns {value is Record<string, any>}
 */
function isRecord(value) {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** @param {unknown} value */
function isText(value) {
  return typeof value === "string";
}

/**
 * @param {unknown} value
 * @param {number} count
 */
function areNumbers(value, count) {
  return Array.isArray(value) && value.length === count && value.every(Number.isFinite);
}

/** @param {unknown} value */
function isTurn(value) {
  return Array.isArray(value) && value.length === 3 && value.every((row) => areNumbers(row, 3));
}

/** @param {unknown} value */
function textOrNothing(value) {
  return isText(value) ? value : "";
}
