// Saves playback as a movie. Each frame is drawn for its own time, so any computer makes the same movie.
import * as board from "../board.js";
import { make, select, showDialog } from "../dom.js";
import { fileName } from "../names.js";
import * as page from "../page.js";
import * as player from "../player.js";
import { record } from "./record.js";
import { saveFile } from "../saving.js";
import { UNREACHABLE } from "../server.js";
import * as state from "../state.js";

/** @import { MovieWriter, Shooting } from "../types.js" */
/** @typedef {{ format: string, seconds: number }} Wish */
/** @typedef {{ signal: AbortSignal, onProgress: (share: number) => void }} Watcher */

const FRAME_RATE = 25;
const SECONDS = { least: 2, most: 60, mostProposed: 20 };
const MOST_MEGABYTES = 200;
const GIF_PIXELS_ACROSS = 1280;
/**
 * This is H.264's constrained baseline profile at level 4, which every player knows.
 * @type {VideoEncoderConfig}
 */
const H264 = { codec: "avc1.42e028", width: 1920, height: 1080, framerate: FRAME_RATE, bitrate: 8e6 };
const FORMATS = { mp4: "MP4, 1920 × 1080", gif: "GIF, 1280 × 720" };

const ABOUT = "The movie shows the views in sight, on white, and rests on its last picture for a second.";
const UNFINISHED = "The computation is not finished, so the movie shows what is there so far.";
const NO_MP4 = "This browser cannot make an MP4. A slide can hold a GIF too.";
const INSECURE = "Browsers make an MP4 only on pages served by HTTPS or from localhost. A slide can hold a GIF too.";
const MP4_FAILED = "The browser could not make the MP4. Choose GIF instead.";
const TOO_LARGE = `The movie would be larger than ${MOST_MEGABYTES} MB. Choose a shorter one.`;

/** Returns whether the page has something to play, and a view to show it in. */
export function isOffered() {
  return player.seconds() > 0 && board.sight().panels.length > 0;
}

/** Opens the dialog in which a movie is chosen and made. */
export async function offer() {
  const hasMp4 = await canEncodeH264();
  const options = hasMp4 ? FORMATS : { gif: FORMATS.gif };
  const format = select({ label: "Format", options, value: hasMp4 ? "mp4" : "gif", onChange: () => {} });
  const proposed = Math.min(Math.max(Math.round(player.seconds()) + 1, SECONDS.least), SECONDS.mostProposed);
  const limits = { min: SECONDS.least, max: SECONDS.most, step: "any", required: true };
  const length = make("input", { type: "number", value: proposed, style: "width: 4.5em", ...limits });
  const choices = make(
    "div",
    { class: "switches" },
    make("label", {}, "Format", format),
    make("label", {}, `Length in seconds, ${SECONDS.least} to ${SECONDS.most}`, length),
  );
  const notes = notesFor(hasMp4).map((note) => make("p", {}, note));
  const bar = make("progress", { max: 1, value: 0, hidden: true, style: "width: 100%", "aria-label": "Progress" });
  const trouble = make("p", { role: "alert" });
  const form = make("form", { id: "movie", submit }, notes, choices, bar, trouble);
  const saveButton = make("button", { class: "primary", form: form.id }, "Save the movie");
  showDialog("Playback as a movie", form, saveButton, "Cancel");

  const dialog = /** @type {HTMLDialogElement} */ (form.closest("dialog"));
  const closing = new AbortController();
  dialog.addEventListener("close", () => closing.abort());

  /** @param {boolean} isBusy */
  function showBusy(isBusy) {
    for (const control of [format, length, saveButton]) control.disabled = isBusy;
    bar.hidden = !isBusy;
    bar.value = 0;
    dialog.querySelector(/** @type {"button"} */ ("button:enabled"))?.focus();
  }

  /** @param {SubmitEvent} event */
  async function submit(event) {
    event.preventDefault();
    trouble.textContent = "";
    showBusy(true);
    try {
      const wish = { format: format.value, seconds: length.valueAsNumber };
      await save(wish, { signal: closing.signal, onProgress: (share) => (bar.value = share) });
      dialog.close();
    } catch (error) {
      const isEncodersFault = error instanceof DOMException && format.value === "mp4";
      trouble.textContent = isEncodersFault ? MP4_FAILED : /** @type {Error} */ (error).message;
      showBusy(false);
    }
  }
}

