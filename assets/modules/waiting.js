// How long to wait before asking a full or absent server again.

const FIRST_MS = 500;
const LONGEST_MS = 8000;

/** Doubles with each failure. `chance`, from 0 to 1, spreads a crowd out. @param {number} failures @param {number} chance */
export const retryDelay = (failures, chance) => Math.min(FIRST_MS * 2 ** failures, LONGEST_MS) * (0.5 + chance);
