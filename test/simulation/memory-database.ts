import { KINDS, RESIDENT_KINDS, SUBJECTS } from "@belfry/engine";
import { codec, LogBatchSchema } from "@belfry/protocol";
import type { SuspectStore } from "@belfry/store";
import { Fenced, LOG_START, PackedRow, type PartitionStore, unpackRecord } from "@belfry/store";

const BATCH = codec(LogBatchSchema);
const COMMITS_A_READ = 16;

/**
 * One partition's tables, in memory. Each operation is atomic and takes no time; `store-contract.test.ts` holds it
 * to what Postgres does. All that goes in is encoded, so that nothing is shared with the loop.
 */
export class MemoryDatabase {
  epoch = 0;
  readonly log: Uint8Array[] = [];
  /** For each kind, its packed records by id. */
  readonly tables = Object.fromEntries(KINDS.map((kind) => [kind, new Map<string, Uint8Array>()]));
  mark = LOG_START;
  readonly #counts = new Map();
  readonly suspects = new Map();
  takeoverCount = 0;

  constructor(
    private readonly checksEpoch = true,
    private readonly maxLoadedBytes = 4 * 1024 * 1024,
  ) {}

  /** Raises the epoch, and gives the store of its owner. */
  claim(): PartitionStore {
    const epoch = ++this.epoch;
    const fence = () => {
      if (this.checksEpoch && epoch !== this.epoch) throw new Fenced();
    };
    return {
      readCheckpoint: async () => ({
        ...this.mark,
        counts: [...this.#counts.values()],
        pinned: this.#withSomeRecords(this.#pinned()),
      }),
      readLog: async (after) => this.commits(after, COMMITS_A_READ),
      load: async (keys) => this.#withSomeRecords(keys.filter(({ kind, id }) => this.tables[kind].has(id))),
      readPage: async (request) => this.#page(request),
      append: async ({ position, batch }) => {
        fence();
        if (position <= this.log.length) throw new Error(`duplicate key: position ${position}`);
        this.log[position - 1] = BATCH.encode(batch).slice();
      },
      writeCheckpoint: async (write) => {
        fence();
        this.#write(write);
      },
    };
  }

  /** For the owner of the epoch that was last claimed. */
  suspectStore(): SuspectStore {
    const { epoch } = this;
    const fenced = (write) => async (given) => void (epoch === this.epoch && write(given));
    return {
      read: async () => ({ takeoverCount: this.takeoverCount, suspects: [...this.suspects.values()] }),
      setTakeoverCount: fenced((count) => Object.assign(this, { takeoverCount: count })),
      put: fenced((suspect) => this.suspects.set(suspect.key, suspect)),
      delete: fenced((keys) => keys.map((key) => this.suspects.delete(key))),
    };
  }

  commits(after = 0, count = Number.POSITIVE_INFINITY) {
    return this.log
      .slice(after, after + count)
      .map((bytes, offset) => ({ position: after + offset + 1, batch: BATCH.decode(bytes) }));
  }

  entries(kinds = KINDS) {
    return kinds.flatMap((kind) => [...this.tables[kind].keys()].map((id) => this.#entry(kind, id)));
  }

  #entry(kind, id) {
    return { kind, id, record: unpackRecord(kind, this.tables[kind].get(id)) };
  }

  #withSomeRecords(keys) {
    let bytes = 0;
    return keys.map(({ kind, id }) => {
      const hasRoom = bytes < this.maxLoadedBytes;
      bytes += this.tables[kind].get(id).length;
      return hasRoom ? this.#entry(kind, id) : { kind, id, record: undefined };
    });
  }

  #pinned() {
    return [
      ...this.entries(RESIDENT_KINDS),
      ...this.entries(["firing"]).filter(({ record }) => SUBJECTS.firing.isPinned(record)),
    ];
  }

  #page({ queue, after, maxCount, maxBytes }) {
    const compare = (a, b) => a.dueMs - b.dueMs || a.sequence - b.sequence;
    const waiting = this.entries()
      .flatMap((entry) => {
        const placement = SUBJECTS[entry.kind].placementOf(entry.record);
        const dueMs =
          queue === undefined ? placement.alarmMs : placement.queue === queue ? placement.dueMs : undefined;
        return dueMs === undefined ? [] : { entry, dueMs, sequence: placement.sequence };
      })
      .filter((place) => !after || compare(place, after) > 0)
      .sort(compare);
    const entries = [];
    let bytes = 0;
    for (const {
      entry: { kind, id },
      dueMs,
      sequence,
    } of waiting.slice(0, maxCount)) {
      if (bytes >= maxBytes) break;
      const packed = this.tables[kind].get(id);
      entries.push({ kind, id, dueMs, sequence, packed: packed.length > maxBytes ? undefined : packed });
      bytes += packed.length;
    }
    return { entries, isLast: entries.length < maxCount && bytes < maxBytes };
  }

  #write({ position, nextSequence, timeMs, counts, changes }) {
    const taken = changes.find(
      ({ kind, id, record, isStored }) => record && !isStored && this.tables[kind].has(id),
    );
    if (taken) throw new Error(`duplicate key: ${taken.kind} ${taken.id}`);
    for (const { kind, id, record } of changes) {
      if (record)
        this.tables[kind].set(
          id,
          Uint8Array.from((record instanceof PackedRow ? record : PackedRow.of(kind, record)).record),
        );
      else this.tables[kind].delete(id);
    }
    for (const each of counts) {
      if (each.timers + each.running + each.dead === 0) this.#counts.delete(each.queue);
      else this.#counts.set(each.queue, { ...each });
    }
    this.mark = { position, nextSequence, timeMs };
  }
}
