// One timer that keeps time in a hidden tab too. The server ends a job that is not asked for every few seconds.
const worker = new Worker(new URL("./ticker.js", import.meta.url));
let current = 0;
let action = () => {};

/** @param {number} id */
function ring(id) {
  if (id !== current) return;
  cancel();
  action();
}
worker.addEventListener("message", ({ data }) => ring(data));

export const cancel = () => void current++;

/** In place of any earlier one. @param {() => void} next @param {number} delay */
export function set(next, delay) {
  const id = ++current;
  action = next;
  worker.postMessage([id, delay]);
  setTimeout(ring, delay, id); // in case the worker could not be loaded
}
