// Lays out an MP4 file of one H.264 track. ISO/IEC 14496-12 defines the boxes, and 14496-15 those of H.264.

/**
 * @typedef {{ data: Uint8Array<ArrayBuffer>, timestamp: number, isKey: boolean }} Sample
 * @typedef {object} Track
 * @property {number} width
 * @property {number} height
 * @property {number} frameRate
 * @property {Uint8Array} description the encoder's AVCDecoderConfigurationRecord
 * @property {Sample[]} samples the frames, in the order in which they are decoded
 */

const BOX_HEAD_BYTES = 8; // A box begins with its length and its name.
const TICKS_PER_FRAME = 1000;
const TRACK_ID = 1;
const FIRST = 1; // The entries of tables are counted from 1.
const NO_DATES = uint32(0, 0); // Without the times of creation and change, equal movies are equal files.
const ONE = 0x10000; // This is 1 with 16 bits after the point.
const FULL_VOLUME = 0x100;
const IDENTITY_MATRIX = uint32(ONE, 0, 0, 0, ONE, 0, 0, 0, 0x40000000);
const NO_LANGUAGE = 0x55c4; // These are the letters "und", of 5 bits each.
const FLAGS = { none: 0, enabledInMovie: 3, inThisFile: 1, video: 1 };
const DOTS_PER_INCH = 72;
const BITS_PER_PIXEL = 24;
const NO_PALETTE = 0xffff;
const BT_709 = 1;
const LIMITED_RANGE = 0;
const UTF8_TEXT = 1;

/**
 * Returns the file. Its tables come before its frames, so that it can play while it loads.
 * @param {Track} track
 * @param {string} comment
 */
export function mp4File(track, comment) {
  const fileType = box("ftyp", latin1("isom"), uint32(0), latin1("isom"), latin1("avc1"), latin1("mp41"));
  const notes = userData(comment);
  const movie = (/** @type {number} */ dataStart) => box("moov", movieHeader(track), trackBox(track, dataStart), notes);
  const dataStart = fileType.size + movie(0).size + BOX_HEAD_BYTES;
  const frames = box("mdat", ...track.samples.map((sample) => sample.data));
  return new Blob([fileType, movie(dataStart), frames], { type: "video/mp4" });
}

/** @param {Track} track */
function movieHeader(track) {
  const playing = [uint32(ONE), uint16(FULL_VOLUME), zeros(10), IDENTITY_MATRIX];
  return fullBox("mvhd", FLAGS.none, NO_DATES, timing(track), ...playing, zeros(24), uint32(TRACK_ID + 1));
}

/** @param {Track} track @param {number} dataStart the place of the first frame in the file */
function trackBox(track, dataStart) {
  const { lead, delays } = reordering(track.samples);
  const table = sampleTable(track, dataStart, lead > 0 ? [compositionOffsets(delays)] : []);
  const videoHeader = fullBox("vmhd", FLAGS.video, zeros(8));
  const dataPlace = box("dinf", list("dref", [fullBox("url ", FLAGS.inThisFile)]));
  const mediaHeader = fullBox("mdhd", FLAGS.none, NO_DATES, timing(track), uint16(NO_LANGUAGE, 0));
  const media = box("mdia", mediaHeader, handler("vide"), box("minf", videoHeader, dataPlace, table));
  const edits = lead > 0 ? [startAfter(lead, track)] : [];
  return box("trak", trackHeader(track), ...edits, media);
}

/** @param {Track} track */
function trackHeader(track) {
  const identity = uint32(TRACK_ID, 0, duration(track));
  const size = uint32(track.width * ONE, track.height * ONE);
  return fullBox("tkhd", FLAGS.enabledInMovie, NO_DATES, identity, zeros(16), IDENTITY_MATRIX, size);
}

/**
 * Returns by how many frames each sample is shown after it is decoded. None can be shown before it is decoded, so if
 * the encoder has reordered them, all are late by a lead.
 * @param {Sample[]} samples
 */
function reordering(samples) {
  const shown = [...samples].sort((one, other) => one.timestamp - other.timestamp);
  const shifts = samples.map((sample, index) => shown.indexOf(sample) - index);
  const lead = -Math.min(...shifts);
  return { lead, delays: shifts.map((shift) => shift + lead) };
}

