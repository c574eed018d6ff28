// Links, QR codes, downloads and uploads.
mdapp.sharing = (() => {
  const { make, url } = mdapp.dom;

  function save(name, href) {
    make("a", { href, download: name }).click();
  }

  /** The response, or null after telling the user why there is none. */
  async function request(path, options) {
    const response = await fetch(url(path), options).catch(() => null);
    if (response?.ok) return response;
    mdapp.page.showTrouble(response ? await response.text() : "The server cannot be reached.");
    return null;
  }

  /** Shows text to copy. The clipboard is closed to pages served without HTTPS, hence the fallback. */
  function offerText(title, text, rows, ...extras) {
    const field = make("textarea", { readonly: true, rows, "aria-label": title }, text);
    const copy = make("button", { class: "primary", autofocus: true, click: async () => {
      field.select();
      const isCopied = await (navigator.clipboard?.writeText(text) ?? Promise.reject()).then(() => true, () => document.execCommand("copy"));
      copy.textContent = isCopied ? "Copied" : "Press Ctrl+C";
    } }, "Copy");
    const buttons = make("div", { class: "buttons" }, copy, make("button", { click: () => dialog.close() }, "Close"));
    const dialog = make("dialog", { "aria-label": title, close: () => dialog.remove() }, make("h2", {}, title), extras, field, buttons);
    document.body.append(dialog);
    dialog.showModal();
    copy.click();
  }

  async function share() {
    mdapp.state.flush();
    const link = mdapp.state.link();
    const source = `files/qr.svg?${new URLSearchParams({ link })}`;
    const code = link.length <= 1500
      ? make("img", { src: url(source), alt: "QR code of the link" })
      : make("p", {}, "This link is too long for a QR code; unpinning runs shortens it.");
    const isLocal = ["localhost", "127.0.0.1", "[::1]"].includes(location.hostname);
    offerText("Link to this page", link, 3, code, isLocal && make("p", {}, "This address works on this computer only. For a class, serve with --host 0.0.0.0."));
  }

  async function download(name) {
    if (!mdapp.page.downloads().includes(name)) {
      return mdapp.page.showTrouble(name === "study.csv" ? "A table comes from a finished study." : "This comes from a run in the Explorer.");
    }
    const response = await request(`files/${name}?${mdapp.state.query({ page: mdapp.state.current().page })}`);
    if (!response) return;
    if (name === "script.py") return offerText("This run in Python", await response.text(), 18);
    const href = URL.createObjectURL(await response.blob());
    save(`mdapp-${name}`, href);
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  }

  async function saveFigure(format) {
    const views = mdapp.board.views();
    if (!views.length) return mdapp.page.showTrouble("There is no figure on this page.");
    const figure = mdapp.figure.forPrint(views);
    const { width, height } = figure.layout;
    save(`mdapp-figure.${format}`, await Plotly.toImage(figure, { format, width, height, scale: format === "png" ? 2 : 1 }));
  }

  function upload() {
    const input = make("input", { type: "file", accept: ".json,.toml,.txt", change: async () => {
      const response = await request("files/scenario", { method: "POST", body: input.files[0] });
      if (response) mdapp.state.open(`?${new URLSearchParams(await response.json())}`);
    } });
    input.click();
  }

  return { share, download, saveFigure, upload };
})();
