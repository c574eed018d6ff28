// Gets the files that hold what is on the screen: finished or not, and also if the server has lost it.
import { make, showDialog } from "./dom.js";
import { withSavedName } from "./names.js";
import * as page from "./page.js";
import { fetchWithTables } from "./references.js";
import { UNREACHABLE, tabId } from "./server.js";
import * as state from "./state.js";

const FILES_OF_NUMBERS = ["series.csv", "series.npz", "trajectory.xyz", "study.csv"];
const RETRY_MS = 300;
const MAKING_A_FILE = {
  title: "Making the file",
  text: "The server is solving the numbers for this file. It is saved when they are there.",
};

// The query of the plots on the screen. While a control holds a bad value, it is not the state's.
let shownQuery = "";
/**
 * The files of a cancelled computation, by name. A server that restarts could not make just these again.
 * @type {Map<string, Promise<File | null>>}
 */
let kept = new Map();

document.addEventListener("mdapp:painted", (event) => {
  shownQuery = presentQuery();
  kept = new Map();
  const { isFinal } = /** @type {CustomEvent} */ (event).detail;
  if (!isFinal || page.progress() !== "cancelled") return;
  for (const name of page.downloads()) {
    if (FILES_OF_NUMBERS.includes(name)) kept.set(name, fetchQuietly(name));
  }
});

/** Returns the query that asks for a file of the plots on the screen. */
export function queryOfPlots() {
  return shownQuery;
}

function presentQuery() {
  return state.query({ page: state.page(), browser_tab: tabId, series: "shown" });
}

/**
 * Returns a file of the page, or null after telling the user why there is none.
 * @param {string} name
 */
export async function fetchFile(name) {
  const keptFile = await kept.get(name);
  if (keptFile) return keptFile;

  let query = FILES_OF_NUMBERS.includes(name) ? shownQuery : presentQuery();
  if (page.progress() === "finished") query += "&extent=whole";
  try {
    const response = await onceSolved(`files/${name}?${query}`, MAKING_A_FILE);
    if (response?.ok) return await fileOf(response);
    if (response) page.showTrouble(await response.text());
  } catch {
    page.showTrouble(UNREACHABLE);
  }
  return null;
}

/** @param {string} name */
async function fetchQuietly(name) {
  try {
    const response = await ask(`files/${name}?${shownQuery}&extent=so-far`);
    return response.ok ? await fileOf(response) : null;
  } catch {
    return null; // The user has not asked for it yet, and hears of any trouble when they do.
  }
}

/** @param {string} path */
function ask(path) {
  return fetchWithTables(path, { headers: { Prefer: "respond-async" } });
}

/**
 * Asks for as long as the server says to, and shows its progress. Returns null if the user closes that.
 * @param {string} path
 * @param {{ title: string, text: string, closeLabel?: string }} words for the dialog
 */
export async function onceSolved(path, { title, text, closeLabel }) {
  let response = await ask(path);
  if (!response.headers.has("Retry-After")) return response;

  const bar = make("progress", { max: 1, "aria-label": "Progress" });
  showDialog(title, [make("p", {}, text), bar], null, closeLabel);
  while (response.headers.has("Retry-After")) {
    const share = response.headers.get("Mdapp-Progress");
    if (share) bar.setAttribute("value", share);
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    if (!bar.isConnected) return null;
    try {
      response = await ask(path);
    } catch (error) {
      bar.closest("dialog")?.close();
      throw error;
    }
  }
  if (!bar.isConnected) return null;
  bar.closest("dialog")?.close();
  return response;
}

/**
 * Returns the file under the name that the server gives it, which says whether it is partial.
 * @param {Response} response
 */
async function fileOf(response) {
  const name = response.headers.get("Content-Disposition")?.match(/filename="(.+)"/)?.[1] ?? "mdapp";
  const content = await response.blob();
  return new File([content], withSavedName(name), { type: content.type });
}
