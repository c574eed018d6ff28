// The dialog that exports a figure: its width, its format and its views, with a preview.
import * as board from "../board.js";
import { make, select, showDialog } from "../dom.js";
import { fileName } from "../names.js";
import * as page from "../page.js";
import { asPng, asSvg, laidOut, takeViews, titleOf } from "./printing.js";
import { record } from "./record.js";
import { saveFile } from "../saving.js";
import * as storage from "../storage.js";

const OTHER = "other";
const WIDTHS = { "8.5 cm": "One column, 8.5 cm", "17 cm": "Two columns, 17 cm", [OTHER]: "Another width" };
const FORMATS = { svg: "SVG, which scales", png: "PNG, at 400 dpi" };
const PAGE_HEIGHT_CM = 25;
const TYPING_MS = 300;
const SVG_TYPE = "image/svg+xml";

let choice = { width: "17 cm", typed: "12 cm", format: "svg" };

export function isOffered() {
  return board.sight().panels.length > 0;
}

export async function offer() {
  choice = { ...choice, ...(await storage.get("choices", "figure")) };
  if (isOffered()) new FigureDialog().preview();
  else page.showTrouble("There is no figure on this page.");
}

class FigureDialog {
  #view = ""; // This stands for all that are in sight.
  #latest = 0; // Only the preview that was asked for last is shown.
  #typing = 0;
  #image = make("img", { alt: "Preview of the figure" });
  #status = make("p", { role: "status" });
  #typed = make("input", {
    value: choice.typed,
    size: 8,
    "aria-label": "Width in cm, mm or inches",
    input: () => this.#onTyping(),
  });
  #saveButton = make("button", { class: "primary", click: () => this.#save() }, "Save");

  constructor() {
    const { panels } = board.sight();
    const views = { "": "All in sight", ...Object.fromEntries(panels.map((panel) => [panel.id, titleOf(panel)])) };
    const fields = [
      this.#menu("Width", WIDTHS, choice.width, (width) => (choice.width = width)),
      this.#typed,
      this.#menu("Format", FORMATS, choice.format, (format) => (choice.format = format)),
      panels.length > 1 ? this.#menu("Views", views, "", (view) => (this.#view = view)) : null,
    ];
    const sheet = make("div", { class: "sheet" }, this.#image);
    showDialog(
      "Export a figure",
      [make("div", { class: "figure-choices" }, fields), sheet, this.#status],
      this.#saveButton,
    );
  }

  /**
   * @param {string} label
   * @param {Record<string, string>} options
   * @param {string} value
   * @param {(value: string) => unknown} take
   */
  #menu(label, options, value, take) {
    const onChange = (/** @type {string} */ chosen) => {
      take(chosen);
      this.preview();
    };
    return make("label", {}, label, select({ label, options, value, onChange }));
  }

  #onTyping() {
    choice.typed = this.#typed.value;
    clearTimeout(this.#typing);
    this.#typing = setTimeout(() => this.preview(), TYPING_MS);
  }

  /** Returns the figure of the views as they are now, which may have grown since the dialog opened. */
  async #figure() {
    const taken = takeViews(this.#view);
    if (!taken) throw new Error("This view is no longer in sight.");
    const figure = await laidOut(taken, choice.width === OTHER ? choice.typed : choice.width);
    return { figure, footnote: taken.footnote };
  }

  async preview() {
    const number = ++this.#latest;
    this.#typed.hidden = choice.width !== OTHER;
    this.#image.setAttribute("aria-busy", "true");
    try {
      const { figure, footnote } = await this.#figure();
      const svg = await asSvg(figure);
      if (number !== this.#latest) return;
      this.#image.src = `data:${SVG_TYPE},${encodeURIComponent(svg)}`;
      this.#image.removeAttribute("aria-busy");
      this.#say(`${sizeOf(figure)} ${footnote}`);
      storage.put("choices", "figure", choice);
    } catch (error) {
      if (number === this.#latest) this.#say(/** @type {Error} */ (error).message, { isTrouble: true });
    }
  }

  async #save() {
    const { format } = choice;
    const name = fileName(`figure${page.progress() === "finished" ? "" : "-partial"}.${format}`);
    this.#saveButton.disabled = true;
    try {
      const [{ figure }, text] = await Promise.all([this.#figure(), record()]);
      if (format === "png") saveFile(await asPng(figure, text), name);
      else saveFile(new Blob([await asSvg(figure, text)], { type: SVG_TYPE }), name);
      storage.put("choices", "figure", choice);
      this.#saveButton.closest("dialog")?.close();
    } catch (error) {
      this.#say(/** @type {Error} */ (error).message, { isTrouble: true });
    }
    this.#saveButton.disabled = false;
  }

  /** @param {string} text */
  #say(text, { isTrouble = false } = {}) {
    this.#status.textContent = text;
    this.#status.classList.toggle("trouble", isTrouble);
  }
}

/** @param {import("./printing.js").Figure} figure */
function sizeOf({ layout, widthCm }) {
  const heightCm = (widthCm * layout.height) / layout.width;
  const size = `${Number(widthCm.toFixed(2))} × ${heightCm.toFixed(1)} cm, with text of 8 pt or more.`;
  return heightCm > PAGE_HEIGHT_CM ? `${size} For a page, choose one view or a greater width.` : size;
}
