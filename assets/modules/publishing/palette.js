// Chooses the few colours of a GIF. A colour is one number, whose lowest byte is red.

const WHITE = 0xffffff;
const RGB_BITS = 0xffffff;

/**
 * Returns colours of the pictures, white first. Each next one is the colour that those before it match worst, counted
 * over all its pixels. So flat areas keep their exact colour, and the rest spread over edges and shadings.
 * @param {Uint32Array[]} pictures
 * @param {number} most
 */
export function paletteOf(pictures, most) {
  const counts = colourCounts(pictures);
  const colours = Int32Array.from(counts.keys());
  const weights = Float64Array.from(counts.values());
  const errors = new Float64Array(colours.length).fill(Infinity);
  const palette = [WHITE];
  while (palette.length < most) {
    const newest = palette[palette.length - 1];
    let worst = 0;
    for (let k = 0; k < colours.length; k++) {
      errors[k] = Math.min(errors[k], weights[k] * squaredDistance(colours[k], newest));
      if (errors[k] > errors[worst]) worst = k;
    }
    if (errors[worst] === 0) break;
    palette.push(colours[worst]);
  }
  return palette;
}

/**
 * Returns the function from a pixel to the index of the nearest colour. Equal pixels get equal indices in all frames,
 * so nothing flickers.
 * @param {number[]} palette of at most 255 colours
 */
export function indexer(palette) {
  const known = new Uint8Array(RGB_BITS + 1); // It holds an index plus 1, or 0 for a colour not yet met.
  return (/** @type {number} */ pixel) => {
    const colour = pixel & RGB_BITS;
    known[colour] ||= 1 + nearestIndex(palette, colour);
    return known[colour] - 1;
  };
}

/** Returns a colour's red, green and blue. @param {number} colour */
export function channelsOf(colour) {
  return [colour & 0xff, (colour >> 8) & 0xff, colour >> 16];
}

/** Returns how many pixels have each colour. @param {Uint32Array[]} pictures */
function colourCounts(pictures) {
  /** @type {Map<number, number>} */
  const counts = new Map();
  for (const pixels of pictures) {
    let runStart = 0; // Most pixels are like their neighbour, so whole runs are counted at once.
    for (let k = 1; k <= pixels.length; k++) {
      if (k < pixels.length && pixels[k] === pixels[runStart]) continue;
      const colour = pixels[runStart] & RGB_BITS;
      counts.set(colour, (counts.get(colour) ?? 0) + k - runStart);
      runStart = k;
    }
  }
  return counts;
}

/** @param {number[]} palette @param {number} colour */
function nearestIndex(palette, colour) {
  let nearest = 0;
  let least = Infinity;
  for (let index = 0; index < palette.length; index++) {
    const distance = squaredDistance(palette[index], colour);
    if (distance >= least) continue;
    nearest = index;
    least = distance;
  }
  return nearest;
}

/** @param {number} one @param {number} other */
function squaredDistance(one, other) {
  const red = (one & 0xff) - (other & 0xff);
  const green = ((one >> 8) & 0xff) - ((other >> 8) & 0xff);
  const blue = (one >> 16) - (other >> 16);
  return red * red + green * green + blue * blue;
}
