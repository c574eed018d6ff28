// Talks to the server with one request in flight. What changes meanwhile goes up when the reply is in,
// so a drag is followed as fast as the server can go and an old reply can never replace a newer one.
mdapp.exchange = (() => {
  const POLL_MS = 100;
  const SLOW_POLL_MS = 700;
  const SUSPICIOUS_MS = 2000;
  const GIVE_UP_MS = 10000;
  const tab = crypto.getRandomValues(new Uint32Array(4)).join("-");
  let number = 0;
  let inFlight = null; // when it was sent
  let isOutdated = false;
  let isLost = false;
  let intent = "auto";
  let arriving = false;
  let polls = 0;
  let timer = null;

  function ask(options = {}) {
    intent = options.intent ?? "auto";
    arriving ||= Boolean(options.arriving);
    polls = 0;
    if (inFlight) isOutdated = true;
    else send();
  }

  function send() {
    clearTimeout(timer);
    inFlight = performance.now();
    isOutdated = false;
    document.body.dataset.status = "working";
    const request = { number: ++number, tab, intent, arriving, shapes: mdapp.controls.shapes(), ...mdapp.state.current() };
    dash_clientside.set_props("request", { data: request });
    timer = setTimeout(checkConnection, SUSPICIOUS_MS);
  }

  /** Dash reports a failed callback to nobody, so silence is what tells of it. */
  async function checkConnection() {
    const watched = number;
    const probe = fetch(mdapp.dom.url("healthz"), { signal: AbortSignal.timeout(SUSPICIOUS_MS) });
    const isUp = await probe.then((response) => response.ok, () => false);
    if (!inFlight || watched !== number) return;
    if (isUp && (isLost || isOutdated || performance.now() - inFlight > GIVE_UP_MS)) {
      isLost = false;
      return send();
    }
    if (!isUp) {
      isLost = true;
      document.body.dataset.status = "lost";
      mdapp.page.showTrouble("Lost the connection to the server. Your settings are kept, and the page keeps trying.");
    }
    timer = setTimeout(checkConnection, SUSPICIOUS_MS / 2);
  }

  function receive(reply) {
    if (reply.number !== number) return;
    clearTimeout(timer);
    inFlight = null;
    isLost = false;
    if (reply.busy) {
      document.body.dataset.status = "busy";
      mdapp.page.showTrouble(`${reply.busy} Trying again in a moment.`);
      timer = setTimeout(send, 500 + 1000 * Math.random());
      return;
    }
    const isCurrent = !isOutdated;
    if (isCurrent && reply.state) mdapp.state.adopt(reply.state);
    if (isCurrent) arriving = false;
    // The next request travels while this reply is painted.
    if (isOutdated) send();
    else if (reply.running) timer = setTimeout(send, ++polls < 10 ? POLL_MS : SLOW_POLL_MS);
    if (isCurrent || !arriving) mdapp.page.show(reply, isCurrent);
    if (isCurrent) document.body.dataset.status = reply.running ? "running" : "ready";
    if (isCurrent && !reply.running && reply.mark?.state === "pending") timer = setTimeout(check, SLOW_POLL_MS);
  }

  /** Once the controls rest. A change of the state ends it, on the server too. */
  async function check() {
    const watched = number;
    const query = mdapp.state.query({ page: mdapp.state.current().page, browser_tab: tab });
    const verdict = await fetch(mdapp.dom.url(`check?${query}`)).then((response) => response.json()).catch(() => null);
    if (watched !== number) return;
    if (verdict?.mark) mdapp.page.showVerdict(verdict);
    if (verdict?.mark?.state === "pending") timer = setTimeout(check, SLOW_POLL_MS);
  }

  return { ask, receive };
})();
