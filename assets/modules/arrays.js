// Reads the arrays that mdapp/web/packing.py packs.

const KINDS = { f8: Float64Array, f4: Float32Array, u2: Uint16Array, u1: Uint8Array };

/** Returns the bytes of a text in base 64. @param {string} text @returns {Uint8Array<ArrayBuffer>} */
function bytesOf(text) {
  const { fromBase64 } = /** @type {any} */ (Uint8Array); // Only recent browsers have it.
  if (fromBase64) return fromBase64(text, { alphabet: "base64url" });
  const letters = atob(text.replaceAll("-", "+").replaceAll("_", "/"));
  const bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
  return bytes;
}

/**
 * Returns the values that whole numbers stand for.
 * @param {ArrayLike<number>} counts
 * @param {import("./contract.js").Packed} packed
 */
function valuesOf(counts, { low = 0, step = 1, gap, isLog }) {
  const values = new Float64Array(counts.length);
  for (let i = 0; i < values.length; i++) {
    const place = counts[i] === gap ? NaN : low + counts[i] * step;
    values[i] = isLog ? 10 ** place : place;
  }
  return values;
}

/** Returns a typed array, or for two dimensions a list of them. @param {import("./contract.js").Packed} packed */
function numbers(packed) {
  const { dtype, bdata, columns } = packed;
  const stored = new KINDS[dtype](bytesOf(bdata).buffer);
  const values = packed.step === undefined ? stored : valuesOf(stored, packed);
  if (!columns) return values;
  return Array.from({ length: values.length / columns }, (_, row) =>
    values.subarray(row * columns, (row + 1) * columns),
  );
}

/** Returns a copy of some JSON, with typed arrays in place of the packed ones. @param {any} item @returns {any} */
export function unpacked(item) {
  if (item === null || typeof item !== "object") return item;
  if (Array.isArray(item)) return item.map(unpacked);
  if ("bdata" in item) return numbers(item);
  return Object.fromEntries(Object.entries(item).map(([name, part]) => [name, unpacked(part)]));
}
