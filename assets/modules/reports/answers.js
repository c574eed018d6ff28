// A student's name and answers. They are kept in the browser, and never reach a link or the server.
import { Mirror } from "./mirror.js";
import { questionsOf } from "./outline.js";

/** @import { Outline, Question } from "./outline.js" */

/**
 * An answer, with its question as that stood when it was last typed in.
 * @typedef {object} Answer
 * @property {string} key it stays the same when the question is edited
 * @property {string} text
 * @property {number} time in milliseconds since 1970
 * @property {string} lesson
 * @property {string} title the lesson's
 * @property {string} id the question's, as are the next three
 * @property {string} heading
 * @property {string} wording
 * @property {string} scene
 * @property {string[]} otherIds those of the lesson's other questions
 */

export const LONGEST_ANSWER = 100000; // in characters
export const LONGEST_NAME = 200;

/** @type {Mirror<Answer>} */
const answers = new Mirror("answers");
/** @type {Mirror<string>} */
const student = new Mirror("student");
let notify = () => {};

/**
 * Reads what is stored.
 * @param {() => void} listener It hears of every change, in this tab or in another.
 */
export async function load(listener) {
  await Promise.all([answers.follow(() => notify()), student.follow(() => notify())]);
  notify = listener;
}

export function all() {
  return [...answers.all().values()];
}

export function name() {
  return student.all().get("name") ?? "";
}

/** Returns whether the browser has stored what was typed, or else why not. */
export function outcome() {
  return answers.outcome === "kept" ? student.outcome : answers.outcome;
}

/** @param {string} text */
export async function setName(text) {
  await student.set("name", text);
  notify();
}

/**
 * Returns the key for a first answer to a question. Two tabs come to the same one.
 * @param {string} lesson
 * @param {string} id
 */
export function freeKey(lesson, id) {
  const taken = answers.all();
  let key = `${lesson}/${id}`;
  while (taken.has(key)) key += "+";
  return key;
}

/**
 * @param {string} key
 * @param {string} text
 * @param {Question} question
 * @param {Outline} outline
 */
export function write(key, text, { id, heading, wording, scene }, outline) {
  const otherIds = questionsOf(outline)
    .map((question) => question.id)
    .filter((other) => other !== id);
  const lesson = { lesson: outline.name, title: outline.title, otherIds };
  return add({ key, text, time: Date.now(), id, heading, wording, scene, ...lesson });
}

/** @param {Answer} answer */
export async function add(answer) {
  await answers.set(answer.key, answer);
  notify();
}

export async function clear() {
  await Promise.all([answers.clear(), student.clear()]);
  notify();
}
