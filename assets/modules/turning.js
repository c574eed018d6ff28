// Turns the pages of a lesson with the keys, while it is presented.
// A slider or a choice that was reached with the keyboard keeps the arrow keys. One that was touched does not.

/**
 * The way through a lesson that each key leads. A presenter's clicker sends the page keys.
 * @type {Record<string, string>}
 */
const WAYS = { ArrowLeft: "back", PageUp: "back", ArrowRight: "next", PageDown: "next" };
const MOVED_BY_ARROWS = "[role=slider], [role=application], select, input:is([type=range], [type=radio])";
const TYPED_IN = "textarea, input:not([type=range], [type=radio], [type=checkbox], [readonly])";
const STUDENTS_OWN = ".own-answer textarea, .student input"; // These keep the page keys too.

/**
 * The control that the pointer last touched, until Tab is pressed.
 * @type {Element | null}
 */
let touched = null;

export function mount() {
  document.addEventListener("pointerdown", noteTouch, { capture: true });
  document.addEventListener("keydown", noteTab, { capture: true });
}

/** @param {PointerEvent} event */
function noteTouch({ target }) {
  touched = target instanceof Element ? target.closest("[data-control], #player, #molecule") : null;
}

/** @param {KeyboardEvent} event */
function noteTab(event) {
  if (event.key === "Tab") touched = null;
}

/**
 * Goes back or on, if the key is one for that and the element in focus has no better use for it.
 * @param {KeyboardEvent} event
 */
export function turnPage(event) {
  const way = WAYS[event.key];
  if (!way || document.activeElement?.matches(STUDENTS_OWN)) return;
  if (event.key.startsWith("Arrow") && focusNeedsArrows()) return;
  event.preventDefault();
  event.stopPropagation();
  const button = document.querySelector(`[data-way="${way}"]`);
  if (button instanceof HTMLElement) button.click();
}

/**
 * A control is told by its key, since a change may have it rendered anew.
 * @param {Element} element
 */
function isTouched(element) {
  const key = touched?.getAttribute("data-control");
  if (key) return element.closest("[data-control]")?.getAttribute("data-control") === key;
  return touched?.contains(element) ?? false;
}

function focusNeedsArrows() {
  const focused = document.activeElement;
  if (!focused) return false;
  if (focused.matches(TYPED_IN)) return true;
  return focused.matches(MOVED_BY_ARROWS) && !isTouched(focused);
}
