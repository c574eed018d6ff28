// Tables of numbers.
import { make, rich, url } from "./dom.js";
import { explained } from "./explanations.js";
import { swatch } from "./swatch.js";

/** @import { Table } from "./contract.js" */
/** @import { Theme } from "./types.js" */

/**
 * Returns the element for a table. Where its rows have links, they get a last column.
 * @param {Table} table
 * @param {Theme} [theme] that of its swatches, if not the page's
 */
export function makeTable(table, theme) {
  const headers = table.links ? [...table.headers, "run"] : table.headers;
  const headCells = headers.map((text) => headCell(text, table.explanations?.[text]));
  const rows = table.rows.map((_, index) => makeRow(table, index, theme));

  const caption = make("caption", {}, make("span", {}, rich(table.caption)));
  const head = make("thead", {}, make("tr", {}, headCells));
  return make("table", {}, caption, head, make("tbody", {}, rows));
}

/**
 * @param {string} text
 * @param {string | undefined} explanation
 */
function headCell(text, explanation) {
  const content = explanation ? explained(text, explanation, { face: rich(text), kind: "term" }) : rich(text);
  return make("th", { scope: "col" }, content);
}

/**
 * @param {Table} table
 * @param {number} index
 * @param {Theme} [theme]
 */
function makeRow({ headers, rows, links, inks, lines }, index, theme) {
  const row = make("tr");
  for (const [column, text] of rows[index].entries()) {
    const isName = column === 0;
    const cell = isName ? make("th", { scope: "row" }) : make("td");
    if (isName && inks) cell.append(swatch({ ink: inks[index], name: text, line: lines?.[index] }, theme));
    if (headers[column] === "verdict") cell.dataset.verdict = text; // The style sheet colours it by this.
    cell.append(...rich(text));
    row.append(cell);
  }
  if (links) {
    const link = make("a", { href: url(links[index]), "data-open": links[index] }, "open");
    row.append(make("td", {}, link));
  }
  return row;
}
