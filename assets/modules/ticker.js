// A worker that answers each message after its delay. Browsers slow a hidden tab's own timers, but not a worker's.
addEventListener("message", (message) => {
  const { id, delay } = message.data;
  setTimeout(() => postMessage(id), delay);
});
