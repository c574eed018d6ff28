// What else goes along in the file of the saved pages, such as a student's answers.

/**
 * @typedef {object} Part
 * @property {() => unknown} collect gives a value that JSON can hold, or null if there is nothing to take along
 * @property {(value: any) => string | Promise<string>} merge takes in a file's value, which it must check,
 *   and returns a sentence for the user or an empty text. It may throw an Error for the user.
 */

/** @type {Map<string, Part>} */
const parts = new Map();

/**
 * Has a part go along, under a key of its own.
 * @param {string} key
 * @param {Part} part
 */
export function enclose(key, part) {
  parts.set(key, part);
}

/** Returns the value of each part that has one. */
export async function collectParts() {
  /** @type {Record<string, unknown>} */
  const values = {};
  for (const [key, part] of parts) {
    const value = await part.collect();
    if (value !== null) values[key] = value;
  }
  return values;
}

/**
 * Takes in the parts of a file, and returns what there is to say about them.
 * @param {Record<string, unknown>} values
 */
export async function mergeParts(values) {
  const sentences = [];
  for (const [key, part] of parts) {
    if (!Object.hasOwn(values, key)) continue;
    try {
      sentences.push(await part.merge(values[key]));
    } catch (error) {
      sentences.push(/** @type {Error} */ (error).message);
    }
  }
  return sentences.filter(Boolean);
}
