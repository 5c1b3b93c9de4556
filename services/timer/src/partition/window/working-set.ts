import {
  type Key,
  KINDS,
  type Kind,
  type MutableState,
  NotLoaded,
  type Queue,
  type Subjects,
  Tallies,
} from "@belfry/engine";
import { LaterFormat } from "@belfry/protocol";
import {
  type Checkpoint,
  DamagedRecord,
  type Found,
  PackedRow,
  type PageEntry,
  type SubjectChange,
} from "@belfry/store";
import type { MemoryAccount } from "../../sharing/memory-share.js";
import type { Lane } from "./lane.js";
import { Lanes } from "./lanes.js";
import type { Slot } from "./slot.js";
import { SlotTable } from "./slot-table.js";

const EMPTY_SLOT_BYTES = 150;
/** About what a timer takes beyond its packed size, once it is unpacked. */
const UNPACKED_BYTES = 800;
/** The pipelines that were loaded first are let go beyond this. */
const PIPELINE_BYTES = 32 * 1024 * 1024;
const PIPELINE_BYTES_WHILE_SHORT = 4 * 1024 * 1024;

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
  /** All that it has taken in so far. */
  loadedBytes = 0;
  /** What a queue has that the records do not show, such as workers. */
  otherUseOfQueue: (name: string) => string | undefined = () => undefined;
  readonly #tables: readonly SlotTable[] = KINDS.map((kind) => new SlotTable(kind));
  readonly #unplaced: Slot[] = [];
  #changedTimers: Slot[] = [];
  /** All but the firings. Most of those end before the next checkpoint, and a list would keep them until then. */
  #dirty: Slot[] = [];
  /** Slots that may have no more reason to stay. */
  #idle: Slot[] = [];
  /** Those whose records are in memory, in the order of their coming. */
  readonly #pipelines = new Set<Slot>();

  constructor(
    { pinned, counts }: Checkpoint,
    private readonly memory: Pick<MemoryAccount, "isShort">,
  ) {
    this.tallies = new Tallies(counts);
    this.lanes = new Lanes(
      pinned.filter((entry) => entry.kind === "queue").map((entry) => entry.id),
      memory,
    );
    this.adopt(pinned);
  }

  /** Roughly the memory that it takes. */
  get bytes(): number {
    return this.#tables.reduce((bytes, table) => bytes + table.bytes, 0);
  }

  /** Whether its changes are of a few kilobytes each, and so much smaller as rows than they are here. */
  get hasSmallChanges(): boolean {
    return this.dirtyBytes < 8192 * (this.#dirty.length + 1);
  }

  get size(): number {
    return this.#tables.reduce((size, table) => size + table.size, 0);
  }

  get<K extends Kind>(kind: K, id: string): Subjects[K] | undefined {
    const table = this.#table(kind);
    const slot = table.find(id);
    if (slot ? slot.isUnread : !table.isWhole) throw slot?.damage ?? new NotLoaded([{ kind, id }]);
    return slot?.record;
  }

  getIfLoaded<K extends Kind>(kind: K, id: string): Subjects[K] | undefined {
    return this.#table(kind).find(id)?.record;
  }

  queues(): Queue[] {
    return this.loaded("queue");
  }

  pipelineNames(): string[] {
    return [...this.#table("pipeline").values()].filter(exists).map(({ id }) => id);
  }

  useOfQueue(name: string): string | undefined {
    const { timers, running, dead } = this.tallies.of(name);
    if (timers > 0) return "live timers";
    if (running > 0) return "running attempts";
    if (dead > 0) return "dead letters";
    return this.lanes.find(name)?.isEmpty === false ? "firings that wait" : this.otherUseOfQueue(name);
  }

  loaded<K extends Kind>(kind: K): Subjects[K][] {
    return [...this.#table(kind).values()].flatMap((slot) => slot.record ?? []);
  }

  has({ kind, id }: Key): boolean {
    const table = this.#table(kind);
    const slot = table.find(id);
    return slot ? !slot.isUnread || slot.damage !== undefined : table.isWhole;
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
      else if (slot.kind === "queue" && !slot.record) this.lanes.drop(slot.id);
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

  /** After a load that did not find it. */
  noteAbsentUnlessKnown({ kind, id }: Key): void {
    const table = this.#table(kind);
    if (!table.find(id)) this.#idle.push(table.add(id));
  }

  /** Takes a subject out of its lanes until it changes, or `putBack` is called. It need not stay in memory. */
  takeOut(slot: Slot): void {
    this.lanes.remove(slot);
    this.#idle.push(slot);
  }

  /** It must have been loaded. */
  putBack({ kind, id }: Key): void {
    const slot = this.#table(kind).find(id);
    if (slot) this.lanes.place(slot);
  }

  referencesOf<K extends Kind>({ kind, id }: Key<K>): readonly Key[] {
    const table = this.#table(kind);
    try {
      const record = table.find(id)?.record;
      return record ? table.subject.referencesOf(record) : [];
    } catch (error) {
      // It fails the rule that reads it, and no other.
      if (error instanceof DamagedRecord) return [];
      throw error;
    }
  }

  /** Takes in rows of the projections. What is already in memory is at least as new, and stays. */
  adopt(found: readonly Found[]): void {
    for (const each of found) {
      const slot = this.#adopt(each, each.record);
      if (slot) slot.damage = each.damage;
      if (!slot || slot.isUnread) continue;
      this.#place(slot);
      this.loadedBytes += slot.bytes;
    }
  }

  /**
   * Like `adopt`. A timer that waits for a worker is in no other lane, so it can stay packed until its turn: its
   * record is then made while the processor's cache is warm, and is gone before the garbage collector looks.
   */
  adoptPage(lane: Lane, entries: readonly PageEntry[]): void {
    for (const entry of entries) {
      const slot = this.#adopt(entry, entry.packed);
      if (!slot) continue;
      if (entry.packed && slot.kind === "timer" && lane.queue !== undefined) {
        this.lanes.remove(slot);
        slot.table.resize(slot, UNPACKED_BYTES + entry.packed.length);
      } else if (entry.packed && this.#placeIfReadable(slot)) {
        continue;
      }
      if (lane.queue === undefined) slot.inAlarms ??= lane.add(slot, entry.dueMs, entry.sequence);
      else slot.inQueue ??= lane.add(slot, entry.dueMs, entry.sequence);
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
    for (const lane of this.lanes.all) {
      for (const waiter of lane.trim(share)) this.#idle.push(waiter.slot);
      // A lane keeps its head whatever its size, and there may be a thousand lanes.
      const { head } = lane;
      if (head && head.bytes > share.bytes + UNPACKED_BYTES && !this.#isHeld(head.slot))
        this.#unread(head.slot);
    }
    for (const slot of this.#idle) {
      if (
        slot.isEvicted ||
        this.#isHeld(slot) ||
        this.lanes.covers(slot) ||
        (slot.table.isWhole && exists(slot))
      )
        continue;
      this.lanes.remove(slot);
      slot.table.delete(slot);
    }
    this.#idle = [];
    const maxBytes = this.memory.isShort ? PIPELINE_BYTES_WHILE_SHORT : PIPELINE_BYTES;
    for (const slot of this.#pipelines) {
      if (slot.table.bytes <= maxBytes) break;
      if (!this.#isHeld(slot)) this.#unread(slot);
    }
  }

  /** Without content it is unread. Gives the slot, unless that has something newer. */
  #adopt({ kind, id }: Key, content: Slot["content"]): Slot | undefined {
    const table = this.#table(kind);
    const known = table.find(id);
    if (known && !known.isUnread) return undefined;
    const slot = known ?? table.add(id);
    slot.isStored = true;
    slot.wasEverStored = true;
    slot.content = content;
    slot.isUnread = content === undefined;
    this.#idle.push(slot);
    return slot;
  }

  /** A damaged record is left unread, so that it fails in its own turn and can be set aside. */
  #placeIfReadable(slot: Slot): boolean {
    try {
      this.#place(slot);
      return true;
    } catch (error) {
      if (error instanceof LaterFormat) throw error;
      this.#unread(slot);
      return false;
    }
  }

  #unread(slot: Slot): void {
    slot.content = undefined;
    slot.placed = undefined;
    slot.isUnread = true;
    slot.table.resize(slot, EMPTY_SLOT_BYTES);
    this.lanes.reweigh(slot);
    this.#pipelines.delete(slot);
  }

  /** Whether its record must stay in memory, wherever it stands in its lanes. */
  #isHeld<K extends Kind>(slot: Slot<K>): boolean {
    if (slot.isDirty || slot.isBeingWritten) return true;
    return slot.placed !== undefined && slot.table.subject.isPinned(slot.placed);
  }

  #table<K extends Kind>(kind: K): SlotTable<K> {
    let index = 0;
    while (this.#tables[index]?.kind !== kind) index++;
    return this.#tables[index] as SlotTable<K>;
  }

  #place(slot: Slot): void {
    slot.placed = slot.record;
    slot.table.resize(slot, slot.record ? slot.table.subject.bytesOf(slot.record) : EMPTY_SLOT_BYTES);
    this.lanes.place(slot);
    if (slot.kind !== "pipeline") return;
    if (slot.record) this.#pipelines.add(slot);
    else this.#pipelines.delete(slot);
  }
}

function exists(slot: Slot): boolean {
  return slot.isUnread || slot.content !== undefined;
}
