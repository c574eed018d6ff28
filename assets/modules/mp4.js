// Writes frames as an MP4 file, with the browser's own H.264 encoder.
import { ArrayBufferTarget, Muxer } from "./vendor/mp4-muxer/mp4-muxer.mjs";
import { HD_COLOURS, planesOf } from "./yuv.js";

/** @import { MovieWriter, Shooting } from "./types.js" */

const MICROSECONDS = 1e6;
const KEY_FRAME_SECONDS = 2;
const MOST_WAITING_FRAMES = 3; // Each holds a whole picture in memory.
const BOX_HEAD_BYTES = 8; // A box begins with its length and its name.
const RESERVED_BITS = { length: 0b11111100, count: 0b11100000 };
const UTF8_TEXT = [0, 0, 0, 1, 0, 0, 0, 0]; // This says that a value is text, in no particular language.

/**
 * @param {Shooting} shooting
 * @param {VideoEncoderConfig} config
 * @returns {MovieWriter}
 */
export function writer({ frameRate, comment }, config) {
  const target = new ArrayBufferTarget();
  const video = { codec: "avc", width: config.width, height: config.height, frameRate };
  const muxer = new Muxer({ target, video, fastStart: false, firstTimestampBehavior: "offset" });
  const duration = MICROSECONDS / frameRate;
  let added = 0;
  let bytes = 0;
  let wake = () => {};

  const encoder = new VideoEncoder({
    output(chunk, metadata) {
      const data = new Uint8Array(chunk.byteLength);
      chunk.copyTo(data);
      const { decoderConfig } = metadata ?? {};
      if (decoderConfig?.description) decoderConfig.description = mended(decoderConfig.description);
      muxer.addVideoChunkRaw(data, chunk.type, chunk.timestamp, duration, metadata); // Not every chunk has a duration.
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
      muxer.finalize();
      return new Blob([withComment(target.buffer, comment)], { type: "video/mp4" });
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

/**
 * Returns a movie with a comment where players look for one: in the box "moov".
 * @param {ArrayBuffer} movie "moov" must be its last box, so that no frame moves. Its length is changed in place.
 * @param {string} comment
 */
function withComment(movie, comment) {
  const value = box("data", Uint8Array.from(UTF8_TEXT), new TextEncoder().encode(comment));
  const handler = box("hdlr", new Uint8Array(8), latin1("mdirappl"), new Uint8Array(9));
  const userData = box("udta", box("meta", new Uint8Array(4), handler, box("ilst", box("©cmt", value))));

  const view = new DataView(movie);
  let last = 0;
  while (last + view.getUint32(last) < movie.byteLength) last += view.getUint32(last);
  view.setUint32(last, view.getUint32(last) + userData.size);
  return new Blob([movie, userData]);
}

/** @param {string} name @param {BlobPart[]} parts */
function box(name, ...parts) {
  const content = new Blob(parts);
  const length = new DataView(new ArrayBuffer(4));
  length.setUint32(0, BOX_HEAD_BYTES + content.size);
  return new Blob([length, latin1(name), content]);
}

/** @param {string} text */
function latin1(text) {
  return Uint8Array.from(text, (letter) => letter.charCodeAt(0));
}
