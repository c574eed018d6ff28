// A panel's film at any moment, as plain traces: the canvas draws them, and Plotly prints them.

/** @import { Film, Numbers, Trace } from "./types.js" */

/**
 * A time between two frames of a film.
 * @typedef {object} Between
 * @property {number} earlier the index of the frame before it
 * @property {number} later the index of the frame after it
 * @property {number} nearest the index of the nearer of those two
 * @property {number} share how much of the way from the one to the other has passed
 */

const DOT_SIZE = 5;
const DOT_OPACITY = 0.8;
const FAINTEST_OUTLINE = 0.004; // Below this share of the greatest height, a wave has no outline.
const DARKEST_SHADE = 255;
const JUMP_FACTOR = 8; // A dot that moves this many times further than the median has jumped.

/**
 * Returns the traces that show a film at one time.
 * @param {Film} film
 * @param {number | null} share how much of the playback has passed; null asks for the film's still
 * @returns {Trace[]}
 */
export function tracesAt(film, share) {
  const position = share === null ? film.still : share * (film.frames - 1);
  const time = {
    earlier: Math.floor(position),
    later: Math.ceil(position),
    nearest: Math.round(position),
    share: position % 1,
  };
  const heights = film.waves.map((wave) => blend(wave.heights[time.earlier], wave.heights[time.later], time.share));
  const tallest = Math.max(0, ...heights.flat());

  const waves = film.waves.flatMap((wave, index) => waveTraces(wave, heights[index], tallest));
  const clouds = film.clouds.map((cloud) => cloudTrace(cloud, film.frames, time));
  const dots = film.dots.flatMap((swarm) => dotTraces(swarm, time));
  return [...waves, ...clouds, ...dots];
}

/**
 * Returns the numbers that lie a share of the way from the first ones to the second.
 * @param {Numbers} from
 * @param {Numbers} to
 * @param {number} share
 */
function blend(from, to, share) {
  return Array.from(from, (value, k) => value + share * (to[k] - value));
}

/**
 * Returns the filled area and the outline of a density that stands on a curve.
 * @param {Film["waves"][number]} wave
 * @param {number[]} heights
 * @param {number} tallest the greatest height of all the film's waves
 * @returns {Trace[]}
 */
function waveTraces(wave, heights, tallest) {
  const x = Array.from(wave.x);
  const base = Array.from(wave.base);
  const top = heights.map((height, k) => base[k] + height);
  /** @type {Trace} */
  const shared = { ink: wave.ink, name: "", groups: [wave.name], mode: "lines" };
  /** @type {Trace} */
  const area = {
    ...shared,
    label: wave.name,
    x: [...x, ...x.toReversed()],
    y: [...top, ...base.toReversed()],
    fill: "toself",
    line: { width: 0, dash: "solid" },
  };
  const outline = {
    ...shared,
    x,
    y: top.map((y, k) => (heights[k] > FAINTEST_OUTLINE * tallest ? y : NaN)),
    line: { width: 1.5, dash: "solid" },
  };
  return [area, outline];
}

/**
 * Returns the heat map of a density over the plane.
 * @param {Film["clouds"][number]} cloud its `z` has all the rows of one frame after another
 * @param {number} frames
 * @param {Between} time
 * @returns {Trace}
 */
function cloudTrace({ z, name, ...inkAndGrid }, frames, { earlier, later, share }) {
  const rowsPerFrame = z.length / frames;
  const shades = [];
  for (let row = 0; row < rowsPerFrame; row++) {
    shades.push(blend(z[earlier * rowsPerFrame + row], z[later * rowsPerFrame + row], share));
  }
  return { ...inkAndGrid, name: "", groups: [name], type: "heatmap", z: shades, zmin: 0, zmax: DARKEST_SHADE };
}

/**
 * Returns a trace for the filled dots of a swarm, and one for its hollow dots.
 * @param {Film["dots"][number]} swarm
 * @param {Between} time
 * @returns {Trace[]}
 */
function dotTraces(swarm, { earlier, later, nearest, share }) {
  const x = glide(swarm.x[earlier], swarm.x[later], share);
  const y = glide(swarm.y[earlier], swarm.y[later], share);
  const hollowFlags = swarm.hollow?.[nearest] ?? [];

  /**
   * @param {boolean} isHollow
   * @returns {Trace}
   */
  function traceOf(isHollow) {
    return {
      ink: isHollow ? `${swarm.ink}-hollow` : swarm.ink,
      name: "",
      label: isHollow ? "" : swarm.name,
      groups: [swarm.name],
      mode: "markers",
      marker: { symbol: "", size: DOT_SIZE },
      opacity: DOT_OPACITY,
      x: x.filter((_, k) => Boolean(hollowFlags[k]) === isHollow),
      y: y.filter((_, k) => Boolean(hollowFlags[k]) === isHollow),
    };
  }
  return [traceOf(false), traceOf(true)];
}

/**
 * Blends the places of dots. One that moves far more than is usual has hopped, or gone round a periodic coordinate,
 * so it jumps.
 * @param {Numbers} from
 * @param {Numbers} to
 * @param {number} share
 */
function glide(from, to, share) {
  const strides = Array.from(from, (value, k) => Math.abs(to[k] - value));
  const sorted = strides.filter(Number.isFinite).sort((a, b) => a - b);
  const median = sorted[Math.floor(strides.length / 2)];
  return strides.map((stride, k) => {
    const jumps = stride > JUMP_FACTOR * median;
    const ownShare = jumps ? Math.round(share) : share;
    return from[k] + ownShare * (to[k] - from[k]);
  });
}
