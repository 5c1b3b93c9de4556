import type { Event, Key } from "@belfry/engine";
import type { Slot } from "./window/slot.js";
import type { SubjectLoader } from "./window/subject-loader.js";
import type { WorkingSet } from "./window/working-set.js";

/**
 * Takes a due subject out of its lane while it cannot go on, so that it holds up none behind it, and puts it back
 * when asked. None of this is stored: after a load it is in its lane, and is taken out again if need be.
 */
export class Sidings {
  /** The queue of each waiting firing that is out, by its id. */
  readonly #queues = new Map<string, string>();
  #returning: Key[] = [];

  constructor(
    private readonly set: WorkingSet,
    private readonly loader: SubjectLoader,
  ) {}

  /** Whether some are to be put back in the next turn. */
  get hasReturning(): boolean {
    return this.#returning.length > 0;
  }

  holdsFiringOf(queue: string): boolean {
    for (const held of this.#queues.values()) if (held === queue) return true;
    return false;
  }

  takeOut(slot: Slot): void {
    const queue = slot.inQueue?.lane.queue;
    if (slot.kind === "firing" && queue !== undefined) this.#queues.set(slot.id, queue);
    this.set.takeOut(slot);
  }

  callBack({ kind, id }: Key): void {
    this.#returning.push({ kind, id });
  }

  observe({ change, firingId }: Event): void {
    // It has changed, and so is back in its lane or gone.
    if (this.#queues.size > 0 && change.case !== undefined) this.#queues.delete(firingId);
  }

  /** Before a turn. Puts back as many as one load brings, and gives those. */
  async putBack(): Promise<Key[]> {
    const called = this.#returning;
    this.#returning = [];
    await this.loader.loadAhead(called.slice(0, 1), called.slice(1));
    const present = called.filter((key) => this.set.has(key));
    this.#returning.push(...called.filter((key) => !this.set.has(key)));
    for (const key of present) {
      this.set.putBack(key);
      if (key.kind === "firing") this.#queues.delete(key.id);
    }
    return present;
  }
}
