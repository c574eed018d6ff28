// The page's state, kept in the URL so that reload, back and sharing work.
// Each state has one entry in the history, which also keeps what a link has no room for.
import { afterLesson, edited, isBare, linked, onPage, switched } from "./aside.js";
import { url } from "./dom.js";
import * as drafts from "./draft.js";
import { EMPTIED, LOOK_KEYS, changed, followed, isAmong, sent } from "./links.js";
import { isTooLong, referenceTo } from "./references.js";

/** @import { Switch, Work } from "./aside.js" */
/** @import { Draft } from "./draft.js" */
/** @import { Values } from "./links.js" */

/**
 * Why the state has changed: a link was followed, a value was set, a slider is on its way, or only the look is new.
 * With "sending" it is about to change, once the server has a long table.
 * @typedef {"link" | "change" | "drag" | "look" | "sending"} Cause
 */

const FORMAT_VERSION = "1";
const SETTLE_MS = 400; // Browsers limit how often the history may be written.

/** @type {Work} */
let work = { page: "", values: {}, shelves: [], isOpening: true };
/**
 * The latest values in which the server found no fault.
 * @type {Values | null}
 */
let lastValid = null;
/** @type {Draft | null} */
let draft = null;
/**
 * The long table that is on its way to the server, unless the user has gone elsewhere since.
 * @type {Draft | null}
 */
let awaitedDraft = null;
let awaitsOpening = false; // A bare link gets its entry once the server has said what it opens on.
let mayAmend = false; // The latest change made an entry, which a drag may go on changing.
/**
 * The timer that will amend the history's entry, while there is something to amend.
 * @type {number | null}
 */
let pendingWrite = null;
/** @type {(cause: Cause) => void} */
let notify = () => {};
/** @type {(key: string, problem: string) => void} */
let refuse = () => {};

/**
 * Sets the one listener, which hears of every change, and the one that hears of a draft that cannot be confirmed.
 * @param {typeof notify} listener
 * @param {typeof refuse} onRefusal
 */
export function subscribe(listener, onRefusal) {
  notify = listener;
  refuse = onRefusal;
}

/** Returns the page's path within the app. The explorer's is empty. */
export function page() {
  return work.page;
}

/** Returns the name that the page was saved under, if it has not changed since, and else an empty text. */
export function savedName() {
  return work.name ?? "";
}

/**
 * Takes note of the name that the page has been saved under.
 * @param {string} name
 */
export function markSaved(name) {
  work = { ...work, name };
  if (!awaitsOpening) write("replaceState");
}

/** Returns the page and its values with any emptied boxes, and a long table that the server has yet to take. */
export function inHand() {
  if (draft && !isTooLong(draft)) confirmDraft();
  return { page: work.page, values: work.values, draft };
}

/**
 * @param {string} key
 * @returns {string | undefined}
 */
export function get(key) {
  return isEmptied(key) ? undefined : work.values[key];
}

/** @param {string} key */
export function isEmptied(key) {
  return work.values[key] === EMPTIED;
}

/**
 * Returns the items of a value that is a list with commas.
 * @param {string} key
 */
export function list(key) {
  return get(key)?.split(",") ?? [];
}

/** Returns the page, the state, and the last valid text of each key that has changed since, as a request holds them. */
export function current() {
  const state = sent(work.values);
  /** @type {Values} */
  const before = {};
  for (const [key, text] of Object.entries(state)) {
    if (lastValid && lastValid[key] !== text) before[key] = lastValid[key] ?? "";
  }
  return { page: work.page, state, before };
}

/** Takes note that the server found no fault in the state. */
export function markValid() {
  lastValid = sent(work.values);
}

/**
 * Returns the state as a query string.
 * @param {Values} extra further keys
 */
export function query(extra = {}) {
  return new URLSearchParams({ v: FORMAT_VERSION, ...sent(work.values), ...extra }).toString();
}

