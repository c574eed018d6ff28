// The record that every export carries: the page as a scenario file, and the version of mdapp.
import { byId } from "../dom.js";
import { queryOfPlots } from "../files.js";
import { fetchWithTables } from "../references.js";
import { UNREACHABLE } from "../server.js";

const RETRY_MS = 300;
// mdapp/scenario/files.py has the same two.
const START_OF_RECORD = '{"export": {"mdapp"';
const MOST_EXPORT_BYTES = 200e6;

let latest = { query: "", text: "" };

/**
 * Returns the record of the plots on the screen, as one line of JSON in ASCII. `export.mdapp` in it is the version.
 * It throws an Error whose message is for the user.
 */
export async function record() {
  const query = queryOfPlots();
  if (latest.query === query) return latest.text;
  const text = await (await answerTo(() => fetchWithTables(`files/record.json?${query}`))).text();
  latest = { query, text };
  return text;
}

/**
 * Asks for as long as the server is busy, and returns its answer. It throws an Error whose message is for the user.
 * @param {() => Promise<Response>} ask
 * @returns {Promise<Response>}
 */
export async function answerTo(ask) {
  const response = await ask().catch(() => null);
  if (!response) throw new Error(UNREACHABLE);
  if (response.ok) return response;
  if (!response.headers.has("Retry-After")) throw new Error(await response.text());
  await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  return answerTo(ask);
}

/**
 * Returns a file that is too large for the server from its record on, if it has one, and else the whole file.
 * @param {Blob} file
 */
export async function fromRecordOn(file) {
  const limit = Number(byId("shell").dataset.largest);
  if (file.size <= limit || file.size > MOST_EXPORT_BYTES) return file;
  const start = new TextDecoder("latin1").decode(await file.arrayBuffer()).indexOf(START_OF_RECORD);
  return start < 0 ? file : file.slice(start, start + limit);
}
