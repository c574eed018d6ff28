// The state of a run at any time of its playback.

/** @import { Frame, Frames, Moment, Numbers, Played } from "./types.js" */

const TRAIL_SECONDS = 2;
const CLOCK_DIGITS = 4;
const MOST_DECIMALS = 12;

/**
 * Returns all runs at one time.
 * @param {Played} playback
 * @param {number} time since the playback's start
 * @param {{ hasBegun: boolean, isVeiled: boolean }} stage while the outcome is veiled, trails go back to the start
 * @returns {Frame}
 */
export function frameAt({ runs, ...settings }, time, { hasBegun, isVeiled }) {
  const trailTime = isVeiled ? Infinity : TRAIL_SECONDS * settings.pace;
  return {
    ...settings,
    t: settings.start + time,
    hasBegun,
    moments: runs.map((run) => momentOf(run, time, trailTime)),
    inPhaseSpace: runs.flatMap((run) => (run.p ? [momentOf({ ...run, y: run.p }, time, trailTime)] : [])),
  };
}

/**
 * Returns what the clock reads.
 * @param {Pick<Frame, "t" | "start" | "stop" | "unit">} frame
 */
export function clockText({ t, start, stop, unit }) {
  const wholeDigits = Math.floor(Math.log10(stop - start)) + 1;
  const decimals = Math.min(MOST_DECIMALS, Math.max(0, CLOCK_DIGITS - wholeDigits));
  return `t = ${t.toFixed(decimals)} ${unit}`.trim();
}

/**
 * Returns a run at one time. Between records that are too far apart to join, it rests on the earlier, true one.
 * @param {Frames} run
 * @param {number} t
 * @param {number} trailTime how far back its trail reaches
 * @returns {Moment}
 */
export function momentOf(run, t, trailTime) {
  const { index, share, isSmooth } = intervalAt(run, t);

  /** @param {Numbers} values one for each record */
  function now(values) {
    if (share === 0) return values[index]; // There may be no next record.
    return values[index] + share * (values[index + 1] - values[index]);
  }

  const x = now(run.x);
  const y = now(run.y);
  const trail = isSmooth ? [[x, y]] : [];
  const newestInTrail = Math.min(index, run.smooth - 1);
  for (let k = newestInTrail; k >= 0 && run.t[k] > t - trailTime; k--) trail.push([run.x[k], run.y[k]]);

  return {
    label: run.label,
    ink: run.ink,
    isPinned: run.isPinned,
    x,
    y,
    pe: 10 ** now(run.logPe),
    mass: run.logMass ? 10 ** now(run.logMass) : null,
    state: run.state.map(now),
    ground: run.ground.map(now),
    trail,
  };
}

/**
 * Returns the last record up to a time, and how much of the way to the next has passed if the two may be joined.
 * @param {{ t: Numbers, smooth: number }} records
 * @param {number} t
 */
export function intervalAt(records, t) {
  const index = lastIndexUpTo(records.t, t);
  const isSmooth = index + 1 < records.smooth;
  const share = isSmooth ? shareOfInterval(records.t[index], records.t[index + 1], t) : 0;
  return { index, share, isSmooth };
}

/**
 * Returns the index of the last time that is not after t, by bisection. It is 0 if there is none.
 * @param {Numbers} times in rising order
 * @param {number} t
 */
function lastIndexUpTo(times, t) {
  let low = 0;
  let high = times.length - 1;
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (times[middle] <= t) low = middle;
    else high = middle - 1;
  }
  return low;
}

/**
 * Returns how much of an interval has passed at t.
 * @param {number} start
 * @param {number} end
 * @param {number} t
 */
function shareOfInterval(start, end, t) {
  if (t <= start || end === start) return 0;
  return (t - start) / (end - start);
}