/** Returns the whole address of the page as it is now. */
export function link() {
  return `${location.origin}${url(work.page)}?${query()}`;
}

/**
 * Changes some keys. `changed` in links.js explains `changes` and `clears`.
 * A change that `amends` the one before, as in a drag, shares its entry in the history.
 * @param {Record<string, string | number>} changes
 * @param {{ clears?: string[], isDragging?: boolean, amends?: boolean }} options
 */
export function change(changes, { clears = [], isDragging = false, amends = false } = {}) {
  if (draft && draft.key in changes) draft = null;
  const next = edited(work, changes, clears);
  if (afterLesson(next)) {
    travel(next);
    return;
  }
  if (amends && mayAmend) amend(next);
  else advance(next);

  const isOnlyLook = Object.keys(changes).every((key) => LOOK_KEYS.includes(key));
  if (isOnlyLook) notify("look");
  else if (isDragging) notify("drag");
  else notify("change");
}

/**
 * Changes a choice. What that makes obsolete comes back with the option that is left.
 * @param {Switch} choice
 */
export function switchTo(choice) {
  if (choice.from === choice.to) return;
  if (awaitedDraft && isAmong(awaitedDraft.key, choice.clears)) awaitedDraft = null;
  if (draft && isTooLong(draft) && isAmong(draft.key, choice.clears)) draft = null;
  advance(switched(work, choice));
  notify("change");
}

/**
 * Keeps what is being typed until it is confirmed. A reload or a return to this entry confirms it too.
 * @param {Draft | null} typed
 */
export function keepDraft(typed) {
  draft = typed;
  drafts.store(draft);
}

/** @param {string} key */
export function hasDraft(key) {
  return draft?.key === key;
}

export function confirmDraft() {
  if (!draft) return;
  if (isTooLong(draft)) confirmAsReference(draft);
  else change({ [draft.key]: draft.text }, { clears: draft.clears });
}

/**
 * Confirms a long table once the server has it. Until then, and if the server refuses it, it stays a draft.
 * @param {Draft} typed
 */
async function confirmAsReference(typed) {
  awaitedDraft = typed;
  notify("sending");
  try {
    const reference = await referenceTo(typed.text);
    const isTypedOver = draft !== typed && hasDraft(typed.key);
    if (typed !== awaitedDraft) return;
    awaitedDraft = null;
    if (isTypedOver) notify("change");
    else change({ [typed.key]: reference }, { clears: typed.clears });
  } catch (error) {
    refuse(typed.key, /** @type {Error} */ (error).message);
  }
}

/**
 * Takes the state of a link as the server mended it, in place of the link's entry in the history.
 * With a version it gets no opening again, whichever keys are removed later.
 * @param {string} path
 * @param {Values} mended
 */
export function adopt(path, mended) {
  const emptied = Object.entries(work.values).filter(([key]) => isEmptied(key));
  work = { ...work, page: path, values: { v: FORMAT_VERSION, ...Object.fromEntries(emptied), ...mended } };
  if (awaitsOpening) addEntry();
  else write("replaceState");
}

/** Takes the state from the URL and its entry: at the start, and after Back or Forward. */
export function load() {
  cancelWrite();
  const { page, values } = destination(location.href, {});
  work = history.state?.work ?? { page, values, shelves: [], isOpening: isBare(values) && !values.lesson };
  lastValid = history.state?.lastValid ?? null;
  awaitsOpening = false;
  mayAmend = false;
  draft = null;
  awaitedDraft = null;

  const typed = drafts.recalled();
  if (typed && isTooLong(typed)) confirmAsReference(typed);
  else if (typed) advance(edited(work, { [typed.key]: typed.text }, typed.clears));
  notify("link");
}

/**
 * Goes to a link within the app.
 * @param {string} target
 */
export function open(target) {
  const { page, values } = destination(target, work.values);
  flush();
  lastValid = null;
  travel(linked(work, page, values));
}

