// The body of a lesson's report: each step with its questions, the student's answers and their snapshots.
import * as answers from "./answers.js";
import { withoutRepeats } from "./choosing.js";
import { make, url } from "../dom.js";
import { matched } from "./matching.js";
import { questionsOf } from "./outline.js";
import { typeset } from "./prose.js";
import { showSnapshot } from "./report_snapshot.js";
import * as snapshots from "./snapshots.js";
import { keysOfStep, latestOf } from "./visits.js";

/** @import { Answer } from "./answers.js" */
/** @import { Outline, Question, Step } from "./outline.js" */
/** @import { Shown } from "./report_snapshot.js" */
/** @import { Snapshot } from "./snapshots.js" */

// An answer that cannot fit one page begins where it is, and leaves no page empty.
const LINES_ON_A_PAGE = 46;
const LINE_LENGTH = 95; // in characters
const STRAYS = "Their question has been changed or removed since, or it has a later answer.";

/**
 * Returns the sections, the snapshots that they show, and a line that counts the answers.
 * @param {Outline} outline
 */
export async function lessonBody(outline) {
  const { byQuestion, strays } = matched(outline, answers.all());
  const writer = new Writer(outline, byQuestion);
  await writer.typeset(strays);

  const parts = [];
  for (const step of outline.steps) parts.push(await writer.step(step));
  if (strays.length > 0) parts.push(await writer.strays(strays));

  const asked = questionsOf(outline).length;
  const given = [...byQuestion.values()].filter(({ text }) => text.trim()).length;
  return { parts, shown: writer.shown, summary: asked > 0 ? `Questions answered: ${given} of ${asked}` : "" };
}

class Writer {
  /** @type {Shown[]} */
  shown = [];
  /**
   * The typeset text of each step and question, and for an answer that of its question when it was given.
   * @type {Map<Step | Question | Answer, HTMLElement>}
   */
  #prose = new Map();
  #outline;
  #byQuestion;

  /**
   * @param {Outline} outline
   * @param {Map<string, Answer>} byQuestion
   */
  constructor(outline, byQuestion) {
    this.#outline = outline;
    this.#byQuestion = byQuestion;
  }

  /** @param {Answer[]} strays */
  async typeset(strays) {
    const current = this.#outline.steps.flatMap((step) => [step, ...step.questions]);
    const earlier = [...this.#byQuestion.values(), ...strays];
    const texts = [...current.map(({ markdown }) => markdown), ...earlier.map(({ wording }) => withoutImages(wording))];
    const elements = await typeset(texts);
    this.#prose = new Map([...current, ...earlier].map((owner, index) => [owner, elements[index]]));
  }

  /** @param {Step} step */
  async step(step) {
    const { steps, name } = this.#outline;
    const number = steps.indexOf(step) + 1;
    const given = step.questions.map(({ id }) => this.#byQuestion.get(id));
    const atAnswers = await Promise.all(given.map((answer) => answer && snapshots.get(answer.key)));
    const atEnd = await latestOf(keysOfStep(this.#outline, step, this.#byQuestion));
    const pages = withoutRepeats([...atAnswers, atEnd]);

    const section = make("section");
    if (steps.length > 1) section.append(make("p", { class: "step-number" }, `Step ${number} of ${steps.length}`));
    if (step.questions.length === 0) section.append(this.#prose.get(step) ?? "");
    for (const [index, question] of step.questions.entries()) {
      section.append(this.#question(question, given[index]));
      section.append(...(await this.#snapshot(pages[index], "The page at this answer")));
    }
    section.append(...(await this.#snapshot(pages.at(-1), "The page at this step")));
    if (!pages.some(Boolean)) section.append(unseenStep(name, number));
    return section;
  }

  /** @param {Answer[]} strays */
  async strays(strays) {
    const section = make("section", {}, make("h2", {}, "Earlier answers"), make("p", { class: "small" }, STRAYS));
    for (const answer of strays) {
      const place = make("p", { class: "small" }, [answer.title, answer.heading].filter(Boolean).join(": "));
      section.append(make("div", { class: "question" }, place, this.#prose.get(answer), answerBlock(answer)));
      section.append(...(await this.#snapshot(await snapshots.get(answer.key), "The page at this answer")));
    }
    return section;
  }

  /**
   * @param {Question} question
   * @param {Answer | undefined} answer
   */
  #question(question, answer) {
    const block = make("div", { class: "question" }, this.#prose.get(question), answerBlock(answer));
    if (answer?.text.trim() && answer.wording !== question.wording) {
      block.append(
        make("div", { class: "small" }, "When it was answered, the question read:", this.#prose.get(answer)),
      );
    }
    return block;
  }

  /**
   * @param {Snapshot | undefined} snapshot
   * @param {string} caption
   */
  async #snapshot(snapshot, caption) {
    if (!snapshot) return [];
    const shown = await showSnapshot(snapshot, caption);
    this.shown.push(shown);
    return shown.parts;
  }
}

/** An earlier wording may come from a file, and its images from anywhere. @param {string} markdown */
function withoutImages(markdown) {
  return markdown.replaceAll("![", "!\\[");
}

/** @param {Answer | undefined} answer */
function answerBlock(answer) {
  if (!answer?.text.trim()) return make("div", { class: "answer unanswered" }, "Not answered");
  const text = answer.text.trimEnd();
  const printedLines = text.split("\n").reduce((sum, line) => sum + 1 + Math.floor(line.length / LINE_LENGTH), 0);
  return make("div", { class: printedLines > LINES_ON_A_PAGE ? "answer long" : "answer", dir: "auto" }, text);
}

/**
 * @param {string} lesson
 * @param {number} number
 */
function unseenStep(lesson, number) {
  const href = `${location.origin}${url("")}?${new URLSearchParams({ lesson, part: String(number) })}`;
  return make("p", { class: "small" }, "No figure was kept for this step. Link: ", make("a", { href }, href));
}
