// Turns a picture into the colours of HD video, as Recommendation ITU-R BT.709 defines them.
// A browser left to itself may use the full range of a byte, and some players then show light greys as white.

/** @type {VideoColorSpaceInit} */
export const HD_COLOURS = { primaries: "bt709", transfer: "bt709", matrix: "bt709", fullRange: false };

// These are the shares of the three colours in the brightness.
const RED = 0.2126;
const GREEN = 0.7152;
const BLUE = 0.0722;
const BLACK = 16;
const BRIGHTNESS_SCALE = 219 / 255;
const NO_COLOUR = 128;
const COLOUR_SCALE = 112 / 255;

/**
 * Returns the planes of the format I420: each pixel's brightness, then the blue and the red of each square of four.
 * @param {{ data: ArrayLike<number>, width: number, height: number }} image of an even width and height
 */
export function planesOf({ data, width, height }) {
  const pixels = width * height;
  const planes = new Uint8ClampedArray(1.5 * pixels);
  for (let k = 0; k < pixels; k++) {
    planes[k] = BLACK + BRIGHTNESS_SCALE * (RED * data[4 * k] + GREEN * data[4 * k + 1] + BLUE * data[4 * k + 2]);
  }

  const rowBytes = 4 * width;
  /** Returns the mean of one colour over a square. @param {number} at the colour's byte in its top left pixel */
  const mean = (at) => (data[at] + data[at + 4] + data[at + rowBytes] + data[at + rowBytes + 4]) / 4;
  let square = 0;
  for (let row = 0; row < height; row += 2) {
    for (let column = 0; column < width; column += 2) {
      const at = row * rowBytes + 4 * column;
      const red = mean(at);
      const blue = mean(at + 2);
      const brightness = RED * red + GREEN * mean(at + 1) + BLUE * blue;
      planes[pixels + square] = NO_COLOUR + (COLOUR_SCALE * (blue - brightness)) / (1 - BLUE);
      planes[1.25 * pixels + square] = NO_COLOUR + (COLOUR_SCALE * (red - brightness)) / (1 - RED);
      square++;
    }
  }
  return planes;
}
