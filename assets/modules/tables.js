// Tables of numbers.
import { swatch } from "./cards.js";
import { make, rich, url } from "./dom.js";
import { explained } from "./explanations.js";

/** @param {import("./contract.js").Table} table */
export function makeTable({ caption, headers, rows, links, inks, explanations }) {
  const header = (/** @type {string} */ text) =>
    make(
      "th",
      { scope: "col" },
      explanations?.[text] ? explained(text, explanations[text], rich(text), "term") : rich(text),
    );
  const cell = (/** @type {string} */ text, /** @type {number} */ i, /** @type {number} */ k) =>
    make(
      k ? "td" : "th",
      { scope: k ? null : "row", "data-verdict": headers[k] === "verdict" && text },
      !k && inks && swatch({ ink: inks[i], name: text }),
      rich(text),
    );
  return make(
    "table",
    {},
    make("caption", {}, make("span", {}, caption)),
    make("thead", {}, make("tr", {}, [...headers, ...(links ? ["run"] : [])].map(header))),
    make(
      "tbody",
      {},
      rows.map((row, i) =>
        make(
          "tr",
          {},
          row.map((text, k) => cell(text, i, k)),
          links && make("td", {}, make("a", { href: url(links[i]), "data-open": links[i] }, "open")),
        ),
      ),
    ),
  );
}
