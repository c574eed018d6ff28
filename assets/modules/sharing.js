// Links, QR codes and downloads.
import { make, showDialog, url } from "./dom.js";
import { fetchFile, onceSolved } from "./files.js";
import * as page from "./page.js";
import { TABLE_KEY, fetchWithTables, referencesIn } from "./references.js";
import { saveFile } from "./saving.js";
import { UNREACHABLE, tabId } from "./server.js";
import * as state from "./state.js";

/** @import { Leaf } from "./dom.js" */

const MAX_QR_LENGTH = 1500;
const LOCAL_HOSTS = ["localhost", "127.0.0.1", "[::1]"];
const RELAXING = {
  title: "Relaxing the geometry",
  text: "The atoms move downhill to the nearest minimum of the energy. Your browser's Back button undoes it.",
  closeLabel: "Stop",
};
const NO_LINK =
  "The table is too large for a link, so this page's address only refers to it. " +
  "Send the file instead: it holds the table and all settings, and opens with “Load a scenario or a table” in the Files menu.";

/** Shows the link to the page as it is now, with a QR code. Where no link can hold its table, it offers the file. */
export async function share() {
  state.flush();
  if (referencesIn(state.current().state).length === 0) {
    offerLink(state.link());
    return;
  }
  const address = state.link().split("?")[0];
  try {
    const response = await fetchWithTables(`files/link?${state.query({ browser_tab: tabId })}`);
    if (!response.ok) {
      page.showTrouble(await response.text());
      return;
    }
    const { query } = await response.json();
    if (query) offerLink(`${address}?${query}`);
    else offerFile();
  } catch {
    page.showTrouble(UNREACHABLE);
  }
}

/** @param {string} link */
function offerLink(link) {
  /** @type {Leaf[]} */
  const above = [qrCode(link)];
  if (LOCAL_HOSTS.includes(location.hostname)) {
    above.push(make("p", {}, "This address works on this computer only. For a class, serve with --host 0.0.0.0."));
  }
  offerText("Link to this page", link, { rows: 3, above });
}

function offerFile() {
  const button = make("button", { class: "primary", autofocus: true }, "Save the file");
  button.addEventListener("click", () => {
    button.closest("dialog")?.close();
    download("scenario.json");
  });
  showDialog("Share this page as a file", make("p", {}, NO_LINK), button);
}

/** @param {string} link */
function qrCode(link) {
  if (link.length > MAX_QR_LENGTH && state.get(TABLE_KEY)) {
    return make("p", {}, "This link holds the whole table, which makes it too long for a QR code.");
  }
  if (link.length > MAX_QR_LENGTH) {
    return make("p", {}, "This link is too long for a QR code; unpinning runs shortens it.");
  }
  const query = new URLSearchParams({ link });
  return make("img", { src: url(`files/qr.svg?${query}`), alt: "QR code of the link" });
}

/**
 * Saves one of the page's files. A script is shown to be copied instead.
 * @param {string} name
 */
export async function download(name) {
  if (!page.downloads().includes(name)) {
    page.showTrouble("This page has no such file to give.");
    return;
  }
  const file = await fetchFile(name);
  if (!file) return;

  if (name === "script.py") {
    offerText("This run in Python", await file.text(), { rows: 18 });
    return;
  }
  saveFile(file, file.name);
}

/** Moves the atoms to the nearest minimum of the energy. That is a change like any other, so Back undoes it. */
export async function relax() {
  state.confirmDraft();
  const query = state.query();
  try {
    const response = await onceSolved(`files/relaxed?${query}`, RELAXING);
    if (!response || query !== state.query()) return;
    if (response.ok) state.change(await response.json());
    else page.showTrouble(await response.text());
  } catch {
    page.showTrouble(UNREACHABLE);
  }
}

/**
 * Shows a text in a dialog, and copies it.
 * @param {string} title
 * @param {string} text
 * @param {{ rows: number, above?: Leaf[] }} options the height of the text's box, and what stands above it
 */
function offerText(title, text, { rows, above = [] }) {
  const box = make("textarea", { readonly: true, rows, "aria-label": title }, text);
  const copyButton = make("button", { class: "primary", autofocus: true }, "Copy");
  copyButton.addEventListener("click", async () => {
    const isCopied = await copy(box);
    copyButton.textContent = isCopied ? "Copied" : "Press Ctrl+C";
  });
  showDialog(title, [above, box], copyButton);
  copyButton.click();
}

/**
 * Copies a box's text, and returns whether that worked.
 * @param {HTMLTextAreaElement} box
 */
export async function copy(box) {
  box.select();
  try {
    await navigator.clipboard.writeText(box.value);
    return true;
  } catch {
    return document.execCommand("copy"); // The clipboard is closed to pages that are served without HTTPS.
  }
}
