// One timer that keeps time in a hidden tab too. The server ends a job that is not asked for every few seconds.

const worker = new Worker(new URL("./ticker.js", import.meta.url));
worker.addEventListener("message", (message) => ring(message.data));

// Each alarm has a number, and only the one with the current number rings.
let currentId = 0;
let action = () => {};

/**
 * Sets the alarm, in place of any earlier one.
 * @param {() => void} nextAction
 * @param {number} delay in milliseconds
 */
export function set(nextAction, delay) {
  currentId += 1;
  action = nextAction;
  worker.postMessage({ id: currentId, delay });
  setTimeout(ring, delay, currentId); // This stands in if the worker could not be loaded.
}

export function cancel() {
  currentId += 1;
}

/** @param {number} id */
function ring(id) {
  if (id !== currentId) return;
  cancel(); // Both timers call this, and only the first may count.
  action();
}
