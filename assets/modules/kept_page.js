// Turns the page on the screen into an entry of the saved pages, and back.
import { randomId } from "./kept_store.js";
import * as legend from "./legend.js";
import { changed } from "./links.js";
import { lessonTitle, pageTitle } from "./names.js";
import { referenceTo, referencesIn, textOf } from "./references.js";
import * as state from "./state.js";
import * as zoom from "./zoom.js";

/** @import { Entry } from "./kept_file.js" */

/** Returns the page's lesson, model and page. */
export function wholeTitle() {
  return [lessonTitle(), pageTitle()].filter(Boolean).join(" · ");
}

/**
 * Returns the page as it is now.
 * @param {import("./kept_store.js").Words} words
 * @returns {Promise<Entry>}
 */
export async function entryOfPage({ name, note }) {
  const { page, values, draft } = state.inHand();
  /** @type {Entry} */
  const entry = {
    name,
    note,
    date: new Date().toISOString(),
    title: wholeTitle(),
    page,
    values,
    zooms: zoom.all(),
    hidden: legend.hiddenSeries(),
    tables: {},
  };
  if (draft) {
    // This is a long table that the server has not taken. Any reference will do, since opening it asks for the true one.
    const reference = `sha256.${randomId()}`;
    entry.values = changed(values, { [draft.key]: reference }, draft.clears);
    entry.tables[reference] = draft.text;
  }
  for (const reference of referencesIn(entry.values)) {
    const text = entry.tables[reference] ?? (await textOf(reference));
    if (text !== null) entry.tables[reference] = text;
  }
  return entry;
}

/**
 * Goes to a saved page. It throws an Error for the user if the server does not take its tables.
 * @param {Entry} entry
 */
export async function openEntry({ name, page, values, zooms, hidden, tables }) {
  let settings = Object.entries(values);
  for (const [saved, table] of Object.entries(tables)) {
    const reference = await referenceTo(table); // The server hashes it, so an edited table passes for no other.
    settings = settings.map(([key, text]) => [key, text.replaceAll(saved, reference)]);
  }
  state.openSaved(page, Object.fromEntries(settings), name);
  zoom.restore(zooms);
  legend.hideSeries(hidden);
}
