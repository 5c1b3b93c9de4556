const MIN_DELETES = 256;
const DELETES_AN_ENTRY = 4;

/**
 * A map for entries that come and go by the thousand.
 *
 * A Map moves to a new table as deletes pile up, and V8 leaves each old table pointing to the next, with its entries
 * still in it. Once one table has reached the old generation, that chain drags every later entry there too, however
 * short its life. Starting a new Map now and then cuts the chain, which shortens the pauses that make timers late.
 */
export class ChurnMap<Key, Value> {
  #map = new Map<Key, Value>();
  #deleteCount = 0;

  get size(): number {
    return this.#map.size;
  }

  get(key: Key): Value | undefined {
    return this.#map.get(key);
  }

  has(key: Key): boolean {
    return this.#map.has(key);
  }

  set(key: Key, value: Value): void {
    this.#map.set(key, value);
  }

  delete(key: Key): boolean {
    if (!this.#map.delete(key)) return false;
    if (++this.#deleteCount >= MIN_DELETES + DELETES_AN_ENTRY * this.#map.size) {
      this.#map = new Map(this.#map);
      this.#deleteCount = 0;
    }
    return true;
  }

  /** Nothing may be deleted during the walk. */
  values(): Iterable<Value> {
    return this.#map.values();
  }
}
