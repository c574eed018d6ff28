// The verdict: its sentence, the check's mark, the numbers behind it, and the warnings.
import { byId, make, offerButton, refill, rich } from "./dom.js";
import { explained, popUp } from "./explanations.js";
import * as state from "./state.js";
import { makeTable } from "./tables.js";
import * as theme from "./theme.js";

/** @import { Caution, Table, Verdict } from "./contract.js" */

const VEILED = {
  headline: "Predict what happens, then press Play.",
  explanation: "",
  offers: [],
  cautions: [],
  mark: null,
};
const CHECK = "mdapp solves each run again with finer steps, and compares.";

export function mount() {
  const sentence = make("p", { id: "headline", role: "status" });
  byId("summary").append(
    make(
      "div",
      { id: "verdict" },
      sentence,
      ["about", "mark", "numbers", "offers"].map((id) => make("span", { id })),
    ),
    make("div", { id: "facts" }),
  );
}

/** @param {Caution} caution */
const cautionLine = ({ title, text, remedy }) =>
  make(
    "p",
    {},
    text && [make("span", { class: "long" }, rich(text)), explained(title, text, `⚠ ${title}`, "brief")],
    " ",
    remedy && offerButton(remedy),
  );

/** @param {Verdict} verdict @param {Table | null} facts @param {boolean} isVeiled */
export function show(verdict, facts, isVeiled) {
  const veiled = state.get("play") ? { ...VEILED, headline: "Watch what happens." } : VEILED;
  const { headline, explanation, offers, cautions, mark } = isVeiled ? veiled : verdict;
  const numbers = isVeiled ? null : facts;
  refill(byId("headline"), headline, rich);
  refill(byId("about"), explanation, (text) => explained("the verdict", text));
  refill(byId("offers"), offers, (list) => list.map(offerButton));
  refill(byId("cautions"), cautions, (list) => list.map(cautionLine));
  refill(byId("mark"), mark, ({ state: outcome, label, detail }) =>
    make("span", { "data-check": outcome }, explained(label, `${CHECK} ${detail}`, label, "term")),
  );
  refill(byId("facts"), numbers && { ...numbers, theme: theme.current() }, makeTable);
  refill(byId("numbers"), numbers, (table) =>
    make(
      "button",
      {
        "aria-haspopup": "dialog",
        click: (event) =>
          popUp(event.currentTarget, table.caption, [
            makeTable({ ...table, explanations: {} }),
            Object.entries(table.explanations ?? {}).map(([name, text]) =>
              make("p", {}, make("b", {}, rich(name), ": "), text),
            ),
          ]),
      },
      "Numbers",
    ),
  );
}
