// Keeps the Mantine controls and the state in step, in both directions.
// A control sets one key of the state. It has one or two widgets: a choice, a box, or a slider and a box.
import * as boxes from "./boxes.js";
import { afterPaint, byId, focusOn, focusedIn } from "./dom.js";
import * as state from "./state.js";

/** @import { Reply, Section, WidgetProps } from "./contract.js" */

const LOG_SLIDER_DIGITS = 3;
const SLIDER_DIGITS = 10; // This only removes the noise of rounding.
const KEY_REPEAT_MS = 400; // Key presses on a slider that follow so closely make one entry in the history.

/**
 * The shape of each section, by its name. The server sends a section again only when that changes.
 * @type {Record<string, string>}
 */
const sectionShapes = {};
/**
 * The name of the section that holds each key's control.
 * @type {Record<string, string>}
 */
const sectionOf = {};
/**
 * The properties that each widget has now, by key and then by widget.
 * @type {Record<string, Record<string, WidgetProps>>}
 */
const knownProps = {};
/**
 * The slider that the pointer holds. Its position is null until it first moves.
 * @type {{ control: HTMLElement, position: number | null, isDragged: boolean } | null}
 */
let held = null;
let lastKeyPress = { key: "", time: 0 };
/**
 * The latest reply's part for the controls, and the state that it answers.
 * @type {Pick<Reply, "values" | "errors"> & { query: string }}
 */
let latest = { values: {}, errors: {}, query: "" };
/**
 * What had the focus when its section was sent anew, and how to find the element that takes its place.
 * @type {{ element: Element, section: Element, successor: string } | null}
 */
let displaced = null;
/** @type {MutationObserver} */
let renderings;

export function mount() {
  document.addEventListener("mdapp:widgets", (event) => onWidgetsChanged(/** @type {CustomEvent} */ (event).detail));
  renderings = new MutationObserver(onRendered);
  boxes.mount();
  followDrags();
}

/** Returns the shapes of the sections that the page has now. */
export function shapes() {
  return { ...sectionShapes };
}

/** Returns whether the page is about a free molecule. Its runs are too slow to follow a slider. */
export function hasAtoms() {
  return controlOf("atoms") !== null;
}

/** Returns the keys that a change of the model makes obsolete, or null if the page has no menu of models. */
export function keysOfModel() {
  const menu = controlOf("model");
  return menu && boxes.clearsOf(menu);
}

/**
 * Shows why a box's text could not be sent, beside the errors of the latest reply.
 * @param {string} key
 * @param {string} problem
 */
export function showRefusal(key, problem) {
  showErrors({ ...latest.errors, [key]: problem });
}

/**
 * @param {string} key
 * @returns {HTMLElement | null}
 */
function controlOf(key) {
  return document.querySelector(`[data-control="${CSS.escape(key)}"]`);
}

/** @param {Element} control */
function keyOf(control) {
  return control.getAttribute("data-control") ?? "";
}

/**
 * @param {unknown} a
 * @param {unknown} b
 */
function isSame(a, b) {
  return JSON.stringify(a) === JSON.stringify(b);
}

// From the controls to the state.

/** @param {{ prop_id: string, value: any }[]} changes as Dash reports them, where an id is `{JSON}.value` */
function onWidgetsChanged(changes) {
  for (const { prop_id: id, value } of changes) {
    if (!id.startsWith("{") || value === undefined) continue;
    const { key, widget } = JSON.parse(id.slice(0, id.lastIndexOf(".")));
    const props = knownProps[key]?.[widget];
    const control = controlOf(key);
    if (!props || !control || widget === "box") continue;
    if (isSame(props.value, value)) continue; // Dash also reports the values that this module has set.

    const from = textOf(props.value);
    props.value = value;
    if (widget === "slider") announceKeyPress(control, value);
    else announceChoice(control, from, textOf(value));
  }
}

/**
 * Returns a widget's value as the state holds it. An empty text would bring the default back, so no ticks are "none".
 * @param {WidgetProps["value"] | null} value
 */
function textOf(value) {
  if (Array.isArray(value) && value.length === 0) return "none";
  return String(value ?? "");
}