/**
 * Goes to a saved page. Unlike a link it leaves an open lesson, and only presenting goes on.
 * @param {string} path an unknown one stands for the explorer
 * @param {Values} saved
 * @param {string} name
 */
export function openSaved(path, saved, name) {
  const values = changed({ present: work.values.present ?? "" }, saved);
  const next = linked(work, headerLink(path) ? path : "", values);
  const shelves = next.shelves.filter(({ key }) => key !== "lesson" || values.lesson);
  flush();
  lastValid = null;
  travel({ ...next, shelves, name });
}

/**
 * Goes to another page with the same scenario, unless that is only this page's opening.
 * @param {string} path
 */
export function goTo(path) {
  if (path === work.page) return;
  // The paper's model would not suit a page that has one of its own.
  const takesScenario = Boolean(work.values.model) || !usualModel(path);
  const next = onPage(work, path, { takesScenario });
  if (next.values.lesson) next.values = withModel(path, next.values); // A bare page would get the lesson's scene.
  travel(next);
}

/** @param {Work} arriving */
function travel(arriving) {
  const next = afterLesson(arriving) ?? arriving;
  draft = null;
  awaitedDraft = null;
  if (isBare(next.values)) {
    flush();
    work = next;
    awaitsOpening = true;
  } else {
    advance(next);
  }
  notify("link");
}

// The history.

/**
 * Moves on to a state with an entry of its own.
 * @param {Work} next
 */
function advance(next) {
  flush();
  work = next;
  addEntry();
}

function addEntry() {
  const isNew = sorted(link()) !== sorted(location.href);
  if (!draft) drafts.store(null); // One that was confirmed or left behind must not come back.
  write(isNew ? "pushState" : "replaceState");
  awaitsOpening = false;
  mayAmend = isNew;
}

/**
 * Moves on to a state that takes the place of the current one.
 * @param {Work} next
 */
function amend(next) {
  work = next;
  cancelWrite();
  pendingWrite = setTimeout(flush, SETTLE_MS);
}

/** Puts any change that is waiting into the URL now. */
export function flush() {
  if (pendingWrite !== null) write("replaceState");
}

/** @param {"pushState" | "replaceState"} how */
function write(how) {
  cancelWrite();
  history[how]({ work, lastValid }, "", link());
  if (draft) drafts.store(draft);
}

function cancelWrite() {
  if (pendingWrite !== null) clearTimeout(pendingWrite);
  pendingWrite = null;
}

/**
 * Returns an address with its keys in order, so that equal states have equal texts.
 * @param {string} address
 */
function sorted(address) {
  const parsed = new URL(address);
  parsed.searchParams.sort();
  return parsed.href;
}

// Links.

/**
 * Returns the page and the state that a link leads to.
 * @param {string} target a link; an unknown page stands for the explorer
 * @param {Values} before the state so far, of which a little is carried over
 */
function destination(target, before) {
  const base = url("");
  const address = new URL(target, location.origin + base);
  // A link may encode the prefix in another way, so its segments are counted and not its characters.
  const baseDepth = base.split("/").length - 1;
  const path = address.pathname.split("/").slice(baseDepth).join("/").replace(/\/$/, "");
  const page = headerLink(path) ? path : "";
  const values = followed(before, address.searchParams);

  const getsScene = address.searchParams.has("lesson") || isBare(values);
  return { page, values: getsScene ? values : withModel(page, values) };
}

/**
 * Returns the state with its model named, if the page has one of its own. Other pages then show the same.
 * @param {string} path
 * @param {Values} values
 */
function withModel(path, values) {
  const model = usualModel(path);
  return model ? { model, ...values } : values;
}

/** @param {string} path */
function headerLink(path) {
  return document.querySelector(`[data-page="${CSS.escape(path)}"]`);
}

/**
 * Returns the model that a page shows where a link names none, if it has one of its own.
 * @param {string} path
 */
function usualModel(path) {
  return headerLink(path)?.getAttribute("data-model");
}
