// A panel's card: its title and buttons, its legend, and the cell that the plot is drawn over.
import { make, refill, rich, select } from "./dom.js";
import { explained } from "./explanations.js";
import { colour, glyph } from "./inks.js";
import { tellsTheFuture } from "./overlay.js";
import { isVeiled } from "./player.js";
import * as state from "./state.js";
import * as theme from "./theme.js";

/** @import { Panel, Trace } from "./types.js" */

/** A trace's sample in a legend. @param {Trace} trace */
export function swatch(trace) {
  const isArea = trace.type || trace.fill === "toself";
  const kind = isArea ? "area" : trace.mode === "markers" ? "point" : (trace.line?.dash ?? "solid");
  return make(
    "span",
    { class: `swatch ${kind}`, style: `color: ${colour(trace.ink, theme.current())}`, "aria-hidden": "true" },
    !isArea && glyph(trace),
  );
}

/** @param {string} id */
export function makeCard(id) {
  return make(
    "section",
    { class: "card", "data-panel": id },
    make("div", { class: "card-head" }),
    make("div", { class: "legend" }),
    make("div", { class: "cell", role: "img" }),
  );
}

/** @param {Element} card @param {Panel} panel @param {boolean} canEnlarge @param {Set<string>} hidden names in legends @param {(name: string) => void} toggle */
export function fillCard(card, panel, canEnlarge, hidden, toggle) {
  const [head, legend, cell] = card.children;
  const { id, title, picker, explanation } = panel;
  const isEnlarged = state.get("focus") === id;
  refill(head, { title, picker, isEnlarged, canEnlarge }, () => [
    make("h2", {}, rich(title)),
    picker && select(picker.label, picker.options, picker.value, (value) => state.change({ [picker.key]: value })),
    make(
      "span",
      { class: "card-buttons" },
      explanation && explained(title, explanation),
      (canEnlarge || isEnlarged) &&
        make(
          "button",
          {
            class: "enlarge",
            "aria-label": isEnlarged ? "Show all views" : `Enlarge: ${title}`,
            click: () => state.change({ focus: isEnlarged ? "" : id }),
          },
          isEnlarged ? "Show all" : "⤢",
        ),
    ),
  ]);
  // A result in a name would give a prediction away.
  const named = [
    ...new Map(
      panel.traces
        .filter((trace) => trace.name && !(isVeiled() && tellsTheFuture(panel, trace) && /\d\.\d/.test(trace.name)))
        .map((trace) => [trace.name, trace]),
    ).values(),
  ];
  refill(legend, [theme.current(), panel.remark, named.map((trace) => [trace.name, trace.ink])], () => [
    panel.remark,
    named.map((trace) => make("button", { click: () => toggle(trace.name) }, swatch(trace), rich(trace.name))),
  ]);
  legend
    .querySelectorAll("button")
    .forEach((button, k) => button.setAttribute("aria-pressed", String(!hidden.has(named[k].name))));
  cell.setAttribute("aria-label", panel.summary);
  refill(cell, panel.note, (note) => make("p", { class: "note" }, rich(note)));
}
