// Finds the question of each answer, in a lesson that may have been edited or reordered since it was given.
import { questionsOf } from "./outline.js";

/** @import { Answer } from "./answers.js" */
/** @import { Outline, Question } from "./outline.js" */

// These are shares of the words that two wordings have in common.
const LEAST_LIKENESS = 0.6;
const LEAST_LIKENESS_IN_PLACE = 0.35; // This holds under the same heading.
// These decide among questions that are worded alike.
const WEIGHTS = { id: 10, heading: 0.3, scene: 0.2, surroundings: 0.1 };

/**
 * Returns the answers by the id of their question, and the `strays`, whose question or lesson has gone.
 * @param {Outline} outline
 * @param {Answer[]} answers those of all lessons
 */
export function matched(outline, answers) {
  const candidates = answers.filter(({ lesson }) => lesson === outline.name || !outline.names.includes(lesson));
  const pairs = questionsOf(outline).flatMap((question) =>
    candidates.map((answer) => ({ question, answer, score: scoreOf(question, answer, outline) })),
  );
  const bestFirst = pairs.filter(({ score }) => score > 0);
  bestFirst.sort((a, b) => b.score - a.score || b.answer.time - a.answer.time);

  /** @type {Map<string, Answer>} */
  const byQuestion = new Map();
  const unplaced = new Set(candidates);
  for (const { question, answer } of bestFirst) {
    if (byQuestion.has(question.id) || !unplaced.has(answer)) continue;
    byQuestion.set(question.id, answer);
    unplaced.delete(answer);
  }
  return { byQuestion, strays: [...unplaced].filter(({ text }) => text.trim()) };
}

/**
 * Returns how well an answer suits a question, or 0 if it cannot be that question's.
 * @param {Question} question
 * @param {Answer} answer
 * @param {Outline} outline
 */
function scoreOf(question, answer, outline) {
  if (question.id === answer.id) return WEIGHTS.id;
  const isRenamedLesson = answer.title === outline.title || stemOf(question.id) === stemOf(answer.id);
  if (answer.lesson !== outline.name && !isRenamedLesson) return 0;
  if (stoodBeside(question, answer)) return 0;

  const hasSameHeading = question.heading === answer.heading;
  const isInPlace = hasSameHeading && question.heading !== "";
  let score = likeness(question.wording, answer.wording);
  if (score < (isInPlace ? LEAST_LIKENESS_IN_PLACE : LEAST_LIKENESS)) return 0;
  if (hasSameHeading) score += WEIGHTS.heading;
  if (question.scene === answer.scene) score += WEIGHTS.scene;
  if (question.id.split("-")[1] === answer.id.split("-")[1]) score += WEIGHTS.surroundings;
  return score;
}

/**
 * Returns whether the lesson had this question as another one when the answer was given.
 * @param {Question} question
 * @param {Answer} answer
 */
function stoodBeside(question, { id, otherIds }) {
  if (otherIds.includes(question.id)) return true;
  const stem = stemOf(question.id);
  return stem !== stemOf(id) && otherIds.some((other) => stemOf(other) === stem);
}

/** Returns the part of an id that stands for the heading and the wording. @param {string} id */
function stemOf(id) {
  return id.split("-")[0];
}

/**
 * Returns the share of their words that two texts have in common, from 0 to 1.
 * @param {string} one
 * @param {string} other
 */
function likeness(one, other) {
  if (one === other) return 1;
  const words = wordsOf(one);
  const otherWords = wordsOf(other);
  const shared = [...words].filter((word) => otherWords.has(word));
  return (2 * shared.length) / Math.max(words.size + otherWords.size, 1);
}

/** Scripts that have no spaces are taken letter by letter. @param {string} text */
function wordsOf(text) {
  return new Set(text.toLowerCase().match(/[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]|[\p{L}\p{N}]+/gu));
}
