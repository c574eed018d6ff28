// The state of a run at any time of its playback.

/** @import { Frames, Moment, Numbers } from "./types.js" */

/**
 * Between records too far apart to join, it rests on the earlier, true one.
 * @param {Frames} run @param {number} t @param {number} trailTime how far back its trail reaches @returns {Moment}
 */
export function momentOf(run, t, trailTime) {
  let [i, upper] = [0, run.t.length - 1];
  while (i < upper) {
    const middle = (i + upper + 1) >> 1;
    if (run.t[middle] <= t) i = middle;
    else upper = middle - 1;
  }
  const isSmooth = i + 1 < run.smooth;
  const share = isSmooth ? Math.max(0, (t - run.t[i]) / (run.t[i + 1] - run.t[i] || 1)) : 0;
  const at = (/** @type {Numbers} */ values) => values[i] + (share && share * (values[i + 1] - values[i]));
  const trail = isSmooth ? [[at(run.x), at(run.y)]] : [];
  for (let k = Math.min(i, run.smooth - 1); k >= 0 && run.t[k] > t - trailTime; k--) trail.push([run.x[k], run.y[k]]);
  const mass = run.logMass && 10 ** at(run.logMass);
  return {
    label: run.label,
    ink: run.ink,
    x: at(run.x),
    y: at(run.y),
    pe: 10 ** at(run.logPe),
    mass,
    state: run.state.map(at),
    ground: run.ground.map(at),
    trail,
  };
}
