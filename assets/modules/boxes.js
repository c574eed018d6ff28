// The boxes that take text. They are read and written directly and not through Dash, which hears of a text only
// once it is confirmed. No reply changes the text under the cursor.
import { byId } from "./dom.js";
import { EMPTIED } from "./links.js";
import { isReference, textOf } from "./references.js";
import * as state from "./state.js";

/** @import { WidgetProps } from "./contract.js" */
/** @typedef {HTMLInputElement | HTMLTextAreaElement} Box */

const BOX = ".control :is(.mantine-TextInput-input, .mantine-Textarea-input)";
const LONG_TEXT = 50000; // characters
const FORMULA_PAUSE_MS = 350; // A formula is confirmed by such a pause. Other texts wait for Enter or a blur.

/**
 * The box that has the cursor.
 * @typedef {object} Visit
 * @property {Box} box
 * @property {string} text what it held when it was entered or last confirmed
 * @property {string | undefined} value what the state held for it then
 * @property {string | null} withheld the text that a reply has for it, which waits until the cursor has left
 */
/** @type {Visit | null} */
let visit = null;
let pause = 0;

export function mount() {
  listen("focusin", enter);
  listen("input", onInput);
  listen("paste", pasteQuickly);
  listen("keydown", (box, event) => {
    const { key, ctrlKey, metaKey } = /** @type {KeyboardEvent} */ (event);
    const beginsLine = box instanceof HTMLTextAreaElement && !ctrlKey && !metaKey;
    if (key === "Enter" && !beginsLine) confirm(box);
    if (key === "a" && (ctrlKey || metaKey) && box.value.length > LONG_TEXT) {
      event.preventDefault(); // Chromium's own way takes seconds.
      box.select();
    }
  });
  // A box that is rendered anew loses the focus too, but the user has not left it.
  listen("focusout", (box) => queueMicrotask(() => box.isConnected && leave(box)));
  addEventListener("popstate", () => (visit = null));
}

/**
 * @param {string} type
 * @param {(box: Box, event: Event) => void} listener
 */
function listen(type, listener) {
  byId("controls").addEventListener(type, (event) => {
    const isOwn = event instanceof CustomEvent; // `write` sends these.
    if (isBox(event.target) && !isOwn) listener(event.target, event);
  });
}

/**
 * @param {unknown} element
 * @returns {element is Box}
 */
export function isBox(element) {
  return element instanceof Element && element.matches(BOX);
}

/**
 * Returns the keys that a change of this control makes obsolete.
 * @param {HTMLElement} control
 * @returns {string[]}
 */
export function clearsOf(control) {
  return JSON.parse(control.dataset.clears ?? "[]");
}

/**
 * Returns a text as the state holds it: with the control's unit, if a bare number would mean another.
 * @param {HTMLElement} control
 * @param {string} text
 */
export function withUnit({ dataset: { unit } }, text) {
  return unit && !text.trim().endsWith(unit) ? `${text} ${unit}` : text;
}

/** @param {Box} box */
function controlOf(box) {
  return /** @type {HTMLElement} */ (box.closest("[data-control]"));
}

/** @param {Box} box */
function keyOf(box) {
  return controlOf(box).dataset.control ?? "";
}

// From a box to the state.

/** @param {Box} box */
function enter(box) {
  if (visit?.box !== box) beginVisit(box);
}

/** @param {Box} box */
function beginVisit(box) {
  visit = { box, text: box.value, value: state.get(keyOf(box)), withheld: null };
}

/**
 * @param {Box} box
 * @param {Event} event
 */
function onInput(box, event) {
  clearTimeout(pause);
  if (visit?.box === box && box.value === visit.text) {
    state.keepDraft(null);
    return;
  }
  const control = controlOf(box);
  const text = box.value.trim() ? withUnit(control, box.value) : EMPTIED;
  state.keepDraft({ key: keyOf(box), text, clears: clearsOf(control) });
  if (control.matches(".formula")) pause = setTimeout(() => confirm(visit?.box ?? box), FORMULA_PAUSE_MS);
  const isPasted = event instanceof InputEvent && event.inputType === "insertFromPaste";
  if (isPasted && box instanceof HTMLTextAreaElement) confirm(box);
}

