// The outline of the lesson on the screen. mdapp/web/lesson_outline.py makes it, and explains its parts.

/** @typedef {{ id: string, heading: string, wording: string, scene: string, markdown: string }} Question */
/** @typedef {{ id: string, markdown: string, questions: Question[] }} Step */
/**
 * @typedef {object} Outline
 * @property {string} name
 * @property {string} title
 * @property {number} number that of the open step, from 1
 * @property {Step[]} steps
 * @property {string[]} names those of all the server's lessons
 */

/** @type {{ json: string, outline: Outline | null }} */
let latest = { json: "null", outline: null };

/** Returns the outline, or null if no lesson is shown. */
export function shownOutline() {
  const json = document.querySelector("[data-outline]")?.getAttribute("data-outline") ?? "null";
  if (json !== latest.json) latest = { json, outline: JSON.parse(json) };
  return latest.outline;
}

/** @param {Outline} outline */
export function questionsOf(outline) {
  return outline.steps.flatMap((step) => step.questions);
}
