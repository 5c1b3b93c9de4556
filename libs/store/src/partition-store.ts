import type { Batch, Key, Kind, QueueCounts, Subjects } from "@belfry/engine";
import type { DamagedRecord } from "./projections/damaged-record.js";
import type { PackedRow } from "./projections/packed-row.js";

/** How far into the log some state reaches. */
export interface LogMark {
  readonly position: number;
  /** The number of the first event after it. */
  readonly nextSequence: number;
  /** The namespace's time there. */
  readonly timeMs: number;
}

export const LOG_START: LogMark = { position: 0, nextSequence: 1, timeMs: 0 };

export interface Commit {
  readonly position: number;
  readonly batch: Batch;
}

/** A row of the inbox that a commit has dealt with. */
export interface TakenRow {
  readonly id: number;
  /** Why it is set aside, if it is. */
  readonly error: string | undefined;
}

/** A subject that exists. */
export interface Found<K extends Kind = Kind> extends Key<K> {
  /** Undefined if the answer had no room for it, or it is damaged. */
  readonly record: Subjects[K] | undefined;
  readonly damage?: DamagedRecord;
}

export interface Checkpoint extends LogMark {
  readonly counts: readonly QueueCounts[];
  /** Queues, settings, pipelines and running firings. */
  readonly pinned: readonly Found[];
}

export interface SubjectChange<K extends Kind = Kind> extends Key<K> {
  /** Undefined if it was deleted. */
  readonly record: Subjects[K] | PackedRow | undefined;
  /** Whether the projection may have a row for it. */
  readonly isStored: boolean;
}

export interface CheckpointWrite extends LogMark {
  /** Only those that changed. */
  readonly counts: readonly QueueCounts[];
  readonly changes: readonly SubjectChange[];
}

/** A place in due order. No two subjects of a partition share one. */
export interface Place {
  readonly dueMs: number;
  readonly sequence: number;
}

export interface PageRequest {
  /** The subjects that wait for this queue's workers; undefined for those with an alarm. */
  readonly queue: string | undefined;
  readonly after: Place | undefined;
  readonly maxCount: number;
  /** The page ends with the record that reaches this. */
  readonly maxBytes: number;
}

/** A subject at its place in the lane that was asked for. Its record is for `unpackRecord`. */
export interface PageEntry extends Key, Place {
  /** Undefined if it alone is larger than the page may be. */
  readonly packed: Uint8Array | undefined;
}

export interface Page {
  /** In due order. */
  readonly entries: readonly PageEntry[];
  readonly isLast: boolean;
}

/** A write was refused because the partition's epoch has moved on. */
export class Fenced extends Error {
  override readonly name = "Fenced";
  constructor() {
    super("the partition has another owner");
  }
}

/**
 * All that a partition's loop asks of storage, as its owner for one epoch. After any error a write's
 * outcome is unknown, so the store must not be used again.
 */
export interface PartitionStore {
  readCheckpoint(): Promise<Checkpoint>;
  /** Some of the commits after a position, in order. None means that there are no more. */
  readLog(afterPosition: number): Promise<Commit[]>;
  /** Those of the subjects that existed at the checkpoint. At least one has its record, or its damage. */
  load(keys: readonly Key[]): Promise<Found[]>;
  readPage(request: PageRequest): Promise<Page>;
  /** Resolves once the commit is durable, and with it the removal of the rows. Throws `Fenced`. */
  append(commit: Commit, taken: readonly TakenRow[]): Promise<void>;
  /** All or nothing. Throws `Fenced`. */
  writeCheckpoint(write: CheckpointWrite): Promise<void>;
}