/** @param {number[]} delays in frames */
function compositionOffsets(delays) {
  const runsOfOne = delays.map((delay) => uint32(1, delay * TICKS_PER_FRAME));
  return list("ctts", runsOfOne);
}

/** Returns the order to skip the time before the first picture. @param {number} lead @param {Track} track */
function startAfter(lead, track) {
  return box("edts", list("elst", [uint32(duration(track), lead * TICKS_PER_FRAME, ONE)]));
}

/**
 * Returns the tables that say when and where each frame is. All the frames make one chunk.
 * @param {Track} track
 * @param {number} dataStart
 * @param {Blob[]} offsets
 */
function sampleTable(track, dataStart, offsets) {
  const { samples } = track;
  const keyFrames = samples.flatMap((sample, index) => (sample.isKey ? [uint32(FIRST + index)] : []));
  const noCommonSize = 0;
  return box(
    "stbl",
    list("stsd", [sampleEntry(track)]),
    list("stts", [uint32(samples.length, TICKS_PER_FRAME)]),
    ...offsets,
    list("stss", keyFrames),
    list("stsc", [uint32(FIRST, samples.length, FIRST)]),
    fullBox("stsz", FLAGS.none, uint32(noCommonSize, samples.length, ...samples.map(({ data }) => data.length))),
    list("stco", [uint32(dataStart)]),
  );
}

/** Returns what a decoder must know. The colours are those of yuv.js. @param {Track} track */
function sampleEntry({ width, height, description }) {
  const dataReference = [zeros(6), uint16(FIRST)];
  const size = [zeros(16), uint16(width, height), uint32(DOTS_PER_INCH * ONE, DOTS_PER_INCH * ONE, 0)];
  const framesPerSample = uint16(1);
  const encoderName = zeros(32);
  const depth = uint16(BITS_PER_PIXEL, NO_PALETTE);
  const decoding = box("avcC", Uint8Array.from(description));
  const colours = box("colr", latin1("nclx"), uint16(BT_709, BT_709, BT_709), Uint8Array.of(LIMITED_RANGE));
  return box("avc1", ...dataReference, ...size, framesPerSample, encoderName, depth, decoding, colours);
}

/** Returns a comment in Apple's form, in which players look for one. @param {string} comment */
function userData(comment) {
  const anyLanguage = 0;
  const value = box("data", uint32(UTF8_TEXT, anyLanguage), new TextEncoder().encode(comment));
  return box("udta", fullBox("meta", FLAGS.none, handler("mdir", "appl"), box("ilst", box("©cmt", value))));
}

/** Returns the box that names the kind of its neighbours' content. @param {string} kind */
function handler(kind, maker = "\0\0\0\0") {
  const emptyName = zeros(1);
  return fullBox("hdlr", FLAGS.none, zeros(4), latin1(kind), latin1(maker), zeros(8), emptyName);
}

/** Returns the ticks in a second, and those in the movie. @param {Track} track */
function timing(track) {
  return uint32(track.frameRate * TICKS_PER_FRAME, duration(track));
}

/** @param {Track} track */
function duration(track) {
  return track.samples.length * TICKS_PER_FRAME;
}

/** Returns a box that counts its entries. @param {string} name @param {BlobPart[]} entries */
function list(name, entries) {
  return fullBox(name, FLAGS.none, uint32(entries.length), ...entries);
}

/** Returns a box of version 0 with flags. @param {string} name @param {number} flags @param {BlobPart[]} parts */
function fullBox(name, flags, ...parts) {
  return box(name, uint32(flags), ...parts);
}

/** @param {string} name @param {BlobPart[]} parts */
function box(name, ...parts) {
  const content = new Blob(parts);
  return new Blob([uint32(BOX_HEAD_BYTES + content.size), latin1(name), content]);
}

/** Returns four bytes for each number, the highest first. @param {number[]} numbers */
function uint32(...numbers) {
  return uint16(...numbers.flatMap((number) => [number >>> 16, number & 0xffff]));
}

/** @param {number[]} numbers */
function uint16(...numbers) {
  return Uint8Array.from(numbers.flatMap((number) => [number >> 8, number & 0xff]));
}

/** Returns the bytes of fields that are reserved or unused. @param {number} count */
function zeros(count) {
  return new Uint8Array(count);
}

/** @param {string} text */
function latin1(text) {
  return Uint8Array.from(text, (letter) => letter.charCodeAt(0));
}
