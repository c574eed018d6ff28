// Hands a file to the browser's downloads.
import { make } from "./dom.js";

const SAVING_MS = 60000; // The browser has this long to save a file before its memory is freed.

/**
 * @param {Blob} content
 * @param {string} name
 */
export function saveFile(content, name) {
  const href = URL.createObjectURL(content);
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), SAVING_MS);
}
