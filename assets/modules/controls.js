// Keeps the Mantine controls and the state in step, in both directions.
import { afterPaint, byId } from "./dom.js";
import * as state from "./state.js";

/** @import { Reply, Section, WidgetProps } from "./contract.js" */

/** @type {Record<string, string>} */
const sectionShapes = {};
/** @type {Record<string, string>} */
const sectionOf = {};
/** The properties that each widget has now, by key and widget. @type {Record<string, Record<string, WidgetProps>>} */
const known = {};
/** The slider under the pointer, and whether it has moved. @type {{ control: HTMLElement, value: number | null, isDragged: boolean } | null} */
let held = null;
let announced = 0; // changes by the user

export const shapes = () => ({ ...sectionShapes });

/** @param {string} key @returns {HTMLElement | null} */
const wrapper = (key) => document.querySelector(`[data-control="${CSS.escape(key)}"]`);
/** @param {unknown} a @param {unknown} b */
const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);

/** @param {string} key @param {string} widget @param {WidgetProps} props */
function setProps(key, widget, props) {
  const current = /** @type {Record<string, unknown> | undefined} */ (known[key]?.[widget]);
  const changed = current ? Object.entries(props).filter(([name, value]) => !same(current[name], value)) : [];
  if (!current || !changed.length) return;
  Object.assign(current, props);
  dash_clientside.set_props({ key, widget, section: sectionOf[key] }, Object.fromEntries(changed));
}

/** @param {HTMLElement} control @param {string} text @param {boolean} isDragging */
function announce(control, text, isDragging = false) {
  announced++;
  state.change({ [control.dataset.control ?? ""]: text }, JSON.parse(control.dataset.clears ?? "[]"), isDragging);
}

/** @param {HTMLElement} control @param {number} position @param {boolean} isDragging */
function slide(control, position, isDragging) {
  const text = String(
    Number(control.dataset.log === "true" ? (10 ** position).toPrecision(3) : position.toPrecision(10)),
  );
  announce(control, text, isDragging);
  // Dash hears of it with the reply: every update costs it a pass over all components.
  const box = control.querySelector("input[aria-label]");
  if (box instanceof HTMLInputElement) box.value = text;
}

/** @param {{ prop_id: string, value: any }[]} changes */
function widgetsChanged(changes) {
  for (const { prop_id: id, value } of changes.filter((change) => change.prop_id.startsWith("{"))) {
    const { key, widget } = JSON.parse(id.slice(0, id.lastIndexOf(".")));
    const [current, control] = [known[key]?.[widget], wrapper(key)];
    if (!current || !control || value === undefined || same(current.value, value)) continue; // our own echo
    current.value = value;
    if (widget === "slider") slide(control, value, false);
    else announce(control, Array.isArray(value) && !value.length ? "none" : String(value ?? ""));
  }
}

/** Dash reports a slider only on release, so a drag is read from the thumb itself. */
function followDrags() {
  const watcher = new MutationObserver(([{ target }]) => {
    if (!held) return;
    held.isDragged = held.value !== null; // a click on the track wants no preview, only the result
    held.value = Number(/** @type {Element} */ (target).getAttribute("aria-valuenow"));
    slide(held.control, held.value, held.isDragged);
  });
  const release = () => {
    watcher.disconnect();
    if (held?.value != null) {
      known[held.control.dataset.control ?? ""].slider.value = held.value;
      if (held.isDragged) slide(held.control, held.value, false);
    }
    held = null;
  };
  byId("controls").addEventListener(
    "pointerdown",
    ({ target }) => {
      const control = target instanceof Element && target.closest(".mantine-Slider-root")?.closest("[data-control]");
      if (!(control instanceof HTMLElement)) return;
      held = { control, value: null, isDragged: false };
      watcher.observe(control, { subtree: true, attributeFilter: ["aria-valuenow"] });
    },
    true,
  );
  for (const type of ["pointerup", "pointercancel"]) document.addEventListener(type, release, true);
}

export function mount() {
  document.addEventListener("mdapp:widgets", (event) => widgetsChanged(/** @type {CustomEvent} */ (event).detail));
  followDrags();
}

/** @param {any} component @returns {string[]} */
function keysIn(component) {
  if (Array.isArray(component)) return component.flatMap(keysIn);
  const props = component?.props;
  return !props ? [] : props["data-control"] ? [props["data-control"]] : keysIn(props.children);
}

/** A selector that finds the focused element's successor, once its section is rendered anew. @param {Element} focused */
function successorOf(focused) {
  const key = focused.closest("[data-control]")?.getAttribute("data-control");
  if (!key) return focused.matches("[data-way]") ? `[data-way=${focused.getAttribute("data-way")}]` : null;
  const part = focused.matches("[role=slider]")
    ? "[role=slider]"
    : ":is(input:checked, input:not([type=radio], [type=hidden]))";
  return `[data-control="${CSS.escape(key)}"] ${part}`;
}

/** @param {string} name @param {Section} section @param {Reply["values"]} values */
function replaceSection(name, { shape, children }, values) {
  const section = byId(`section-${name}`);
  const successor =
    section.contains(document.activeElement) && document.activeElement && successorOf(document.activeElement);
  sectionShapes[name] = shape;
  for (const key of keysIn(children)) {
    known[key] = structuredClone(values[key]);
    sectionOf[key] = name;
  }
  dash_clientside.set_props(section.id, { children });
  if (successor) setTimeout(() => /** @type {HTMLElement | null} */ (section.querySelector(successor))?.focus(), 50);
}

/** @param {Reply["errors"]} errors */
function flag(errors) {
  for (const control of document.querySelectorAll("[data-control]")) {
    const message = errors[control.getAttribute("data-control") ?? ""] ?? "";
    const place = control.querySelector(".control-error");
    if (!place || place.textContent === message) continue;
    place.textContent = message;
    control.querySelector("input:not([type=hidden])")?.setAttribute("aria-invalid", String(Boolean(message)));
    if (message) control.closest("details")?.setAttribute("open", "");
    if (message) place.scrollIntoView({ block: "nearest" });
  }
}

/** @param {Reply["values"]} values */
function showValues(values) {
  const focused = document.activeElement;
  for (const [key, widgets] of Object.entries(values)) {
    const control = wrapper(key);
    if (!control || control === held?.control) continue;
    const isEdited =
      focused instanceof HTMLInputElement && control.contains(focused) && focused.value !== known[key]?.box?.value;
    for (const [widget, props] of Object.entries(widgets))
      if (widget !== "box" || !isEdited) setProps(key, widget, props);
  }
}

/** Returns the errors that have no control in sight to stand at. @param {Reply} reply */
export function show({ sections, values, errors }) {
  for (const [name, section] of Object.entries(sections)) replaceSection(name, section, values);
  const answered = announced;
  afterPaint(() => answered === announced && showValues(values)); // Dash's pass would hold up the plots
  flag(errors);
  return Object.entries(errors).filter(
    ([key]) => !wrapper(key)?.querySelector(".control-error")?.getClientRects().length,
  );
}
