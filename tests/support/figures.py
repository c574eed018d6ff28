"""Exports a figure from the dashboard, and measures the text in an SVG file as a browser sets it."""

from tests.support.browser import from_menu

# Returns the smallest type in points, and the texts that leave the sheet or cover each other.
_MEASURE = """(svg) => {
  const holder = document.body.appendChild(document.createElement("div"));
  holder.style = "position: fixed; left: 0; top: 0; width: max-content";
  holder.append(new DOMParser().parseFromString(svg, "image/svg+xml").documentElement);
  const sheet = holder.firstChild.getBoundingClientRect();
  const sizes = [];
  const boxes = [];
  for (const text of holder.querySelectorAll("text")) {
    if (!text.textContent.trim()) continue;
    const { a, b } = text.getScreenCTM();
    for (const part of [text, ...text.querySelectorAll("tspan")]) {
      sizes.push(0.75 * Math.hypot(a, b) * parseFloat(getComputedStyle(part).fontSize));
    }
    // A line's box is higher than its letters, and more so with a sub- or superscript.
    const { left, right, top, bottom } = text.getBoundingClientRect();
    const spare = text.querySelector("[style*='70%']") ? 4 : 2;
    const [across, up] = Math.abs(b) > Math.abs(a) ? [spare, 0] : [0, spare];
    boxes.push({ text: text.textContent, l: left + across, r: right - across, t: top + up, b: bottom - up });
  }
  holder.remove();
  const faults = [];
  for (const [k, one] of boxes.entries()) {
    const room = [one.l - sheet.left, sheet.right - one.r, one.t - sheet.top, sheet.bottom - one.b];
    if (Math.min(...room) < 0) faults.push(`${one.text} is cut off`);
    for (const other of boxes.slice(0, k)) {
      const meet = one.l < other.r && other.l < one.r && one.t < other.b && other.t < one.b;
      if (meet) faults.push(`${one.text} covers ${other.text}`);
    }
  }
  return { widthCm: (2.54 * sheet.width) / 96, points: Math.min(...sizes), faults };
}"""


def measured(page, svg):
    """The width in cm, the smallest type in points, and the faults of an SVG file's text."""
    return page.evaluate(_MEASURE, svg)


def exported(page, file_format="svg", width="17 cm"):
    """The path of the figure that the dialog saves. The browser forgets the choice again."""
    from_menu(page, "Files", "Export a figure…")
    dialog = page.get_by_role("dialog")
    dialog.get_by_label("Width", exact=True).select_option(width)
    dialog.get_by_label("Format").select_option(file_format)
    with page.expect_download() as download:
        dialog.get_by_role("button", name="Save").click()
    forget_choice(page)
    return download.value.path()


def forget_choice(page):
    page.evaluate("import('/assets/modules/storage.js').then((each) => each.remove('choices', 'figure'))")
