// The dialog with the list of saved pages, and all that a user does with them.
import { chooseFile, focusOn, focusedIn, make, showDialog } from "../dom.js";
import { askForWords } from "./form.js";
import { entryOfPage, openEntry } from "./page.js";
import * as store from "./store.js";
import { exportList, importList, lacksTable } from "./transfer.js";
import { showTitle, wholeTitle } from "../names.js";
import * as state from "../state.js";

/** @import { Entry } from "./file.js" */

const FEWEST_FOR_A_FILTER = 7;
const EMPTY = "Nothing is saved yet. Choose “Save this page” in the Files menu.";
const WHERE = "The list lives in this browser, for this address. Export it to keep a copy, or to take it elsewhere.";
const DATE_FORMAT = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

const status = make("p", { role: "status" });
const warning = make("p", { class: "problem", role: "alert" });
const filter = make("input", { type: "search", placeholder: "Filter", "aria-label": "Filter", input: showRows });
const list = make("ul", { class: "kept-list" });
const footnote = make("p");

/** @type {Map<string, Entry>} */
let entries = new Map();
/**
 * What has been deleted since the dialog was opened, and can be brought back.
 * @type {Map<string, Entry>}
 */
const deleted = new Map();

export function mount() {
  store.watch(() => list.isConnected && refresh());
}

/** Asks for a name and a note, and saves the page under them. */
export function savePage() {
  const words = { name: state.savedName() || wholeTitle(), note: "" };
  askForWords({ title: "Save this page", subject: "new", words }, async (typed) => {
    const query = state.query();
    const entry = await entryOfPage(typed);
    const name = await store.add(entry);
    if (query === state.query()) state.markSaved(name);
    showTitle();
    const sentences = [store.trouble() ? `“${name}” is in the list.` : `Saved as “${name}”.`];
    if (name !== typed.name) sentences.push("The name was taken, and both pages are kept.");
    if (lacksTable(entry)) sentences.push("Its table is missing, since neither this browser nor the server has it.");
    await showList(sentences.join(" "));
  });
}

/**
 * Merges a file into the list, and shows that.
 * @param {File} file
 */
export async function loadList(file) {
  await showList(await importList(file));
}

/** @param {string} news what has just happened */
export async function showList(news = "") {
  filter.value = "";
  if (!list.isConnected) deleted.clear();
  await refresh();
  if (!list.isConnected) {
    const buttons = [
      make("button", { click: () => chooseFile("", loadList) }, "Import…"),
      make("button", { click: exportList }, "Export the list"),
    ];
    showDialog("Saved pages", [status, warning, filter, list, footnote], buttons);
    // After saving, Enter closes the dialog. A phone would cover it with its keyboard if the filter had the focus.
    focusOn(list.closest("dialog") ?? list, news ? ".buttons > :last-child" : "button");
  }
  status.textContent = news;
}

async function refresh() {
  entries = await store.entries();
  const trouble = store.trouble();
  warning.textContent = trouble ? warningOf(trouble) : "";
  footnote.textContent = trouble ? "" : WHERE;
  filter.hidden = entries.size < FEWEST_FOR_A_FILTER && !filter.value;
  showRows();
}

/** @param {string} trouble */
function warningOf(trouble) {
  const remedy = trouble === "full" ? ", or delete other pages to make room" : "";
  return (
    `This browser's storage is ${trouble}, so what you save lasts only until you reload or close this tab. ` +
    `Export the list to keep it as a file${remedy}.`
  );
}

/** Shows the entries that the filter lets through, the latest first. The focus stays in its row. */
function showRows() {
  const focused = focusedIn(list);
  const all = [...new Map([...deleted, ...entries])].sort(([, a], [, b]) => b.date.localeCompare(a.date));
  const rows = all.filter(([, entry]) => passesFilter(entry)).map(([id, entry]) => rowOf(id, entry));
  if (rows.length === 0) rows.push(make("li", {}, all.length > 0 ? "No page has these words." : EMPTY));
  list.replaceChildren(...rows);
  if (focused) focusOnRow(focused.closest("li")?.dataset.entry ?? "");
}

/** @param {string} id */
function focusOnRow(id) {
  focusOn(list, `[data-entry="${id}"] button`);
}

/** @param {Entry} entry */
function passesFilter({ name, note, title }) {
  const text = searchable(`${name} ${note} ${title}`);
  const words = searchable(filter.value).split(" ");
  return words.every((word) => text.includes(word));
}

/**
 * Returns a text in a form in which "h2" finds "H₂".
 * @param {string} text
 */
function searchable(text) {
  return text.normalize("NFKC").toLowerCase();
}

/**
 * @param {string} id
 * @param {Entry} entry
 */
function rowOf(id, entry) {
  /** @type {(label: string, act: (id: string, entry: Entry) => unknown) => Element} */
  const button = (label, act) => {
    return make("button", { "aria-label": `${label}: ${entry.name}`, click: () => act(id, entry) }, label);
  };
  if (!entries.has(id)) {
    return make("li", { "data-entry": id }, make("s", { class: "name" }, entry.name), button("Undo", undelete));
  }
  return make(
    "li",
    { "data-entry": id },
    make("button", { class: "plain name", click: () => open(entry) }, entry.name),
    button("Edit", edit),
    button("Delete", remove),
    make("small", {}, [entry.title, dateText(entry.date)].filter(Boolean).join(" · ")),
    store.isStored(id) ? null : make("small", { class: "problem" }, "In this tab only"),
    entry.note ? make("div", { class: "kept-note" }, entry.note) : null,
  );
}

/** @param {string} date */
function dateText(date) {
  const time = Date.parse(date);
  return Number.isNaN(time) ? "" : DATE_FORMAT.format(time);
}

/** @param {Entry} entry */
async function open(entry) {
  status.textContent = "Opening…";
  try {
    await openEntry(entry);
    list.closest("dialog")?.close();
  } catch (error) {
    status.textContent = `The table of “${entry.name}” could not be sent. ${/** @type {Error} */ (error).message}`;
  }
}

/**
 * @param {string} id
 * @param {Entry} entry
 */
function edit(id, entry) {
  askForWords({ title: "Name and note", subject: id, words: entry }, async (words) => {
    await store.reword(id, entry, words);
    status.textContent = "";
    await refresh();
    focusOnRow(id);
  });
}

/**
 * @param {string} id
 * @param {Entry} entry
 */
async function remove(id, entry) {
  const isGone = await store.remove(id);
  if (isGone) deleted.set(id, entry);
  status.textContent = isGone ? `Deleted “${entry.name}”.` : "This browser's storage is blocked, so the page stays.";
  await refresh();
}

/**
 * @param {string} id
 * @param {Entry} entry
 */
async function undelete(id, entry) {
  await store.put(id, entry);
  deleted.delete(id);
  status.textContent = `“${entry.name}” is back.`;
  await refresh();
}
