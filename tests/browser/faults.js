// What is wrong with the page as it stands: small plots, and text that is cut off or overprinted.
/** @param {number[]} least size of a plot */
export default function faults(least) {
  const found = [];
  const name = (node) => `"${node.textContent.trim().slice(0, 30)}"`;
  const areas = [...document.querySelectorAll("#plot .nsewdrag")].filter((area) => area.getClientRects().length);
  for (const { width, height } of areas.map((area) => area.getBoundingClientRect())) {
    if (width < least[0] - 0.5 || height < least[1] - 0.5) found.push(`a plot of ${width} by ${height}`);
  }
  if (!areas.length && !document.querySelector(".gl-container canvas, #details table")) found.push("no plot");
  if (document.documentElement.scrollWidth > innerWidth || document.documentElement.scrollHeight > innerHeight)
    found.push("the page scrolls");

  const isWithin = (box, frame) =>
    box.left > frame.left - 1 &&
    box.right < frame.right + 1 &&
    box.top > frame.top - 1 &&
    box.bottom < frame.bottom + 1;
  const screen = new DOMRect(0, 0, innerWidth, innerHeight);
  for (const part of [...document.querySelectorAll("#headline, #offers button, #play, .lesson-ways"), ...areas]) {
    for (const box of part.getClientRects())
      if (!isWithin(box, screen)) found.push(`${part.id || name(part)} is out of sight`);
  }

  const lines = [];
  const walker = document.createTreeWalker(document.getElementById("shell"), NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    const [node, range] = [walker.currentNode, document.createRange()];
    const element = node.parentElement;
    const isHidden =
      !element.checkVisibility({ visibilityProperty: true }) ||
      element.closest("h1, #facts caption, mjx-container, option, .swatch");
    if (isHidden || !/[^\s\u200b]/.test(node.data)) continue;
    const scroller = element.closest("#controls, .lesson-text, #details");
    const card = element.closest("#plot") ? null : element.closest(".card");
    const frame = (card ?? element.closest("#board, main, #section-lesson"))?.getBoundingClientRect() ?? screen;
    range.selectNode(node);
    for (const box of range.getClientRects()) {
      const view = scroller?.id === "details" ? document.getElementById("sheet") : scroller;
      if (scroller && !isWithin(box, view.getBoundingClientRect())) {
        const { left, right } = view.getBoundingClientRect();
        if (scroller.id !== "details" && (box.left < left - 1 || box.right > right + 1))
          found.push(`${name(node)} is too wide`);
      } else if (!isWithin(box, frame) || !isWithin(box, screen)) found.push(`${name(node)} is cut off`);
      else lines.push({ node, box, owner: element.closest("text, .whole") ?? node });
    }
  }
  // A line's box is taller than its letters.
  const overlap = (a, b) =>
    Math.min(a.right, b.right) - Math.max(a.left, b.left) > 2 &&
    Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 0.4 * Math.min(a.height, b.height);
  lines.forEach((a, i) => {
    for (const b of lines.slice(i + 1))
      if (a.owner !== b.owner && overlap(a.box, b.box)) found.push(`${name(a.node)} overlaps ${name(b.node)}`);
  });
  return found;
}
