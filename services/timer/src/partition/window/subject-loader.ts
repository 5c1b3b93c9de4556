import type { Key } from "@belfry/engine";
import type { PartitionStore } from "@belfry/store";
import type { WorkingSet } from "./working-set.js";

/** Brings subjects from the projections into the working set, a bounded piece at a time. */
export class SubjectLoader {
  constructor(
    private readonly store: PartitionStore,
    private readonly set: WorkingSet,
  ) {}

  /** All of these, and no others. They stay at least until the next eviction. */
  async load(keys: readonly Key[]): Promise<void> {
    for (let left = this.#missing(keys); left.length > 0; left = this.#missing(left))
      await this.#loadPiece(left);
  }

  /** All of `keys`. Of `ahead`, and of what any of them refers to, one piece each. */
  async loadAhead(keys: readonly Key[], ahead: readonly Key[]): Promise<void> {
    const [present, missing]: [Key[], Key[]] = [[], []];
    for (const key of keys.length > 0 ? keys.concat(ahead) : ahead)
      (this.set.has(key) ? present : missing).push(key);
    const found = missing.length > 0 ? await this.#loadPiece(missing) : [];
    if (keys.length > 0) await this.load(keys);
    const references: Key[] = [];
    for (const key of present.concat(found)) references.push(...this.set.referencesOf(key));
    const unseen = this.#missing(references);
    if (unseen.length > 0) await this.#loadPiece(unseen);
  }

  #missing(keys: readonly Key[]): Key[] {
    return keys.filter((key) => !this.set.has(key));
  }

  /** Gives those that exist. */
  async #loadPiece(keys: readonly Key[]): Promise<readonly Key[]> {
    const found = await this.store.load(keys);
    this.set.adopt(found);
    for (const key of keys) this.set.noteAbsentUnlessKnown(key);
    return found;
  }
}
