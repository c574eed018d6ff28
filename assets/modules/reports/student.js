// The student's name, and the button that clears it with the answers. They stand in a lesson and beside a report.
import * as answers from "./answers.js";
import { make, showDialog } from "../dom.js";
import * as visits from "./visits.js";

const CLEARING =
  "This removes your name, your answers to all lessons and their figures from this browser, and cannot be undone. " +
  "Save your reports first, or take everything along as a file.";

/** Returns the box for the name, with the button. */
export function studentRow() {
  /** @type {HTMLInputElement} */
  const box = make("input", {
    type: "text",
    value: answers.name(),
    placeholder: "Your name",
    "aria-label": "Your name, for the report",
    autocomplete: "off", // The next student at this computer must not be offered it.
    maxlength: answers.LONGEST_NAME,
    input: () => answers.setName(box.value),
  });
  const clear = make("button", { "aria-label": "Clear my name and answers", click: askToClear }, "Clear…");
  return make("span", { class: "student" }, box, clear);
}

/** Puts the name into every box for it. */
export function showName() {
  for (const box of document.querySelectorAll(".student input")) {
    if (box instanceof HTMLInputElement && box.value !== answers.name()) box.value = answers.name();
  }
}

function askToClear() {
  const takeAlong = make("button", { "data-action": "export-kept" }, "Save as a file");
  const confirm = make("button", {}, "Clear them");
  confirm.addEventListener("click", async () => {
    await Promise.all([visits.clear(), answers.clear()]);
    confirm.closest("dialog")?.close();
  });
  showDialog("Clear your name and answers?", make("p", {}, CLEARING), [takeAlong, confirm], "Cancel");
}
