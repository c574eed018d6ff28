// Writes frames as an MP4 file, with the browser's own H.264 encoder.
import { mp4File } from "./mp4boxes.js";
import { HD_COLOURS, planesOf } from "./yuv.js";

/** @import { Sample } from "./mp4boxes.js" */
/** @import { MovieWriter, Shooting } from "../types.js" */

const MICROSECONDS = 1e6;
const KEY_FRAME_SECONDS = 2;
const MOST_WAITING_FRAMES = 3; // Each holds a whole picture in memory.
const RESERVED_BITS = { length: 0b11111100, count: 0b11100000 };

/**
 * @param {Shooting} shooting
 * @param {VideoEncoderConfig} config
 * @returns {MovieWriter}
 */
export function writer({ frameRate, comment }, config) {
  /** @type {Sample[]} */
  const samples = [];
  /** @type {Uint8Array | undefined} */
  let description;
  const duration = MICROSECONDS / frameRate;
  let added = 0;
  let bytes = 0;
  let wake = () => {};

  const encoder = new VideoEncoder({
    output(chunk, metadata) {
      const data = new Uint8Array(chunk.byteLength);
      chunk.copyTo(data);
      samples.push({ data, timestamp: chunk.timestamp, isKey: chunk.type === "key" });
      if (metadata?.decoderConfig?.description) description ??= mended(metadata.decoderConfig.description);
      bytes += data.length;
    },
    error: () => wake(), // The encoder is then closed, so its next use throws.
  });
  encoder.addEventListener("dequeue", () => wake());
  encoder.configure(config);

  return {
    async add(image) {
      const size = { codedWidth: image.width, codedHeight: image.height };
      const time = { timestamp: added * duration, duration };
      const frame = new VideoFrame(planesOf(image), { format: "I420", colorSpace: HD_COLOURS, ...size, ...time });
      try {
        encoder.encode(frame, { keyFrame: added % (KEY_FRAME_SECONDS * frameRate) === 0 });
      } finally {
        frame.close();
      }
      added++;
      if (encoder.encodeQueueSize > MOST_WAITING_FRAMES) await new Promise((resolve) => (wake = () => resolve(null)));
    },
    async finish() {
      await encoder.flush();
      if (!description) throw new DOMException("The encoder did not describe its stream.", "EncodingError");
      return mp4File({ width: config.width, height: config.height, frameRate, description, samples }, comment);
    },
    bytes: () => bytes,
    close() {
      if (encoder.state !== "closed") encoder.close();
    },
  };
}

/**
 * Returns the encoder's description of its stream, without the faults of Firefox's: that has the first byte of each
 * set of parameters twice, and lacks the bits that must be set. A strict player could not read it.
 * @param {AllowSharedBufferSource} description an AVCDecoderConfigurationRecord of ISO/IEC 14496-15
 */
export function mended(description) {
  const isView = ArrayBuffer.isView(description);
  const bytes = isView
    ? new Uint8Array(description.buffer, description.byteOffset, description.byteLength)
    : new Uint8Array(description);
  const [version, profile, constraints, level, lengthSize, sequenceSets, , sequenceLength, ...rest] = bytes;
  const [, , pictureLength, ...picture] = rest.slice(sequenceLength);
  const sequence = rest.slice(0, sequenceLength);
  if (sequence[0] !== sequence[1]) return bytes;
  return Uint8Array.from([
    ...[version, profile, constraints, level, lengthSize | RESERVED_BITS.length, sequenceSets | RESERVED_BITS.count],
    ...[0, sequenceLength - 1, ...sequence.slice(1)],
    ...[1, 0, pictureLength - 1, ...picture.slice(1)],
  ]);
}
