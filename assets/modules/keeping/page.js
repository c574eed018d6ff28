// Turns the page on the screen into an entry of the saved pages, and back.
import * as board from "../board.js";
import { randomId } from "./store.js";
import * as legend from "../legend.js";
import { changed } from "../links.js";
import * as molecule from "../molecule.js";
import { wholeTitle } from "../names.js";
import { referenceTo, referencesIn, textOf } from "../references.js";
import * as state from "../state.js";
import * as zoom from "../zoom.js";

/** @import { Entry } from "./file.js" */

/**
 * The entry that has been opened, until its plots are finished or the user handles them.
 * @type {Entry | null}
 */
let opening = null;

document.addEventListener("mdapp:painted", (event) => {
  if (opening?.name === state.savedName()) restoreViews(opening);
  if (/** @type {CustomEvent} */ (event).detail.isFinal) opening = null;
});
for (const type of ["pointerdown", "keydown"]) {
  document.addEventListener(type, ({ target }) => {
    if (target instanceof Element && target.closest("#board, #reset-zoom")) opening = null;
  });
}

/**
 * Returns the page as it is now.
 * @param {import("./store.js").Words} words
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
    turn: molecule.usersTurn(),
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
export async function openEntry(entry) {
  const { name, page, values, hidden, tables } = entry;
  let settings = Object.entries(values);
  for (const [saved, table] of Object.entries(tables)) {
    const reference = await referenceTo(table); // The server hashes it, so an edited table passes for no other.
    settings = settings.map(([key, text]) => [key, text.replaceAll(saved, reference)]);
  }
  state.openSaved(page, Object.fromEntries(settings), name);
  legend.hideSeries(hidden);
  opening = entry;
}

/**
 * Zooms and turns the views, which must be on the screen, since new views start without either.
 * @param {Entry} entry
 */
function restoreViews({ zooms, turn }) {
  if (turn) molecule.turnTo(turn);
  if (Object.keys(zooms).length === 0) return;
  zoom.restore(zooms);
  board.draw();
}
