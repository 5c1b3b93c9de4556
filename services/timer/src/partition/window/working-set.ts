import {
  type Entry,
  type Key,
  KINDS,
  type Kind,
  type MutableState,
  NotLoaded,
  type Queue,
  type StoredPipeline,
  type Subjects,
  Tallies,
} from "@belfry/engine";
import {
  type Checkpoint,
  PackedRow,
  type PageEntry,
  type PartitionStore,
  type SubjectChange,
} from "@belfry/store";
import type { Lane } from "./lane.js";
import { Lanes } from "./lanes.js";
import type { Slot } from "./slot.js";
import { SlotTable } from "./slot-table.js";

const EMPTY_SLOT_BYTES = 150;
/** About what a timer takes beyond its packed size, once it is unpacked. */
const UNPACKED_BYTES = 800;

export interface DirtySubjects {
  readonly changes: readonly SubjectChange[];
  /** To be called once the changes are in the projections. */
  onWritten(): void;
}

/**
 * The part of a partition's state that is in memory: what is near its time, what is running, and what
 * has changed since the last checkpoint. For any other subject the projection is up to date.
 */
export class WorkingSet implements MutableState {
  readonly lanes: Lanes;
  readonly tallies: Tallies;
  dirtyBytes = 0;
  readonly #store: PartitionStore;
  readonly #tables: readonly SlotTable[] = KINDS.map((kind) => new SlotTable(kind));
  readonly #unplaced: Slot[] = [];
  #changedTimers: Slot[] = [];
  /** All but the firings. Most of those end before the next checkpoint, and a list would keep them until then. */
  #dirty: Slot[] = [];
  /** Slots that may have no more reason to stay. */
  #idle: Slot[] = [];

  constructor(store: PartitionStore, { pinned, counts }: Checkpoint) {
    this.#store = store;
    this.tallies = new Tallies(counts);
    this.lanes = new Lanes(pinned.filter((entry) => entry.kind === "queue").map((entry) => entry.id));
    this.adopt(pinned);
  }

  get size(): number {
    return this.#tables.reduce((size, table) => size + table.size, 0);
  }

  get<K extends Kind>(kind: K, id: string): Subjects[K] | undefined {
    const table = this.#table(kind);
    const slot = table.find(id);
    if (!slot && !table.isWhole) throw new NotLoaded([{ kind, id }]);
    return slot?.record;
  }

  getIfLoaded<K extends Kind>(kind: K, id: string): Subjects[K] | undefined {
    return this.#table(kind).find(id)?.record;
  }

  queues(): Queue[] {
    return this.loaded("queue");
  }

  pipelines(): StoredPipeline[] {
    return this.loaded("pipeline");
  }

