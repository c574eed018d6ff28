// A worker that answers each message after its delay. Browsers slow a hidden tab's own timers, but not a worker's.
addEventListener("message", ({ data: [id, delay] }) => void setTimeout(() => postMessage(id), delay));
