import assert from "node:assert/strict";
import { test } from "node:test";

import { unpacked } from "../../assets/modules/arrays.js";
import { dashLengths, glyph } from "../../assets/modules/inks.js";
import { listenForClicks } from "../../assets/modules/pointer.js";

test("a preview's numbers come back with their gaps, and from their logarithms", () => {
  const bdata = Buffer.from(new Uint16Array([0, 65535, 4]).buffer).toString("base64url");
  const values = unpacked({ dtype: "u2", bdata, low: -1, step: 0.5, gap: 65535, isLog: true });
  assert.deepEqual([...values], [0.1, NaN, 10]);
});

test("a line has a dash and no symbol, and points have a symbol", () => {
  assert.deepEqual(["solid", "dot", "6px,2px"].map(dashLengths), [[], [3, 3], [6, 2]]);
  assert.equal(glyph({ ink: "series1", name: "Uniform", mode: "lines" }), "");
  assert.equal(glyph({ ink: "series1", name: "Uniform", mode: "lines+markers" }), "■");
});

test("a click that opens another page does not land on that page's plots", (context) => {
  context.mock.timers.enable({ apis: ["setTimeout"] });
  let panel = "work-0";
  const querySelectorAll = () => [{ getAttribute: () => panel }];
  globalThis.document = Object.assign(new EventTarget(), { querySelectorAll });
  const plot = new EventTarget();
  const onClick = context.mock.fn();
  listenForClicks(plot, { onClick, onDoubleClick: assert.fail });

  function clickAndThenShow(next) {
    const place = { button: 0, clientX: 5, clientY: 5 };
    plot.dispatchEvent(Object.assign(new Event("pointerdown"), place));
    globalThis.document.dispatchEvent(Object.assign(new Event("pointerup"), place));
    panel = next;
    context.mock.timers.tick(1000);
  }

  clickAndThenShow("map");
  assert.equal(onClick.mock.callCount(), 0);
  clickAndThenShow("map");
  assert.equal(onClick.mock.callCount(), 1);
});
