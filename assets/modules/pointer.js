// Clicks on the plots. Plotly reports those on points only, and covers the page while the mouse is down.

const DOUBLE_CLICK_MS = 220;

/** @param {HTMLElement} plot @param {(event: PointerEvent) => void} clicked @param {() => void} doubleClicked */
export function listenForClicks(plot, clicked, doubleClicked) {
  /** @type {PointerEvent | null} */
  let down = null;
  let pending = 0;
  plot.addEventListener("pointerdown", (event) => (down = event.button === 0 ? event : null));
  document.addEventListener(
    "pointerup",
    (event) => {
      const isClick = down && Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) < 4;
      down = null;
      if (!isClick) return;
      clearTimeout(pending);
      if (pending) setTimeout(doubleClicked);
      pending = pending
        ? 0
        : setTimeout(() => {
            pending = 0;
            clicked(event);
          }, DOUBLE_CLICK_MS);
    },
    true,
  );
}
