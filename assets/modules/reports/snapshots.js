// A snapshot is a page as it stood at one moment, with all that a report needs of it.
import { byId, mainElement } from "../dom.js";
import { pageTitle } from "../names.js";
import * as page from "../page.js";
import * as player from "../player.js";
import { takeViews } from "../publishing/printing.js";
import { readSettings } from "./settings.js";
import * as state from "../state.js";
import * as storage from "../storage.js";
import * as verdict from "../verdict.js";

/** @import { Table } from "../contract.js" */

/**
 * @typedef {object} Snapshot
 * @property {number} time in milliseconds since 1970
 * @property {string} version mdapp's
 * @property {string} title
 * @property {string} page
 * @property {string} link
 * @property {string} figure the views as JSON, or nothing
 * @property {string} headline
 * @property {string} check what the check by a finer step found
 * @property {string[]} warnings
 * @property {string[]} caveats each says why this is not the finished result of the settings
 * @property {boolean} isVeiled
 * @property {Table[]} tables
 * @property {string[][]} settings as settings.js reads them
 */

const COLLECTION = "snapshots";
const MOST_KEPT = 300;
const LONGEST_FIGURE = 4e6; // in characters
const CAVEATS = {
  veiled: "The result was still hidden, waiting for Play, so its curves, verdict and numbers are left out.",
  running: "Unfinished: the computation was still running. This is what it had reached.",
  cancelled: "Unfinished: the computation was cancelled or had not been started. This is what was there.",
  wrong: "Out of date: a setting was wrong, so any figure and numbers here belong to other values.",
  awaited:
    "Out of date: the result of these settings had not arrived, so the figure and numbers may be of earlier ones.",
};
const FIGURE_LEFT_OUT = "The figure was too large to keep. The link shows it.";

/**
 * The snapshots that the storage has refused.
 * @type {Map<string, Snapshot>}
 */
const unstored = new Map();
/** @type {storage.Outcome} */
let lastStoring = "kept";

/**
 * Returns the snapshot of what is on the screen. It makes no request.
 * @returns {Snapshot}
 */
export function take() {
  const isVeiled = player.isVeiled();
  const { headline, mark, cautions, facts } = verdict.shown();
  const notices = [...byId("notices").querySelectorAll("p")].map(textWithoutButtons);
  const shownTables = isVeiled ? [] : [facts, page.table()];
  const views = takeViews();
  return {
    time: Date.now(),
    version: byId("shell").dataset.version ?? "",
    title: pageTitle(),
    page: state.page(),
    link: state.link(),
    figure: views ? JSON.stringify(views) : "",
    headline: isVeiled ? "" : headline,
    check: mark && mark.state !== "pending" ? `${mark.label}. ${mark.detail}` : "",
    warnings: [...notices, ...cautions.map(({ text }) => text)].filter(Boolean),
    caveats: caveats(isVeiled),
    isVeiled,
    tables: shownTables.filter((table) => table !== null),
    settings: readSettings(),
  };
}

/** @param {Element} notice */
function textWithoutButtons(notice) {
  const parts = [...notice.childNodes].filter((node) => !(node instanceof HTMLButtonElement));
  return parts
    .map((node) => (node instanceof Element && node.querySelector("sub") ? "p_E" : node.textContent))
    .join("");
}

/** @param {boolean} isVeiled */
function caveats(isVeiled) {
  const { status } = document.body.dataset;
  const progress = page.progress();
  const found = isVeiled ? [CAVEATS.veiled] : [];
  if (mainElement().classList.contains("stale")) found.push(CAVEATS.wrong);
  else if (progress !== "finished") found.push(CAVEATS[progress]);
  else if (status !== "ready") found.push(CAVEATS.awaited);
  else if (!page.isCurrent()) found.push(CAVEATS.cancelled);
  return found;
}

/**
 * @param {Snapshot} snapshot
 * @returns {Snapshot}
 */
export function withoutFigure(snapshot) {
  if (!snapshot.figure) return snapshot;
  return { ...snapshot, figure: "", warnings: [...snapshot.warnings, FIGURE_LEFT_OUT] };
}

/**
 * @param {string} key
 * @param {Snapshot} snapshot
 */
export async function keep(key, snapshot) {
  const kept = snapshot.figure.length > LONGEST_FIGURE ? withoutFigure(snapshot) : snapshot;
  lastStoring = await storage.put(COLLECTION, key, kept, { most: MOST_KEPT });
  if (lastStoring === "kept") unstored.delete(key);
  else unstored.set(key, snapshot);
}

/** Returns whether the browser has stored the latest snapshot, or else why not. */
export function outcome() {
  return lastStoring;
}

/**
 * @param {string} key
 * @returns {Promise<Snapshot | undefined>}
 */
export async function get(key) {
  return unstored.get(key) ?? storage.get(COLLECTION, key);
}

/** @returns {Promise<Map<string, Snapshot>>} */
export async function all() {
  return new Map([...((await storage.all(COLLECTION)) ?? []), ...unstored]);
}

export async function clear() {
  const keys = [...(await all()).keys()];
  unstored.clear();
  await Promise.all(keys.map((key) => storage.remove(COLLECTION, key)));
}

/** Returns whether a value from a file has the form of a snapshot. @param {any} value */
export function isSnapshot(value) {
  const texts = ["version", "title", "page", "link", "figure", "headline", "check"].map((name) => value?.[name]);
  if (!areTexts(texts) || !Number.isFinite(value.time) || !isWebAddress(value.link)) return false;
  if (!areTexts(value.warnings) || !areTexts(value.caveats) || !areRows(value.settings)) return false;
  return Array.isArray(value.tables) && value.tables.every(isTable);
}

/** @param {string} link */
function isWebAddress(link) {
  try {
    return ["http:", "https:"].includes(new URL(link).protocol);
  } catch {
    return false;
  }
}

/** @param {any} value */
function isTable(value) {
  return typeof value?.caption === "string" && areTexts(value.headers) && areRows(value.rows);
}

/** @param {unknown} value */
function areRows(value) {
  return Array.isArray(value) && value.every(areTexts);
}

/** @param {unknown} value */
function areTexts(value) {
  return Array.isArray(value) && value.every((each) => typeof each === "string");
}
