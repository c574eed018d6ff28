// The page's state: a flat map of strings, kept in the URL so that reload, back and sharing work.
mdapp.state = (() => {
  const FORMAT_VERSION = "1";
  const SETTLE_MS = 400; // a drag makes one entry in the history, not hundreds
  const LOOK_KEYS = ["focus", "present"]; // the server has no use for these
  let page = "";
  let values = {};
  let pendingWrite = null;

  function parse(link) {
    const url = new URL(link, location.origin + mdapp.dom.url(""));
    const name = url.pathname.slice(mdapp.dom.url("").length).replace(/\/$/, "");
    const isPage = document.querySelector(`[data-page="${CSS.escape(name)}"]`);
    return { page: isPage ? name : "", values: Object.fromEntries([...url.searchParams].filter(([, value]) => value)) };
  }

  const query = (extra = {}) => new URLSearchParams({ v: FORMAT_VERSION, ...values, ...extra }).toString();
  const link = () => `${location.origin}${mdapp.dom.url(page)}?${query()}`;

  function write(how) {
    clearTimeout(pendingWrite);
    pendingWrite = null;
    if (link() !== location.href) history[how](null, "", link());
  }

  function flush() {
    if (pendingWrite) write("pushState");
  }

  /** Takes over a whole state, as from a link. */
  function arrive(next) {
    ({ page, values } = next);
    mdapp.board.forgetZoom();
    mdapp.page.applyLook();
    mdapp.exchange.ask({ arriving: true });
  }

  function load() {
    clearTimeout(pendingWrite);
    pendingWrite = null;
    arrive(parse(location.href));
  }

  /** Goes to a link within the app. The lesson and the presentation mode come along. */
  function open(target) {
    flush();
    const next = parse(target);
    for (const key of ["lesson", "present"]) if (values[key]) next.values[key] ??= values[key];
    arrive(next);
    history.pushState(null, "", link());
  }

  function goTo(name) {
    flush();
    page = name;
    for (const key of ["focus", "window", "tab"]) delete values[key];
    arrive({ page, values: { v: FORMAT_VERSION, ...values } });
    write("pushState");
  }

  /** Sets keys; an empty value removes one. `clears` lists keys, or prefixes ending in ".", to drop. */
  function change(changes, clears = []) {
    for (const key of Object.keys(values)) {
      if (clears.some((name) => (name.endsWith(".") ? key.startsWith(name) : key === name))) delete values[key];
    }
    for (const [key, value] of Object.entries(changes)) {
      if (String(value).trim()) values[key] = String(value);
      else delete values[key];
    }
    if (clears.includes("p.") || "figure" in changes || "study" in changes) mdapp.board.forgetZoom();
    clearTimeout(pendingWrite);
    pendingWrite = setTimeout(flush, SETTLE_MS);
    if (Object.keys(changes).every((key) => LOOK_KEYS.includes(key))) mdapp.page.applyLook();
    else mdapp.exchange.ask();
  }

  /** The state as the server mended it. */
  function adopt(mended) {
    values = { ...mended };
    write("replaceState");
  }

  return { load, open, goTo, change, adopt, flush, query, link, get: (key) => values[key], current: () => ({ page, state: { ...values } }) };
})();