/**
 * @param {HTMLElement} control
 * @param {string} from
 * @param {string} to
 */
function announceChoice(control, from, to) {
  const key = keyOf(control);
  const clears = boxes.clearsOf(control);
  const openings = JSON.parse(control.dataset.openings ?? "{}");
  if (clears.length > 0) state.switchTo({ key, from, to, clears, opening: openings[to] });
  else state.change({ [key]: to });
}

/**
 * @param {HTMLElement} control
 * @param {number} position
 */
function announceKeyPress(control, position) {
  const press = { key: keyOf(control), time: performance.now() };
  const amends = press.key === lastKeyPress.key && press.time - lastKeyPress.time < KEY_REPEAT_MS;
  lastKeyPress = press;
  announcePosition(control, position, { amends });
}

/**
 * @param {HTMLElement} control
 * @param {number} position of its slider; on a logarithmic one, the power of ten
 * @param {{ isDragging?: boolean, amends: boolean }} options
 */
function announcePosition(control, position, options) {
  const isLog = control.dataset.log === "true";
  const rounded = isLog ? (10 ** position).toPrecision(LOG_SLIDER_DIGITS) : position.toPrecision(SLIDER_DIGITS);
  const text = String(Number(rounded));
  state.change({ [keyOf(control)]: boxes.withUnit(control, text) }, { clears: boxes.clearsOf(control), ...options });
  boxes.follow(control, text, options);
}

/** Reads a drag from the slider's thumb itself, since Dash reports a slider only on release. */
function followDrags() {
  const watcher = new MutationObserver((mutations) => {
    if (!held) return;
    const thumb = /** @type {Element} */ (mutations[0].target);
    // Only a second move makes a drag. A click on the track wants no preview, only the result.
    held.isDragged = held.position !== null;
    held.position = Number(thumb.getAttribute("aria-valuenow"));
    announcePosition(held.control, held.position, { isDragging: held.isDragged || hasAtoms(), amends: held.isDragged });
  });

  /** @param {PointerEvent} event */
  function grab({ target }) {
    if (!(target instanceof Element)) return;
    const control = target.closest(".mantine-Slider-root")?.closest("[data-control]");
    if (!(control instanceof HTMLElement)) return;
    held = { control, position: null, isDragged: false };
    watcher.observe(control, { subtree: true, attributeFilter: ["aria-valuenow"] });
  }

  function release() {
    watcher.disconnect();
    if (held && held.position !== null) {
      knownProps[keyOf(held.control)].slider.value = held.position;
      if (held.isDragged || hasAtoms()) announcePosition(held.control, held.position, { amends: true });
      state.flush();
    }
    held = null;
  }

  byId("controls").addEventListener("pointerdown", grab, { capture: true });
  document.addEventListener("pointerup", release, { capture: true });
  document.addEventListener("pointercancel", release, { capture: true });
}

// From a reply to the controls.

/**
 * Shows a reply's controls and errors. Returns the name and the message of each error that may be out of sight.
 * @param {Reply} reply
 */
export function show({ sections, values, errors }) {
  for (const [name, section] of Object.entries(sections)) replaceSection(name, section, values);

  latest = { values, errors, query: state.query() };
  afterPaint(showValues); // The values wait, since Dash's pass would hold up the plots.
  showErrors(errors);
  const elsewhere = Object.entries(errors).filter(([key]) => !hasFocus(key));
  return elsewhere.map(([key, problem]) => [nameOf(key), problem]);
}

/**
 * @param {string} name
 * @param {Section} section
 * @param {Reply["values"]} values
 */
function replaceSection(name, { shape, children }, values) {
  const section = byId(`section-${name}`);
  const focused = focusedIn(section);
  const successor = focused ? successorOf(focused) : null;
  if (focused && successor) displaced = { element: focused, section, successor };
  sectionShapes[name] = shape;
  for (const key of keysIn(children)) {
    knownProps[key] = structuredClone(values[key]);
    sectionOf[key] = name;
  }
  renderings.observe(section, { childList: true, subtree: true });
  dash_clientside.set_props(section.id, { children });
}

