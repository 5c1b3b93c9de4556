import type { Clock } from "@belfry/clock";
import type { LogMark, PartitionStore } from "@belfry/store";
import type { MemoryAccount } from "../sharing/memory-share.js";
import type { WorkingSet } from "./window/working-set.js";

interface Patience {
  readonly lagMs: number;
  readonly bytes: number;
  /** When so much has changed during a checkpoint the loop waits, which bounds both memory and the replay at start-up. */
  readonly maxBytes: number;
}

const MIB = 1024 * 1024;
/**
 * A checkpoint starts when changes are this old or this large. Waiting lets a timer that is scheduled,
 * fired and finished within the time cost one row write, and its firing none. But commits are late
 * while one is written, and at a second's worth of 500 timers a second that showed in the 99th percentile.
 */
const USUAL: Patience = { lagMs: 200, bytes: 8 * MIB, maxBytes: 16 * MIB };
/** A few changes are not worth a statement so often, which adds up over many partitions. */
const WHILE_QUIET: Patience = { ...USUAL, lagMs: 1000 };
const QUIET_BYTES = 96 * 1024;
/** While workers are draining a backlog, late timers get the processor before the projections do. */
const WHILE_DRAINING: Patience = { lagMs: 3000, bytes: 96 * MIB, maxBytes: 48 * MIB };

/** While the replica is short of memory, changes are written as soon as they amount to anything. */
const WHILE_SHORT: Patience = { ...USUAL, bytes: MIB, maxBytes: MIB };

/** Writes the projections behind the log, one checkpoint at a time. */
export class Checkpointer {
  #startedPosition: number;
  #writtenPosition: number;
  #wantedPosition = 0;
  /** When the oldest change that no checkpoint has taken was first seen, on the steady clock. */
  #behindSinceMs: number | undefined;
  #patience = USUAL;
  #writing: Promise<void> | undefined;

  constructor(
    private readonly store: PartitionStore,
    private readonly set: WorkingSet,
    private readonly clock: Clock,
    private readonly memory: MemoryAccount,
    position: number,
  ) {
    this.#startedPosition = position;
    this.#writtenPosition = position;
  }

  /** The position that the projections reflect. */
  get position(): number {
    return this.#writtenPosition;
  }

  /** How long until a checkpoint is due by age. */
  get dueInMs(): number {
    if (this.#behindSinceMs === undefined || this.#writing) return Number.POSITIVE_INFINITY;
    return this.#patience.lagMs - this.clock.since(this.#behindSinceMs);
  }

  /** The checkpoint that the loop must wait for, if it is too far ahead. */
  get brake(): Promise<void> | undefined {
    // Not counting what is being written, or the end of a drain would stop the loop for its large checkpoint.
    return this.set.dirtyBytes > this.#patience.maxBytes ? this.#writing : undefined;
  }

  /** Asks for the projections to reach a position without delay. */
  hurry(position: number): void {
    this.#wantedPosition = Math.max(this.#wantedPosition, position);
  }

  /** Starts a checkpoint if one is due. Only between turns, when the working set is all committed. */
  startIfDue(mark: LogMark, isDraining: boolean): Promise<void> | undefined {
    if (this.memory.isShort) this.#patience = WHILE_SHORT;
    else if (isDraining && this.set.hasSmallChanges) this.#patience = WHILE_DRAINING;
    else this.#patience = this.set.dirtyBytes < QUIET_BYTES ? WHILE_QUIET : USUAL;
    if (mark.position === this.#startedPosition) return undefined;
    this.#behindSinceMs ??= this.clock.now();
    const isDue =
      this.#wantedPosition > this.#startedPosition ||
      this.set.dirtyBytes >= this.#patience.bytes ||
      this.dueInMs <= 0;
    if (this.#writing || !isDue) return undefined;

    this.#startedPosition = mark.position;
    this.#behindSinceMs = undefined;
    const { changes, onWritten } = this.set.takeDirty();
    this.#writing = this.store
      .writeCheckpoint({ ...mark, changes, counts: this.set.tallies.takeChanged() })
      .then(() => {
        onWritten();
        this.#writtenPosition = mark.position;
        this.#writing = undefined;
      });
    return this.#writing;
  }
}
