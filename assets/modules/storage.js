// Values that the browser keeps across reloads, in IndexedDB. Each has a key within a named collection.

const DATABASE = "mdapp";
const STORE = "values";
const BY_AGE = "by-age";

/** @typedef {"kept" | "full" | "blocked"} Outcome */

/** @type {Promise<IDBDatabase> | null} */
let database = null;
/** @type {BroadcastChannel | null} */
let channel = null;

/**
 * Returns a value, or undefined if there is none or the storage is blocked.
 * @param {string} collection
 * @param {string} key
 * @returns {Promise<any>}
 */
export async function get(collection, key) {
  try {
    const record = await resultOf((await openStore("readonly")).get([collection, key]));
    return record?.value;
  } catch {
    return undefined;
  }
}

/**
 * Returns all values of a collection by their keys, or null if the storage is blocked.
 * @param {string} collection
 * @returns {Promise<Map<string, any> | null>}
 */
export async function all(collection) {
  try {
    const store = await openStore("readonly");
    const records = await resultOf(store.index(BY_AGE).getAll(rangeOf(collection)));
    return new Map(records.map(({ key, value }) => [key, value]));
  } catch {
    return null;
  }
}

/**
 * Keeps a value, and returns whether that worked.
 * @param {string} collection
 * @param {string} key
 * @param {unknown} value
 * @param {{ most?: number }} options beyond so many values, those that were put longest ago are dropped
 */
export function put(collection, key, value, { most = Infinity } = {}) {
  return write(collection, async (store) => {
    store.put({ collection, key, value, time: Date.now() });
    const oldestFirst = await resultOf(store.index(BY_AGE).getAllKeys(rangeOf(collection)));
    for (const old of oldestFirst.slice(0, -most)) store.delete(old);
  });
}

/**
 * @param {string} collection
 * @param {string} key
 */
export function remove(collection, key) {
  return write(collection, (store) => store.delete([collection, key]));
}

/**
 * Replaces a value by what `change` makes of it, and no other tab can write in between. Undefined stands for none.
 * @param {string} collection
 * @param {string} key
 * @param {(old: any) => unknown} change
 */
export function update(collection, key, change) {
  return write(collection, async (store) => {
    const record = await resultOf(store.get([collection, key]));
    const value = change(record?.value);
    if (value === undefined) store.delete([collection, key]);
    else store.put({ collection, key, value, time: Date.now() });
  });
}

/**
 * Calls the listener whenever another tab has written to a collection.
 * @param {string} collection
 * @param {() => void} listener
 */
export function watch(collection, listener) {
  otherTabs()?.addEventListener("message", ({ data }) => {
    if (data === collection) listener();
  });
}

/**
 * Makes changes that are kept together or not at all.
 * @param {string} collection
 * @param {(store: IDBObjectStore) => unknown} makeChanges
 * @returns {Promise<Outcome>}
 */
async function write(collection, makeChanges) {
  /** @type {IDBTransaction | null} */
  let transaction = null;
  try {
    const store = await openStore("readwrite");
    transaction = store.transaction;
    await Promise.all([endOf(transaction), (async () => makeChanges(store))()]);
  } catch (error) {
    const cause = transaction?.error ?? error; // A request only says that its transaction was given up.
    const isFull = cause instanceof DOMException && cause.name === "QuotaExceededError";
    return isFull ? "full" : "blocked";
  }
  otherTabs()?.postMessage(collection);
  return "kept";
}

function otherTabs() {
  try {
    channel ??= new window.BroadcastChannel(DATABASE);
  } catch {
    // A browser that blocks the storage may block this too.
  }
  return channel;
}

/** @param {string} collection */
function rangeOf(collection) {
  return IDBKeyRange.bound([collection, 0], [collection, Infinity]);
}

/** @param {IDBTransactionMode} mode */
async function openStore(mode) {
  database ??= openDatabase();
  try {
    return (await database).transaction(STORE, mode).objectStore(STORE);
  } catch (error) {
    database = null; // A browser closes the connection when the site's data is cleared.
    throw error;
  }
}

async function openDatabase() {
  const opening = indexedDB.open(DATABASE);
  opening.onupgradeneeded = () => {
    const store = opening.result.createObjectStore(STORE, { keyPath: ["collection", "key"] });
    store.createIndex(BY_AGE, ["collection", "time"]);
  };
  return resultOf(opening);
}

/**
 * @template Result
 * @param {IDBRequest<Result>} request
 * @returns {Promise<Result>}
 */
function resultOf(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

/** @param {IDBTransaction} transaction */
function endOf(transaction) {
  return new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error);
  });
}
