// The list of saved pages. Each is a value of its own in the storage, so two tabs never write over each other's.
// It holds its tables itself, since the store of references drops old ones.
import { freeName, newAmong } from "./file.js";
import * as storage from "../storage.js";

/** @import { Entry } from "./file.js" */
/** @typedef {Pick<Entry, "name" | "note">} Words */

const COLLECTION = "pages";

/**
 * The entries that the storage has refused, by id. They last as long as this tab.
 * @type {Map<string, Entry>}
 */
const unstored = new Map();
/** @type {storage.Outcome} */
let refusal = "blocked";
let isReadable = true;

/**
 * Returns the entries by their ids.
 * @returns {Promise<Map<string, Entry>>}
 */
export async function entries() {
  const stored = await storage.all(COLLECTION);
  isReadable = stored !== null;
  return new Map([...(stored ?? []), ...unstored]);
}

/** @param {string} id */
export function isStored(id) {
  return !unstored.has(id);
}

/** Returns why the storage does not hold the list, or null if it does. */
export function trouble() {
  if (!isReadable) return "blocked";
  return unstored.size > 0 ? refusal : null;
}

/** @param {() => void} listener is called when another tab has changed the list */
export function watch(listener) {
  storage.watch(COLLECTION, listener);
}

/**
 * Adds an entry, and returns the name that it got.
 * @param {Entry} entry
 */
export async function add(entry) {
  const name = freeName(entry.name, await namesBesides(""));
  await put(randomId(), { ...entry, name });
  return name;
}

/**
 * Adds the entries that the list lacks, and returns them.
 * @param {Entry[]} arriving
 */
export async function merge(arriving) {
  const added = newAmong([...(await entries()).values()], arriving);
  for (const entry of added) await put(randomId(), entry);
  return added;
}

/**
 * Gives an entry another name and note. What another tab has written meanwhile stays too.
 * @param {string} id
 * @param {Entry} before the entry as the user saw it
 * @param {Words} words
 */
export async function reword(id, before, { name, note }) {
  const newName = freeName(name, await namesBesides(id));
  /** @param {Entry} present */
  const reworded = (present = before) => ({
    ...present,
    name: name === before.name ? present.name : newName,
    note: mergedNote(before.note, present.note, note),
  });
  const outcome = await storage.update(COLLECTION, id, (stored) => reworded(unstored.get(id) ?? stored));
  noteOutcome(id, reworded(unstored.get(id)), outcome);
}

/**
 * Deletes an entry, and returns whether that worked. The room that it leaves goes to those that had none.
 * @param {string} id
 */
export async function remove(id) {
  const wasUnstored = unstored.delete(id);
  const outcome = await storage.remove(COLLECTION, id);
  for (const [otherId, entry] of [...unstored]) await put(otherId, entry);
  return wasUnstored || outcome === "kept";
}

/**
 * @param {string} id
 * @param {Entry} entry
 */
export async function put(id, entry) {
  noteOutcome(id, entry, await storage.put(COLLECTION, id, entry));
}

/** Returns 32 random hexadecimal digits. */
export function randomId() {
  return Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/**
 * @param {string} id
 * @param {Entry} entry
 * @param {storage.Outcome} outcome
 */
function noteOutcome(id, entry, outcome) {
  if (outcome === "kept") {
    unstored.delete(id);
    return;
  }
  unstored.set(id, entry);
  refusal = outcome;
}

/** @param {string} id */
async function namesBesides(id) {
  const others = await entries();
  others.delete(id);
  return Array.from(others.values(), ({ name }) => name);
}

/**
 * @param {string} before what the user began with
 * @param {string} present what the storage has
 * @param {string} typed
 */
function mergedNote(before, present, typed) {
  if (typed === before) return present;
  if (present === before || present === typed) return typed;
  return `${present}\n\n${typed}`.trim();
}
