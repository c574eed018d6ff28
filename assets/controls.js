// Keeps the Mantine controls and the state in step, in both directions.
mdapp.controls = (() => {
  const shapes = {};
  const sectionOf = {};
  const known = {}; // the properties that each widget has now, by key and widget

  const wrapper = (key) => document.querySelector(`[data-control="${CSS.escape(key)}"]`);
  const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);

  function setProps(key, widget, props) {
    const current = known[key]?.[widget];
    const changed = current && Object.entries(props).filter(([name, value]) => !same(current[name], value));
    if (!changed?.length) return;
    Object.assign(current, props);
    dash_clientside.set_props({ key, widget, section: sectionOf[key] }, Object.fromEntries(changed));
  }

  function widgetChanged() {
    for (const { prop_id: id, value } of dash_clientside.callback_context.triggered) {
      if (!id.startsWith("{")) continue;
      const { key, widget } = JSON.parse(id.slice(0, id.lastIndexOf(".")));
      const current = known[key]?.[widget];
      const control = wrapper(key);
      if (!current || !control || value === undefined || same(current.value, value)) continue; // our own echo
      current.value = value;
      let text = String(value ?? "");
      if (widget === "slider") {
        text = String(Number(control.dataset.log === "true" ? (10 ** value).toPrecision(3) : value.toPrecision(10)));
        // After the request has left: every update costs Dash a pass over all components.
        setTimeout(() => setProps(key, "box", { value: text }), 20);
      }
      mdapp.state.change({ [key]: text }, JSON.parse(control.dataset.clears));
    }
  }

  function replaceSection(name, { shape, children }, values) {
    const section = mdapp.dom.byId(`section-${name}`);
    const focused = section.contains(document.activeElement) && document.activeElement.closest("[data-control]");
    const role = document.activeElement.getAttribute("role") === "slider" ? "[role=slider]" : "input:checked, input:not([type=radio], [type=hidden])";
    shapes[name] = shape;
    for (const key of keysIn(children)) {
      known[key] = structuredClone(values[key]);
      sectionOf[key] = name;
    }
    dash_clientside.set_props(section.id, { children });
    if (name === "lesson") section.scrollTop = 0;
    if (focused) setTimeout(() => wrapper(focused.dataset.control)?.querySelector(role)?.focus(), 50);
  }

  function keysIn(component) {
    if (Array.isArray(component)) return component.flatMap(keysIn);
    const props = component?.props;
    return !props ? [] : props["data-control"] ? [props["data-control"]] : keysIn(props.children);
  }

  /** Returns the errors that have no control to stand at. */
  function show({ sections, values, errors }) {
    for (const [name, section] of Object.entries(sections)) replaceSection(name, section, values);
    for (const [key, widgets] of Object.entries(values)) {
      const isTyping = document.activeElement.matches("input") && wrapper(key)?.contains(document.activeElement);
      for (const [widget, props] of Object.entries(widgets)) {
        const isUntouched = !isTyping || document.activeElement.value === known[key]?.box?.value;
        if (wrapper(key) && (widget !== "box" || isUntouched)) setProps(key, widget, props);
      }
    }
    return flag(errors);
  }

  function flag(errors) {
    for (const control of document.querySelectorAll("[data-control]")) {
      const message = errors[control.dataset.control] ?? "";
      const place = control.querySelector(".control-error");
      if (place.textContent === message) continue;
      place.textContent = message;
      control.querySelector("input:not([type=hidden])")?.setAttribute("aria-invalid", Boolean(message));
      if (message) control.closest("details")?.setAttribute("open", "");
      if (message) place.scrollIntoView({ block: "nearest" });
    }
    return Object.entries(errors).filter(([key]) => !wrapper(key));
  }

  return { widgetChanged, show, shapes: () => ({ ...shapes }) };
})();
