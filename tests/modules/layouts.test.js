import assert from "node:assert/strict";
import { test } from "node:test";

import { layouts, tallLayout } from "../../assets/modules/layouts.js";

const size = ([width, height]) => ({ width, height });
const room = (board, least = [200, 110]) => ({ board: size(board), least: size(least), em: 12 });
const area = ({ width, height }) => width * height;

function overlap(a, b) {
  const width = Math.min(a.left + a.width, b.left + b.width) - Math.max(a.left, b.left);
  const height = Math.min(a.top + a.height, b.top + b.height) - Math.max(a.top, b.top);
  return Math.max(0, width) * Math.max(0, height);
}

test("less room means fewer views", () => {
  const most = (...given) => layouts({ count: 6, arrangement: "even", ...room(...given) })[0]?.length;
  assert.equal(most([950, 480]), 6);
  assert.equal(most([950, 400], [320, 180]), 2);
  assert.equal(most([50, 50]), undefined);
});

test("an overview of three to eight views has one large one", () => {
  for (let count = 3; count <= 8; count++) {
    const [lead, ...others] = layouts({ count, arrangement: "overview", ...room([1580, 880]) })[0];
    assert.equal(others.length, count - 1);
    assert.ok(others.every((slot) => area(lead) > 1.4 * area(slot)));
  }
});

test("every layout covers the board without gaps or overlaps", () => {
  let seed = 1;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  for (let k = 0; k < 300; k++) {
    const given = room([300 + 2000 * random(), 200 + 1200 * random()]);
    const count = 1 + Math.floor(9 * random());
    const arrangement = ["overview", "lead", "even"][k % 3];
    const tall = tallLayout(count, given);
    assert.equal(tall.length, count);
    for (const layout of [tall, ...layouts({ count, arrangement, ...given })]) {
      const covered = layout.reduce((sum, slot) => sum + overlap(slot, { left: 0, top: 0, width: 1, height: 1 }), 0);
      assert.ok(Math.abs(covered - 1) < 1e-9);
      assert.ok(layout.every((a) => layout.every((b) => a === b || overlap(a, b) < 1e-9)));
    }
  }
});
