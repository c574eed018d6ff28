// Keeps snapshots during a visit to a lesson's step: one with each answer, and one of how the step was left.
import * as answers from "./answers.js";
import { replaces, subjectOf } from "./choosing.js";
import { matched } from "./matching.js";
import { shownOutline } from "./outline.js";
import * as snapshots from "./snapshots.js";
import * as state from "../state.js";

/** @import { Answer } from "./answers.js" */
/** @import { Outline, Step } from "./outline.js" */

const REST_MS = 1000; // A snapshot waits until the page has rested this long.
const WAYS_OUT = "[data-open], [data-set], [data-page], [role=menuitem]";

let visit = newVisit();
let timer = 0;
let storing = Promise.resolve();
let onStored = () => {};

function newVisit() {
  return {
    lesson: "",
    number: 0,
    subject: "",
    isPainted: false, // Until then the screen has the plots of the step before.
    hasChangedPage: false,
    /**
     * For the key of each answer that was typed, what the page showed then.
     * @type {Map<string, string>}
     */
    answered: new Map(),
  };
}

/** @param {() => void} listener It hears when snapshots have been stored, or refused. */
export function mount(listener) {
  onStored = listener;
  document.addEventListener("mdapp:painted", () => {
    follow();
    visit.isPainted = true;
    schedule();
  });
  document.addEventListener("mdapp:verdict", schedule); // The veil may have lifted, or a check has ended.
  // These come before the state changes, while it still says what is on the screen.
  addEventListener("click", ({ target }) => target instanceof Element && target.closest(WAYS_OUT) && keepNow(), true);
  addEventListener("popstate", keepNow);
  document.addEventListener("visibilitychange", () => document.hidden && keepNow());
}

/** Takes note of a change of the state. */
export function noteChange() {
  if (isSameStep() && visit.subject !== subjectOf(state.link())) visit.hasChangedPage = true;
  follow();
  schedule();
}

/** @param {string} key that of the answer which is being typed */
export function noteAnswer(key) {
  const isFirstKey = visit.answered.get(key) !== visit.subject;
  visit.answered.set(key, visit.subject);
  if (isFirstKey) keepNow(); // A slider may be moved before the page has rested.
  schedule();
}

function stepOfState() {
  return { lesson: state.get("lesson") ?? "", number: Number(state.get("part") ?? 1) };
}

function isSameStep() {
  const { lesson, number } = stepOfState();
  return lesson === visit.lesson && number === visit.number;
}

function follow() {
  if (!isSameStep()) visit = { ...newVisit(), ...stepOfState() };
  visit.subject = subjectOf(state.link());
}

function schedule() {
  clearTimeout(timer);
  if (visit.lesson) timer = setTimeout(keepNow, REST_MS);
}

/** Takes the snapshots that are due, and resolves once all are stored. */
export function keepNow() {
  clearTimeout(timer);
  const outline = shownOutline();
  if (!visit.isPainted || outline?.name !== visit.lesson || outline.number !== visit.number) return storing;

  const snapshot = snapshots.take();
  const { byQuestion } = matched(outline, answers.all());
  const stepKeys = keysOfStep(outline, outline.steps[outline.number - 1], byQuestion);
  for (const [key, subject] of visit.answered) {
    if (subject !== subjectOf(snapshot.link)) visit.answered.delete(key); // It has its snapshot, of other values.
  }
  const answerKeys = [...visit.answered.keys()];
  const { hasChangedPage } = visit;
  storing = storing.then(async () => {
    for (const key of answerKeys) {
      if (replaces(snapshot, await snapshots.get(key), hasChangedPage)) await snapshots.keep(key, snapshot);
    }
    if (replaces(snapshot, await latestOf(stepKeys), hasChangedPage)) await snapshots.keep(stepKeys[0], snapshot);
    onStored();
  });
  return storing;
}

/**
 * Returns the keys that a step's last snapshot may have. Those by its answers outlast an edit of the lesson.
 * @param {Outline} outline
 * @param {Step} step
 * @param {Map<string, Answer>} byQuestion
 */
export function keysOfStep(outline, step, byQuestion) {
  const given = step.questions.flatMap(({ id }) => byQuestion.get(id) ?? []);
  return [...given.map(({ key }) => `${key}/step`), `${outline.name}/${step.id}/step`];
}

/** Returns the latest of the snapshots with these keys, if there is any. @param {string[]} keys */
export async function latestOf(keys) {
  const found = await Promise.all(keys.map(snapshots.get));
  return found.filter((snapshot) => snapshot !== undefined).sort((a, b) => b.time - a.time)[0];
}

/** Removes all snapshots. */
export async function clear() {
  clearTimeout(timer);
  visit.answered.clear();
  await storing;
  await snapshots.clear();
}
