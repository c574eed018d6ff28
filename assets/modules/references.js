// A table of curves that is too long for a link stands in the state as a reference: a hash of its text.
// The browser keeps the text, and sends it again whenever the server says that it lacks it.
import { url } from "./dom.js";
import { PIN_KEYS } from "./links.js";
import { routeOf, send } from "./server.js";
import * as storage from "./storage.js";

export const TABLE_KEY = "curves";

// mdapp/scenario/links/ has the same form and the same limit.
const REFERENCE = /^sha256\.[0-9a-f]{32}$/;
const LONGEST_IN_A_LINK = 30000;
const COLLECTION = "tables";
const MOST_STORED = 100;
const MOST_IN_MEMORY = 16;
const MOST_RESENDS = 3; // Behind a proxy that picks replicas at random, a table may reach the wrong one.

/**
 * The texts that were used lately, by reference, the latest last.
 * @type {Map<string, Promise<string | null>>}
 */
const texts = new Map();
/** @type {storage.Outcome} */
let lastStoring = "kept";

/** @param {string} text */
export function isReference(text) {
  return REFERENCE.test(text);
}

/**
 * Returns the references in a state, those of its pinned runs included.
 * @param {Record<string, string>} values
 */
export function referencesIn(values) {
  const pinned = Object.values(PIN_KEYS).flat();
  const tables = [values[TABLE_KEY], ...pinned.map((key) => new URLSearchParams(values[key]).get(TABLE_KEY))];
  return tables.map(String).filter(isReference);
}

/**
 * Returns whether a typed text must become a reference before the state can hold it.
 * @param {{ key: string, text: string }} typed
 */
export function isTooLong({ key, text }) {
  if (key !== TABLE_KEY) return false;
  return text.length > LONGEST_IN_A_LINK || String(new URLSearchParams({ "": text })).length > LONGEST_IN_A_LINK;
}

/**
 * Hands a text to the server, keeps it, and returns its reference. It throws as `send` does.
 * @param {string} text
 * @returns {Promise<string>}
 */
export async function referenceTo(text) {
  const { reference } = await send("files/tables", new Blob([text]));
  remember(reference, Promise.resolve(text));
  await store(reference, text);
  return reference;
}

/**
 * Returns a reference's text, or null. What only the server has is fetched, and kept from then on.
 * @param {string} reference
 */
export async function textOf(reference) {
  const awaited = texts.get(reference) ?? find(reference);
  remember(reference, awaited);
  const text = await awaited;
  if (text === null) texts.delete(reference);
  return text;
}

/**
 * Makes sure that the browser has these tables.
 * @param {string[]} references
 */
export function keep(references) {
  return Promise.all(references.map(textOf));
}

/** Returns a warning if the browser could not store the latest table, and else null. */
export function storageWarning() {
  if (lastStoring === "kept") return null;
  return `This browser's storage is ${lastStoring}, so a reload may lose the table. Save the scenario to keep it.`;
}

/**
 * Asks the server, and asks again after sending it the tables that it lacks.
 * @template Answer
 * @param {() => Promise<Answer>} ask
 * @param {(answer: Answer) => string[]} lackingIn
 */
export async function withTables(ask, lackingIn) {
  let answer = await ask();
  for (let resends = 0; resends < MOST_RESENDS; resends += 1) {
    const outcomes = await Promise.all(lackingIn(answer).map(resend));
    if (!outcomes.includes(true)) break;
    answer = await ask();
  }
  return answer;
}

/**
 * Fetches a route whose query is a state.
 * @param {string} path
 * @param {RequestInit} [options]
 */
export function fetchWithTables(path, options) {
  return withTables(
    () => fetch(url(path), options),
    (response) => response.headers.get("Mdapp-Lacking")?.split(" ") ?? [],
  );
}

/**
 * Sends a table if the browser has it, and returns whether it has.
 * @param {string} reference
 */
async function resend(reference) {
  const text = (await texts.get(reference)) ?? (await storage.get(COLLECTION, reference));
  if (text === undefined) return false;
  await send("files/tables", new Blob([text])).catch(() => null); // The next answer tells if it is still lacking.
  return true;
}

/**
 * @param {string} reference
 * @returns {Promise<string | null>}
 */
async function find(reference) {
  const text = (await storage.get(COLLECTION, reference)) ?? (await fetchText(reference));
  if (text !== null) await store(reference, text); // One that was there becomes the last to be dropped.
  return text;
}

/** @param {string} reference */
async function fetchText(reference) {
  try {
    const response = await fetch(routeOf(`files/tables/${reference}`));
    return response.ok ? await response.text() : null;
  } catch {
    return null;
  }
}

/**
 * @param {string} reference
 * @param {string} text
 */
async function store(reference, text) {
  lastStoring = await storage.put(COLLECTION, reference, text, { most: MOST_STORED });
}

/**
 * @param {string} reference
 * @param {Promise<string | null>} text
 */
function remember(reference, text) {
  texts.delete(reference);
  texts.set(reference, text);
  const [oldest] = texts.keys();
  if (texts.size > MOST_IN_MEMORY && lastStoring === "kept") texts.delete(oldest);
}
