// The parts of the browser's half that need no browser.
import assert from "node:assert/strict";
import { test } from "node:test";

import { unpacked } from "../../assets/modules/arrays.js";
import { compose, styled } from "../../assets/modules/figure.js";
import { tracesAt } from "../../assets/modules/film.js";
import { momentOf } from "../../assets/modules/frames.js";
import { pixelsOf, placed, steadied, valuesAt } from "../../assets/modules/geometry.js";
import { colour, symbol } from "../../assets/modules/inks.js";
import { changed, followed, linkOfFile } from "../../assets/modules/links.js";
import { plain, ticksOf, widthOf } from "../../assets/modules/ticks.js";
import { retryDelay } from "../../assets/modules/waiting.js";

const labels = (...given) => ticksOf(...given).map((tick) => plain(tick.label));
const panel = (more = {}) => ({
  id: "a",
  x: { title: "t", range: [0, 10] },
  y: { title: "p", range: [-6, 0], log: true },
  traces: [],
  ...more,
});
const CELL = { left: 10, top: 20, width: 400, height: 250 };

test("ticks are round numbers", () => {
  assert.deepEqual(labels([-0.03, 1.03], false, 12, false), ["0", "0.2", "0.4", "0.6", "0.8", "1.0"]);
  assert.deepEqual(labels([-8.2, 0.1], true, 10, false), ["10⁻⁸", "10⁻⁶", "10⁻⁴", "10⁻²", "10⁰"]);
  assert.deepEqual(labels([0, 3.1e-5], false, 8, false), ["0", "10⁻⁵", "2×10⁻⁵", "3×10⁻⁵"]);
  assert.deepEqual(labels([1, 1], false, 10, true), []);
});

test("ticks lie within any range, differ, and keep apart", () => {
  let seed = 1;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  for (let k = 0; k < 2000; k++) {
    const [isLog, ems] = [k % 2 === 0, 17 + 60 * random()];
    const span = isLog ? 10 ** (2.5 * random() - 1) : 10 ** (16 * random() - 8);
    const low = isLog ? 20 * random() - 15 : span * 20 * (random() - 0.5);
    const ticks = ticksOf([low, low + span], isLog, ems, true);
    const places = ticks.map(({ value }) => (((isLog ? Math.log10(value) : value) - low) * ems) / span);
    assert.ok(
      ticks.length >= 2 && new Set(ticks.map((tick) => tick.label)).size === ticks.length,
      `${low} ${span} ${isLog}`,
    );
    assert.ok(places[0] > -1e-6 && places.at(-1) < ems + 1e-6);
    assert.ok(
      places
        .slice(1)
        .every((place, i) => place - places[i] > (widthOf(ticks[i].label) + widthOf(ticks[i + 1].label)) / 2),
      `${low} ${span} ${isLog}`,
    );
  }
});

test("a place maps its ranges onto its area, and a map keeps one scale", () => {
  const place = placed(panel(), CELL, 12);
  const { left, top, width, height } = place.area;
  assert.deepEqual(pixelsOf(place)(0, 1), [left, top]);
  assert.ok(Math.hypot(...pixelsOf(place)(10, 1e-6).map((pixel, k) => pixel - [left + width, top + height][k])) < 1e-9);
  const { area, range } = placed(panel({ square: true, y: { title: "y", range: [0, 1] } }), CELL, 12);
  assert.ok(Math.abs((range.x[1] - range.x[0]) / area.width - (range.y[1] - range.y[0]) / area.height) < 1e-12);
});

test("a pixel gives back the values that are drawn at it, and none outside the plot", () => {
  const place = placed(panel({ y: { title: "y", range: [-2, 3] } }), CELL, 12);
  const [x, y] = valuesAt(place, pixelsOf(place)(7, -1));
  assert.ok(Math.hypot(x - 7, y + 1) < 1e-12);
  assert.equal(valuesAt(place, pixelsOf(place)(7, 3.1)), null);
});

test("a loaded file leads to its page, and else to the explorer", () => {
  assert.equal(linkOfFile({ model: "heh+", page: "studies" }), "studies?model=heh%2B");
  assert.equal(linkOfFile({ model: "h2" }), "?model=h2");
});

test("an axis holds still in a drag until the curves leave it", () => {
  assert.deepEqual(steadied([0, 10], [1, 10.5]), [0, 10]);
  assert.deepEqual(steadied([0, 10], [2, 14]), [0, 14]);
  assert.deepEqual(steadied([0, 10], [50, 51]), [50, 51]);
});