/**
 * Pastes a long text, or into one, by setting the box's value. Chromium's own way takes seconds for that.
 * @param {Box} box
 * @param {Event} event
 */
function pasteQuickly(box, event) {
  const text = /** @type {ClipboardEvent} */ (event).clipboardData?.getData("text/plain");
  if (!text || !(box instanceof HTMLTextAreaElement) || text.length + box.value.length < LONG_TEXT) return;
  event.preventDefault();
  box.setRangeText(text, box.selectionStart, box.selectionEnd, "end");
  box.dispatchEvent(new InputEvent("input", { inputType: "insertFromPaste", bubbles: true }));
}

/** @param {Box} box */
function confirm(box) {
  if (!state.hasDraft(keyOf(box))) return;
  state.confirmDraft();
  beginVisit(box);
}

/** @param {Box} box */
function leave(box) {
  confirm(box);
  if (visit?.box !== box || document.activeElement === box) return; // It stays active in a window that is left.
  if (visit.withheld !== null) write(box, visit.withheld);
  visit = null;
}

// From a reply to a box.

/**
 * Shows a reply's text, or the table that it refers to.
 * @param {HTMLElement} control
 * @param {WidgetProps} props
 */
export async function show(control, props) {
  const value = String(props.value);
  if (!isReference(value)) {
    showText(control, props);
    return;
  }
  const query = state.query();
  const text = await textOf(value);
  if (query === state.query()) showText(control, { ...props, value: text ?? "" });
}

/**
 * A box that the user has emptied stays so, with the value in force as its placeholder.
 * @param {HTMLElement} control
 * @param {WidgetProps} props
 */
function showText(control, { value, placeholder = "" }) {
  const box = control.querySelector(BOX);
  if (!isBox(box)) return;
  const key = keyOf(box);
  const isEmptied = state.isEmptied(key);
  const text = isEmptied ? "" : String(value);
  box.placeholder = isEmptied ? String(value) || placeholder : placeholder;
  if (state.hasDraft(key)) return;

  // Back, a link or a button may have given the key another value, which the user then wants to see.
  if (visit?.box === box && visit.value === state.get(key)) {
    visit.withheld = text;
    return;
  }
  write(box, text);
  if (document.activeElement === box) beginVisit(box);
}

/**
 * Shows the number that a control's slider has moved to.
 * @param {HTMLElement} control
 * @param {string} text
 * @param {{ isDragging?: boolean }} options React hears only of a drag's last number, which spares it much work
 */
export function follow(control, text, { isDragging = false }) {
  const box = control.querySelector(BOX);
  if (!isBox(box)) return;
  setText(box, text);
  if (!isDragging) tellReact(box);
}

/**
 * Passes the text and the cursor to the box that has been rendered in another's place.
 * @param {Box} old
 * @param {Box} box
 */
export function handOver(old, box) {
  if (visit?.box === old) {
    visit.box = box;
    write(box, old.value);
  }
  box.focus();
  box.setSelectionRange(old.selectionStart, old.selectionEnd);
}

/**
 * Sets a box's text in such a way that React takes it for the user's, and so keeps it.
 * @param {Box} box
 * @param {string} text
 */
function write(box, text) {
  if (box.value === text) return;
  setText(box, text);
  tellReact(box);
}

/**
 * @param {Box} box
 * @param {string} text
 */
function setText(box, text) {
  Reflect.set(Object.getPrototypeOf(box), "value", text, box); // React overrides the box's own setter.
}

/** @param {Box} box */
function tellReact(box) {
  box.dispatchEvent(new CustomEvent("input", { bubbles: true }));
}
