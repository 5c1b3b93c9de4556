import { type Firing, workOf } from "@belfry/engine";
import type { MemoryAccount } from "../sharing/memory-share.js";

const MIB = 1024 * 1024;
/** A worker gets no more while its attempts' payloads come to this, whatever its credit. */
export const MAX_WORKER_BYTES = 64 * MIB;
/** From here on only the workers that hold little get more. So those that hold much do not stop the others. */
const MAX_RUNNING_BYTES = 128 * MIB;
const LITTLE_BYTES = MIB;

/** The payloads of a partition's running attempts, which must stay in memory. */
export class RunningBytes {
  #bytes = 0;
  readonly #byQueue = new Map<string, number>();

  constructor(private readonly memory: Pick<MemoryAccount, "isShort">) {}

  count(firing: Firing, change: 1 | -1): void {
    const { queue, payload } = workOf(firing);
    const own = (this.#byQueue.get(queue) ?? 0) + change * payload.length;
    this.#bytes += change * payload.length;
    if (own > 0) this.#byQueue.set(queue, own);
    else this.#byQueue.delete(queue);
  }

  /** While the replica is short of memory, a little for each worker of each partition would still be too much. */
  readonly allowanceFor = (queue: string): number => {
    if (this.memory.isShort) return (this.#byQueue.get(queue) ?? 0) < LITTLE_BYTES ? LITTLE_BYTES : 0;
    return this.#bytes > MAX_RUNNING_BYTES ? LITTLE_BYTES : MAX_WORKER_BYTES;
  };
}
