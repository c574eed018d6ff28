// Starts the page once Dash has rendered its frame, and connects the modules.
import * as about from "./modules/about.js";
import * as board from "./modules/board.js";
import * as controls from "./modules/controls.js";
import * as exchange from "./modules/exchange.js";
import * as explanations from "./modules/explanations.js";
import * as folds from "./modules/folds.js";
import * as keptList from "./modules/keeping/list.js";
import { exportList } from "./modules/keeping/transfer.js";
import * as menus from "./modules/menus.js";
import * as movie from "./modules/publishing/movie.js";
import * as names from "./modules/names.js";
import * as page from "./modules/page.js";
import * as pins from "./modules/pins.js";
import * as player from "./modules/player.js";
import * as publishing from "./modules/publishing/figure_dialog.js";
import * as questions from "./modules/reports/questions.js";
import { saveReport } from "./modules/reports/report.js";
import * as sharing from "./modules/sharing.js";
import * as stage from "./modules/stage.js";
import * as state from "./modules/state.js";
import * as theme from "./modules/theme.js";
import * as turning from "./modules/turning.js";
import * as typesetting from "./modules/typesetting.js";
import * as uploads from "./modules/uploads.js";
import * as visits from "./modules/reports/visits.js";
import * as zoom from "./modules/zoom.js";

/** @import { Cause } from "./modules/state.js" */

const FRAME_POLL_MS = 10;
// Anything with one of these attributes is a button.
const BUTTONS = "[data-action], [data-set], [data-open], [data-page], [data-download]";

/**
 * What each value of `data-action` does, given all the data of its button.
 * @type {Record<string, (data: DOMStringMap) => unknown>}
 */
const ACTIONS = {
  share: sharing.share,
  keep: keptList.savePage,
  kept: () => keptList.showList(),
  "export-kept": exportList,
  upload: uploads.upload,
  "load-atoms": uploads.uploadAtoms,
  "load-table": uploads.uploadTable,
  relax: sharing.relax,
  "name-pin": pins.name,
  glossary: explanations.showGlossary,
  about: about.showAbout,
  theme: theme.toggle,
  figure: publishing.offer,
  movie: movie.offer,
  report: saveReport,
  present: () => state.change({ present: state.get("present") ? "" : "1" }),
  reset: () => state.open(state.page()),
};

/** @param {MouseEvent} event */
function onClick(event) {
  const opensNewTab = event.ctrlKey || event.metaKey;
  if (opensNewTab || !(event.target instanceof Element)) return;
  const button = event.target.closest(BUTTONS);
  if (!(button instanceof HTMLElement)) return;

  event.preventDefault();
  const data = button.dataset;
  if (data.action) ACTIONS[data.action](data);
  else if (data.set) state.change(JSON.parse(data.set));
  else if (data.open) state.open(data.open);
  else if (data.download) sharing.download(data.download);
  else state.goTo(data.page ?? "");
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  if (explanations.isNoteOpen()) {
    if (event.key === "Escape") explanations.closeNote();
    return;
  }
  const isPopUpOpen = document.querySelector("dialog") !== null || menus.isOpen();
  if (isPopUpOpen || event.altKey || event.ctrlKey || event.metaKey) return;
  if (event.key === "Escape" && state.get("focus")) state.change({ focus: "" });
  if (state.get("present") && state.get("lesson")) turning.turnPage(event);
}

/** @param {Cause} cause */
function onStateChange(cause) {
  if (cause === "sending") {
    exchange.report("working");
    return;
  }
  folds.noteChange(cause);
  visits.noteChange();
  if (cause === "look") {
    page.showLook();
    if (board.showsDeferred()) exchange.ask();
    return;
  }
  if (cause === "link") {
    names.recall();
    explanations.removeNote();
    zoom.forget();
    player.rewind();
  }
  exchange.ask({ arriving: cause === "link", isPreview: cause === "drag" });
}

/**
 * @param {string} key
 * @param {string} problem
 */
function onRefusal(key, problem) {
  controls.showRefusal(key, problem);
  exchange.report("ready");
}

function start() {
  stage.mount();
  page.mount((intent) => exchange.ask({ intent }));
  player.mount({ onVeil: page.showLook, onFrame: board.paintOverlay });
  board.mount();
  controls.mount();
  folds.mount();
  menus.mount();
  keptList.mount();
  turning.mount();
  questions.mount();
  explanations.mount();
  uploads.acceptDrops();
  theme.mount(page.showLook);

  state.subscribe(onStateChange, onRefusal);
  document.addEventListener("click", onClick, { capture: true });
  document.addEventListener("keydown", onKey, { capture: true }); // A slider must not get a key that turns the page.
  addEventListener("popstate", state.load);

  state.load();
  stage.arrange();
}

function startWhenRendered() {
  const hasFrame = document.querySelector("[data-action=present]") !== null;
  if (hasFrame) start();
  else setTimeout(startWhenRendered, FRAME_POLL_MS);
}

Object.assign(window, { mdapp: { state, board } }); // Tests use these, and so can the console.
typesetting.mount();
startWhenRendered();
