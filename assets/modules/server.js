// Requests to the routes beside the callback.
import { byId, url } from "./dom.js";

export const UNREACHABLE = "The server cannot be reached.";
export const tabId = crypto.getRandomValues(new Uint32Array(4)).join("-");

/**
 * Returns the address of a route for this tab. A proxy picks the replica by the tab's id.
 * @param {string} path
 */
export function routeOf(path) {
  return url(`${path}?browser_tab=${tabId}`);
}

/**
 * Sends a file, and returns the answer. It throws an Error whose message is for the user.
 * @param {string} path
 * @param {Blob} file
 */
export async function send(path, file) {
  // A server or a proxy breaks off a request that is far too large, and then gives no reason.
  const limit = Number(byId("shell").dataset.largest);
  if (file.size > limit) throw new Error(`That is larger than this server's limit of ${limit} bytes.`);

  const mayLackCookie = window !== window.top; // A proxy otherwise picks the replica by the cookie.
  const address = mayLackCookie ? routeOf(path) : url(path);
  const response = await fetch(address, { method: "POST", body: file }).catch(() => null);
  if (!response) throw new Error(UNREACHABLE);
  if (response.ok) return response.json();
  const isFromProxy = response.headers.get("Content-Type")?.includes("html");
  throw new Error(
    isFromProxy ? `The server refused the file: ${response.status} ${response.statusText}` : await response.text(),
  );
}
