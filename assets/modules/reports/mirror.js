// A stored collection with a copy in memory, which also holds what the storage has refused.
import * as storage from "../storage.js";

/** @template Value */
export class Mirror {
  /** @type {Map<string, Value>} */
  #stored = new Map();
  /**
   * The values that are on their way to the storage, or that it has refused.
   * @type {Map<string, Value>}
   */
  #unstored = new Map();
  #collection;
  /** @type {storage.Outcome} */
  outcome = "kept";

  /** @param {string} collection */
  constructor(collection) {
    this.#collection = collection;
  }

  /**
   * Reads the collection, now and whenever another tab writes to it.
   * @param {() => void} onRead
   */
  async follow(onRead) {
    const read = async () => {
      const stored = await storage.all(this.#collection);
      if (stored) this.#stored = stored;
      else this.outcome = "blocked";
      onRead();
    };
    storage.watch(this.#collection, read);
    await read();
  }

  all() {
    return new Map([...this.#stored, ...this.#unstored]);
  }

  /**
   * Sets a value at once, and then stores it along with any that were refused before.
   * @param {string} key
   * @param {Value} value
   */
  async set(key, value) {
    this.#unstored.set(key, value);
    const keys = this.outcome === "kept" ? [key] : [...this.#unstored.keys()];
    const outcomes = await Promise.all(keys.map((each) => this.#store(each)));
    this.outcome = outcomes.find((outcome) => outcome !== "kept") ?? "kept";
  }

  /** @param {string} key */
  async #store(key) {
    const value = /** @type {Value} */ (this.#unstored.get(key));
    const outcome = await storage.put(this.#collection, key, value);
    if (outcome === "kept" && this.#unstored.get(key) === value) {
      this.#unstored.delete(key);
      this.#stored.set(key, value);
    }
    return outcome;
  }

  async clear() {
    const keys = [...this.all().keys()];
    this.#stored = new Map();
    this.#unstored = new Map();
    await Promise.all(keys.map((key) => storage.remove(this.#collection, key)));
  }
}
