import { hash } from "node:crypto";

/** Stands for the state of a subject that waits for a worker. No state has this number. */
export const WAITING = 0;

const QUEUE_HASHES = 2 ** 48;
const MAX_REMEMBERED = 10_000;
const hashes = new Map<string, number>();

/**
 * A state and a queue as one number, which leads an index. With the two as text, comparing them was a
 * sixth of all that Postgres did for a new timer. Two queues could share a number, so a statement that
 * gives rows also names the queue.
 */
export function laneOf(state: number, queue: string): number {
  return firstLaneOf(state) + hashOf(queue);
}

/** A state's lanes, for every queue, are those from this up to the next state's. */
export function firstLaneOf(state: number): number {
  return state * QUEUE_HASHES;
}

function hashOf(queue: string): number {
  let known = hashes.get(queue);
  if (known === undefined) {
    if (hashes.size >= MAX_REMEMBERED) hashes.clear();
    known = hash("sha256", queue, "buffer").readUIntBE(0, 6);
    hashes.set(queue, known);
  }
  return known;
}
