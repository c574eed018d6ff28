// The part of the file of saved pages that takes a student's name, answers and snapshots to another computer.
import * as answers from "./answers.js";
import * as snapshots from "./snapshots.js";

/** @import { Answer } from "./answers.js" */

const VERSION = 1;
const TEXTS = ["key", "text", "lesson", "title", "id", "heading", "wording", "scene"];
const MOST_FIGURE_CHARACTERS = 20e6; // Beyond this, the older snapshots go without their figures.

export async function collect() {
  const given = answers.all().filter(({ text }) => text);
  if (given.length === 0 && !answers.name()) return null;

  const latestFirst = [...(await snapshots.all())].sort(([, a], [, b]) => b.time - a.time);
  let size = 0;
  const pages = latestFirst.map(([key, snapshot]) => {
    size += snapshot.figure.length;
    return [key, size > MOST_FIGURE_CHARACTERS ? snapshots.withoutFigure(snapshot) : snapshot];
  });
  return { version: VERSION, name: answers.name(), answers: given, snapshots: Object.fromEntries(pages) };
}

/**
 * Adds what a file holds to what is here, and overwrites no text. Returns a sentence for the user.
 * @param {any} part
 */
export async function merge(part) {
  if (part?.version > VERSION) return "The answers in this file were left out: they need a newer version of mdapp.";
  if (!Array.isArray(part?.answers)) return "The answers in this file are damaged, and were left out.";

  const readable = part.answers.filter(isAnswer);
  const pages = new Map(Object.entries(part.snapshots ?? {}).filter(([, each]) => snapshots.isSnapshot(each)));
  let added = 0;
  for (const answer of readable) {
    const key = await addIfNew(answer);
    if (key && pages.has(answer.key)) await snapshots.keep(key, pages.get(answer.key));
    if (key) added += 1;
  }
  for (const [key, snapshot] of pages) {
    if (!(await snapshots.get(key))) await snapshots.keep(key, snapshot);
  }

  const sentences = [`Answers added: ${added}.`, await takeName(part.name)];
  const damaged = part.answers.length - readable.length;
  if (damaged > 0) sentences.push(`Answers that could not be read: ${damaged}.`);
  if (answers.outcome() !== "kept") sentences.push(`The storage is ${answers.outcome()}, so a reload loses them.`);
  return sentences.filter(Boolean).join(" ");
}

/**
 * Adds an answer unless the same is here, and returns its key then. Of two to one question, the later is in the box.
 * @param {Answer} answer
 */
async function addIfNew(answer) {
  const { lesson, id, text } = answer;
  const here = answers.all();
  if (here.some((own) => own.lesson === lesson && own.id === id && own.text === text)) return null;
  const rival = here.find((own) => own.key === answer.key);
  const key = rival?.text ? answers.freeKey(lesson, id) : answer.key;
  await answers.add({ ...answer, key });
  return key;
}

/** @param {unknown} name */
async function takeName(name) {
  if (typeof name !== "string" || !name || name === answers.name()) return "";
  if (answers.name()) return `They are by ${name}, and the name on reports stays ${answers.name()}.`;
  await answers.setName(name.slice(0, answers.LONGEST_NAME));
  return "";
}

/** @param {any} value */
function isAnswer(value) {
  const isText = (/** @type {unknown} */ each) => typeof each === "string";
  if (!TEXTS.every((name) => isText(value?.[name]))) return false;
  return Number.isFinite(value.time) && Array.isArray(value.otherIds) && value.otherIds.every(isText);
}
