// Writes frames as an animated GIF, which needs nothing special of the browser. It follows the GIF89a specification.
import { BITS_PER_INDEX, compressed } from "./lzw.js";
import { channelsOf, indexer, paletteOf } from "./palette.js";

/** @import { MovieWriter, Shooting } from "../types.js" */
/** @typedef {{ left: number, top: number, width: number, height: number }} Rectangle */

const PALETTE_SIZE = 1 << BITS_PER_INDEX;
const UNCHANGED = PALETTE_SIZE - 1; // This index of the palette is transparent, so the frame before shows through.
const SAMPLED_SHARES = [0, 0.25, 0.5, 0.75, 1]; // The palette is chosen from the frames at these shares of the movie.
const TICKS_PER_SECOND = 100;
const LONGEST_BLOCK = 255;

const START_OF = { control: [0x21, 0xf9], comment: [0x21, 0xfe], application: [0x21, 0xff], image: [0x2c] };
const END_OF_BLOCKS = 0;
const END_OF_FILE = 0x3b;
const HAS_FULL_PALETTE = 0b1_111_0_111; // There is one palette, of 8 bits a channel, unsorted, with 256 colours.
const STAYS_IN_PLACE = 0b100; // The next frame is drawn over this one.
const HAS_TRANSPARENCY = 0b1;
const FOREVER = 0;

/**
 * @param {Shooting} shooting
 * @returns {MovieWriter}
 */
export function writer({ frames, frameRate, comment, draw }) {
  const samples = SAMPLED_SHARES.map((share) => draw(Math.round(share * (frames - 1))));
  const palette = paletteOf(samples.map(pixelsOf), PALETTE_SIZE - 1);
  const changeTo = changeFinder(samples[0], indexer(palette));
  const head = [screen(samples[0], palette), orderToRepeat(), commentExtension(comment)];
  /** @type {Uint8Array<ArrayBuffer>[]} */
  const parts = [];
  let bytes = 0;

  return {
    async add(image) {
      const { rectangle, indices } = changeTo(pixelsOf(image));
      const isFirst = parts.length === 0;
      const data = blocks(compressed(indices));
      parts.push(frameControl(frameRate, isFirst), imageHead(rectangle), data);
      bytes += data.length;
    },
    async finish() {
      // Players stop before the second copy of the comment, which is not cut into blocks.
      return new Blob([...head, ...parts, Uint8Array.of(END_OF_FILE), comment], { type: "image/gif" });
    },
    bytes: () => bytes,
    close() {},
  };
}

/** Returns one number for each pixel, whose lowest byte is red. @param {ImageData} image */
function pixelsOf(image) {
  return new Uint32Array(image.data.buffer);
}

/**
 * Returns the function that takes each frame in turn, and gives the rectangle that has changed, with its indices.
 * @param {{ width: number, height: number }} size
 * @param {(pixel: number) => number} indexOf
 */
function changeFinder({ width, height }, indexOf) {
  const shown = new Uint8Array(width * height).fill(UNCHANGED); // No colour has this index, so a first frame is all new.
  const changes = new Uint8Array(width * height);
  let before = new Uint32Array(width * height); // No opaque pixel is 0.
  return (/** @type {Uint32Array<ArrayBuffer>} */ pixels) => {
    changes.fill(UNCHANGED);
    const bounds = { left: width, right: 0, top: height, bottom: 0 };
    for (let k = 0; k < pixels.length; k++) {
      if (pixels[k] === before[k]) continue;
      const index = indexOf(pixels[k]);
      if (index === shown[k]) continue;
      shown[k] = index;
      changes[k] = index;
      widen(bounds, k % width, Math.floor(k / width));
    }
    before = pixels;
    const rectangle = rectangleOf(bounds);
    return { rectangle, indices: cropped(changes, width, rectangle) };
  };
}

/** @param {Record<string, number>} bounds @param {number} column @param {number} row */
function widen(bounds, column, row) {
  bounds.left = Math.min(bounds.left, column);
  bounds.right = Math.max(bounds.right, column + 1);
  bounds.top = Math.min(bounds.top, row);
  bounds.bottom = Math.max(bounds.bottom, row + 1);
}

/** @param {Record<string, number>} bounds */
function rectangleOf({ left, right, top, bottom }) {
  if (right <= left) return { left: 0, top: 0, width: 1, height: 1 }; // A frame cannot be empty.
  return { left, top, width: right - left, height: bottom - top };
}

/** @param {Uint8Array} indices @param {number} rowLength @param {Rectangle} rectangle */
function cropped(indices, rowLength, { left, top, width, height }) {
  const inside = new Uint8Array(width * height);
  for (let row = 0; row < height; row++) {
    const start = (top + row) * rowLength + left;
    inside.set(indices.subarray(start, start + width), row * width);
  }
  return inside;
}

/** Returns the start of the file: its kind, size and colours. @param {ImageData} size @param {number[]} palette */
function screen({ width, height }, palette) {
  const colours = new Uint8Array(3 * PALETTE_SIZE);
  colours.set(palette.flatMap(channelsOf));
  const background = 0;
  const squarePixels = 0;
  const descriptor = [...words(width, height), HAS_FULL_PALETTE, background, squarePixels];
  return Uint8Array.of(...utf8("GIF89a"), ...descriptor, ...colours);
}

/** Returns Netscape's extension, which all players know. */
function orderToRepeat() {
  const name = utf8("NETSCAPE2.0");
  const repeats = Uint8Array.of(1, ...words(FOREVER));
  return Uint8Array.of(...START_OF.application, name.length, ...name, ...blocks(repeats));
}

/** @param {string} comment */
function commentExtension(comment) {
  const text = utf8(comment);
  // The first byte has a block of its own, so that a search for the record passes over this broken copy.
  return new Blob([Uint8Array.of(...START_OF.comment, 1, text[0]), blocks(text.subarray(1))]);
}

/** @param {number} frameRate @param {boolean} isFirst */
function frameControl(frameRate, isFirst) {
  const flags = isFirst ? STAYS_IN_PLACE : STAYS_IN_PLACE | HAS_TRANSPARENCY;
  const delay = Math.round(TICKS_PER_SECOND / frameRate);
  return Uint8Array.of(...START_OF.control, ...blocks(Uint8Array.of(flags, ...words(delay), UNCHANGED)));
}

/** @param {Rectangle} rectangle */
function imageHead({ left, top, width, height }) {
  const noOwnPalette = 0;
  return Uint8Array.of(...START_OF.image, ...words(left, top, width, height), noOwnPalette, BITS_PER_INDEX);
}

/** Returns data as GIF holds it: in blocks that each begin with their length. @param {Uint8Array} data */
function blocks(data) {
  const all = new Uint8Array(data.length + Math.ceil(data.length / LONGEST_BLOCK) + 1);
  let at = 0;
  for (let start = 0; start < data.length; start += LONGEST_BLOCK) {
    const block = data.subarray(start, start + LONGEST_BLOCK);
    all[at] = block.length;
    all.set(block, at + 1);
    at += 1 + block.length;
  }
  all[at] = END_OF_BLOCKS;
  return all;
}

/** Returns two bytes for each number, the lower first. @param {number[]} numbers */
function words(...numbers) {
  return numbers.flatMap((number) => [number & 0xff, number >> 8]);
}

/** @param {string} text */
function utf8(text) {
  return new TextEncoder().encode(text);
}
