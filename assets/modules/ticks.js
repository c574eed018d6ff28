// Where an axis has its ticks, and what they say. Knowing the labels lets a plot leave just the room for them.

/** @import { Range, Tick } from "./types.js" */

const RAISED_DIGITS = "⁰¹²³⁴⁵⁶⁷⁸⁹";
const MOST_TICKS = 8; // Ticks are the costliest part of Plotly's drawing.
const FAR_FROM_ZERO = 1000; // So many steps from zero, as total energies lie, a power would shorten no label.
const ROUND_OFF = 1e-9;
// These are in ems.
const LETTER_WIDTH = 0.56;
const GAP_ACROSS = 1.8; // So much stays free between two labels side by side.
const SPACING_UPRIGHT = 2.2;
// Each of these gives sparser ticks than the one before.
const STEP_FACTORS = [1, 2, 5, 10, 20, 50, 100];
const DECADE_STRIDES = [1, 2, 3, 4, 5, 10, 20, 50, 100];

/** @param {string} text */
const withMinusSign = (text) => text.replace("-", "−");

/** Returns an exponent in raised characters. @param {string} text */
const raised = (text) => [...text].map((letter) => RAISED_DIGITS[Number(letter)] ?? "⁻").join("");

/** Returns a label without its markup, for a canvas. @param {string} label */
export function plain(label) {
  return label.replace(/<sup>(.*?)<\/sup>/g, (_, exponent) => raised(exponent)).replace(/<\/?sub>/g, "");
}

/** Returns roughly how wide a label is, in ems. @param {string} label */
export const widthOf = (label) => LETTER_WIDTH * plain(label).length;

/** Returns a reading with up to three digits. @param {number} value */
export function short(value) {
  const size = Math.abs(value);
  const needsExponent = size > 0 && (size < 0.01 || size >= 1e5);
  if (needsExponent) return value.toExponential(1).replace("e+", "e");
  return String(Number(value.toPrecision(3)));
}

/** Returns a label such as 2×10³. @param {number} value */
function withPower(value) {
  const [mantissa, exponent] = Number(value.toPrecision(12)).toExponential().split("e");
  const power = `10<sup>${withMinusSign(String(Number(exponent)))}</sup>`;
  return mantissa === "1" ? power : `${withMinusSign(mantissa)}×${power}`;
}

/**
 * Returns a tick's label, with as many decimals as tell it from its neighbours.
 * @param {number} value @param {number} step to its neighbours @param {number} largest size on the axis
 */
function labelOf(value, step, largest) {
  if (Math.abs(value) < step / 1e6) return "0";
  const isFarFromZero = largest >= 1 && largest > FAR_FROM_ZERO * step;
  if ((largest < 1e-3 || largest >= 1e5) && !isFarFromZero) return withPower(value);
  const decimals = -Math.floor(Math.log10(step) + ROUND_OFF);
  return withMinusSign(value.toFixed(Math.max(0, Math.min(20, decimals))));
}

/** Returns the multiples of `step` within a range. @param {number} low @param {number} high @param {number} step */
function multiples(low, high, step) {
  const first = Math.ceil(low / step - ROUND_OFF);
  const last = Math.floor(high / step + ROUND_OFF);
  return Array.from({ length: Math.max(0, last - first + 1) }, (_, k) => (first + k) * step);
}

/** Yields ever sparser sets of evenly spaced ticks. @param {Range} range @returns {Generator<Tick[]>} */
function* evenCandidates([low, high]) {
  const unit = 10 ** Math.floor(Math.log10((high - low) / MOST_TICKS));
  const largest = Math.max(Math.abs(low), Math.abs(high));
  for (const factor of STEP_FACTORS) {
    const step = factor * unit;
    yield multiples(low, high, step).map((value) => ({ value, label: labelOf(value, step, largest) }));
  }
}

/** Yields ever sparser sets of ticks over a range in powers of ten. @param {Range} range @returns {Generator<Tick[]>} */
function* logCandidates([low, high]) {
  const decades = high - low;
  if (decades <= 0.8) {
    yield* evenCandidates([10 ** low, 10 ** high]);
    return;
  }
  // A few decades around 1 read best as plain numbers.
  const isPlain = Math.abs(low + high) < 6 && decades < 4;
  const tickAt = (/** @type {number} */ value) => ({
    value,
    label: isPlain ? labelOf(value, value, value) : withPower(value),
  });
  if (decades < 2) {
    const values = multiples(low - 1, high, 1).flatMap((exponent) => [1, 2, 5].map((digit) => digit * 10 ** exponent));
    yield values.filter((value) => value >= 10 ** low && value <= 10 ** high).map(tickAt);
  }
  for (const stride of DECADE_STRIDES) {
    yield multiples(low, high, stride).map((exponent) => tickAt(Number(`1e${exponent}`)));
  }
}

/**
 * Returns the densest ticks whose labels keep apart.
 * @param {Range} range @param {boolean} isLog @param {number} ems the axis's length @param {boolean} isAcross
 */
export function ticksOf(range, isLog, ems, isAcross) {
  const span = range[1] - range[0];
  if (span <= 0 || !Number.isFinite(span)) return [];
  const position = (/** @type {Tick} */ { value }) => ((isLog ? Math.log10(value) : value) * ems) / span;

  /** @param {Tick} tick @param {Tick} next */
  function keepApart(tick, next) {
    const needed = isAcross ? GAP_ACROSS + (widthOf(tick.label) + widthOf(next.label)) / 2 : SPACING_UPRIGHT;
    return position(next) - position(tick) >= needed;
  }

  /** @type {Tick[]} */
  let denser = [];
  for (const ticks of isLog ? logCandidates(range) : evenCandidates(range)) {
    // One tick gives no scale, so the two ends of the last set serve.
    if (ticks.length < 2 && denser.length > 1) return [denser[0], denser[denser.length - 1]];
    if (ticks.length <= MOST_TICKS && ticks.slice(1).every((next, k) => keepApart(ticks[k], next))) return ticks;
    denser = ticks;
  }
  return [];
}
