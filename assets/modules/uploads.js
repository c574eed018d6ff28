// Files that the user chooses or drops: scenarios, atoms, tables of curves and lists of saved pages.
import { TABLE_OPTION } from "./aside.js";
import { hasAtoms, keysOfModel } from "./controls.js";
import { chooseFile } from "./dom.js";
import { loadList } from "./keeping/list.js";
import { holdsList } from "./keeping/transfer.js";
import { linkOfFile } from "./links.js";
import * as page from "./page.js";
import { fromRecordOn } from "./publishing/record.js";
import { keep, referencesIn } from "./references.js";
import { send } from "./server.js";
import * as state from "./state.js";

/** @import { Values } from "./links.js" */

const ANY_FILE = ""; // Programs give their tables all sorts of endings.

/** Asks the user for a file of any kind that the app reads, and loads it. */
export function upload() {
  chooseFile(ANY_FILE, load);
}

/** Asks the user for an xyz file, and puts its atoms in the box. */
export function uploadAtoms() {
  chooseFile(".xyz,.extxyz,.txt", loadAtoms);
}

/** Asks the user for a table, and puts it in the box. A saved scenario opens as it does from the menu. */
export function uploadTable() {
  chooseFile(ANY_FILE, (file) => open("files/curves", file));
}

/** Lets a file be dropped anywhere on the page. */
export function acceptDrops() {
  document.addEventListener("dragover", (event) => {
    if (event.dataTransfer?.types.includes("Files")) event.preventDefault();
  });
  document.addEventListener("drop", (event) => {
    const file = event.dataTransfer?.files[0];
    if (!file) return;
    event.preventDefault();
    load(file);
  });
}

/** @param {File} file */
function load(file) {
  if (/xyz$/i.test(file.name)) return loadAtoms(file);
  if (/\.(csv|tsv|dat)$/i.test(file.name)) return open("files/curves", file);
  return open("files/scenario", file);
}

/**
 * Puts a file's atoms in place of those on the page. Where it has none, they open in the explorer.
 * @param {File} file
 */
async function loadAtoms(file) {
  const changes = await read("files/atoms", file);
  if (!changes) return;
  if (hasAtoms()) state.change(changes);
  else state.open(linkOfFile(changes));
}

/**
 * Goes to the page that a file describes. A bare table takes the place of the model, on a page that has one.
 * Back returns to where the user was.
 * @param {string} route
 * @param {File} file
 */
async function open(route, file) {
  if (await holdsList(file)) {
    await loadList(file);
    return;
  }
  const loaded = await read(route, file);
  if (!loaded) return;
  await keep(referencesIn(loaded));

  const clears = keysOfModel();
  const isSameTable = loaded.curves === state.get("curves"); // An address may have been waiting for it.
  if (loaded.model !== TABLE_OPTION || !clears) state.open(linkOfFile(loaded));
  else state.change(loaded, { clears: isSameTable ? [] : clears });
}

/**
 * Returns the keys that the server reads from a file, or null after telling the user why there are none.
 * @param {string} route
 * @param {File} file
 * @returns {Promise<Values | null>}
 */
async function read(route, file) {
  try {
    return await send(route, await fromRecordOn(file));
  } catch (error) {
    page.showTrouble(/** @type {Error} */ (error).message);
    return null;
  }
}
