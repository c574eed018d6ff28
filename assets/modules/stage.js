// Shares the window out: the plots get their room first, and the controls fold away.
import { byId, make } from "./dom.js";
import * as state from "./state.js";

const narrow = matchMedia("(max-width: 900px)");
const dockRule = make("style");
const ROOMY_REMS = [52, 34]; // below either, the table of numbers and long warnings give way

/** The least drawing area of a plot, in pixels. */
export const leastPlot = () => (narrow.matches ? [240, 130] : state.get("present") ? [320, 180] : [200, 110]);

/** "all", "none", or the keys of the few that are docked under the plots. */
function shownControls() {
  const asked = state.list("controls");
  if (asked.length) return asked;
  if (!narrow.matches) return [state.get("present") ? "none" : "all"];
  return [document.querySelector("#section-numbers .control.slider")?.getAttribute("data-control") ?? "none"];
}

let beforeUnfolding = "";
let wasDocked = false;

function toggleControls() {
  const isOpen = shownControls()[0] === "all";
  const folded = beforeUnfolding || (narrow.matches || state.get("present") ? "" : "none");
  beforeUnfolding = isOpen ? "" : (state.get("controls") ?? "").replace("none", "");
  state.change({ controls: isOpen ? folded : "all" });
}

export function mount() {
  const part = (/** @type {string} */ id, attributes = {}) => make("div", { id, ...attributes });
  document.head.append(dockRule);
  document
    .querySelector("main")
    ?.append(
      part("summary"),
      part("notices", { role: "alert" }),
      part("cautions", { role: "status" }),
      make(
        "div",
        { id: "toolbar" },
        make("button", { id: "fold", "aria-controls": "controls", click: toggleControls }, "Controls"),
        part("tabs", { role: "group", "aria-label": "Sets of views" }),
        part("chips", { role: "group", "aria-label": "Views" }),
        part("progress"),
        make("button", { id: "reset-zoom", hidden: true }, "Reset zoom"),
      ),
      make("div", { id: "sheet" }, part("board"), part("details")),
      part("player", { role: "group", "aria-label": "Playback" }),
    );
  new ResizeObserver(measure).observe(/** @type {Element} */ (document.querySelector("main")));
  new MutationObserver(arrange).observe(byId("section-numbers"), { childList: true });
  narrow.addEventListener("change", arrange);
}

function measure() {
  const rem = parseFloat(getComputedStyle(document.documentElement).fontSize);
  const main = /** @type {HTMLElement} */ (document.querySelector("main"));
  main.classList.toggle("narrow", main.clientWidth < ROOMY_REMS[0] * rem);
  main.classList.toggle("low", byId("body").clientHeight < ROOMY_REMS[1] * rem || narrow.matches);
}

export function arrange() {
  const [isPresenting, shown, { page }] = [Boolean(state.get("present")), shownControls(), state.current()];
  document.documentElement.classList.toggle("presenting", isPresenting);
  document.querySelector("[data-action=present]")?.setAttribute("aria-pressed", String(isPresenting));
  byId("body").dataset.controls = ["all", "none"].includes(shown[0]) ? shown[0] : "docked";
  byId("shell").classList.toggle("with-lesson", Boolean(state.get("lesson")));
  byId("fold").setAttribute("aria-expanded", String(shown[0] === "all"));
  // A rule and not a class, since React owns the controls and renders them anew.
  const wanted = shown.map((key) => `[data-control="${CSS.escape(key)}"]`).join();
  const rule = `[data-controls=docked] :is(.control:not(${wanted}), #advanced:not(:has(${wanted}))) { display: none; }`;
  const isDocked = byId("body").dataset.controls === "docked";
  if (isDocked !== wasDocked) byId("advanced").toggleAttribute("open", (wasDocked = isDocked));
  if (dockRule.textContent !== rule) dockRule.textContent = rule;
  for (const link of document.querySelectorAll("[data-page]")) {
    const isCurrent = link.getAttribute("data-page") === page;
    link.setAttribute("aria-current", isCurrent ? "page" : "false");
    if (isCurrent) document.title = `${link.textContent} · mdapp`;
  }
  measure();
}
