// Links, QR codes, downloads and uploads.
import * as board from "./board.js";
import { make, showDialog, url } from "./dom.js";
import { forPrint } from "./figure.js";
import * as page from "./page.js";
import * as state from "./state.js";

const MAX_QR_LENGTH = 1500;

/** @param {string} name @param {string} href */
const save = (name, href) => make("a", { href, download: name }).click();

/** The response, or null after telling the user why there is none. @param {string} path @param {RequestInit} [options] */
async function request(path, options) {
  const response = await fetch(url(path), options).catch(() => null);
  if (response?.ok) return response;
  page.showTrouble(response ? await response.text() : "The server cannot be reached.");
  return null;
}

/**
 * Shows text to copy. The clipboard is closed to pages served without HTTPS, hence the fallback.
 * @param {string} title @param {string} text @param {number} rows @param {import("./dom.js").Leaf[]} extras
 */
function offerText(title, text, rows, ...extras) {
  const field = make("textarea", { readonly: true, rows, "aria-label": title }, text);
  const copy = make(
    "button",
    {
      class: "primary",
      autofocus: true,
      click: async () => {
        field.select();
        const isCopied = await (navigator.clipboard?.writeText(text) ?? Promise.reject()).then(
          () => true,
          () => document.execCommand("copy"),
        );
        copy.textContent = isCopied ? "Copied" : "Press Ctrl+C";
      },
    },
    "Copy",
  );
  showDialog(title, [extras, field], copy);
  copy.click();
}

export function share() {
  state.flush();
  const link = state.link();
  const code =
    link.length <= MAX_QR_LENGTH
      ? make("img", { src: url(`files/qr.svg?${new URLSearchParams({ link })}`), alt: "QR code of the link" })
      : make("p", {}, "This link is too long for a QR code; unpinning runs shortens it.");
  const isLocal = ["localhost", "127.0.0.1", "[::1]"].includes(location.hostname);
  offerText(
    "Link to this page",
    link,
    3,
    code,
    isLocal && make("p", {}, "This address works on this computer only. For a class, serve with --host 0.0.0.0."),
  );
}

/** @param {string} name */
export async function download(name) {
  if (!page.downloads().includes(name)) {
    return page.showTrouble(
      name === "study.csv"
        ? "A table comes from a finished study or comparison."
        : "This page has no such file. The Explorer has, and here Table as CSV gives the numbers.",
    );
  }
  const response = await request(`files/${name}?${state.query({ page: state.current().page })}`);
  if (!response) return;
  if (name === "script.py") return offerText("This run in Python", await response.text(), 18);
  const href = URL.createObjectURL(await response.blob());
  save(`mdapp-${name}`, href);
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/** @param {string} format */
export async function saveFigure(format) {
  const views = board.views();
  if (!views.length) return page.showTrouble("There is no figure on this page.");
  const figure = forPrint(views);
  const { width, height } = figure.layout;
  save(
    `mdapp-figure.${format}`,
    await Plotly.toImage(figure, { format, width, height, scale: format === "png" ? 2 : 1 }),
  );
}

export function upload() {
  const input = make("input", {
    type: "file",
    accept: ".json,.toml,.txt",
    change: async () => {
      const response = await request("files/scenario", { method: "POST", body: input.files?.[0] });
      if (response) state.open(`?${new URLSearchParams(await response.json())}`);
    },
  });
  input.click();
}
