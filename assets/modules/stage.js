// Shares the window out: the plots get their room first, and the controls fold away.
import { byId, mainElement, make } from "./dom.js";
import * as state from "./state.js";

/** @import { Size } from "./types.js" */

// Below either of these, the table of numbers and long warnings give way.
const ROOMY_WIDTH_REMS = 52;
const ROOMY_HEIGHT_REMS = 34;

export const USUAL_LEAST_PLOT = { width: 200, height: 110 };

// This is a phone, held either way, or a tablet. stage.css has the same query.
const smallScreen = matchMedia("(max-width: 900px), (max-height: 500px)");
const dockRule = make("style");
let controlsBeforeUnfolding = "";
let shownStep = "";
/**
 * The keys of the controls that have had an error in this step. They stay docked, so that none vanishes as it is mended.
 * @type {Set<string>}
 */
const faultyKeys = new Set();
/**
 * The folds that were opened for a docked control.
 * @type {WeakSet<HTMLDetailsElement>}
 */
const openedFolds = new WeakSet();

/** Makes the empty parts of the page, which other modules fill. */
export function mount() {
  document.head.append(dockRule);
  const toolbar = make(
    "div",
    { id: "toolbar" },
    make("button", { id: "fold", "aria-controls": "controls", click: toggleControls }, "Controls"),
    make("div", { id: "tabs", role: "group", "aria-label": "Sets of views" }),
    make("div", { id: "chips", role: "group", "aria-label": "Views" }),
    make("div", { id: "progress" }),
    make("button", { id: "reset-zoom", hidden: true }, "Reset zoom"),
  );
  mainElement().append(
    make("div", { id: "summary" }),
    make("div", { id: "notices", role: "alert" }),
    make("div", { id: "cautions", role: "status" }),
    toolbar,
    make("div", { id: "sheet" }, make("div", { id: "board" }), make("div", { id: "details" })),
    make("div", { id: "player", role: "group", "aria-label": "Playback" }),
  );
  new ResizeObserver(markTightness).observe(mainElement());
  new ResizeObserver(markControlsHeight).observe(byId("controls"), { box: "border-box" });
  new MutationObserver(arrangeControls).observe(byId("controls"), { childList: true, subtree: true });
  smallScreen.addEventListener("change", arrangeControls);
}

/**
 * Returns the least drawing area of a plot, in pixels.
 * @returns {Size}
 */
export function leastPlot() {
  if (smallScreen.matches) return { width: 240, height: 130 };
  if (state.get("present")) return { width: 320, height: 180 };
  return USUAL_LEAST_PLOT;
}

/**
 * Arranges the window as the state asks.
 * @param {string[]} keysWithErrors their controls come into sight
 */
export function arrange(keysWithErrors = []) {
  beginNewStep();
  for (const key of keysWithErrors) faultyKeys.add(key);
  const isPresenting = Boolean(state.get("present"));
  document.documentElement.classList.toggle("presenting", isPresenting);
  byId("shell").classList.toggle("with-lesson", Boolean(state.get("lesson")));
  arrangeControls();
  markCurrentPage();
  markTightness();
}

/** Goes back to the top, and to the usual controls, on another page or at another step of a lesson. */
function beginNewStep() {
  const step = JSON.stringify([state.page(), state.get("lesson"), state.get("part")]);
  if (step === shownStep) return;
  shownStep = step;
  faultyKeys.clear();
  scrollTo(0, 0);
}

/** Returns ["all"], ["none"], or the keys of the few controls that are docked under the plots. */
function shownControls() {
  const asked = askedControls();
  const faulty = [...faultyKeys].filter((key) => document.querySelector(selectorOf(key)));
  if (asked[0] === "all" || faulty.length === 0) return asked;
  return [...asked.filter((key) => key !== "none"), ...faulty];
}

/** @param {string} key */
function selectorOf(key) {
  return `[data-control="${CSS.escape(key)}"]`;
}

/** Returns the controls that the state asks for, or else those that suit the window. */
function askedControls() {
  const asked = state.list("controls");
  if (asked.length > 0) return asked;
  if (smallScreen.matches) {
    const firstSlider = document.querySelector("#section-numbers .control.slider");
    return [firstSlider?.getAttribute("data-control") ?? "none"];
  }
  return state.get("present") ? ["none"] : ["all"];
}

function arrangeControls() {
  const shown = shownControls();
  const isDocked = shown[0] !== "all" && shown[0] !== "none";
  byId("body").dataset.controls = isDocked ? "docked" : shown[0];
  byId("fold").setAttribute("aria-expanded", String(shown[0] === "all"));

  // A rule hides the others, and not a class, since React owns the controls and renders them anew.
  const docked = shown.map(selectorOf).join();
  const others = `:is(.control:not(${docked}), :is(details, .matrix):not(:has(${docked})))`;
  const rule = `[data-controls=docked] #controls ${others} { display: none; }`;
  if (dockRule.textContent !== rule) dockRule.textContent = rule;
  openFoldsAround(docked);
}

/**
 * Opens the folds that hold a docked control, and closes them again once they hold none.
 * @param {string} docked a selector
 */
function openFoldsAround(docked) {
  for (const fold of byId("controls").querySelectorAll("details")) {
    const isNeeded = fold.querySelector(docked) !== null;
    if (isNeeded && !fold.open) {
      fold.open = true;
      openedFolds.add(fold);
    } else if (!isNeeded && openedFolds.delete(fold)) {
      fold.open = false;
    }
  }
}

/** Shows all controls, or goes back to as few as there were before. */
function toggleControls() {
  if (shownControls()[0] !== "all") {
    const asked = state.get("controls") ?? "";
    controlsBeforeUnfolding = asked === "none" ? "" : asked;
    state.change({ controls: "all" });
    byId("controls").scrollIntoView({ block: "nearest" }); // In a lesson on a phone they are further down the page.
    return;
  }
  const isFoldedByDefault = smallScreen.matches || Boolean(state.get("present"));
  const usual = isFoldedByDefault ? "" : "none";
  const controls = controlsBeforeUnfolding || usual;
  controlsBeforeUnfolding = "";
  faultyKeys.clear();
  state.change({ controls });
}

function markCurrentPage() {
  for (const link of document.querySelectorAll("[data-page]")) {
    const isCurrent = link.getAttribute("data-page") === state.page();
    link.setAttribute("aria-current", isCurrent ? "page" : "false");
  }
}

/** Tells the style sheets how far above the window's foot the player must stick, to stay clear of the controls. */
function markControlsHeight() {
  byId("player").style.setProperty("--controls-height", `${byId("controls").offsetHeight}px`);
}

/** Tells the style sheets whether the main part is short of width or of height. */
function markTightness() {
  const rem = parseFloat(getComputedStyle(document.documentElement).fontSize);
  const main = mainElement();
  main.classList.toggle("narrow", main.clientWidth < ROOMY_WIDTH_REMS * rem);
  main.classList.toggle("low", byId("body").clientHeight < ROOMY_HEIGHT_REMS * rem || smallScreen.matches);
}
