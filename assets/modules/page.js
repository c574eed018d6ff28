// Puts a reply on the screen.
import * as board from "./board.js";
import * as controls from "./controls.js";
import { byId, focusOn, focusedIn, mainElement, make, offerButton, refill, rich } from "./dom.js";
import * as names from "./names.js";
import * as pins from "./pins.js";
import * as player from "./player.js";
import { referencesIn, storageWarning } from "./references.js";
import * as stage from "./stage.js";
import * as state from "./state.js";
import { makeTable } from "./tables.js";
import * as verdict from "./verdict.js";

/** @import { Cost, Offer, Reply, Table, Tabs, Verdict } from "./contract.js" */

const STALE = "Until the value is mended, the plots show the nearest valid values.";
/** @type {Cost} */
const PLAIN_RUN = { note: "", label: "Run", intent: "go" };
const CANCELLED = "Cancelled. The plots show what was there before.";

/**
 * The last reply without errors.
 * @type {Reply | null}
 */
let last = null;
/**
 * How far the work behind the plots on the screen has come.
 * @type {"running" | "cancelled" | "finished"}
 */
let shownProgress = "finished";
let arePlotsKept = false;
/**
 * Sends the state again, with an intent.
 * @type {(intent: string) => void}
 */
let ask = () => {};

/** @param {typeof ask} askWithIntent */
export function mount(askWithIntent) {
  ask = askWithIntent;
  verdict.mount();
  pins.mount(showTrouble);
}

/** Returns the names of the files that the page can give now. */
export function downloads() {
  return last?.downloads ?? [];
}

/** Returns the large table on the screen, if there is one. */
export function table() {
  return last?.table ?? null;
}

/** Returns whether the plots on the screen came with the latest reply. */
export function isCurrent() {
  return !arePlotsKept;
}

/** Returns how far the work behind the plots on the screen has come. */
export function progress() {
  return shownProgress;
}

/** @param {Reply} reply */
function progressOf({ running, withheld }) {
  if (running) return "running";
  return withheld ? "cancelled" : "finished";
}

/**
 * Shows a whole reply. One that is no longer current may paint, but must not move the controls.
 * @param {Reply} reply
 * @param {{ isCurrent: boolean }} options
 */
export function show(reply, { isCurrent }) {
  byId("summary").style.height = ""; // A drag may have fixed it.
  if (isCurrent) {
    if (reply.name) names.adopt(reply.name);
    stage.arrange(Object.keys(reply.errors));
    showMessages(reply);
    showProgress(reply);
  }
  if (hasErrors(reply) && !reply.panels) return; // A link with a wrong value comes with a stand-in's plots.
  showTabs(reply.tabs);
  byId("headline").setAttribute("aria-busy", String(Boolean(reply.running)));
  if (!reply.panels || wouldFlash(reply)) {
    keepPlots(reply);
    return;
  }

  const isFinal = isCurrent && !reply.running;
  const isAwaited = isFinal && !last?.running; // A result that has grown on the screen needs no haste.
  last = reply;
  shownProgress = progressOf(reply);
  arePlotsKept = false;
  refill(byId("details"), reply.table, scrollableTable);
  pins.offer(reply.pin, reply.page);
  player.load(reply.playback, { isFinal });
  showVerdict();
  board.show(reply.panels, reply.arrangement, { isAwaited });
  announcePaint({ isFinal });
}

/**
 * Returns whether a reply has only the start of a molecule, which would stand for a moment between its plots.
 * @param {Reply} reply
 */
function wouldFlash({ panels, playback, running, tabs }) {
  const start = panels?.[0]?.atoms;
  if (!start || playback || !running || !last?.playback) return false;
  return tabs?.value !== "main" || last.panels?.[0]?.atoms?.labels.join() === start.labels.join();
}

/**
 * Takes note of a reply that has nothing to draw yet, and leaves the plots and their verdict as they are.
 * @param {Reply} reply
 */
function keepPlots(reply) {
  arePlotsKept = true;
  if (last?.panels) {
    const { number, running, notices } = reply;
    last = { ...last, number, running, notices };
  } else {
    last = reply;
  }
  if (reply.withheld) amendVerdict({ headline: CANCELLED });
}

/**
 * Shows a reply during a drag: the new curves and numbers, and nothing that would move the page.
 * @param {Reply} reply
 */
