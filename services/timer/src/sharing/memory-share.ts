/** What all of a replica's partitions may hold before each makes do with little. One alone seldom reaches it. */
const SHORT_FROM_BYTES = 320 * 1024 * 1024;

/** One partition's part of the count. */
export interface MemoryAccount {
  /** Whether the replica is short of memory. */
  readonly isShort: boolean;
  hold(bytes: number): void;
  close(): void;
}

/** Adds up what the partitions hold. Each has bounds of its own, but a replica may own any number of them. */
export class MemoryShare {
  #bytes = 0;
  readonly #listeners = new Set<() => void>();

  /** `onChange` is called as a shortage begins and ends, so that an idle partition lets go of what it can, or goes on. */
  open(onChange: () => void): MemoryAccount {
    const share = this;
    let ownBytes = 0;
    const hold = (bytes: number): void => {
      if (!this.#listeners.has(onChange)) return;
      const wasShort = this.#isShort;
      this.#bytes += bytes - ownBytes;
      ownBytes = bytes;
      if (this.#isShort !== wasShort) for (const listener of this.#listeners) listener();
    };
    this.#listeners.add(onChange);
    return {
      get isShort() {
        return share.#isShort;
      },
      hold,
      close: () => {
        hold(0);
        this.#listeners.delete(onChange);
      },
    };
  }

  get #isShort(): boolean {
    return this.#bytes > SHORT_FROM_BYTES;
  }
}
