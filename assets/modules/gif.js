// Writes frames as an animated GIF, which needs nothing special of the browser.
import { GIFEncoder, nearestColorIndex, quantize, snapColorsToPalette } from "./vendor/gifenc/gifenc.esm.js";

/** @import { MovieWriter, Shooting } from "./types.js" */

const WHITE = [255, 255, 255];
const PALETTE_SIZE = 256;
const UNCHANGED = 0; // This index of the palette is transparent, so the frame before shows through.
const KEEP_FRAME = 1; // This is GIF's code for leaving a frame in place under the next.
const RGB_BITS = 0xffffff;
const SAMPLED_SHARES = [0, 0.25, 0.5, 0.75, 1]; // The palette is chosen from the frames at these shares of the movie.
const HEAD_BYTES = 13 + 3 * PALETTE_SIZE + 19; // These hold the size, the palette and the order to repeat.
const COMMENT_START = [0x21, 0xfe];
const LONGEST_BLOCK = 255;

/**
 * @param {Shooting} shooting
 * @returns {MovieWriter}
 */
export function writer({ frames, frameRate, comment, draw }) {
  const samples = SAMPLED_SHARES.map((share) => pixelsOf(draw(Math.round(share * (frames - 1)))));
  const colours = commonestColours(samples);
  const indexOf = indexer(colours);
  const encoder = GIFEncoder();
  /** @type {Uint8Array<ArrayBuffer>[]} */
  const parts = [];
  let before = new Uint32Array(samples[0].length); // No opaque pixel is 0, so all of the first frame is new.
  let bytes = 0;

  function takeEncoded() {
    const part = encoder.bytes();
    encoder.stream.reset();
    parts.push(part);
    bytes += part.length;
  }

  return {
    async add(image) {
      const pixels = pixelsOf(image);
      const indices = new Uint8Array(pixels.length).fill(UNCHANGED);
      for (let k = 0; k < pixels.length; k++) {
        if (pixels[k] !== before[k]) indices[k] = indexOf(pixels[k]);
      }
      before = pixels;
      const first = { palette: [WHITE, ...colours] };
      const later = { transparent: true, transparentIndex: UNCHANGED };
      const options = { ...(parts.length === 0 ? first : later), delay: 1000 / frameRate, dispose: KEEP_FRAME };
      encoder.writeFrame(indices, image.width, image.height, options);
      takeEncoded();
    },
    async finish() {
      encoder.finish();
      takeEncoded();
      const [first, ...rest] = parts;
      const all = [first.subarray(0, HEAD_BYTES), ...commentBlocks(comment), first.subarray(HEAD_BYTES), ...rest];
      return new Blob([...all, comment], { type: "image/gif" }); // Players stop before this copy, which stays whole.
    },
    bytes: () => bytes,
    close() {},
  };
}

/** Returns one number for each pixel, whose lowest byte is red. @param {ImageData} image */
function pixelsOf(image) {
  return new Uint32Array(image.data.buffer);
}

/** Returns the colours that fill the palette after its transparent one. @param {Uint32Array[]} samples */
function commonestColours(samples) {
  const all = new Uint32Array(samples.length * samples[0].length);
  for (const [index, pixels] of samples.entries()) all.set(pixels, index * pixels.length);
  const colours = quantize(new Uint8Array(all.buffer), PALETTE_SIZE - 1);
  snapColorsToPalette(colours, [WHITE]);
  while (colours.length < PALETTE_SIZE - 1) colours.push(WHITE);
  return colours;
}

/**
 * Returns the function from a pixel to its index in the palette. Equal pixels get equal indices in all frames, so
 * what moves leaves no trace.
 * @param {number[][]} colours
 */
function indexer(colours) {
  const known = new Uint8Array(RGB_BITS + 1);
  return (/** @type {number} */ pixel) => {
    const rgb = pixel & RGB_BITS;
    known[rgb] ||= 1 + nearestColorIndex(colours, [rgb & 0xff, (rgb >> 8) & 0xff, rgb >> 16]);
    return known[rgb];
  };
}

/** Returns a comment as GIF holds it: in blocks that each begin with their length. @param {string} comment */
function commentBlocks(comment) {
  const text = new TextEncoder().encode(comment);
  // The first byte has a block of its own, so that a search for the record passes over this broken copy.
  const blocks = [Uint8Array.of(...COMMENT_START, 1, text[0])];
  for (let start = 1; start < text.length; start += LONGEST_BLOCK) {
    const block = text.subarray(start, start + LONGEST_BLOCK);
    blocks.push(Uint8Array.of(block.length, ...block));
  }
  return [...blocks, Uint8Array.of(0)];
}
