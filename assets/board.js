// The board: a card for each panel, laid out by CSS, with one Plotly figure drawn over them all.
mdapp.board = (() => {
  const CONFIG = { displayModeBar: false, showSendToCloud: false, doubleClick: false, showTips: false, showAxisRangeEntryBoxes: false, scrollZoom: "gl3d" };
  const { make, byId, rich, refill, select } = mdapp.dom;
  let panels = [];
  let arrangement = "";
  let placed = [];
  let zooms = {};
  let cards, plot, overlay;
  let drawnSize = "";

  function mount() {
    cards = make("div", { id: "cards" });
    plot = make("div", { id: "plot", "aria-hidden": "true" });
    overlay = make("canvas", { id: "overlay", "aria-hidden": "true" });
    byId("board").append(cards, plot, overlay);
    new ResizeObserver(() => size() !== drawnSize && requestAnimationFrame(draw)).observe(byId("board"));
    listenForClicks();
  }

  const size = () => `${byId("board").clientWidth} ${byId("board").clientHeight}`;

  function visible() {
    const focused = panels.filter((panel) => panel.id === mdapp.state.get("focus"));
    return focused.length ? focused : panels;
  }

  function card(id) {
    const parts = [make("div", { class: "card-head" }), make("div", { class: "legend" }), make("div", { class: "cell", role: "img" })];
    return make("section", { class: "card", "data-panel": id }, parts);
  }

  function fillCard(element, panel, isAlone) {
    const [head, legend, cell] = element.children;
    const { title, picker } = panel;
    refill(head, { title, picker, isAlone, several: panels.length > 1 }, () => [
      make("h2", { title }, rich(title)),
      picker && select(picker.label, picker.options, picker.value, (value) => mdapp.state.change({ [picker.key]: value })),
      panels.length > 1 && make("button", {
        class: "enlarge",
        title: isAlone ? "Show all views" : "Enlarge",
        "aria-label": isAlone ? "Show all views" : `Enlarge: ${title}`,
        click: () => mdapp.state.change({ focus: isAlone ? "" : panel.id }),
      }, isAlone ? "Show all" : "⤢"),
    ]);
    const named = [...new Map(panel.traces.filter((trace) => trace.name).map((trace) => [trace.name, trace])).values()];
    refill(legend, [mdapp.page.theme(), panel.remark, named.map((trace) => [trace.name, trace.ink])], () =>
      [panel.remark, named.map((trace) => make("span", {}, mdapp.inks.swatch(trace), rich(trace.name)))]);
    cell.setAttribute("aria-label", panel.summary);
    refill(cell, panel.note, (note) => make("p", { class: "note" }, rich(note)));
  }

  function draw() {
    if (!cards) return;
    const shown = visible();
    const isAlone = shown.length < panels.length;
    const hadFocus = cards.contains(document.activeElement) && document.activeElement.closest(".card").dataset.panel;
    byId("board").dataset.count = shown.length;
    cards.className = isAlone ? "columns-1" : arrangement;
    refill(cards, shown.map((panel) => panel.id), (ids) => ids.map(card));
    shown.forEach((panel, i) => fillCard(cards.children[i], panel, isAlone));
    if (hadFocus && !cards.contains(document.activeElement)) cards.querySelector(`[data-panel="${hadFocus}"] :is(select, button)`)?.focus();

    const frame = byId("board").getBoundingClientRect();
    const fontSize = parseFloat(getComputedStyle(cards).fontSize);
    drawnSize = size();
    placed = shown.flatMap((panel, i) => {
      const { left, top, width, height } = cards.children[i].lastChild.getBoundingClientRect();
      const area = mdapp.figure.plotArea(panel, { left: left - frame.left, top: top - frame.top, width, height }, fontSize);
      const traces = panel.traces.filter((trace) => trace.x?.length !== 0); // the rest only serve the legend
      return panel.note ? [] : [{ panel: { ...panel, traces }, area, range: mdapp.figure.ranges(panel, area, zooms[panel.id]) }];
    });
    plot.hidden = !placed.length;
    if (placed.length) {
      const look = { width: frame.width, height: frame.height, theme: mdapp.page.theme(), fontSize };
      const { data, layout } = mdapp.figure.compose(placed, look);
      const isNew = !plot.on;
      Plotly.react(plot, data, layout, CONFIG);
      if (isNew) plot.on("plotly_relayout", zoomed).on("plotly_click", openPoint);
    }
    mdapp.page.showZoomReset(Boolean(mdapp.state.get("window")) || shown.some((panel) => zooms[panel.id]));
    mdapp.player.paint();
  }

  /** A zoom in time asks the server for that window in detail. Any other is kept here. */
  function zoomed(change) {
    let timeRange = null;
    placed.forEach((place, i) => {
      for (const letter of "xy") {
        const name = `${letter}axis${i ? i + 1 : ""}`;
        if (!(`${name}.range[0]` in change || `${name}.range[1]` in change)) continue;
        place.range[letter] = [...plot.layout[name].range];
        if (place.panel[letter].time) timeRange = place.range[letter];
        else zooms[place.panel.id] = { ...place.range };
        mdapp.page.showZoomReset(true);
      }
    });
    if (timeRange) mdapp.state.change({ window: timeRange.map((t) => Number((t / mdapp.player.timeScale()).toPrecision(10))).join("; ") });
    mdapp.player.paint();
  }

  function resetZoom() {
    zooms = {};
    if (mdapp.state.get("window")) mdapp.state.change({ window: "" });
    else draw();
  }

  function openPoint({ points: [point] }) {
    const { links } = placed.flatMap((place) => place.panel.traces)[point.curveNumber];
    const link = links && [point.pointNumber].flat().reduce((list, index) => list[index], links);
    if (link) mdapp.state.open(link);
  }

  /** Plotly reports clicks on points only, and covers the page while the mouse is down. */
  function listenForClicks() {
    let down = null;
    let pending = null;
    plot.addEventListener("pointerdown", (event) => (down = event.button === 0 ? event : null));
    document.addEventListener("pointerup", (event) => {
      const isClick = down && Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) < 4;
      down = null;
      if (!isClick) return;
      const isDouble = pending !== null;
      clearTimeout(pending);
      pending = isDouble ? null : setTimeout(() => { pending = null; place(event); }, 220);
      if (isDouble) setTimeout(resetZoom);
    }, true);
  }

  function place({ clientX, clientY }) {
    const frame = byId("board").getBoundingClientRect();
    for (const { panel, area, range } of placed) {
      const shares = [(clientX - frame.left - area.left) / area.width, 1 - (clientY - frame.top - area.top) / area.height];
      if (!panel.click || shares.some((share) => share < 0 || share > 1)) continue;
      const value = ([low, high], share) => Number((low + share * (high - low)).toPrecision(3));
      mdapp.state.change(Object.fromEntries(panel.click.map((key, k) => [key, value(range["xy"[k]], shares[k])])));
    }
  }

  function show(newPanels, newArrangement) {
    panels = mdapp.arrays.unpacked(newPanels);
    arrangement = newArrangement;
    draw();
  }

  return {
    mount, show, draw, resetZoom,
    forgetZoom: () => (zooms = {}),
    placed: () => placed,
    views: () => visible().filter((panel) => !panel.note).map((panel) => ({ panel, zoom: zooms[panel.id] })),
  };
})();
