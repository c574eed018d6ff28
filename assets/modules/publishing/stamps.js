// Writes a picture's printed size and its record into its file, as mdapp/exports/stamps.py does.

const PNG_WIDTH_AT = 16;
const PNG_HEADER_END = 33;
const CRC_POLYNOMIAL = 0xedb88320;
const IN_METRES = 1;

/**
 * Returns one of Plotly's SVG files with a physical size, and with any record.
 * @param {string} svg
 * @param {{ widthCm: number, heightCm: number }} size
 * @param {string} [record]
 */
export function stampedSvg(svg, { widthCm, heightCm }, record) {
  const end = svg.indexOf(">") + 1;
  const root = svg
    .slice(0, end)
    .replace(/ width="[^"]*"/, ` width="${widthCm}cm"`)
    .replace(/ height="[^"]*"/, ` height="${heightCm.toFixed(3)}cm"`);
  const metadata = record ? `<metadata id="mdapp">${record}</metadata>` : "";
  return root + metadata + svg.slice(end);
}

/**
 * Returns a PNG file with its resolution and its record.
 * @param {Uint8Array<ArrayBuffer>} png
 * @param {number} widthCm
 * @param {string} record
 */
export function stampedPng(png, widthCm, record) {
  const view = new DataView(png.buffer);
  const perMetre = bigEndian(Math.round((100 * view.getUint32(PNG_WIDTH_AT)) / widthCm));
  const parts = [
    png.subarray(0, PNG_HEADER_END),
    chunk("pHYs", new Uint8Array([...perMetre, ...perMetre, IN_METRES])),
    chunk("tEXt", bytesOf(`Software\0mdapp ${JSON.parse(record).export.mdapp}`)),
    chunk("tEXt", bytesOf(`mdapp\0${record}`)),
  ];
  for (let start = PNG_HEADER_END; start < png.length; ) {
    const end = start + view.getUint32(start) + 12; // Its length, its type and its checksum have 4 bytes each.
    const type = String.fromCharCode(...png.subarray(start + 4, start + 8));
    if (type !== "pHYs") parts.push(png.subarray(start, end)); // A browser may have written the screen's.
    start = end;
  }
  return new Blob(parts, { type: "image/png" });
}

/** @param {string} text */
function bytesOf(text) {
  return new TextEncoder().encode(text);
}

/** @param {number} value */
function bigEndian(value) {
  return [24, 16, 8, 0].map((shift) => (value >>> shift) & 0xff);
}

/**
 * @param {string} type
 * @param {Uint8Array} content
 */
function chunk(type, content) {
  const bytes = new Uint8Array(content.length + 12);
  bytes.set(bigEndian(content.length));
  bytes.set(bytesOf(type), 4);
  bytes.set(content, 8);
  bytes.set(bigEndian(checksum(bytes.subarray(4, -4))), content.length + 8);
  return bytes;
}

/** Returns the CRC-32 of some bytes. @param {Uint8Array} bytes */
function checksum(bytes) {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? CRC_POLYNOMIAL : 0);
  }
  return ~crc;
}
