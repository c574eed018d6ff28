// A panel's film at any moment, as plain traces: the canvas draws them, and Plotly prints them.

/** @import { Film, Numbers, Trace } from "./types.js" */

const DOT_SIZE = 5;
const FAINTEST = 0.004; // of a wave's greatest height: below that it has no outline

/** @param {Numbers} from @param {Numbers} to @param {number} share */
const blend = (from, to, share) => Array.from(from, (value, k) => value + share * (to[k] - value));

/** @param {Film["waves"][number]} wave @param {number[]} heights @param {number} tallest @returns {Trace[]} */
function standing({ ink, name, x, base }, heights, tallest) {
  const [across, top] = [Array.from(x), heights.map((height, k) => base[k] + height)];
  const shared = { ink, name: "", groups: [name], mode: /** @type {const} */ ("lines") };
  return [
    {
      ...shared,
      label: name,
      x: [...across, ...[...across].reverse()],
      y: [...top, ...Array.from(base).reverse()],
      fill: "toself",
      line: { width: 0, dash: "solid" },
    },
    {
      ...shared,
      x: across,
      y: top.map((y, k) => (heights[k] > FAINTEST * tallest ? y : NaN)),
      line: { width: 1.5, dash: "solid" },
    },
  ];
}

/** @param {Film} film @param {number | null} share of the playback that has passed; null for the still @returns {Trace[]} */
export function tracesAt({ frames, still, waves, clouds, dots }, share) {
  const position = share === null ? still : share * (frames - 1);
  const [earlier, later, part] = [Math.floor(position), Math.ceil(position), position % 1];
  const now = (/** @type {Numbers[]} */ rows) => blend(rows[earlier], rows[later], part);
  const heights = waves.map((wave) => now(wave.heights));
  const tallest = Math.max(0, ...heights.flat());
  return [
    ...waves.flatMap((wave, k) => standing(wave, heights[k], tallest)),
    ...clouds.map(({ z, name, ...grid }) => {
      const rows = z.length / frames;
      const shades = Array.from({ length: rows }, (_, row) =>
        blend(z[earlier * rows + row], z[later * rows + row], part),
      );
      return /** @type {Trace} */ ({
        ...grid,
        name: "",
        groups: [name],
        type: "heatmap",
        z: shades,
        zmin: 0,
        zmax: 255,
      });
    }),
    ...dots.flatMap(({ ink, name, x, y, hollow }) => {
      const [across, up] = [x, y].map((rows) => glided(rows[earlier], rows[later], part));
      return [0, 1].map((kind) => {
        const isOfKind = (/** @type {number} */ _, /** @type {number} */ k) =>
          (hollow?.[Math.round(position)][k] ?? 0) === kind;
        const marker = { symbol: "", size: DOT_SIZE };
        return /** @type {Trace} */ ({
          ink: ink + (kind ? "-hollow" : ""),
          name: "",
          label: kind ? "" : name,
          groups: [name],
          mode: "markers",
          marker,
          opacity: 0.8,
          x: across.filter(isOfKind),
          y: up.filter(isOfKind),
        });
      });
    }),
  ];
}

/**
 * A dot that moves far more than is usual has hopped, or gone round a periodic coordinate: it jumps.
 * @param {Numbers} from @param {Numbers} to @param {number} share
 */
function glided(from, to, share) {
  const strides = Array.from(from, (value, k) => Math.abs(to[k] - value));
  const usual = strides.filter(Number.isFinite).sort((a, b) => a - b)[strides.length >> 1];
  return strides.map((stride, k) => from[k] + (stride > 8 * usual ? Math.round(share) : share) * (to[k] - from[k]));
}
