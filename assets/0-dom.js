// Small helpers that the other scripts share. Dash loads this folder in the order of its names.
window.mdapp = {};

mdapp.dom = {
  byId: (id) => document.getElementById(id),

  /** An element. Strings among the children stay text, never markup. */
  make(tag, attributes = {}, ...children) {
    const element = document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) {
      if (typeof value === "function") element.addEventListener(name, value);
      else if (value !== undefined && value !== false) element.setAttribute(name, value === true ? "" : value);
    }
    element.append(...children.flat().filter((child) => child || child === 0));
    return element;
  },

  /** Text in which p_E gets its subscript. */
  rich(text) {
    return text.split(/(?<=\bp)_(E)\b/).map((part, i) => (i % 2 ? mdapp.dom.make("sub", {}, part) : part));
  },

  /** Rebuilds an element only when its data has changed, so that focus survives a repaint. */
  refill(element, data, build) {
    const signature = JSON.stringify(data ?? null);
    if (element.signature === signature) return;
    element.signature = signature;
    element.replaceChildren(...[data ? build(data) : []].flat(2).filter(Boolean));
  },

  select(label, options, value, change) {
    const { make } = mdapp.dom;
    const items = Object.entries(options).map(([key, text]) => make("option", { value: key, selected: key === value }, text));
    return make("select", { "aria-label": label, change: (event) => change(event.target.value) }, items);
  },

  short(value) {
    const size = Math.abs(value);
    const text = size && (size < 0.01 || size >= 1e5) ? value.toExponential(1) : String(Number(value.toPrecision(3)));
    return text.replace("e+", "e");
  },

  url: (path) => document.getElementById("shell").dataset.base + path,
};
