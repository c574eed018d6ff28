import assert from "node:assert/strict";
import { test } from "node:test";
import { clockText, frameAt } from "../../assets/modules/frames.js";
import { mended } from "../../assets/modules/publishing/mp4.js";
import { planesOf } from "../../assets/modules/publishing/yuv.js";

const opaque = (colours) => colours.flatMap((colour) => [...colour, 255]);

test("colours have the values of the colour bars of HD video", () => {
  const bars = [
    { colour: [255, 255, 255], values: [235, 128, 128] },
    { colour: [0, 0, 0], values: [16, 128, 128] },
    { colour: [255, 0, 0], values: [63, 102, 240] },
    { colour: [0, 255, 0], values: [173, 42, 26] },
    { colour: [0, 0, 255], values: [32, 240, 118] },
  ];
  const row = bars.flatMap(({ colour }) => [colour, colour]);
  const planes = planesOf({ data: opaque([...row, ...row]), width: row.length, height: 2 });
  const brightness = bars.flatMap(({ values }) => [values[0], values[0]]);
  const blue = bars.map(({ values }) => values[1]);
  const red = bars.map(({ values }) => values[2]);
  assert.deepEqual([...planes], [...brightness, ...brightness, ...blue, ...red]);
});

test("a frame is at its own time, and a veiled trail goes back to the start", () => {
  const t = [0, 1, 2, 3, 4, 5, 6];
  const run = { t, x: t.map((each) => 10 * each), y: t, logPe: t, logMass: null, state: [], ground: [], smooth: 7 };
  const playback = { start: 20, stop: 26, pace: 1, unit: "fs", runs: [run] };
  const frame = frameAt(playback, 4.5, { hasBegun: true, isVeiled: false });
  assert.equal(clockText(frame), "t = 24.500 fs");
  assert.equal(frame.moments[0].x, 45);
  assert.deepEqual(frame.moments[0].trail.at(-1), [30, 3]);
  assert.deepEqual(frameAt(playback, 4.5, { hasBegun: true, isVeiled: true }).moments[0].trail.at(-1), [0, 0]);
});

test("Firefox's description of a stream is mended, and a right one is kept", () => {
  const bytes = (hex) => Uint8Array.from(Buffer.from(hex.replaceAll(" ", ""), "hex"));
  const sequence = "6742c028d900780227e5840000030004007a12003c60c920";
  const firefox = bytes(`0142c028 03 01 0019 67${sequence} 01 0005 6868cb8cb2`);
  const right = bytes(`0142c028 ff e1 0018 ${sequence} 01 0004 68cb8cb2`);
  assert.deepEqual(mended(firefox.buffer), right);
  assert.deepEqual(mended(right), right);
});
