// Saves the open lesson, or else the page, as one HTML file that needs no server, network or script.
import * as answers from "./answers.js";
import { byId, focusedIn, mainElement, make } from "../dom.js";
import { fileName, savedTitle } from "../names.js";
import { shownOutline } from "./outline.js";
import { lessonBody } from "./report_lesson.js";
import { dateText, showSnapshot } from "./report_snapshot.js";
import { STYLE } from "./report_style.js";
import { saveFile } from "../saving.js";
import * as snapshots from "./snapshots.js";
import * as state from "../state.js";
import { studentRow } from "./student.js";
import * as visits from "./visits.js";

/** @import { Shown } from "./report_snapshot.js" */

/** @typedef {{ title: string, summary: string, parts: HTMLElement[], shown: Shown[] }} Body */

const POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

const note = make("div", { id: "report-note", role: "status", tabindex: -1 });
let isMaking = false;

export async function saveReport() {
  if (isMaking) return;
  isMaking = true;
  const outline = state.get("lesson") ? shownOutline() : null;
  const making = outline ? bodyOfLesson(outline) : bodyOfPage(); // It takes its snapshot before the page moves.
  tell("Making the report…");
  try {
    const body = await making;
    const name = answers.name().trim();
    const stem = outline ? `${outline.name} ${name}` : undefined;
    saveFile(new Blob([documentOf(body, name)], { type: "text/html" }), fileName("report.html", stem));
    tellOutcome(body, name, Boolean(outline));
  } catch (error) {
    tell(`The report could not be made. ${/** @type {Error} */ (error).message}`, closeButton());
  } finally {
    isMaking = false;
  }
}

/**
 * @param {import("./outline.js").Outline} outline
 * @returns {Promise<Body>}
 */
async function bodyOfLesson(outline) {
  await visits.keepNow();
  return { title: outline.title, ...(await lessonBody(outline)) };
}

/** @returns {Promise<Body>} */
async function bodyOfPage() {
  const title = savedTitle();
  const shown = await showSnapshot(snapshots.take(), "");
  return { title, summary: "", parts: [make("section", {}, shown.parts)], shown: [shown] };
}

/**
 * Returns the file's text. All of it is built from elements, so whatever a user has typed stays text.
 * @param {Body} body
 * @param {string} name
 */
function documentOf({ title, summary, parts, shown }, name) {
  const record = shown.findLast((each) => each.record)?.record;
  const version = `mdapp ${byId("shell").dataset.version}`;
  const head = make(
    "head",
    {},
    make("meta", { charset: "utf-8" }),
    make("meta", { "http-equiv": "Content-Security-Policy", content: POLICY }),
    make("meta", { name: "viewport", content: "width=device-width, initial-scale=1" }),
    make("meta", { name: "generator", content: version }),
    record && document.createComment(record), // mdapp finds it there. It has no character that could end a comment.
    make("title", {}, [title, name].filter(Boolean).join(" · ")),
    make("style", {}, STYLE),
  );
  const header = make(
    "header",
    {},
    make("h1", {}, title),
    make("p", {}, "Name: ", name ? make("b", { dir: "auto" }, name) : make("span", { class: "blank" })),
    make("p", {}, [dateText(Date.now()), version, summary].filter(Boolean).join(" · ")),
  );
  const root = make("html", { lang: "en" }, head, make("body", {}, header, make("main", {}, parts)));
  return `<!DOCTYPE html>\n${root.outerHTML}\n`;
}

/**
 * Says what the saved report lacks. One of a page says whose name it has, since no box for that is in sight.
 * @param {Body} body
 * @param {string} name
 * @param {boolean} isOfLesson
 */
function tellOutcome({ shown }, name, isOfLesson) {
  const failure = shown.find((each) => each.failure)?.failure;
  const again = make("button", { "data-action": "report" }, "Save again");
  if (failure) tell(`The report is saved, but it lacks a figure. ${failure}`, again, closeButton());
  else if (!name) tell("The report is saved, with a blank for the name.", studentRow(), again, closeButton());
  else if (!isOfLesson) tell("The report is saved, under this name:", studentRow(), again, closeButton());
  else note.remove();
}

/**
 * Shows a note that floats over the page and blocks nothing.
 * @param {string} sentence
 * @param {HTMLElement[]} controls
 */
function tell(sentence, ...controls) {
  const hadFocus = focusedIn(note) !== null;
  if (!note.isConnected) mainElement().append(note);
  note.replaceChildren(make("p", {}, sentence), ...controls);
  if (hadFocus) note.focus();
}

function closeButton() {
  return make("button", { click: () => note.remove() }, "OK");
}
