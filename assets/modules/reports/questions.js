// The boxes in which a student answers a lesson's questions, and the row under them that makes the report.
// Dash renders only their empty places, so no reply can touch what is typed.
import * as answers from "./answers.js";
import { collect, merge } from "./answers_file.js";
import { byId, make, refill } from "../dom.js";
import { enclose } from "../keeping/parts.js";
import { matched } from "./matching.js";
import { questionsOf, shownOutline } from "./outline.js";
import * as snapshots from "./snapshots.js";
import { showName, studentRow } from "./student.js";
import * as visits from "./visits.js";

/** @import { Answer } from "./answers.js" */
/** @import { Outline, Question } from "./outline.js" */

const TOO_LONG = `An answer may have ${answers.LONGEST_ANSWER} characters. This one is not kept until it is shorter.`;

/**
 * The box that has the focus, or had it when its step was rendered anew.
 * @type {HTMLTextAreaElement | null}
 */
let focused = null;
/**
 * The place of the box that was last typed in.
 * @type {Element | null}
 */
let lastTypedIn = null;

export async function mount() {
  enclose("answers", { collect, merge });
  visits.mount(show);
  await answers.load(show);
  const section = byId("section-lesson");
  new MutationObserver(fillNewPlaces).observe(section, { childList: true, subtree: true });
  new ResizeObserver(() => section.querySelectorAll("textarea").forEach(fitHeight)).observe(section);
  show();
}

function fillNewPlaces() {
  if (document.querySelector(":is(.own-answer, .hand-in):empty")) show();
}

/** Brings the boxes and the row up to date with what is kept. */
function show() {
  showName();
  const outline = shownOutline();
  if (!outline) return;
  const { byQuestion, strays } = matched(outline, answers.all());
  const hasAnswers = [...byQuestion.values()].some(({ text }) => text);
  for (const question of outline.steps[outline.number - 1].questions) {
    const place = document.querySelector(`[data-question="${question.id}"]`);
    if (place) showBox(place, question, byQuestion.get(question.id));
  }
  showHandIn(outline, hasAnswers, strays.length);
}

/**
 * @param {Element} place
 * @param {Question} question
 * @param {Answer | undefined} answer
 */
function showBox(place, question, answer) {
  refill(place, question, boxParts);
  const box = /** @type {HTMLTextAreaElement} */ (place.querySelector("textarea"));
  const text = answer?.text ?? "";
  const isTooLong = box.value.length > answers.LONGEST_ANSWER;
  box.dataset.key = answer?.key ?? "";
  if (box.value !== text && !isTooLong) {
    box.value = text;
    fitHeight(box);
  }
  refill(place.children[2], warningAt(place, isTooLong), warningParts);
  if (focused && !focused.isConnected && answer?.key === focused.dataset.key) takeOver(focused, box);
}

/** @param {Question} question */
function boxParts(question) {
  /** @type {HTMLTextAreaElement} */
  const box = make("textarea", {
    rows: 1,
    placeholder: "Your answer",
    "aria-label": `Your answer: ${question.wording.replace(/[*$\\]/g, "")}`,
    autocomplete: "off",
    input: () => onInput(box, question),
    focus: () => (focused = box),
    blur: () => queueMicrotask(() => onBlur(box)),
  });
  // The style sheet shows this button in place of the box while the lesson is presented.
  const unfolder = make("button", { class: "plain", click: () => unfold(box) }, "Type your answer");
  return [unfolder, box, make("div", { class: "unkept", role: "alert" })];
}

/** @param {HTMLTextAreaElement} box */
function unfold(box) {
  box.parentElement?.classList.add("unfolded");
  fitHeight(box);
  box.focus();
}

/**
 * Carries the focus over to the box that an edited lesson has in place of the one in use.
 * @param {HTMLTextAreaElement} old
 * @param {HTMLTextAreaElement} box
 */
function takeOver(old, box) {
  if (document.activeElement !== document.body) return;
  unfold(box);
  box.setSelectionRange(old.selectionStart, old.selectionEnd);
}

/**
 * @param {HTMLTextAreaElement} box
 * @param {Question} question
 */
function onInput(box, question) {
  fitHeight(box);
  lastTypedIn = box.parentElement;
  const outline = shownOutline();
  if (!outline || box.value.length > answers.LONGEST_ANSWER) {
    show();
    return;
  }
  box.dataset.key ||= answers.freeKey(outline.name, question.id);
  answers.write(box.dataset.key, box.value, question, outline);
  visits.noteAnswer(box.dataset.key);
}

/** @param {HTMLTextAreaElement} box */
function onBlur(box) {
  if (!box.isConnected) return; // It was rendered anew, and the student has not left it.
  if (focused === box) focused = null;
}

/** @param {HTMLTextAreaElement} box */
function fitHeight(box) {
  const place = /** @type {HTMLElement} */ (box.parentElement);
  place.style.minHeight = `${place.offsetHeight}px`; // The lesson would otherwise scroll while the box is measured.
  box.style.height = "";
  if (box.value) box.style.height = `${box.scrollHeight + box.offsetHeight - box.clientHeight}px`;
  place.style.minHeight = "";
}

/**
 * Trouble with the storage is told once, under the box that was last typed in, or else the first.
 * @param {Element} place
 * @param {boolean} isTooLong
 */
function warningAt(place, isTooLong) {
  if (isTooLong) return TOO_LONG;
  if (place !== (lastTypedIn?.isConnected ? lastTypedIn : document.querySelector(".own-answer"))) return "";
  if (answers.outcome() !== "kept") {
    return `This browser's storage is ${answers.outcome()}, so your answers last only until you close or reload this tab.`;
  }
  if (snapshots.outcome() !== "kept") {
    return `This browser's storage is ${snapshots.outcome()}. Your answers are kept, but a reload loses their figures.`;
  }
  return "";
}

/** @param {string} text */
function warningParts(text) {
  return [`${text} `, text === TOO_LONG ? null : reportButton()];
}

function reportButton() {
  return make("button", { "data-action": "report" }, "Save the report");
}

/**
 * Shows the row from the first answer on, and at the last step of a lesson that has questions.
 * @param {Outline} outline
 * @param {boolean} hasAnswers
 * @param {number} strayCount
 */
function showHandIn(outline, hasAnswers, strayCount) {
  const place = /** @type {HTMLElement} */ (document.querySelector(".hand-in"));
  refill(place, true, () => [make("p"), studentRow(), reportButton()]);
  const isAtEnd = outline.number === outline.steps.length && questionsOf(outline).length > 0;
  place.hidden = !(hasAnswers || isAtEnd || strayCount > 0);
  const note = `Earlier answers that have no box here: ${strayCount}. The report has them at its end.`;
  refill(place.children[0], strayCount > 0 && note, String);
}
