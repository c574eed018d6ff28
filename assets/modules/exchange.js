// Talks to the server with one request in flight. What changes meanwhile goes up when the reply is in,
// so a drag is followed as fast as the server can go and an old reply can never replace a newer one.
// Only a preview is not waited for once the slider is let go: its reply is then dropped.
import * as alarm from "./alarm.js";
import * as board from "./board.js";
import * as controls from "./controls.js";
import { afterPaint, url } from "./dom.js";
import * as page from "./page.js";
import * as state from "./state.js";
import { retryDelay } from "./waiting.js";

/** @import { BusyReply, Reply } from "./contract.js" */

const POLL_MS = 100;
const SLOW_POLL_MS = 700;
const GIVE_UP_MS = 20000;
const tab = crypto.getRandomValues(new Uint32Array(4)).join("-");
let number = 0;
/** @type {"" | "preview" | "result"} */
let inFlight = "";
let isOutdated = false;
let wish = { intent: "auto", arriving: false, isPreview: false };
let polls = 0;
let failures = 0;

/** @param {string} status */
const report = (status) => void (document.body.dataset.status = status);

/** @param {Partial<typeof wish>} options */
export function ask({ intent = "auto", arriving = false, isPreview = false } = {}) {
  wish = { intent, arriving: arriving || wish.arriving, isPreview };
  polls = 0;
  if (inFlight === "result" || (inFlight && isPreview)) isOutdated = true;
  else send();
}

/** The body of the one Dash callback. @param {object} request @returns {Promise<Reply | BusyReply | null>} */
async function post(request) {
  const body = {
    output: "reply.data",
    outputs: { id: "reply", property: "data" },
    inputs: [{ id: "request", property: "data", value: request }],
    changedPropIds: ["request.data"],
  };
  const options = {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(body),
    signal: AbortSignal.timeout(GIVE_UP_MS),
  };
  try {
    const response = await fetch(url(`_dash-update-component?browser_tab=${tab}`), options); // by which a proxy can pick the replica
    if (response.status >= 400 && response.status < 500) return { number, busy: await response.text() };
    return (await response.json()).response.reply.data;
  } catch {
    return null;
  }
}

async function send() {
  alarm.cancel();
  if (!failures) report("working");
  const preview = wish.isPreview ? board.previewable() : [];
  const sent = ++number;
  [inFlight, isOutdated] = [preview.length ? "preview" : "result", false];
  const reply = await post({
    number,
    tab,
    intent: wish.intent,
    arriving: wish.arriving,
    preview,
    shapes: controls.shapes(),
    ...state.current(),
  });
  if (sent !== number) return;
  inFlight = "";
  if (reply && !("busy" in reply)) receive(reply, preview.length > 0);
  else if (reply && preview.length)
    alarm.set(send, wish.isPreview ? SLOW_POLL_MS : 0); // a full server sheds previews
  else retry(reply?.busy);
}

/** @param {string | undefined} refusal */
function retry(refusal) {
  report(refusal ? "busy" : "lost");
  page.showTrouble(
    refusal
      ? `${refusal} Trying again in a moment.`
      : "Lost the connection to the server. Your settings are kept, and the page keeps trying.",
  );
  alarm.set(send, retryDelay(failures++, Math.random()));
}

/** @param {Reply} reply @param {boolean} isPreview */
function receive(reply, isPreview) {
  const isCurrent = !isOutdated;
  failures = 0;
  if (isCurrent && reply.state) state.adopt(reply.page, reply.state);
  if (isCurrent) wish.arriving = false;
  // The next request travels while this reply is painted.
  if (isOutdated) send();
  else if (reply.running) alarm.set(send, ++polls < 10 ? POLL_MS : SLOW_POLL_MS);
  else if (!isPreview && reply.mark?.state === "pending") alarm.set(check, SLOW_POLL_MS);
  if (isPreview) return page.showPreview(reply);
  if (isCurrent || !wish.arriving) page.show(reply, isCurrent);
  if (isCurrent) afterPaint(() => number === reply.number && report(reply.running ? "running" : "ready"));
}

/** Once the controls rest. A change of the state ends it, on the server too. */
async function check() {
  const watched = number;
  const query = state.query({ page: state.current().page, browser_tab: tab });
  /** @type {import("./contract.js").Verdict | null} */
  const verdict = await fetch(url(`check?${query}`))
    .then((response) => response.json())
    .catch(() => null);
  if (watched !== number) return;
  if (verdict?.mark) page.showChecked(verdict);
  else
    page.showChecked({
      mark: { state: "skipped", label: "Not checked", detail: "The server had no room for a check by a finer step." },
    });
  if (verdict?.mark?.state === "pending") alarm.set(check, SLOW_POLL_MS);
}
