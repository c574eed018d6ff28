// The verdict: its sentence, the check's mark, the numbers behind it, and the warnings.
import { byId, make, offerButton, refill, rich } from "./dom.js";
import { explained, popUp } from "./explanations.js";
import * as state from "./state.js";
import { makeTable } from "./tables.js";
import * as theme from "./theme.js";

/** @import { Caution, Mark, Table, Verdict } from "./contract.js" */

const ABOUT_THE_CHECK = "mdapp solves each run again with finer steps, and compares.";

export function mount() {
  const sentence = make("p", { id: "headline", role: "status" });
  const extras = ["about", "mark", "numbers", "offers"].map((id) => make("span", { id }));
  byId("summary").append(make("div", { id: "verdict" }, sentence, extras), make("div", { id: "facts" }));
}

/**
 * Shows a verdict. Its table stands beside it, and also behind a button for where there is no room.
 * @param {Verdict} verdict
 * @param {Table | null} facts
 */
export function show({ headline, explanation, offers, cautions, mark }, facts) {
  refill(byId("headline"), headline, rich);
  refill(byId("about"), explanation, () => explained("the verdict", explanation));
  refill(byId("offers"), offers, () => offers.map(offerButton));
  refill(byId("cautions"), cautions, () => cautions.map(cautionLine));
  refill(byId("mark"), mark, checkMark);
  // The theme is part of the data, since the table's swatches change with it.
  const themedFacts = facts ? { ...facts, theme: theme.current() } : null;
  refill(byId("facts"), themedFacts, makeTable);
  refill(byId("numbers"), facts, numbersButton);
}

/** Shows an invitation in place of the verdict, while the outcome is kept back. */
export function showVeiled() {
  const headline = state.get("play") ? "Watch what happens." : "Predict what happens, then press Play.";
  show({ headline, explanation: "", offers: [], cautions: [], mark: null }, null);
}

/**
 * Returns a warning's line. The style sheet shows either its long form or its brief one.
 * @param {Caution} caution
 */
function cautionLine({ title, text, remedy }) {
  const line = make("p");
  if (text) {
    line.append(make("span", { class: "long" }, rich(text)));
    line.append(explained(title, text, { face: `⚠ ${title}`, kind: "brief" }));
  }
  line.append(" ");
  if (remedy) line.append(offerButton(remedy));
  return line;
}

/** @param {Mark} mark */
function checkMark(mark) {
  const button = explained(mark.label, `${ABOUT_THE_CHECK} ${mark.detail}`, { face: mark.label, kind: "term" });
  return make("span", { "data-check": mark.state }, button);
}

/** @param {Table} table */
function numbersButton(table) {
  const button = make("button", { "aria-haspopup": "dialog" }, "Numbers");
  button.addEventListener("click", () => {
    // The columns are explained under the table, and not by further notes that would replace this one.
    const explanations = Object.entries(table.explanations ?? {});
    const lines = explanations.map(([name, text]) => make("p", {}, make("b", {}, rich(name), ": "), text));
    popUp(button, table.caption, [makeTable({ ...table, explanations: {} }), lines]);
  });
  return button;
}
