// Saves the list of saved pages as a file, and merges such a file into the list.
import { byId } from "../dom.js";
import { contentsOf, decoded, fileText, isList } from "./file.js";
import { collectParts, mergeParts } from "./parts.js";
import * as store from "./store.js";
import { referencesIn } from "../references.js";
import { saveFile } from "../saving.js";

/** @import { Entry } from "./file.js" */

const FILE_NAME = "mdapp-saved-pages.json";
const MOST_MEGABYTES = 400; // A browser's longest text is a little longer.
const HEAD_BYTES = 4096; // A list names its format first.
const MOST_NAMED = 5;

export async function exportList() {
  const entries = [...(await store.entries()).values()];
  const text = fileText(entries, await collectParts(), byId("shell").dataset.version ?? "");
  saveFile(new Blob([text], { type: "application/json" }), FILE_NAME);
}

/**
 * Returns whether a file is a list of saved pages.
 * @param {File} file
 */
export function holdsList(file) {
  return textOf(file.slice(0, HEAD_BYTES)).then(isList, () => false);
}

/**
 * Merges a file into the list, and returns what came of it, for the user.
 * @param {File} file
 */
export async function importList(file) {
  if (file.size > MOST_MEGABYTES * 1e6) return `This file is larger than the limit of ${MOST_MEGABYTES} MB.`;
  try {
    const { entries, damaged, parts } = contentsOf(await textOf(file));
    const added = await store.merge(entries);
    const sentences = [`Added ${added.length} ${added.length === 1 ? "page" : "pages"}.`];
    if (entries.length > added.length) sentences.push(`The list already had ${entries.length - added.length}.`);
    if (damaged.length > 0) sentences.push(`Left out as damaged: ${listed(damaged)}.`);
    const incomplete = added.filter(lacksTable).map(({ name }) => `“${name}”`);
    if (incomplete.length > 0) sentences.push(`The file lacks the table of ${listed(incomplete)}.`);
    return [...sentences, ...(await mergeParts(parts))].join(" ");
  } catch (error) {
    return /** @type {Error} */ (error).message;
  }
}

/** @param {Entry} entry */
export function lacksTable({ values, tables }) {
  return referencesIn(values).some((reference) => !(reference in tables));
}

/** @param {Blob} file */
async function textOf(file) {
  return decoded(new Uint8Array(await file.arrayBuffer()));
}

/** @param {string[]} names */
function listed(names) {
  const first = names.slice(0, MOST_NAMED).join(", ");
  return names.length > MOST_NAMED ? `${first} and ${names.length - MOST_NAMED} more` : first;
}
