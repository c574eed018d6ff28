// Keeps the Mantine controls and the state in step, in both directions.
// A control sets one key of the state. It has one or two widgets: a choice, a box, or a slider and a box.
import { afterPaint, byId, focusOn, focusedIn } from "./dom.js";
import * as state from "./state.js";

/** @import { Reply, Section, WidgetProps } from "./contract.js" */

const LOG_SLIDER_DIGITS = 3;
const SLIDER_DIGITS = 10; // This only removes the noise of rounding.
const RENDER_MS = 50; // By then React has rendered a new section.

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
let changesByUser = 0;

export function mount() {
  document.addEventListener("mdapp:widgets", (event) => onWidgetsChanged(/** @type {CustomEvent} */ (event).detail));
  followDrags();
}

/** Returns the shapes of the sections that the page has now. */
export function shapes() {
  return { ...sectionShapes };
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
    if (!props || !control) continue;
    if (isSame(props.value, value)) continue; // Dash also reports the values that this module has set.

    props.value = value;
    if (widget === "slider") announcePosition(control, value, { isDragging: false });
    else announce(control, textOf(value), { isDragging: false });
  }
}

/**
 * Returns a widget's value as the state holds it. An empty text would bring the default back, so no ticks are "none".
 * @param {string | string[] | null} value
 */
function textOf(value) {
  if (Array.isArray(value) && value.length === 0) return "none";
  return String(value ?? "");
}

/**
 * @param {HTMLElement} control
 * @param {string} text
 * @param {{ isDragging: boolean }} options
 */
function announce(control, text, { isDragging }) {
  changesByUser += 1;
  const clears = JSON.parse(control.dataset.clears ?? "[]");
  state.change({ [keyOf(control)]: text }, { clears, isDragging });
}

/**
 * @param {HTMLElement} control
 * @param {number} position of its slider; on a logarithmic one, the power of ten
 * @param {{ isDragging: boolean }} options
 */
function announcePosition(control, position, options) {
  const isLog = control.dataset.log === "true";
  const rounded = isLog ? (10 ** position).toPrecision(LOG_SLIDER_DIGITS) : position.toPrecision(SLIDER_DIGITS);
  const text = String(Number(rounded));
  announce(control, text, options);
  // Dash hears of it only with the reply, since every update costs it a pass over all components.
  const box = control.querySelector("input[aria-label]");
  if (box instanceof HTMLInputElement) box.value = text;
}

/** Reads a drag from the slider's thumb itself, since Dash reports a slider only on release. */
function followDrags() {
  const watcher = new MutationObserver((mutations) => {
    if (!held) return;
    const thumb = /** @type {Element} */ (mutations[0].target);
    // Only a second move makes a drag. A click on the track wants no preview, only the result.
    held.isDragged = held.position !== null;
    held.position = Number(thumb.getAttribute("aria-valuenow"));
    announcePosition(held.control, held.position, { isDragging: held.isDragged });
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
      if (held.isDragged) announcePosition(held.control, held.position, { isDragging: false });
    }
    held = null;
  }

  byId("controls").addEventListener("pointerdown", grab, { capture: true });
  document.addEventListener("pointerup", release, { capture: true });
  document.addEventListener("pointercancel", release, { capture: true });
}

// From a reply to the controls.

/**
 * Shows a reply's controls and errors. Returns the keys and messages of the errors that have no control in sight.
 * @param {Reply} reply
 */
export function show({ sections, values, errors }) {
  for (const [name, section] of Object.entries(sections)) replaceSection(name, section, values);

  // The values wait, since Dash's pass would hold up the plots. If the user makes a change meanwhile, they are old.
  const changesAnswered = changesByUser;
  afterPaint(() => {
    if (changesByUser === changesAnswered) showValues(values);
  });

  showErrors(errors);
  return Object.entries(errors).filter(([key]) => !isErrorInSight(key));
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
  sectionShapes[name] = shape;
  for (const key of keysIn(children)) {
    knownProps[key] = structuredClone(values[key]);
    sectionOf[key] = name;
  }
  dash_clientside.set_props(section.id, { children });
  if (successor) setTimeout(() => focusOn(section, successor), RENDER_MS);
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
  return `${sameControl} :is(input:checked, input:not([type=radio], [type=hidden]))`;
}

/**
 * Gives each widget its value, except for a slider that is held and a box that is being typed in.
 * @param {Reply["values"]} values
 */
function showValues(values) {
  for (const [key, widgets] of Object.entries(values)) {
    const control = controlOf(key);
    if (!control || control === held?.control) continue;
    const focused = focusedIn(control);
    const isBeingTyped = focused instanceof HTMLInputElement && focused.value !== knownProps[key]?.box?.value;
    for (const [widget, props] of Object.entries(widgets)) {
      if (widget === "box" && isBeingTyped) continue;
      setProps(key, widget, props);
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
 * Writes each error under its control and brings it into sight, and clears the errors that are gone.
 * @param {Reply["errors"]} errors
 */
function showErrors(errors) {
  for (const control of document.querySelectorAll("[data-control]")) {
    const message = errors[keyOf(control)] ?? "";
    const line = control.querySelector(".control-error");
    if (!line || line.textContent === message) continue;
    line.textContent = message;
    control.querySelector("input:not([type=hidden])")?.setAttribute("aria-invalid", String(message !== ""));
    if (message) {
      control.closest("details")?.setAttribute("open", "");
      line.scrollIntoView({ block: "nearest" });
    }
  }
}

/** @param {string} key */
function isErrorInSight(key) {
  const line = controlOf(key)?.querySelector(".control-error");
  if (!line) return false;
  return line.getClientRects().length > 0;
}
