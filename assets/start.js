// The functions that Dash calls, and what a click on anything with a data- attribute does.
(() => {
  const ACTIONS = {
    share: () => mdapp.sharing.share(),
    upload: () => mdapp.sharing.upload(),
    figure: ({ format }) => mdapp.sharing.saveFigure(format),
    theme: () => mdapp.page.toggleTheme(),
    present: () => mdapp.state.change({ present: mdapp.state.get("present") ? "" : "1" }),
    reset: () => mdapp.state.open(mdapp.state.current().page),
  };

  function clicked(event) {
    const target = event.target.closest?.("[data-action], [data-set], [data-open], [data-page], [data-download]");
    if (!target || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const { action, set, open, page, download } = target.dataset;
    if (action) ACTIONS[action](target.dataset);
    else if (set) mdapp.state.change(JSON.parse(set));
    else if (open) mdapp.state.open(open);
    else if (download) mdapp.sharing.download(download);
    else mdapp.state.goTo(page);
  }

  function start() {
    if (!document.querySelector("[data-action=present]")) return void requestAnimationFrame(start); // not mounted yet
    mdapp.player.mount();
    mdapp.page.mount();
    mdapp.board.mount();
    document.addEventListener("click", clicked, true);
    document.addEventListener("keydown", ({ key }) => {
      if (key === "Escape" && mdapp.state.get("focus") && !document.querySelector("dialog, [role=menu]")) mdapp.state.change({ focus: "" });
    });
    addEventListener("popstate", mdapp.state.load);
    mdapp.state.load();
  }

  window.dash_clientside = Object.assign(window.dash_clientside ?? {}, {
    mdapp: {
      start,
      receive: (reply) => void mdapp.exchange.receive(reply),
      widgetChanged: () => void mdapp.controls.widgetChanged(),
    },
  });
})();
