// The dialog that asks for a saved page's name and note.
import { make, showDialog } from "../dom.js";

/** @import { Words } from "./store.js" */

const LONGEST_NAME = 200;
const LONGEST_NOTE = 20000;

/**
 * What was typed in a dialog that Escape has closed, by its subject. It is there again the next time.
 * @type {Map<string, Words>}
 */
const unfinished = new Map();

/**
 * @param {{ title: string, subject: string, words: Words }} question `subject` is what tells it from others
 * @param {(words: Words) => unknown} onAnswer
 */
export function askForWords({ title, subject, words }, onAnswer) {
  const name = make("input", { name: "name", autocomplete: "off", autofocus: true });
  const note = make("textarea", { name: "note", rows: 4 });
  ({ name: name.value, note: note.value } = unfinished.get(subject) ?? words);
  unfinished.delete(subject);
  const problem = make("p", { class: "problem", role: "alert" });
  const form = make("div", { class: "kept-form" }, make("label", {}, "Name", name), make("label", {}, "Note", note));
  const typed = () => ({ name: name.value.trim(), note: note.value });

  function submit() {
    problem.textContent = problemWith(typed());
    if (problem.textContent) return;
    form.closest("dialog")?.close();
    onAnswer(typed());
  }

  form.addEventListener("keydown", (event) => {
    const submits = event.target === name || event.ctrlKey || event.metaKey;
    if (event.key !== "Enter" || event.isComposing || !submits) return;
    event.preventDefault(); // The key must not press what gets the focus next.
    submit();
  });
  showDialog(title, [form, problem], make("button", { class: "primary", click: submit }, "Save"), "Cancel");
  form.closest("dialog")?.addEventListener("cancel", () => {
    const isEdited = name.value !== words.name || note.value !== words.note;
    if (isEdited) unfinished.set(subject, typed());
  });
  name.select();
}

/** @param {Words} words */
function problemWith({ name, note }) {
  if (!name) return "Give the page a name.";
  if (name.length > LONGEST_NAME) return `A name has up to ${LONGEST_NAME} characters; this has ${name.length}.`;
  if (note.length > LONGEST_NOTE) return `A note has up to ${LONGEST_NOTE} characters; this has ${note.length}.`;
  return "";
}
