// Everything on the page around the board: the verdict, notices, tabs, progress and tables.
mdapp.page = (() => {
  const { make, byId, rich, refill } = mdapp.dom;
  const systemTheme = matchMedia("(prefers-color-scheme: dark)");
  let chosenTheme = null;
  let last = {}; // the last reply without errors

  const theme = () => chosenTheme ?? (systemTheme.matches ? "dark" : "light");

  function remembered(value) {
    try {
      if (value) localStorage.setItem("mdapp-theme", value);
      return localStorage.getItem("mdapp-theme");
    } catch {
      return value ?? null; // a frame in another site may have no storage
    }
  }

  function mount() {
    const sentence = make("p", { id: "headline", role: "status" });
    byId("summary").append(make("div", {}, sentence, make("span", { id: "mark" }), make("span", { id: "offers" })), make("div", { id: "facts" }));
    byId("notices").after(make("div", { id: "cautions", role: "status" }));
    byId("notices").setAttribute("role", "alert");
    byId("toolbar").append(
      make("div", { id: "tabs", role: "group", "aria-label": "Views" }),
      make("div", { id: "progress" }),
      make("button", { id: "reset-zoom", hidden: true, click: mdapp.board.resetZoom }, "Reset zoom"),
      make("button", { id: "pin", hidden: true, title: "Keep this run as a ghost to compare with", click: pin }, "Pin this run"),
    );
    chosenTheme = { dark: "dark", light: "light" }[remembered()];
    systemTheme.addEventListener("change", applyTheme);
    applyTheme();
  }

  function applyTheme() {
    dash_clientside.set_props("provider", { forceColorScheme: theme() });
    refill(byId("facts"), last.facts && { ...last.facts, theme: theme() }, table);
    mdapp.board.draw();
  }

  function toggleTheme() {
    chosenTheme = remembered(theme() === "dark" ? "light" : "dark");
    applyTheme();
  }

  function applyLook() {
    const { page } = mdapp.state.current();
    const isPresenting = Boolean(mdapp.state.get("present"));
    document.documentElement.classList.toggle("presenting", isPresenting);
    document.querySelector("[data-action=present]").setAttribute("aria-pressed", isPresenting);
    for (const link of document.querySelectorAll("[data-page]")) {
      link.setAttribute("aria-current", link.dataset.page === page ? "page" : "false");
      if (link.dataset.page === page) document.title = `${link.textContent} · mdapp`;
    }
    mdapp.board.draw();
  }

  function pin() {
    const free = ["pin1", "pin2", "pin3"].find((key) => !mdapp.state.get(key));
    if (free) mdapp.state.change({ [free]: last.pin });
    else showTrouble("Three runs are pinned, which is the limit. Unpin one first.");
  }

  function table({ caption, headers, rows, links, inks }) {
    const cell = (text, i, k) => {
      const swatch = !k && inks && mdapp.inks.swatch({ ink: inks[i], name: text });
      return make(k ? "td" : "th", { scope: k ? undefined : "row", "data-verdict": headers[k] === "verdict" && text }, swatch, rich(text));
    };
    const opener = (i) => make("td", {}, make("a", { href: mdapp.dom.url(links[i]), "data-open": links[i] }, "open"));
    return make("table", {},
      make("caption", {}, caption),
      make("thead", {}, make("tr", {}, [...headers, ...(links ? ["run"] : [])].map((text) => make("th", { scope: "col" }, rich(text))))),
      make("tbody", {}, rows.map((row, i) => make("tr", {}, row.map((text, k) => cell(text, i, k)), links && opener(i)))));
  }

  function tabs({ key, value, options, clears = [] }) {
    const choose = (name) => mdapp.state.change({ [key]: name }, ["focus", ...clears]);
    return Object.entries(options).map(([name, label]) =>
      make("button", { "data-tab": name, "aria-pressed": String(name === value), click: () => choose(name) }, label));
  }

  function showProgress({ running, withheld }) {
    const intend = (intent) => () => mdapp.exchange.ask({ intent });
    refill(byId("progress"), (running || withheld) && { isRunning: Boolean(running), note: running?.note }, ({ isRunning, note }) =>
      isRunning
        ? [make("span", {}, note), make("progress", { max: 1, "aria-label": "Progress" }), make("button", { id: "cancel", click: intend("stop") }, "Cancel")]
        : make("button", { id: "run", class: "primary", click: intend("go") }, "Run"));
    if (running) byId("progress").querySelector("progress").value = running.progress;
  }

  const showNotices = (lines) => refill(byId("notices"), lines, () => lines.map((line) => make("p", {}, rich(line))));
  const showTrouble = (line) => showNotices([line]);

  const offered = ({ label, set, open }) => make("button", { "data-set": set && JSON.stringify(set), "data-open": open }, label);

  function showVerdict({ headline, offers, cautions, mark }) {
    refill(byId("headline"), headline, rich);
    refill(byId("offers"), offers, () => offers.map(offered));
    refill(byId("cautions"), cautions, () => cautions.map(({ text, remedy }) => make("p", {}, rich(text), " ", remedy && offered(remedy))));
    refill(byId("mark"), mark, ({ state, label, detail }) => make("span", { "data-check": state, title: detail }, label));
  }

  /** A reply that is no longer current may paint, but must not move the controls. */
  function show(reply, isCurrent) {
    if (isCurrent) {
      const homeless = mdapp.controls.show(reply).map(([key, problem]) => `${key}: ${problem}`);
      // What a link left out stays in sight until the next change.
      const isPoll = last.running && reply.number === last.number + 1;
      reply.notices = [...new Set([...(isPoll ? last.notices : []), ...reply.notices])];
      showNotices([...reply.notices, ...homeless]);
      showProgress(reply);
    }
    if (Object.keys(reply.errors).length) return;
    last = reply;
    const hadFocus = byId("tabs").contains(document.activeElement);
    refill(byId("tabs"), reply.tabs, tabs);
    if (hadFocus) byId("tabs").querySelector("[aria-pressed=true]")?.focus();
    if (!reply.panels && !reply.withheld) return;
    const headline = reply.withheld && !reply.panels ? "Cancelled. The plots show what was there before." : reply.headline;
    byId("headline").setAttribute("aria-busy", Boolean(reply.running));
    refill(byId("headline"), headline, rich);
    if (!reply.panels) return;
    showVerdict(reply);
    refill(byId("facts"), reply.facts && { ...reply.facts, theme: theme() }, table);
    refill(byId("details"), reply.table, (data) => make("div", { tabindex: 0, role: "region", "aria-label": data.caption }, table(data)));
    byId("board").classList.toggle("above-table", Boolean(reply.table));
    byId("pin").hidden = !reply.pin;
    mdapp.player.load(reply.playback);
    mdapp.board.show(reply.panels, reply.arrangement);
    document.dispatchEvent(new CustomEvent("mdapp:painted", { detail: { isFinal: isCurrent && !reply.running } }));
  }

  return {
    mount, show, showVerdict, showTrouble, theme, toggleTheme, applyLook,
    downloads: () => last.downloads ?? [],
    showZoomReset: (isZoomed) => (byId("reset-zoom").hidden = !isZoomed),
  };
})();
