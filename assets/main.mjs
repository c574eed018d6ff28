// Starts the page once Dash has rendered its frame, and connects the modules.
import * as board from "./modules/board.js";
import * as controls from "./modules/controls.js";
import * as exchange from "./modules/exchange.js";
import { showGlossary } from "./modules/explanations.js";
import * as page from "./modules/page.js";
import * as player from "./modules/player.js";
import * as sharing from "./modules/sharing.js";
import * as stage from "./modules/stage.js";
import * as state from "./modules/state.js";
import * as theme from "./modules/theme.js";
import * as typesetting from "./modules/typesetting.js";

/** @type {Record<string, (data: DOMStringMap) => unknown>} */
const ACTIONS = {
  share: sharing.share,
  upload: sharing.upload,
  glossary: showGlossary,
  theme: theme.toggle,
  figure: ({ format }) => sharing.saveFigure(format ?? "svg"),
  present: () => state.change({ present: state.get("present") ? "" : "1" }),
  reset: () => state.open(state.current().page),
};

/** Anything with one of these attributes is a button. @param {MouseEvent} event */
function clicked(event) {
  const target =
    event.target instanceof Element &&
    event.target.closest("[data-action], [data-set], [data-open], [data-page], [data-download]");
  if (!(target instanceof HTMLElement) || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  const { action, set, open, download } = target.dataset;
  if (action) ACTIONS[action](target.dataset);
  else if (set) state.change(JSON.parse(set));
  else if (open) state.open(open);
  else if (download) sharing.download(download);
  else state.goTo(target.dataset.page ?? "");
}

/** @type {Record<string, string>} */
const WAYS = { ArrowLeft: "back", PageUp: "back", ArrowRight: "next", PageDown: "next" }; // a clicker sends the page keys

/** @param {KeyboardEvent} event */
function pressed(event) {
  if (document.querySelector("dialog, [role=menu], :popover-open") || event.altKey || event.ctrlKey || event.metaKey)
    return;
  if (event.key === "Escape" && state.get("focus")) state.change({ focus: "" });
  const usesArrows =
    document.activeElement?.matches("input, select, textarea, [role=slider]") && event.key.startsWith("Arrow");
  const way = document.querySelector(`[data-way="${WAYS[event.key]}"]`);
  if (way instanceof HTMLElement && state.get("present") && !usesArrows) {
    event.preventDefault();
    way.click();
  }
}

function start() {
  if (!document.querySelector("[data-action=present]")) return void setTimeout(start, 10);
  stage.mount();
  page.mount((intent) => exchange.ask({ intent }));
  player.mount(page.showLook, board.paintOverlay);
  board.mount();
  controls.mount();
  theme.mount(page.showLook);
  state.subscribe((cause) => {
    if (cause === "link") {
      document.querySelector(":popover-open")?.remove();
      board.forgetZoom();
      player.rewind();
    }
    if (cause === "look") page.showLook();
    else exchange.ask({ arriving: cause === "link", isPreview: cause === "drag" });
  });
  document.addEventListener("click", clicked, true);
  document.addEventListener("keydown", pressed);
  addEventListener("popstate", state.load);
  state.load();
  stage.arrange();
}

Object.assign(window, { mdapp: { state, board } }); // for tests, and for the console
typesetting.mount();
start();
