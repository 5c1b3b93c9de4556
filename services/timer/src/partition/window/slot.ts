import type { Kind, Subjects } from "@belfry/engine";
import { type DamagedRecord, PackedRow, unpackRecord } from "@belfry/store";
import type { Waiter } from "./lane.js";
import type { SlotTable } from "./slot-table.js";

/** A subject in memory, or the knowledge that there is no such subject. */
export class Slot<K extends Kind = Kind> {
  /** The record, or while it is packed, the bytes that were read or the row that is to be written. */
  content: Subjects[K] | Uint8Array | PackedRow | undefined = undefined;
  /** The record that its size, its lanes and the tallies reflect. It lags only within a decision, and is unset while packed. */
  placed: Subjects[K] | undefined = undefined;
  bytes = 0;
  /** It exists, and has its place in its lanes, but its record is too large to keep and is loaded when needed. */
  isUnread = false;
  /** Why it stays unread, if a load could not decode it. */
  damage: DamagedRecord | undefined = undefined;
  /** Whether the projection may have a row for it. */
  isStored = false;
  /** Changed since the last checkpoint began. */
  isDirty = false;
  /** In the checkpoint that is being written. */
  isBeingWritten = false;
  /** Whether a page that is being read could hold a row for it. */
  wasEverStored = false;
  isUnplaced = false;
  isEvicted = false;
  inQueue: Waiter | undefined = undefined;
  inAlarms: Waiter | undefined = undefined;

  constructor(
    readonly kind: K,
    readonly id: string,
    readonly table: SlotTable<K>,
  ) {}

  get record(): Subjects[K] | undefined {
    const { content } = this;
    if (!(content instanceof Uint8Array || content instanceof PackedRow)) return content;
    this.placed = unpackRecord(this.kind, content instanceof PackedRow ? content.record : content);
    this.content = this.placed;
    return this.placed;
  }

  set record(record: Subjects[K] | undefined) {
    // The tallies will need the one that goes.
    this.placed ??= this.isUnplaced ? undefined : this.record;
    this.content = record;
    this.isUnread = false;
  }

  /**
   * For a record that only waits for its checkpoint. As a row it is a few objects for the garbage
   * collector to carry, not two dozen, and it is encoded while it is still in the processor's cache.
   */
  pack(): void {
    const { placed } = this;
    if (!placed || !this.isDirty || this.table.subject.isPinned(placed)) return;
    this.content = PackedRow.of(this.kind, placed);
    this.placed = undefined;
  }
}
