// Text that is typed but not yet confirmed. It is stored with each key press, since a reload gives no warning.

/**
 * The change that confirming the text would make.
 * @typedef {{ key: string, text: string, clears: string[] }} Draft
 */

const STORAGE_KEY = "mdapp-draft";

/**
 * Stores the draft for the address that the page has now, or else forgets the one that was stored.
 * @param {Draft | null} draft
 */
export function store(draft) {
  try {
    sessionStorage.setItem(STORAGE_KEY, JSON.stringify({ address: location.href, draft }));
  } catch {
    // A frame in another site may have no storage. The draft then lasts as long as the page.
  }
}

/**
 * Returns the draft that was left at this address, if there is one.
 * @returns {Draft | null}
 */
export function recalled() {
  try {
    const stored = JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? "{}");
    return stored.address === location.href ? stored.draft : null;
  } catch {
    return null;
  }
}
