import type { Kind } from "@belfry/engine";
import type { MemoryAccount } from "../../sharing/memory-share.js";
import { END, Lane, type Share, START, type Waiter } from "./lane.js";
import type { Slot } from "./slot.js";

// The window of one partition, shared equally between its lanes. Each may reach twice its share.
const WINDOW_COUNT = 32_768;
const WINDOW_BYTES = 48 * 1024 * 1024;
const WINDOW_BYTES_WHILE_SHORT = 2 * 1024 * 1024;
const MAX_LANE_COUNT = 4096;

/** A partition's lanes: one for each queue, and one for alarms. */
export class Lanes {
  readonly alarms = new Lane(undefined, START);
  readonly #queues = new Map<string, Lane>();
  #all = [this.alarms];

  /** Any queue but the stored ones has no rows in the projection, so its lane is whole from the start. */
  constructor(
    storedQueues: readonly string[],
    private readonly memory: Pick<MemoryAccount, "isShort">,
  ) {
    for (const queue of storedQueues) this.#add(new Lane(queue, START), queue);
  }

  get all(): readonly Lane[] {
    return this.#all;
  }

  get share(): Share {
    const count = Math.min(MAX_LANE_COUNT, Math.ceil(WINDOW_COUNT / this.#all.length));
    const bytes = this.memory.isShort ? WINDOW_BYTES_WHILE_SHORT : WINDOW_BYTES;
    return { count, bytes: Math.ceil(bytes / this.#all.length) };
  }

  find(queue: string): Lane | undefined {
    return this.#queues.get(queue);
  }

  of(queue: string): Lane {
    return this.find(queue) ?? this.#add(new Lane(queue, END), queue);
  }

  /** Puts a slot where its record now belongs. */
  place<K extends Kind>(slot: Slot<K>): void {
    this.remove(slot);
    if (!slot.record) return;
    const { queue, dueMs, sequence, alarmMs } = slot.table.subject.placementOf(slot.record);
    if (queue) slot.inQueue = this.of(queue).add(slot, dueMs, sequence);
    if (alarmMs !== undefined) slot.inAlarms = this.alarms.add(slot, alarmMs, sequence);
  }

  /** Makes a slot's places count with the size that it now has. */
  reweigh(slot: Slot): void {
    const { inQueue, inAlarms } = slot;
    this.remove(slot);
    slot.inQueue = inQueue?.lane.add(slot, inQueue.dueMs, inQueue.sequence);
    slot.inAlarms = inAlarms?.lane.add(slot, inAlarms.dueMs, inAlarms.sequence);
  }

  /** Forgets the lane of a queue that has been deleted. One made anew is whole, as nothing waited in this. */
  drop(queue: string): void {
    const lane = this.find(queue);
    if (!lane?.isEmpty) return;
    this.#queues.delete(queue);
    this.#all = this.#all.filter((other) => other !== lane);
  }

  remove(slot: Slot): void {
    slot.inQueue?.lane.remove(slot.inQueue);
    slot.inAlarms?.lane.remove(slot.inAlarms);
    slot.inQueue = undefined;
    slot.inAlarms = undefined;
  }

  /** Whether some lane's frontier relies on the slot being in memory. */
  covers(slot: Slot): boolean {
    return isCovered(slot.inQueue) || isCovered(slot.inAlarms);
  }

  #add(lane: Lane, queue: string): Lane {
    this.#queues.set(queue, lane);
    this.#all.push(lane);
    return lane;
  }
}

function isCovered(waiter: Waiter | undefined): boolean {
  return waiter?.lane.covers(waiter) ?? false;
}