test("time axes are linked, and a user's name stays text in the hover", () => {
  const timed = panel({ x: { title: "t", range: [0, 1], time: true } });
  const { layout } = compose(
    [panel(), timed, timed].map((each) => placed(each, CELL, 12)),
    500,
    300,
    { theme: "light", fontSize: 12, family: "" },
  );
  assert.deepEqual([layout.xaxis.matches, layout.xaxis2.matches, layout.xaxis3.matches], [undefined, undefined, "x2"]);
  assert.match(
    styled({ ink: "series0", name: "<i>%{x}" }, timed, "light").hovertemplate,
    /^<b>&#60;i>&#37;\{x\}<\/b><br>t: .*<br>p: /,
  );
});

test("a hollow ink keeps its colour, and no two series look alike", () => {
  assert.equal(colour("series1-hollow", "dark"), colour("series1", "dark"));
  assert.equal(symbol({ ink: "series1-hollow" }), "square-open");
  const inks = Array.from({ length: 11 }, (_, k) => `series${k}`);
  for (const look of [(ink) => colour(ink, "light"), (ink) => colour(ink, "dark"), (ink) => symbol({ ink })])
    assert.equal(new Set(inks.map(look)).size, 11);
});

test("changes and links", () => {
  assert.deepEqual(changed({ "p.a": "1", "p0.1": "2", mass: "3" }, { mass: "", gamma: 0 }, ["p."]), {
    "p0.1": "2",
    gamma: "0",
  });
  const open = { lesson: "mass", part: "2", present: "1", mass: "9" };
  assert.deepEqual(followed(open, new URLSearchParams("t_end=3")), {
    lesson: "mass",
    part: "2",
    present: "1",
    t_end: "3",
  });
  assert.deepEqual(followed(open, new URLSearchParams("lesson=")), { present: "1" });
});

test("playback joins close records, and rests on far ones", () => {
  const run = {
    smooth: 2,
    t: [0, 1, 5],
    x: [0, 2, 9],
    y: [0, 0, 0],
    logPe: [-4, -2, 0],
    logMass: null,
    state: [],
    ground: [],
  };
  assert.deepEqual([momentOf(run, 0.5, 1).x, momentOf(run, 4, 1).x], [1, 2]);
  assert.ok(Math.abs(momentOf(run, 0.5, 1).pe - 1e-3) < 1e-12);
});

test("packed arrays are read wherever they stand", () => {
  const bdata = Buffer.from([0, 255, 254, 2]).toString("base64url");
  const {
    rows: [rows],
    name,
  } = unpacked({ rows: [{ dtype: "u1", bdata, columns: 2, low: 1, step: 2 }], name: "kept" });
  assert.deepEqual(
    [rows.map((row) => [...row]), name],
    [
      [
        [1, 511],
        [509, 5],
      ],
      "kept",
    ],
  );
});

test("retries back off, up to a limit", () => {
  assert.deepEqual(
    [0, 1, 3, 50].map((failures) => retryDelay(failures, 0.5)),
    [500, 1000, 4000, 8000],
  );
});

test("a film glides between its frames, but a dot that hops jumps", () => {
  const waves = [
    {
      ink: "series0",
      name: "packet",
      x: [0, 1],
      base: [10, 20],
      heights: [
        [4, 0],
        [0, 4],
      ],
    },
  ];
  const clouds = [{ ink: "series0", name: "packet", x0: 0, dx: 1, y0: 0, dy: 1, z: [[0], [8], [4], [0]] }];
  const dots = [
    {
      ink: "series1",
      name: "swarm",
      x: [
        [0, 0, 0],
        [4, 4, 4],
      ],
      y: [
        [0, 0, 0],
        [0, 0, 9],
      ],
      hollow: [
        [0, 1, 0],
        [0, 0, 0],
      ],
    },
  ];
  const film = { frames: 2, still: 1, waves, clouds, dots };
  const [area, , cloud, filled, hollow] = tracesAt(film, 0.25);
  assert.deepEqual(area.y, [13, 21, 20, 10]);
  assert.deepEqual(cloud.z, [[1], [6]]);
  assert.deepEqual([filled.x, filled.y, hollow.x, hollow.ink], [[1, 1], [0, 0], [1], "series1-hollow"]);
  assert.deepEqual(tracesAt(film, null), tracesAt(film, 1));
});
