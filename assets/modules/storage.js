// Values that the browser keeps across reloads, in IndexedDB. Each has a key within a named collection.

const DATABASE = "mdapp";
const STORE = "values";
const BY_AGE = "by-age";

/** @typedef {"kept" | "full" | "blocked"} Outcome */

/** @type {Promise<IDBDatabase> | null} */
let database = null;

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
 * Keeps a value, and returns whether that worked.
 * @param {string} collection
 * @param {string} key
 * @param {unknown} value
 * @param {{ most?: number }} options beyond so many values, those that were put longest ago are dropped
 * @returns {Promise<Outcome>}
 */
export async function put(collection, key, value, { most = Infinity } = {}) {
  try {
    const store = await openStore("readwrite");
    store.put({ collection, key, value, time: Date.now() });
    const oldestFirst = store.index(BY_AGE).getAllKeys(IDBKeyRange.bound([collection, 0], [collection, Infinity]));
    oldestFirst.onsuccess = () => oldestFirst.result.slice(0, -most).forEach((old) => store.delete(old));
    await endOf(store.transaction);
    return "kept";
  } catch (error) {
    const isFull = error instanceof DOMException && error.name === "QuotaExceededError";
    return isFull ? "full" : "blocked";
  }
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
