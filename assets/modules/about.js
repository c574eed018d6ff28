// The About box: the version, the manual, and how to cite what is on the screen.
import { make, showDialog, url } from "./dom.js";
import * as page from "./page.js";
import { fetchWithTables } from "./references.js";
import { UNREACHABLE, tabId } from "./server.js";
import { copy } from "./sharing.js";
import * as state from "./state.js";

/** @typedef {{ subject: string, text: string, bibtex: string }} Citation */
/** @typedef {{ version: string, manual: string, citations: Citation[] }} About */

const PURPOSE = "See how ab initio molecular dynamics works, and choose its fictitious mass. ";
const ROWS = 12;

export async function showAbout() {
  try {
    const response = await fetchWithTables(`about.json?${state.query({ page: state.page(), browser_tab: tabId })}`);
    if (response.ok) show(await response.json());
    else page.showTrouble(await response.text());
  } catch {
    page.showTrouble(UNREACHABLE);
  }
}

/**
 * Returns a comment for BibTeX, which begins an entry at any at sign, as in a truncated basis set.
 * @param {string} text
 */
function asComment(text) {
  return `% ${text.replaceAll("@", " at ")}`;
}

/** @param {About} about */
function show({ version, manual, citations }) {
  const forms = {
    Text: citations.map(({ subject, text }) => `${subject}:\n${text}`).join("\n\n"),
    BibTeX: citations.map(({ subject, bibtex }) => `${asComment(subject)}\n${bibtex}`).join("\n\n"),
  };
  const box = make("textarea", { readonly: true, rows: ROWS, "aria-label": "Works to cite" }, forms.Text);
  const copyButton = make("button", { class: "primary" }, "Copy");
  copyButton.addEventListener("click", async () => {
    copyButton.textContent = (await copy(box)) ? "Copied" : "Press Ctrl+C";
  });
  const choices = Object.entries(forms).map(([name, text]) => {
    const choose = () => {
      box.value = text;
      box.scrollTop = 0;
      copyButton.textContent = "Copy";
    };
    const input = make("input", { type: "radio", name: "citation-form", checked: name === "Text", change: choose });
    return [" ", make("label", {}, input, ` ${name}`)];
  });

  const link = make("a", { href: url(manual), target: "_blank" }, "Open the manual");
  const lead = `The ${citations.length} works to cite for this page:`;
  const choice = make("p", { role: "radiogroup", "aria-label": "Form" }, lead, choices);
  showDialog(`About mdapp ${version}`, [make("p", {}, PURPOSE, link), choice, box], copyButton);
}
