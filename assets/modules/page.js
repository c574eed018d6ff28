// Puts a reply on the screen.
import * as board from "./board.js";
import * as controls from "./controls.js";
import { byId, make, offerButton, refill, rich } from "./dom.js";
import * as player from "./player.js";
import * as stage from "./stage.js";
import * as state from "./state.js";
import { makeTable } from "./tables.js";
import * as verdict from "./verdict.js";

/** @import { Offer, Reply, Tabs, Verdict } from "./contract.js" */

const PINS = ["pin1", "pin2", "pin3"];
const STALE = "The plots still show the last valid values.";
/** The last reply without errors. @type {Reply | null} */
let last = null;
/** @type {(intent: string) => void} */
let ask = () => {};

export const downloads = () => last?.downloads ?? [];

/** @param {typeof ask} asker sends the state again, with an intent */
export function mount(asker) {
  ask = asker;
  verdict.mount();
  byId("toolbar").append(
    make("button", { id: "pin", hidden: true, title: "Keep this run to compare with", click: pin }, "Pin this run"),
  );
}

function pin() {
  const free = PINS.find((key) => !state.get(key));
  if (free) state.change({ [free]: last?.pin ?? "" });
  else showTrouble("Three runs are pinned, which is the limit. Unpin one first.");
}

/** @param {string[]} lines @param {Offer[]} repairs */
function showNotices(lines, repairs = []) {
  refill(byId("notices"), [lines, repairs], () =>
    lines.map((line, k) => make("p", {}, rich(line), " ", k === lines.length - 1 && repairs.map(offerButton))),
  );
}

/** @param {string} line */
export const showTrouble = (line) => showNotices([line]);

function showVerdict() {
  if (last) verdict.show(last, last.facts, player.isVeiled());
}

/** After a change that needs nothing from the server. */
export function showLook() {
  stage.arrange();
  showVerdict();
  board.draw();
}

/** @param {Partial<Verdict>} checked */
export function showChecked(checked) {
  last &&= { ...last, ...checked };
  showVerdict();
}

/** @param {Tabs | null} tabs */
function showTabs(tabs) {
  const hadFocus = byId("tabs").contains(document.activeElement);
  refill(byId("tabs"), tabs, ({ key, value, options, clears = [] }) =>
    Object.entries(options).map(([name, label]) =>
      make(
        "button",
        {
          "data-tab": name,
          "aria-pressed": String(name === value),
          click: () => state.change({ [key]: name }, ["focus", "views", ...clears]),
        },
        label,
      ),
    ),
  );
  if (hadFocus) /** @type {HTMLElement | null} */ (byId("tabs").querySelector("[aria-pressed=true]"))?.focus();
}

/** @param {Reply} reply */
function showProgress({ running, withheld }) {
  refill(
    byId("progress"),
    (running || withheld) && { isRunning: Boolean(running), note: running?.note },
    ({ isRunning, note }) =>
      isRunning
        ? [
            make("span", {}, note),
            make("progress", { max: 1, "aria-label": "Progress" }),
            make("button", { id: "cancel", click: () => ask("stop") }, "Cancel"),
          ]
        : make("button", { id: "run", class: "primary", click: () => ask("go") }, "Run"),
  );
  byId("progress").querySelector("progress")?.setAttribute("value", String(running?.progress));
}

/** @param {Reply} reply */
function showMessages(reply) {
  const unplaced = controls.show(reply).map(([key, problem]) => `${key}: ${problem}.`);
  // What a link left out stays in sight until the next change.
  const isPoll = last?.running && reply.number === last.number + 1;
  reply.notices = [...new Set([...(isPoll ? (last?.notices ?? []) : []), ...reply.notices])];
  const isStale = Object.keys(reply.errors).length > 0;
  document.querySelector("main")?.classList.toggle("stale", isStale);
  showNotices([...reply.notices, ...unplaced, ...(isStale && last ? [STALE] : [])], reply.repairs);
  showProgress(reply);
}

/** @param {boolean} isFinal */
const announcePaint = (isFinal) => document.dispatchEvent(new CustomEvent("mdapp:painted", { detail: { isFinal } }));

/** A reply that is no longer current may paint, but must not move the controls. @param {Reply} reply @param {boolean} isCurrent */
export function show(reply, isCurrent) {
  byId("summary").style.height = "";
  if (isCurrent) {
    stage.arrange();
    showMessages(reply);
  }
  if (Object.keys(reply.errors).length) return;
  showTabs(reply.tabs);
  byId("headline").setAttribute("aria-busy", String(Boolean(reply.running)));
  if (!reply.panels) {
    last = last?.panels
      ? { ...last, number: reply.number, running: reply.running, notices: reply.notices, downloads: [] }
      : reply;
    return reply.withheld ? showChecked({ headline: "Cancelled. The plots show what was there before." }) : undefined;
  }
  last = reply;
  refill(byId("details"), reply.table, (table) =>
    make("div", { tabindex: 0, role: "region", "aria-label": table.caption }, makeTable(table)),
  );
  byId("pin").hidden = !reply.pin;
  player.load(reply.playback, isCurrent && !reply.running);
  showVerdict();
  board.show(reply.panels, reply.arrangement);
  announcePaint(isCurrent && !reply.running);
}

/** During a drag: the new curves and numbers, and nothing that would move the page. @param {Reply} reply */
export function showPreview(reply) {
  if (!reply.panels || !last || Object.keys(reply.errors).length) return;
  const summary = byId("summary");
  summary.style.height ||= `${summary.offsetHeight}px`;
  verdict.show({ ...last, headline: reply.headline, mark: null }, reply.facts, false);
  board.sketch(reply.panels);
  announcePaint(false);
}