/**
 * Gives newly rendered controls the focus, the text and the errors, before another key can be pressed.
 * @param {MutationRecord[]} mutations
 */
function onRendered(mutations) {
  const added = mutations.flatMap((mutation) => [...mutation.addedNodes]);
  if (!added.some((node) => node instanceof Element && node.matches(":has(input, textarea, [data-way])"))) return;
  restoreFocus();
  showErrors(latest.errors);
  afterPaint(showValues);
}

function restoreFocus() {
  if (!displaced || displaced.element.isConnected) return;
  const { element, section, successor } = displaced;
  const next = section.querySelector(successor);
  if (!next) return;
  displaced = null;
  if (document.activeElement !== document.body) return; // The user has moved on.
  next.closest("details")?.setAttribute("open", "");
  if (boxes.isBox(element) && boxes.isBox(next)) boxes.handOver(element, next);
  else focusOn(section, successor);
}

/**
 * Returns the keys of all controls within a Dash component, or a list of them.
 * @param {any} component
 * @returns {string[]}
 */
function keysIn(component) {
  if (Array.isArray(component)) return component.flatMap(keysIn);
  const props = component?.props;
  if (!props) return [];
  if (props["data-control"]) return [props["data-control"]];
  return keysIn(props.children);
}

/**
 * Returns a selector for the element that takes the focused one's place, once its section is rendered anew.
 * @param {Element} focused
 */
function successorOf(focused) {
  if (focused.matches("[data-way]")) return `[data-way=${focused.getAttribute("data-way")}]`;
  const control = focused.closest("[data-control]");
  if (!control) return null;
  const sameControl = `[data-control="${CSS.escape(keyOf(control))}"]`;
  if (focused.matches("[role=slider]")) return `${sameControl} [role=slider]`;
  return `${sameControl} :is(textarea, input:checked, input:not([type=radio], [type=hidden]))`;
}

/** Gives each widget its value, except for a slider that is held. After a further change, the values are old. */
function showValues() {
  if (latest.query !== state.query()) return;
  for (const [key, widgets] of Object.entries(latest.values)) {
    const control = controlOf(key);
    if (!control || control === held?.control) continue;
    for (const [widget, props] of Object.entries(widgets)) {
      if (widget === "box") boxes.show(control, props);
      else setProps(key, widget, props);
    }
  }
}

/**
 * Tells Dash of those properties that have changed.
 * @param {string} key
 * @param {string} widget
 * @param {WidgetProps} props
 */
function setProps(key, widget, props) {
  const current = /** @type {Record<string, unknown> | undefined} */ (knownProps[key]?.[widget]);
  if (!current) return;
  const changed = Object.entries(props).filter(([name, value]) => !isSame(current[name], value));
  if (changed.length === 0) return;
  Object.assign(current, props);
  dash_clientside.set_props({ key, widget, section: sectionOf[key] }, Object.fromEntries(changed));
}

/**
 * Writes each error under its control and clears the errors that are gone.
 * A new one is brought into sight, unless that would scroll another box away from under the cursor.
 * @param {Reply["errors"]} errors
 */
function showErrors(errors) {
  for (const control of document.querySelectorAll("[data-control]")) {
    const message = errors[keyOf(control)] ?? "";
    const line = control.querySelector(".control-error");
    if (!line || line.textContent === message) continue;
    line.textContent = message;
    control.querySelector("textarea, input:not([type=hidden])")?.setAttribute("aria-invalid", String(message !== ""));
    if (message) {
      control.closest("details")?.setAttribute("open", "");
      const isTypingElsewhere = boxes.isBox(document.activeElement) && !hasFocus(keyOf(control));
      if (!isTypingElsewhere) line.scrollIntoView({ block: "nearest" });
    }
  }
}

/**
 * Returns whether a key's control is the one that the user is working in.
 * @param {string} key
 */
function hasFocus(key) {
  return controlOf(key)?.contains(document.activeElement) ?? false;
}

/** @param {string} key */
function nameOf(key) {
  return controlOf(key)?.querySelector(".control-label")?.textContent || key;
}
