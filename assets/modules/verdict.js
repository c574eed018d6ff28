// The verdict: its sentence, the check's mark, the numbers behind it, and the warnings.
import { byId, make, offerButton, refill, rich } from "./dom.js";
import { explained, glossaryButton, popUp } from "./explanations.js";
import * as state from "./state.js";
import { makeTable } from "./tables.js";
import * as theme from "./theme.js";

/** @import { Caution, Mark, Table, Verdict } from "./contract.js" */

const ABOUT_THE_CHECK = "mdapp solves each run again with finer steps, and compares.";
const ABOUT_TITLE = "the verdict and its numbers";

// Where the table has no room, the style sheet shows the button's word in place of its question mark.
const aboutButton = make(
  "button",
  { id: "about", class: "help", hidden: true, "aria-haspopup": "dialog", "aria-label": `Explain: ${ABOUT_TITLE}` },
  make("span", { class: "sign" }, "?"),
  make("span", { class: "word" }, "Numbers"),
);
/**
 * What the button explains.
 * @type {{ explanation: string, facts: Table | null }}
 */
let about = { explanation: "", facts: null };

/** @type {Pick<Verdict, "headline" | "cautions" | "mark"> & { facts: Table | null }} */
let onScreen = { headline: "", cautions: [], mark: null, facts: null };

/** Returns the verdict and its numbers, as far as they are on the screen. */
export function shown() {
  return onScreen;
}

export function mount() {
  const sentence = make("p", { id: "headline", role: "status" });
  const extras = [aboutButton, make("span", { id: "mark" }), make("span", { id: "offers" })];
  byId("summary").append(make("div", { id: "verdict" }, sentence, extras), make("div", { id: "facts" }));
  aboutButton.addEventListener("click", () => popUp(aboutButton, ABOUT_TITLE, aboutNote()));
}

/**
 * Shows a verdict. Its table stands beside it, and also behind a button for where there is no room.
 * @param {Verdict} verdict
 * @param {Table | null} facts
 */
export function show({ headline, explanation, offers, cautions, mark }, facts) {
  refill(byId("headline"), headline, rich);
  refill(byId("offers"), offers, () => offers.map(offerButton));
  refill(byId("cautions"), cautions, () => cautions.map(cautionLine));
  refill(byId("mark"), mark, checkMark);
  // The theme is part of the data, since the table's swatches change with it.
  const themedFacts = facts ? { ...facts, theme: theme.current() } : null;
  refill(byId("facts"), themedFacts, plainTable);

  about = { explanation, facts };
  aboutButton.hidden = !explanation && !facts;
  aboutButton.classList.toggle("with-numbers", Boolean(facts));
  onScreen = { headline, cautions, mark, facts };
  document.dispatchEvent(new CustomEvent("mdapp:verdict"));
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

/**
 * Returns a table without a button on each column, since one note explains them all.
 * @param {Table} table
 */
function plainTable(table) {
  return makeTable({ ...table, explanations: {} });
}

/** Returns the verdict's explanation, its numbers, and what each of their columns means. */
function aboutNote() {
  const { explanation, facts } = about;
  const columns = Object.entries(facts?.explanations ?? {}).filter(([name]) => facts?.headers.includes(name));
  return [
    facts ? plainTable(facts) : null,
    explanation ? make("p", {}, rich(explanation)) : null,
    columns.map(([name, text]) => make("p", {}, make("b", {}, rich(name), ": "), rich(text))),
    glossaryButton(),
  ];
}