export function showPreview(reply) {
  if (!reply.panels || !last || hasErrors(reply)) return;
  const summary = byId("summary");
  if (!summary.style.height) summary.style.height = `${summary.offsetHeight}px`;
  verdict.show({ ...last, headline: reply.headline, mark: null }, reply.facts);
  board.sketch(reply.panels);
  announcePaint({ isFinal: false });
}

/** Shows a change that needs nothing from the server. */
export function showLook() {
  names.showTitle();
  stage.arrange();
  showVerdict();
  board.draw();
}

/**
 * Replaces parts of the verdict on the screen.
 * @param {Partial<Verdict>} parts
 */
export function amendVerdict(parts) {
  if (last) last = { ...last, ...parts };
  showVerdict();
}

/**
 * Shows one line in place of all notices.
 * @param {string} line
 */
export function showTrouble(line) {
  showNotices([line], []);
}

/** @param {Reply} reply */
function hasErrors(reply) {
  return Object.keys(reply.errors).length > 0;
}

/** @param {{ isFinal: boolean }} detail */
function announcePaint(detail) {
  document.dispatchEvent(new CustomEvent("mdapp:painted", { detail }));
}

function showVerdict() {
  if (!last) return;
  if (player.isVeiled()) verdict.showVeiled();
  else verdict.show(last, last.facts);
}

/** @param {Table} table */
function scrollableTable(table) {
  return make("div", { tabindex: 0, role: "region", "aria-label": table.caption }, makeTable(table));
}

/**
 * Shows the controls with their errors, and the notices.
 * @param {Reply} reply
 */
function showMessages(reply) {
  const unplacedErrors = controls.show(reply);
  // What a link left out stays in sight until the next change, so a poll keeps the notices of the reply before it.
  const isPoll = last?.running && reply.number === last.number + 1;
  const earlier = last && isPoll ? last.notices : [];
  reply.notices = [...new Set([...earlier, ...reply.notices])];

  const lines = [...reply.notices];
  for (const [key, problem] of unplacedErrors) lines.push(`${key}: ${problem}.`);
  const warning = referencesIn(state.current().state).length > 0 && storageWarning();
  if (warning) lines.unshift(warning);
  const hasPlots = reply.panels ? reply.panels.length > 0 : Boolean(last?.panels?.length);
  if (hasErrors(reply) && hasPlots) lines.push(STALE);
  mainElement().classList.toggle("stale", hasErrors(reply));
  showNotices(lines, reply.repairs);
}

/**
 * @param {string[]} lines
 * @param {Offer[]} repairs their buttons follow the last line
 */
function showNotices(lines, repairs) {
  refill(byId("notices"), [lines, repairs], () => {
    const paragraphs = lines.map((line) => make("p", {}, rich(line), " "));
    paragraphs.at(-1)?.append(...repairs.map(offerButton));
    return paragraphs;
  });
}

/** @param {Tabs | null} tabs */
function showTabs(tabs) {
  const row = byId("tabs");
  const hadFocus = focusedIn(row) !== null;
  refill(row, tabs, tabButtons);
  if (hadFocus) focusOn(row, "[aria-pressed=true]");
}

/** @param {Tabs} tabs */
function tabButtons({ key, value, options, clears = [] }) {
  return Object.entries(options).map(([name, label]) => {
    const click = () => state.switchTo({ key, from: value, to: name, clears: ["focus", "views", ...clears] });
    return make("button", { "data-tab": name, "aria-pressed": String(name === value), click }, label);
  });
}

/**
 * Shows how far a computation has come, or else the button that starts one that is withheld.
 * @param {Reply} reply
 */
function showProgress({ running, withheld, cost }) {
  const place = byId("progress");
  if (!running) {
    refill(place, cost ?? (withheld ? PLAIN_RUN : null), startButton);
    return;
  }
  refill(place, { note: running.note }, ({ note }) => [
    make("span", {}, note),
    make("progress", { max: 1, "aria-label": "Progress" }),
    make("button", { id: "cancel", click: () => ask("stop") }, "Cancel"),
  ]);
  place.querySelector("progress")?.setAttribute("value", String(running.progress));
}

/** @param {Cost} cost */
function startButton({ note, label, intent }) {
  const look = intent === "go" ? { id: "run", class: "primary" } : { id: "run-more" };
  return [note ? make("span", {}, note) : null, make("button", { ...look, click: () => ask(intent) }, label)];
}
