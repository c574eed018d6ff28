// How long to wait before asking a full or absent server again.

const FIRST_MS = 500;
const LONGEST_MS = 8000;

/**
 * Returns the delay in milliseconds, which doubles with each failure.
 * @param {number} failures
 * @param {number} chance a random number from 0 to 1, which spreads a crowd out
 */
export function retryDelay(failures, chance) {
  const typical = Math.min(FIRST_MS * 2 ** failures, LONGEST_MS);
  return typical * (0.5 + chance);
}
