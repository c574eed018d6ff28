// The state with its history, in a seeded random walk. A few lines stand in for the browser.
import assert from "node:assert/strict";
import { test } from "node:test";

import * as state from "../../assets/modules/state.js";

const ORIGIN = "http://mdapp.test";
const OF_A_MODEL = ["p.", "v.", "t_end", "units", "masses."];
const SWITCHES = {
  model: { options: ["conical-2d", "nai", "custom"], clears: [...OF_A_MODEL, "template", "step", "mass", "s."] },
  template: { options: ["two-wells", "none", "ladder"], clears: [...OF_A_MODEL, "template"] },
  units: { options: ["scaled", "physical"], clears: ["units", "masses.", "t_end", "mass", "step"] },
  method: { options: ["ehrenfest", "car-parrinello", "mash"], clears: ["gamma", "step"] },
  mode: { options: ["both", "uniform"], clears: ["mass"] },
  study: { options: ["work", "sweep"], clears: ["s.points"] },
};
const BOXES = ["p.a", "v.1.1", "t_end", "masses.1", "step", "mass", "gamma", "s.points", "window"];
const OF_STUDIES = ["study", "s.points"];
const OPENINGS = { "": { "p.a1": "2.1" }, compare: { model: "tully-3" }, studies: { model: "crossing-1d" } };

/** Opens a tab on a link, and returns its history. A bare page gets its opening as from the server. */
function openTab(link) {
  const tab = { entries: [{ href: ORIGIN + link, kept: null }], index: 0 };
  const stored = new Map();
  const entry = (kept, href) => ({ href, kept: structuredClone(kept) });
  const globals = {
    CSS: { escape: String },
    sessionStorage: { getItem: (key) => stored.get(key), setItem: (key, text) => stored.set(key, text) },
    document: {
      getElementById: () => ({ dataset: { base: "/" } }),
      querySelector: (selector) => ({ getAttribute: () => (selector.includes("compare") ? "tully-1" : "") }),
    },
    location: {
      origin: ORIGIN,
      get href() {
        return tab.entries[tab.index].href;
      },
    },
    history: {
      get state() {
        return structuredClone(tab.entries[tab.index].kept);
      },
      pushState: (kept, _, href) => tab.entries.splice(++tab.index, Infinity, entry(kept, href)),
      replaceState: (kept, _, href) => (tab.entries[tab.index] = entry(kept, href)),
    },
  };
  for (const [name, value] of Object.entries(globals)) {
    Object.defineProperty(globalThis, name, { value, configurable: true });
  }
  state.subscribe((cause) => {
    const { page, state: values } = state.current();
    if (cause === "link") state.adopt(page, Object.keys(values).length > 0 ? values : OPENINGS[page]);
  });
  state.load();
  return tab;
}

function go(tab, steps) {
  tab.index += steps;
  state.load();
}

function optionOf(key) {
  return state.get(key) ?? SWITCHES[key].options[0];
}

function choose(key, to) {
  state.switchTo({ key, from: optionOf(key), to, clears: SWITCHES[key].clears });
}

/** Returns what the user sees, in which a choice at its default looks the same whether it is set or not. */
function seen() {
  const choices = Object.keys(SWITCHES).map((key) => [key, optionOf(key)]);
  const boxes = BOXES.map((key) => [key, state.isEmptied(key) ? "" : state.get(key)]);
  const inSight = [...choices, ...boxes].filter(([key]) => state.page() === "studies" || !OF_STUDIES.includes(key));
  return { page: state.page(), ...Object.fromEntries(inSight) };
}

function address() {
  return [state.page(), ...[...new URLSearchParams(state.query())].map(String).sort()].join("&");
}

