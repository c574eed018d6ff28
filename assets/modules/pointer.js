// Clicks on the plots. Plotly reports those on points only, and covers the page while the mouse is down.

const DOUBLE_CLICK_MS = 220;
const DRAG_PIXELS = 4; // A pointer that moves this far while it is down makes no click.
const MAIN_BUTTON = 0;

/** Returns a text that names the panels on the board. */
function panelsInSight() {
  return Array.from(document.querySelectorAll("[data-panel]"), (card) => card.getAttribute("data-panel")).join();
}

/**
 * Reports clicks and double clicks on the plot. A click is reported late, once it is clear that no second one follows.
 * @param {HTMLElement} plot
 * @param {{ onClick: (event: PointerEvent) => void, onDoubleClick: () => void }} listeners
 */
export function listenForClicks(plot, { onClick, onDoubleClick }) {
  /** @type {PointerEvent | null} */
  let press = null;
  /**
   * The timer of a click that may yet become a double one.
   * @type {number | null}
   */
  let firstClick = null;

  /** @param {PointerEvent} event */
  function onDown(event) {
    press = event.button === MAIN_BUTTON ? event : null;
  }

  /** @param {PointerEvent} event */
  function onUp(event) {
    if (!press) return;
    const distance = Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY);
    press = null;
    if (distance >= DRAG_PIXELS) return;

    if (firstClick === null) {
      const clicked = panelsInSight();
      firstClick = setTimeout(() => {
        firstClick = null;
        // A click on a point may have opened another page meanwhile, and was not meant for that page's plots.
        if (panelsInSight() === clicked) onClick(event);
      }, DOUBLE_CLICK_MS);
    } else {
      clearTimeout(firstClick);
      firstClick = null;
      setTimeout(onDoubleClick);
    }
  }

  plot.addEventListener("pointerdown", onDown);
  document.addEventListener("pointerup", onUp, { capture: true });
}
