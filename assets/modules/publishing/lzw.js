// Compresses a picture's bytes as GIF does. Appendix F of the GIF89a specification describes the method.

export const BITS_PER_INDEX = 8;
const CLEAR = 1 << BITS_PER_INDEX; // Each code below this stands for one byte.
const END = CLEAR + 1;
const FIRST_FREE_CODE = END + 1;
const NARROWEST = BITS_PER_INDEX + 1;
const WIDEST = 12;
const TABLE_SIZE = 1 << WIDEST;

/**
 * Returns the codes for a row of bytes, packed from the lowest bit on.
 * @param {Uint8Array} indices at least one
 */
export function compressed(indices) {
  const packer = bitPacker(2 * (indices.length + 2)); // At worst, each byte has a code, and so have CLEAR and END.
  const longerCodes = new Uint16Array(TABLE_SIZE << BITS_PER_INDEX); // A code and the next byte lead to a code, or to 0.
  let freeCode = FIRST_FREE_CODE;
  let width = NARROWEST;

  /** @param {number} code */
  function write(code) {
    packer.add(code, width);
    if (freeCode === 1 << width && width < WIDEST) width++;
  }

  write(CLEAR);
  let code = indices[0];
  for (let k = 1; k < indices.length; k++) {
    const key = (code << BITS_PER_INDEX) | indices[k];
    if (longerCodes[key]) {
      code = longerCodes[key];
      continue;
    }
    write(code);
    code = indices[k];
    if (freeCode < TABLE_SIZE) {
      longerCodes[key] = freeCode++;
    } else {
      write(CLEAR);
      longerCodes.fill(0);
      freeCode = FIRST_FREE_CODE;
      width = NARROWEST;
    }
  }
  write(code);
  write(END);
  return packer.bytes();
}

/** @param {number} mostBytes */
function bitPacker(mostBytes) {
  const bytes = new Uint8Array(mostBytes);
  let bits = 0;
  return {
    /** @param {number} value @param {number} width */
    add(value, width) {
      let at = bits >> 3;
      for (let rest = value << (bits & 7); rest > 0; rest >>= 8) bytes[at++] |= rest;
      bits += width;
    },
    bytes: () => bytes.subarray(0, Math.ceil(bits / 8)),
  };
}