test("in a random walk, Back retraces each state once, and nothing is lost", () => {
  for (let seed = 1; seed <= 30; seed++) {
    let number = seed;
    const pick = (items) => items[(number = (number * 48271) % 2147483647) % items.length];
    const tab = openTab("/");
    const trail = [address()];
    const visit = (action) => {
      action();
      if (address() !== trail.at(-1)) trail.push(address());
    };
    const thereAndBack = (there, back) => {
      const before = seen();
      visit(there);
      if (pick([true, false])) go(tab, 0);
      visit(back);
      assert.deepEqual(seen(), before, `seed ${seed}`);
    };

    for (let step = 0; step < 60; step++) {
      const key = pick(Object.keys(SWITCHES));
      const [option, other] = [optionOf(key), pick(SWITCHES[key].options)];
      const [page, otherPage] = [state.page(), pick(Object.keys(OPENINGS))];
      const edit = () => visit(() => state.change({ [pick(BOXES)]: pick(["1", "2e-", "(x", " "]) }));
      const moves = [
        edit,
        edit,
        () => visit(() => choose(key, other)),
        () => visit(() => state.goTo(otherPage)),
        () =>
          thereAndBack(
            () => choose(key, other),
            () => choose(key, option),
          ),
        () =>
          thereAndBack(
            () => state.goTo(otherPage),
            () => state.goTo(page),
          ),
        () => {
          if (trail.length < 2) return;
          trail.pop();
          go(tab, -1);
        },
      ];
      pick(moves)();
      assert.deepEqual([address(), tab.index], [trail.at(-1), trail.length - 1], `seed ${seed}`);
    }
  }
});

test("what was set aside in one model does not turn up in another", () => {
  openTab("/?model=nai&step=0.1");
  choose("method", "mash");
  choose("model", "custom");
  choose("method", "ehrenfest");
  assert.equal(state.get("step"), undefined);
  choose("method", "mash");
  choose("model", "nai");
  choose("method", "ehrenfest");
  assert.equal(state.get("step"), "0.1");
});

test("the paper's model gives way on Compare, and the menu of models brings its numbers back", () => {
  openTab("/?p.a=3");
  state.goTo("compare");
  state.change({ "p.k": "12" });
  state.goTo("");
  assert.deepEqual([state.get("model"), state.get("p.k")], ["tully-3", "12"]);
  choose("model", "conical-2d");
  assert.equal(state.get("p.a"), "3");
});

test("a model that was copied comes back from the menu as it was", () => {
  openTab("/?model=nai&p.a=3");
  state.change({ copy: "1" });
  state.adopt("", { model: "custom", "p.a": "4" });
  choose("model", "nai");
  assert.equal(state.query(), "v=1&model=nai&p.a=3");
});

test("closing a lesson returns to the work before it, on its page", () => {
  openTab("/studies?model=nai&s.points=3");
  const before = address();
  state.open("?lesson=mass&p.a=1");
  state.open("?lesson=mass&part=2&p.a=2");
  state.change({ lesson: "", part: "" });
  assert.equal(address(), before);
});

test("a drag makes one entry, and a reset of the first screen none", () => {
  const tab = openTab("/");
  state.open("");
  for (const [index, text] of ["1", "2", "3"].entries()) state.change({ "p.a": text }, { amends: index > 0 });
  state.flush();
  assert.equal(tab.entries.length, 2);
  assert.match(tab.entries[1].href, /p\.a=3/);
});

test("unconfirmed text outlasts a reload, and Back and Forward, and can be undone", () => {
  const tab = openTab("/?t_end=1");
  state.change({ t_end: "2" });
  state.keepDraft({ key: "t_end", text: "3e", clears: [] });
  go(tab, -1);
  assert.equal(state.get("t_end"), "1");
  go(tab, 1);
  assert.equal(state.get("t_end"), "3e");
  go(tab, -1);
  assert.equal(state.get("t_end"), "2");
});

test("a link holds an emptied box only where a template would fill it", () => {
  openTab("/?model=custom");
  state.change({ "v.1.1": " ", "v.2.1": " ", t_end: " " });
  assert.equal(state.query(), "v=1&model=custom&v.1.1=+");
});