async function canEncodeH264() {
  try {
    return Boolean((await VideoEncoder.isConfigSupported(H264)).supported);
  } catch {
    return false; // Without a secure context, there is no VideoEncoder.
  }
}

/** Returns what the user should know before choosing. @param {boolean} hasMp4 */
function notesFor(hasMp4) {
  const notes = [ABOUT];
  if (player.seconds() > SECONDS.mostProposed) {
    const seconds = Math.round(player.seconds());
    notes.push(
      `On the screen, playback takes ${seconds} s. For a slower movie of a part, zoom in on a time axis first.`,
    );
  }
  if (page.progress() !== "finished") notes.push(UNFINISHED);
  if (!hasMp4) notes.push(isSecureContext ? NO_MP4 : INSECURE);
  return notes;
}

/**
 * Makes the movie of the page as it is at the call, and saves it. It throws an Error whose message is for the user.
 * @param {Wish} wish
 * @param {Watcher} watcher
 */
async function save({ format, seconds }, watcher) {
  const playback = player.loaded();
  if (!playback || !isOffered()) throw new Error("There is nothing to play on this page.");
  const sight = board.sight();
  const name = fileName(`movie.${format}`);
  const [comment, { slideOf }, writerFor] = await Promise.all([
    record(),
    loaded(import("./slide.js")),
    writers(format),
  ]);

  const pixelsAcross = format === "mp4" ? H264.width : GIF_PIXELS_ACROSS;
  const drawAt = await slideOf(sight, playback, { pixelsAcross, drawsAsItGoes: Boolean(state.get("reveal")) });
  const frames = Math.round(seconds * FRAME_RATE);
  const movingFrames = frames - FRAME_RATE;
  const end = playback.solved ?? playback.stop - playback.start;
  const draw = (/** @type {number} */ index) => drawAt(end * Math.min(1, index / movingFrames));

  const shooting = { frames, frameRate: FRAME_RATE, comment, draw };
  saveFile(await written(writerFor(shooting), shooting, watcher), name);
}

/**
 * Loads the code that writes a format.
 * @param {string} format
 * @returns {Promise<(shooting: Shooting) => MovieWriter>}
 */
async function writers(format) {
  if (format === "gif") return (await loaded(import("./gif.js"))).writer;
  const { writer } = await loaded(import("./mp4.js"));
  return (shooting) => writer(shooting, H264);
}

/** @template Module @param {Promise<Module>} loading */
function loaded(loading) {
  return loading.catch(() => {
    throw new Error(`${UNREACHABLE} Reload the page when it is back.`); // A browser does not ask twice for a module.
  });
}

/**
 * Returns the file of all the frames.
 * @param {MovieWriter} writer
 * @param {Shooting} shooting
 * @param {Watcher} watcher
 */
async function written(writer, { frames, draw }, { signal, onProgress }) {
  try {
    for (let index = 0; index < frames; index++) {
      signal.throwIfAborted();
      await writer.add(draw(index));
      if (writer.bytes() > MOST_MEGABYTES * 1e6) throw new Error(TOO_LARGE);
      onProgress((index + 1) / frames);
      await nextTask();
    }
    const file = await writer.finish();
    signal.throwIfAborted();
    return file;
  } finally {
    writer.close();
  }
}

/** Lets the page answer the user. Browsers slow a hidden tab's timers, but not its messages. */
function nextTask() {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(null);
  });
}
