// Talks to the server with one request in flight. What changes meanwhile goes up when the reply is in,
// so a drag is followed as fast as the server can go and an old reply can never replace a newer one.
// Only a poll, which a busy server holds, and a preview whose slider is let go are not waited for. Their
// replies are then dropped.
import * as alarm from "./alarm.js";
import * as board from "./board.js";
import { afterFigure } from "./catchup.js";
import * as controls from "./controls.js";
import * as page from "./page.js";
import * as references from "./references.js";
import { routeOf, tabId } from "./server.js";
import * as state from "./state.js";
import { retryDelay } from "./waiting.js";

/** @import { BusyReply, Mark, Reply, Verdict } from "./contract.js" */

/**
 * What the next request asks for.
 * @typedef {object} Wish
 * @property {string} intent "auto", or "go", "more" and "stop" for the buttons that start and cancel work
 * @property {boolean} arriving whether the state comes from a link that has had no reply yet
 * @property {boolean} isPreview whether a slider is being dragged
 */

const QUICK_POLLS = 10; // A run that takes longer is asked for less often.
const QUICK_POLL_MS = 100;
const SLOW_POLL_MS = 700;
const GIVE_UP_MS = 20000;
const LOST = "Lost the connection to the server. Your settings are kept, and the page keeps trying.";
/** @type {Mark} */
const NOT_CHECKED = {
  state: "skipped",
  label: "Not checked",
  detail: "The server had no room for a check by a finer step.",
};

/** @type {Wish} */
let wish = { intent: "auto", arriving: false, isPreview: false };
let latestNumber = 0; // Requests are numbered as they are sent.
/** @type {"preview" | "result" | "poll" | null} */
let inFlight = null;
let isOutdated = false; // The state has changed since the request in flight was sent.
let polls = 0;
let failures = 0;

/**
 * Sends the state, at once or else when the reply in flight is in.
 * @param {Partial<Wish>} options
 */
export function ask({ intent = "auto", arriving = false, isPreview = false } = {}) {
  wish = { intent, arriving: arriving || wish.arriving, isPreview };
  polls = 0;
  const overtakesPreview = inFlight === "preview" && !isPreview;
  if (inFlight === null || inFlight === "poll" || overtakesPreview || intent === "stop") send();
  else isOutdated = true;
}

/** @param {"working" | "running" | "ready" | "busy" | "lost"} status */
export function report(status) {
  document.body.dataset.status = status;
}

function poll() {
  send({ isPoll: true });
}

async function send({ isPoll = false } = {}) {
  alarm.cancel();
  if (wish.isPreview && controls.hasAtoms()) {
    latestNumber += 1; // Any reply on its way is dropped, and the result is asked for when the slider is let go.
    inFlight = null;
    return;
  }
  if (failures === 0) report(isPoll ? "running" : "working");
  const previewPanels = wish.isPreview ? board.previewable() : [];
  const isPreview = previewPanels.length > 0;
  inFlight = isPreview ? "preview" : "result";
  if (isPoll) inFlight = "poll";
  isOutdated = false;
  latestNumber += 1;
  const number = latestNumber;

  const request = {
    number,
    tab: tabId,
    intent: wish.intent,
    arriving: wish.arriving,
    preview: previewPanels,
    shapes: controls.shapes(),
    ...state.current(),
  };
  const reply = await references.withTables(
    () => post(request),
    (answer) => (answer && "lacking" in answer && number === latestNumber ? answer.lacking : []),
  );
  if (number !== latestNumber) return; // A later request has overtaken this one.
  inFlight = null;

  if (reply === null) {
    retry("lost", LOST);
  } else if (!("busy" in reply)) {
    receive(reply, isPreview);
  } else if (isPreview) {
    // A full server sheds previews. If the slider has been let go meanwhile, the result is asked for at once.
    alarm.set(send, wish.isPreview ? SLOW_POLL_MS : 0);
  } else {
    retry("busy", `${reply.busy} Trying again in a moment.`);
  }
}

/**
 * Calls the one Dash callback. Returns its reply, or null if the server gave none.
 * @param {{ number: number } & Record<string, unknown>} request
 * @returns {Promise<Reply | BusyReply | null>}
 */
async function post(request) {
  const body = {
    output: "reply.data",
    outputs: { id: "reply", property: "data" },
    inputs: [{ id: "request", property: "data", value: request }],
    changedPropIds: ["request.data"],
  };
  try {
    const response = await fetch(routeOf("_dash-update-component"), {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(body),
      signal: AbortSignal.timeout(GIVE_UP_MS),
    });
    const isRefused = response.status >= 400 && response.status < 500;
    if (isRefused) return { number: request.number, busy: await response.text() };
    const answer = await response.json();
    return answer.response.reply.data;
  } catch {
    return null;
  }
}

/**
 * @param {"busy" | "lost"} status
 * @param {string} message
 */
function retry(status, message) {
  report(status);
  page.showTrouble(message);
  alarm.set(send, retryDelay(failures, Math.random()));
  failures += 1;
}

/**
 * @param {Reply} reply
 * @param {boolean} isPreview
 */
function receive(reply, isPreview) {
  const isCurrent = !isOutdated;
  failures = 0;
  references.keep(reply.references);
  if (isCurrent) {
    if (reply.state) state.adopt(reply.page, reply.state);
    const isValid = Object.keys(reply.errors).length === 0;
    if (isValid) state.markValid();
    // A link with a wrong value is drawn by a stand-in, which the polls must ask for too.
    if (isValid || !reply.running) wish.arriving = false;
  }
  askForMore(reply, isPreview); // The next request travels while this reply is painted.

  if (isPreview) {
    page.showPreview(reply);
  } else if (isCurrent) {
    page.show(reply, { isCurrent: true });
    afterFigure(() => {
      if (reply.number === latestNumber) report(reply.running ? "running" : "ready");
    });
  } else if (!wish.arriving) {
    // An outdated reply still paints, unless the user has left it behind by following a link.
    page.show(reply, { isCurrent: false });
  }
}

/**
 * Sends or schedules the request that follows a reply, if one does.
 * @param {Reply} reply
 * @param {boolean} isPreview
 */
function askForMore(reply, isPreview) {
  if (isOutdated) {
    send();
  } else if (reply.running) {
    polls += 1;
    alarm.set(poll, polls < QUICK_POLLS ? QUICK_POLL_MS : SLOW_POLL_MS);
  } else if (!isPreview && reply.mark?.state === "pending") {
    alarm.set(check, SLOW_POLL_MS);
  }
}

/** Asks for the check by a finer step, once the controls rest. A change of the state ends it, on the server too. */
async function check() {
  const number = latestNumber;
  const verdict = await fetchVerdict();
  if (number !== latestNumber) return;
  if (!verdict?.mark) {
    page.amendVerdict({ mark: NOT_CHECKED });
    return;
  }
  page.amendVerdict(verdict);
  if (verdict.mark.state === "pending") alarm.set(check, SLOW_POLL_MS);
}

/** @returns {Promise<Verdict | null>} */
async function fetchVerdict() {
  const query = state.query({ page: state.page(), browser_tab: tabId });
  try {
    const response = await references.fetchWithTables(`check?${query}`);
    return await response.json();
  } catch {
    return null;
  }
}
