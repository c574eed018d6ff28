// Where an axis has its ticks, and what they say. Knowing the labels lets a plot leave just the room for them.

/** @import { Range, Tick } from "./types.js" */

const LETTER_EMS = 0.56;
const RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹";

/** @param {string} text */
const signed = (text) => text.replace("-", "−");
/** @param {number} exponent */
const power = (exponent) => `10<sup>${signed(String(exponent))}</sup>`;

/** A label without its markup, for a canvas. @param {string} label */
export function plain(label) {
  const raised = (/** @type {string} */ text) => [...text].map((letter) => RAISED[Number(letter)] ?? "⁻").join("");
  return label.replace(/<sup>(.*?)<\/sup>/g, (_, text) => raised(text)).replace(/<\/?sub>/g, "");
}

/** Roughly, in ems. @param {string} label */
export const widthOf = (label) => LETTER_EMS * plain(label).length;

/** @param {number} value @param {number} step between neighbours @param {number} largest size on the axis */
function label(value, step, largest) {
  if (Math.abs(value) < step / 1e6) return "0";
  if (largest >= 1e-3 && largest < 1e5)
    return signed(value.toFixed(Math.max(0, Math.min(20, -Math.floor(Math.log10(step) + 1e-9)))));
  const [mantissa, exponent] = Number(value.toPrecision(12)).toExponential().split("e");
  return (mantissa === "1" ? "" : `${signed(mantissa)}×`) + power(Number(exponent));
}

/** @param {number} low @param {number} high @param {number} step */
const multiples = (low, high, step) =>
  Array.from(
    { length: Math.max(0, Math.floor(high / step + 1e-9) - Math.ceil(low / step - 1e-9) + 1) },
    (_, k) => (Math.ceil(low / step - 1e-9) + k) * step,
  );

/** Ever sparser sets of ticks. @param {Range} range @param {boolean} isLog @returns {Generator<Tick[]>} */
function* candidates([low, high], isLog) {
  if (isLog && high - low > 0.8) {
    const tick = (/** @type {number} */ value) => ({
      value,
      label: Math.abs(low + high) < 6 && high - low < 4 ? label(value, value, value) : label(value, value, Infinity),
    });
    const fine = multiples(low - 1, high, 1).flatMap((exponent) => [1, 2, 5].map((digit) => digit * 10 ** exponent));
    if (high - low < 2) yield fine.filter((value) => value >= 10 ** low && value <= 10 ** high).map(tick);
    for (const stride of [1, 2, 3, 4, 5, 10, 20, 50, 100])
      yield multiples(low, high, stride).map((exponent) => tick(Number(`1e${exponent}`)));
    return;
  }
  if (isLog) [low, high] = [10 ** low, 10 ** high];
  const [unit, largest] = [10 ** Math.floor(Math.log10((high - low) / 12)), Math.max(Math.abs(low), Math.abs(high))];
  for (const step of [1, 2, 5, 10, 20, 50, 100].map((digit) => digit * unit)) {
    yield multiples(low, high, step).map((value) => ({ value, label: label(value, step, largest) }));
  }
}

/** The densest ticks whose labels keep apart. @param {Range} range @param {boolean} isLog @param {number} ems the axis's length @param {boolean} isAcross */
export function ticksOf(range, isLog, ems, isAcross) {
  if (!(range[1] > range[0]) || !Number.isFinite(range[1] - range[0])) return [];
  const position = (/** @type {Tick} */ { value }) =>
    ((isLog ? Math.log10(value) : value) * ems) / (range[1] - range[0]);
  /** @type {Tick[]} */
  let denser = [];
  for (const ticks of candidates(range, isLog)) {
    const least = (/** @type {number} */ k) =>
      isAcross ? 1.8 + (widthOf(ticks[k].label) + widthOf(ticks[k + 1].label)) / 2 : 2.2;
    if (ticks.length < 2 && denser.length > 1) return [denser[0], denser[denser.length - 1]]; // one tick gives no scale
    if (ticks.length <= 12 && ticks.slice(1).every((tick, k) => position(tick) - position(ticks[k]) >= least(k)))
      return ticks;
    denser = ticks;
  }
  return [];
}

/** A reading with three digits. @param {number} value */
export function short(value) {
  const size = Math.abs(value);
  return (size && (size < 0.01 || size >= 1e5) ? value.toExponential(1) : String(Number(value.toPrecision(3)))).replace(
    "e+",
    "e",
  );
}
