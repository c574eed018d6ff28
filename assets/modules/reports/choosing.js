// Decides which snapshots of a step are kept, and which of them a report shows.

/** @import { Snapshot } from "./snapshots.js" */

const KEYS_OF_NO_ACCOUNT = ["present", "controls", "reveal", "play", "part"];

/**
 * Returns a text that is the same for two links if they show the same result in the same views.
 * @param {string} link
 */
export function subjectOf(link) {
  const { pathname, searchParams } = new URL(link);
  for (const key of KEYS_OF_NO_ACCOUNT) searchParams.delete(key);
  searchParams.sort();
  return `${pathname}?${searchParams}`;
}

/** A finished result is worth more than an unfinished one, and that more than a veiled one. @param {Snapshot} snapshot */
function worthOf({ isVeiled, caveats }) {
  if (isVeiled) return 0;
  return caveats.length > 0 ? 1 : 2;
}

/**
 * Returns whether a snapshot takes the place of a kept one. A step opens on its scene each time, and a student who
 * only looks in again must not lose their own values to that.
 * @param {Snapshot} fresh
 * @param {Snapshot | undefined} kept
 * @param {boolean} hasChangedPage whether the student has changed a value during this visit
 */
export function replaces(fresh, kept, hasChangedPage) {
  if (!kept) return true;
  if (subjectOf(fresh.link) !== subjectOf(kept.link)) return hasChangedPage;
  return worthOf(fresh) >= worthOf(kept);
}

/**
 * Returns the snapshots of a step in their places, with gaps. Of a run that shows the same, the last place has the best.
 * @param {(Snapshot | undefined)[]} snapshots
 */
export function withoutRepeats(snapshots) {
  const shown = [...snapshots];
  let previous = -1;
  for (const [place, snapshot] of snapshots.entries()) {
    if (!snapshot) continue;
    const earlier = shown[previous];
    if (earlier && subjectOf(earlier.link) === subjectOf(snapshot.link)) {
      if (worthOf(earlier) > worthOf(snapshot)) shown[place] = earlier;
      shown[previous] = undefined;
    }
    previous = place;
  }
  return shown;
}
