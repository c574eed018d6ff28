// The part of a report that shows one snapshot: its verdict, figure, numbers, settings, link and scenario.
import { make, rich } from "../dom.js";
import { fileName } from "../names.js";
import { svgOf } from "../publishing/printing.js";
import { dataAddressOf } from "./prose.js";
import { answerTo } from "../publishing/record.js";
import { fetchWithTables, referencesIn } from "../references.js";
import { FIGURE_WIDTH_CM } from "./report_style.js";
import { tabId } from "../server.js";
import { makeTable } from "../tables.js";

/** @import { Table } from "../contract.js" */
/** @import { Snapshot } from "./snapshots.js" */

/** @typedef {{ parts: HTMLElement[], record: string, failure: string }} Shown */

const LONGEST_PRINTED_LINK = 400; // in characters
const MOST_ROWS_ON_ONE_PAGE = 15;
const MOST_VIEWS_ON_ONE_PAGE = 6;
const LONE_VIEW_WIDTH_CM = 12;
const LONGEST_NUMBER = 30; // in characters; a longer cell is a sentence
const NO_LINK = "The table of curves is too large for a link. The scenario file holds it, with all settings.";

/** @param {number} time in milliseconds since 1970 */
export function dateText(time) {
  return new Date(time).toLocaleString("en-GB", { dateStyle: "long", timeStyle: "short" });
}

/**
 * Returns the elements for a snapshot, its record if it has one, and why its figure is missing if it is.
 * @param {Snapshot} snapshot
 * @param {string} caption a report of a single page needs none, and has room to explain the settings
 * @returns {Promise<Shown>}
 */
export async function showSnapshot(snapshot, caption) {
  const { pictures, failure } = await picturesOf(snapshot);
  const { record, source } = await sourceOf(snapshot);
  const figure = make(
    "figure",
    {},
    caption && make("figcaption", {}, `${caption}: ${snapshot.title}, ${dateText(snapshot.time)}`),
    snapshot.caveats.map(warningLine),
    snapshot.headline && make("p", { class: "headline" }, rich(snapshot.headline)),
    pictures[0],
  );
  const parts = [figure, ...pictures.slice(1).map((picture) => make("figure", {}, picture))];
  parts.push(...snapshot.warnings.map(warningLine));
  if (snapshot.check) parts.push(make("p", { class: "small" }, rich(snapshot.check)));
  parts.push(...snapshot.tables.map(printedTable), settingsList(snapshot.settings, !caption), source);
  return { parts, record, failure };
}

/** @param {string} text */
function warningLine(text) {
  return make("p", { class: "warning" }, rich(text));
}

/**
 * Returns as many pictures as the views need pages. Each is an image of its own, so its ids meet no others.
 * @param {Snapshot} snapshot
 */
async function picturesOf({ figure, title }) {
  const pictures = [];
  try {
    const taken = figure ? JSON.parse(figure) : { panels: [] };
    for (let first = 0; first < taken.panels.length; first += MOST_VIEWS_ON_ONE_PAGE) {
      const panels = taken.panels.slice(first, first + MOST_VIEWS_ON_ONE_PAGE);
      const widthCm = panels.length > 1 ? FIGURE_WIDTH_CM : LONE_VIEW_WIDTH_CM;
      const svg = await svgOf({ ...taken, panels, footnote: "" }, { widthCm }); // The caveats say what it would.
      const src = await dataAddressOf(new Blob([svg], { type: "image/svg+xml" }));
      const titles = panels.map((/** @type {{ title: string }} */ panel) => panel.title);
      pictures.push(make("img", { src, alt: `${title}: ${titles.join("; ")}` }));
    }
    return { pictures, failure: "" };
  } catch (error) {
    const failure = /** @type {Error} */ (error).message;
    return { pictures: [warningLine(`The figure could not be drawn. ${failure}`)], failure };
  }
}

/** @param {Table} table */
function printedTable(table) {
  const element = make("div", { class: "numbers" }, makeTable({ ...table, links: null, explanations: {} }, "light"));
  const hasSentences = table.rows.some((row) => row.slice(1).some((cell) => cell.length > LONGEST_NUMBER));
  if (hasSentences) element.classList.add("sentences");
  else if (table.rows.length <= MOST_ROWS_ON_ONE_PAGE) element.classList.add("short");
  return element;
}

/**
 * @param {string[][]} settings
 * @param {boolean} isExplained whether each has its help line, which also names its unit
 */
function settingsList(settings, isExplained) {
  const entries = settings.map(([label = "", value = "", help = "", error = ""]) =>
    make(
      "div",
      { class: value.includes("\n") ? "lines" : null },
      make("dt", {}, rich(label), ": "),
      make("dd", {}, rich(value)),
      isExplained && help ? make("dd", { class: "help" }, rich(help)) : null,
      error && make("dd", { class: "help warning" }, rich(error)),
    ),
  );
  const heading = entries.length > 0 ? make("h3", {}, "Settings") : null;
  return make("div", { class: "settings short" }, heading, make("dl", {}, entries));
}

/**
 * Returns the lines with the link, the scenario file and the version. A page with a wrong value has no scenario.
 * @param {Snapshot} snapshot
 */
async function sourceOf({ link, page, title, version }) {
  const address = new URL(link);
  address.searchParams.delete("present");
  const wholeLink = await withTables(address);
  const lines = [wholeLink ? make("p", {}, "Link: ", linkTo(wholeLink)) : make("p", {}, NO_LINK)];

  let record = "";
  try {
    record = await (await ask("files/record.json", address, { page })).text();
    const href = await dataAddressOf(new Blob([record], { type: "application/json" }));
    const file = make("a", { href, download: fileName("scenario.json", title) }, "Scenario file");
    lines.push(make("p", {}, file, `, for mdapp's Files menu. Computed with mdapp ${version}.`));
  } catch (error) {
    lines.push(
      make("p", {}, `Computed with mdapp ${version}. No scenario file: ${/** @type {Error} */ (error).message}`),
    );
  }
  return { record, source: make("div", { class: "source small" }, lines) };
}

/** @param {string} link */
function linkTo(link) {
  const isLong = link.length > LONGEST_PRINTED_LINK;
  return make("a", { href: link }, isLong ? `${link.slice(0, LONGEST_PRINTED_LINK)}… (shortened in print)` : link);
}

/**
 * Returns a link that holds the tables which an address only refers to, or null if they do not fit.
 * @param {URL} address
 */
async function withTables(address) {
  if (referencesIn(Object.fromEntries(address.searchParams)).length === 0) return address.href;
  const response = await ask("files/link", address).catch(() => null);
  const query = (await response?.json())?.query;
  return query ? `${address.origin}${address.pathname}?${query}` : null;
}

/**
 * Asks a route about the state in an address.
 * @param {string} route
 * @param {URL} address
 * @param {Record<string, string>} extra
 */
function ask(route, address, extra = {}) {
  const query = new URLSearchParams({ ...Object.fromEntries(address.searchParams), ...extra, browser_tab: tabId });
  return answerTo(() => fetchWithTables(`${route}?${query}`));
}
