import assert from "node:assert/strict";
import { test } from "node:test";
import { writer } from "../../assets/modules/publishing/gif.js";
import { compressed } from "../../assets/modules/publishing/lzw.js";
import { mp4File } from "../../assets/modules/publishing/mp4boxes.js";
import { channelsOf, indexer, paletteOf } from "../../assets/modules/publishing/palette.js";

const WHITE = 0xffffff;
const BLUE = 0xb27200;
const grey = (level) => level * 0x010101;
const bytesOf = async (blob) => Buffer.from(await blob.arrayBuffer());

function noise(length, levels) {
  let seed = 1;
  return Uint8Array.from({ length }, () => (seed = (seed * 48271) % 2147483647) % levels);
}

/** Reads LZW codes as the specification tells a decoder to. */
function expanded(bytes) {
  const [clear, end] = [256, 257];
  const result = [];
  let table = [];
  let previous = null;
  let bit = 0;
  for (;;) {
    const width = Math.min(12, Math.max(9, table.length.toString(2).length));
    assert.ok(bit + width <= 8 * bytes.length, "The codes stop before their end.");
    let code = 0;
    for (let k = 0; k < width; k++, bit++) code |= ((bytes[bit >> 3] >> (bit & 7)) & 1) << k;
    if (code === end) return Uint8Array.from(result);
    if (code === clear) {
      table = Array.from({ length: end + 1 }, (_, index) => [index]);
      previous = null;
      continue;
    }
    assert.ok(code <= table.length);
    const entry = table[code] ?? [...previous, previous[0]];
    if (previous) table.push([...previous, entry[0]]);
    result.push(...entry);
    previous = entry;
  }
}

test("compressed bytes come back, also where the codes widen and the table fills", () => {
  const aroundWidening = Array.from({ length: 12 }, (_, k) => noise(250 + k, 256));
  for (const indices of [noise(1, 256), ...aroundWidening, noise(12_000, 256), noise(60_000, 3), noise(9000, 1)]) {
    assert.deepEqual(expanded(compressed(indices)), indices);
  }
  assert.ok(compressed(noise(9000, 1)).length < 200);
});

test("a palette keeps flat colours exact, and follows shadings closely", () => {
  const flat = [WHITE, grey(254), BLUE, BLUE + 1];
  const shadings = Array.from({ length: 256 }, (_, level) => [grey(level), level, level << 8]).flat();
  const palette = paletteOf([Uint32Array.from([...shadings, ...flat.flatMap((each) => Array(500).fill(each))])], 255);
  const indexOf = indexer(palette);
  assert.equal(palette.length, 255);
  for (const colour of flat) assert.equal(palette[indexOf(colour)], colour);
  for (const colour of shadings) {
    const shown = channelsOf(palette[indexOf(colour)]);
    assert.ok(channelsOf(colour).every((value, channel) => Math.abs(value - shown[channel]) <= 4));
  }
  assert.deepEqual(paletteOf([Uint32Array.of(BLUE, BLUE)], 255), [WHITE, BLUE]);
});

test("a GIF repeats, and each frame holds only the rectangle that has changed", async () => {
  const bluePixels = [[], [7, 14], [7, 14]];
  function draw(index) {
    const pixels = Uint32Array.from({ length: 20 }, (_, k) => (bluePixels[index].includes(k) ? BLUE : WHITE));
    return { data: pixels.map((colour) => colour | 0xff000000), width: 5, height: 4 };
  }
  const gif = writer({ frames: 3, frameRate: 25, comment: "{record}", draw });
  for (const index of bluePixels.keys()) await gif.add(draw(index));
  const file = await bytesOf(await gif.finish());

  const frames = [...file.toString("latin1").matchAll(/!\xf9.{6},/gs)].map(({ index }) => {
    const image = file.subarray(index + 9);
    const rectangle = [0, 2, 4, 6].map((at) => image.readUInt16LE(at));
    return { rectangle, indices: [...expanded(image.subarray(11, 11 + image[10]))] };
  });
  assert.deepEqual(frames, [
    { rectangle: [0, 0, 5, 4], indices: Array(20).fill(0) },
    { rectangle: [2, 1, 3, 2], indices: [1, 255, 255, 255, 255, 1] },
    { rectangle: [0, 0, 1, 1], indices: [255] },
  ]);
  assert.ok(file.includes("NETSCAPE2.0\x03\x01\0\0\0"));
  assert.equal(file.indexOf("{record}"), file.length - "{record}".length);
});

/** Returns an MP4 whose frames are shown in an order. Frame k has k + 1 bytes of the value k. */
function movieOf(order) {
  const samples = order.map((place, k) => ({
    data: new Uint8Array(k + 1).fill(k),
    timestamp: 40_000 * place,
    isKey: k % 3 === 0,
  }));
  return bytesOf(mp4File({ width: 16, height: 16, frameRate: 25, description: Uint8Array.of(1), samples }, "{é}"));
}

/** Returns the numbers in a box after its version and flags. */
function numbersIn(file, name) {
  const at = file.indexOf(name);
  return Array.from({ length: file.readUInt32BE(at - 4) / 4 - 3 }, (_, k) => file.readUInt32BE(at + 8 + 4 * k));
}

test("an MP4's tables come first, and lead to its frames", async () => {
  const file = await movieOf([0, 1, 2, 3]);
  assert.ok(file.indexOf("{é}") > file.indexOf("moov") && file.indexOf("{é}") < file.indexOf("mdat"));
  assert.deepEqual([...file.subarray(numbersIn(file, "stco")[1])], [0, 1, 1, 2, 2, 2, 3, 3, 3, 3]);
  assert.deepEqual(numbersIn(file, "stsz"), [0, 4, 1, 2, 3, 4]);
  assert.deepEqual(numbersIn(file, "stss"), [2, 1, 4]);
  assert.deepEqual(numbersIn(file, "mdhd").slice(2, 4), [25_000, 4000]);
  assert.ok(!file.includes("ctts") && !file.includes("elst"));
});

test("reordered frames are shown at their own times, from 0 on", async () => {
  const order = [0, 3, 1, 2, 4];
  const file = await movieOf(order);
  const [, step] = numbersIn(file, "stts").slice(1);
  const start = numbersIn(file, "elst")[2];
  const offsets = numbersIn(file, "ctts");
  const shown = order.map((_, k) => k + (offsets[2 + 2 * k] - start) / step);
  assert.deepEqual(shown, order);
});
