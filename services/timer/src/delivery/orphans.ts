import { endAttempt, type Firing, orphanAttempt, type Rule, tokenOf } from "@belfry/engine";
import { RECLAIM_GRACE_MS } from "@belfry/protocol";
import type { PartitionOptions } from "../partition/partition-options.js";

/** Most are reclaimed sooner, as in a handover, and cost no write. */
const NOTE_AFTER_MS = 1000;
/** A worker whose grace ran out while the partition had no owner could not have come back. It gets this long. */
const LEAST_GRACE_MS = 1000;

interface Orphan {
  readonly token: string;
  /** On the steady clock. */
  readonly dueMs: number;
}

/** The running attempts that have no worker. From when is noted in the log, so a new owner counts on from there. */
export class Orphans {
  /** Both by the firing's id, in the order in which they fall due. */
  readonly #toLose = new Map<string, Orphan>();
  readonly #toNote = new Map<string, Orphan & { readonly sinceRealMs: number }>();

  constructor(private readonly options: Pick<PartitionOptions, "steadyClock" | "realNow">) {}

  get dueInMs(): number {
    const [[lost], [unnoted]] = [this.#toLose.values(), this.#toNote.values()];
    const dueMs = Math.min(
      lost?.dueMs ?? Number.POSITIVE_INFINITY,
      unnoted?.dueMs ?? Number.POSITIVE_INFINITY,
    );
    return dueMs - this.options.steadyClock.now();
  }

  /** Those that an earlier owner has noted must come first, the oldest first. */
  add(firing: Firing): void {
    const [token, nowMs, realMs] = [tokenOf(firing), this.options.steadyClock.now(), this.options.realNow()];
    const leftMs = RECLAIM_GRACE_MS - Math.max(0, realMs - (firing.orphanedMs ?? realMs));
    this.#toLose.set(firing.id, { token, dueMs: nowMs + Math.max(LEAST_GRACE_MS, leftMs) });
    if (firing.orphanedMs === undefined)
      this.#toNote.set(firing.id, { token, dueMs: nowMs + NOTE_AFTER_MS, sinceRealMs: realMs });
  }

  delete(firingId: string): void {
    if (this.#toLose.size === 0) return;
    this.#toLose.delete(firingId);
    this.#toNote.delete(firingId);
  }

  clear(): void {
    this.#toLose.clear();
    this.#toNote.clear();
  }

  /** What is now to be decided. One that the caller breaks off at comes again. */
  *due(): Generator<{ readonly firingId: string; readonly rule: Rule }> {
    if (this.#toLose.size === 0) return;
    const nowMs = this.options.steadyClock.now();
    for (const [firingId, { token, dueMs }] of this.#toLose) {
      if (dueMs > nowMs) break;
      yield { firingId, rule: (state, context) => endAttempt(state, token, { kind: "lost" }, context) };
    }
    for (const [firingId, { token, dueMs, sinceRealMs }] of this.#toNote) {
      if (dueMs > nowMs) break;
      yield { firingId, rule: (state) => orphanAttempt(state, token, sinceRealMs) };
      this.#toNote.delete(firingId);
    }
  }
}