  loaded<K extends Kind>(kind: K): Subjects[K][] {
    return [...this.#table(kind).values()].flatMap((slot) => slot.record ?? []);
  }

  has({ kind, id }: Key): boolean {
    const table = this.#table(kind);
    return table.isWhole || table.find(id) !== undefined;
  }

  /** The lanes and the tallies follow at `place`, since one decision may change a subject several times. */
  put<K extends Kind>(kind: K, id: string, record: Subjects[K] | undefined): void {
    const table = this.#table(kind);
    const slot = table.find(id) ?? table.add(id);
    slot.record = record;
    if (!slot.isUnplaced) this.#unplaced.push(slot);
    slot.isUnplaced = true;
  }

  /** Ends a run of `put`s. */
  place(): void {
    for (let slot = this.#unplaced.pop(); slot; slot = this.#unplaced.pop()) {
      slot.isUnplaced = false;
      this.tallies.track(slot.kind, slot.placed, slot.record);
      if (slot.isDirty) this.dirtyBytes -= slot.bytes;
      else if (slot.kind !== "firing") this.#dirty.push(slot);
      slot.isDirty = true;
      this.#place(slot);
      // Most firings end before a checkpoint sees them. No row can bring one back, so it goes at once.
      if (slot.kind === "firing" && !slot.record && !slot.wasEverStored) slot.table.delete(slot);
      else this.dirtyBytes += slot.bytes;
      if (slot.kind === "timer") this.#changedTimers.push(slot);
    }
  }

  /** Packs the timers that have changed, but for those that will be needed by the given time. */
  packUnless(dueByMs: number): void {
    for (const slot of this.#changedTimers) {
      const waiter = slot.inQueue ?? slot.inAlarms;
      if (!waiter || waiter.dueMs > dueByMs) slot.pack();
    }
    this.#changedTimers = [];
  }

  /** Brings subjects into memory, and those that they refer to. They stay at least until `evict`. */
  async load(keys: readonly Key[]): Promise<void> {
    const references: Key[] = [];
    for (const key of await this.#loadMissing(keys)) references.push(...this.referencesOf(key));
    if (references.length > 0) await this.#loadMissing(references);
  }

  referencesOf<K extends Kind>({ kind, id }: Key<K>): readonly Key[] {
    const table = this.#table(kind);
    const record = table.find(id)?.record;
    return record ? table.subject.referencesOf(record) : [];
  }

  /** Takes in rows of the projections. What is already in memory is at least as new, and stays. */
  adopt(entries: readonly Entry[]): void {
    for (const entry of entries) {
      const slot = this.#adopt(entry, entry.record);
      if (slot) this.#place(slot);
    }
  }

  /**
   * Like `adopt`. A timer that waits for a worker is in no other lane, so it can stay packed until its turn: its
   * record is then made while the processor's cache is warm, and is gone before the garbage collector looks.
   */
  adoptPage(lane: Lane, entries: readonly PageEntry[]): void {
    for (const entry of entries) {
      const slot = this.#adopt(entry, entry.packed);
      if (slot?.kind === "timer" && lane.queue !== undefined) {
        slot.bytes = UNPACKED_BYTES + entry.packed.length;
        slot.inQueue = lane.add(slot, entry.dueMs, entry.sequence);
      } else if (slot) {
        this.#place(slot);
      }
    }
  }

  /** Hands over what has changed. Records are immutable, so the loop can go on while they are written. */
  takeDirty(): DirtySubjects {
    const slots = this.#dirty;
    for (const slot of this.#table("firing").values()) if (slot.isDirty) slots.push(slot);
    this.#dirty = [];
    this.dirtyBytes = 0;
    const changes: SubjectChange[] = [];
    for (const slot of slots) {
      const { kind, id, isStored } = slot;
      const record = slot.content instanceof PackedRow ? slot.content : slot.record;
      slot.wasEverStored = true;
      if (record || isStored) changes.push({ kind, id, record, isStored });
      slot.isDirty = false;
      slot.isBeingWritten = true;
      slot.isStored = record !== undefined;
    }
    const onWritten = (): void => {
      for (const slot of slots) {
        slot.isBeingWritten = false;
        if (!slot.isEvicted) this.#idle.push(slot);
      }
    };
    return { changes, onWritten };
  }

  /**
   * Forgets what the projection can give back. Never while a page is being read: the page might be
   * older than a subject that is forgotten here, and would then bring it back stale, or pass it by.
   */
  evict(): void {
    const { share } = this.lanes;
    for (const lane of this.lanes.all) for (const waiter of lane.trim(share)) this.#idle.push(waiter.slot);
    for (const slot of this.#idle) {
      if (slot.isEvicted || this.#mustStay(slot)) continue;
      this.lanes.remove(slot);
      slot.table.delete(slot);
    }
    this.#idle = [];
  }

  #adopt({ kind, id }: Key, content: Slot["content"]): Slot | undefined {
    const table = this.#table(kind);
    if (table.find(id)) return undefined;
    const slot = table.add(id);
    slot.isStored = true;
    slot.wasEverStored = true;
    slot.content = content;
    this.#idle.push(slot);
    return slot;
  }

  #mustStay<K extends Kind>(slot: Slot<K>): boolean {
    if (slot.isDirty || slot.isBeingWritten || this.lanes.covers(slot)) return true;
    return slot.placed !== undefined && slot.table.subject.isPinned(slot.placed);
  }

  /** Gives those of the keys that may have a record. */
  async #loadMissing(keys: readonly Key[]): Promise<readonly Key[]> {
    const [present, missing]: [Key[], Key[]] = [[], []];
    for (const key of keys) (this.has(key) ? present : missing).push(key);
    if (missing.length === 0) return present;
    const found = await this.#store.load(missing);
    this.adopt(found);
    for (const key of missing) if (!this.has(key)) this.#idle.push(this.#table(key.kind).add(key.id));
    return present.concat(found);
  }

  #table<K extends Kind>(kind: K): SlotTable<K> {
    let index = 0;
    while (this.#tables[index]?.kind !== kind) index++;
    return this.#tables[index] as SlotTable<K>;
  }

  #place(slot: Slot): void {
    slot.placed = slot.record;
    slot.bytes = slot.record ? slot.table.subject.bytesOf(slot.record) : EMPTY_SLOT_BYTES;
    this.lanes.place(slot);
  }
}
