import { apply, KINDS, stampedEvents } from "@belfry/engine";
import { PackedRow } from "@belfry/store";
import type { World } from "./world.js";

/** What clients were told and what workers did, held against the promises as the run goes and at its end. */
export class Ledger {
  /** For each answered timer, the times at which it must run. */
  readonly owed = new Map<string, number[]>();
  readonly executions = new Set<string>();
  readonly #cancelled = new Set<string>();
  readonly #runs = new Set<string>();
  /** From the log: each request id, and the token of each attempt. */
  readonly #committed = new Set<string>();
  readonly #attemptCounts = new Map<string, number>();
  #position = 0;

  constructor(private readonly world: World) {}

  /** A replica is about to answer a write. */
  answering(requestId: string): void {
    this.world.demand(this.#isCommitted(requestId), `${requestId} was answered before its commit`);
  }

  cancelled(timerId: string): void {
    this.#cancelled.add(timerId);
  }

  /** A replica has sent a firing. */
  sent({ token, timerId }, scheduledMs: number): void {
    const { world } = this;
    world.demand(this.#isCommitted(token), `${token} was delivered before its commit`);
    world.demand(world.clock.now() >= scheduledMs, `${timerId} was delivered early`);
    world.demand(!this.#cancelled.has(timerId), `${timerId} was delivered after its cancel was answered`);
  }

  ran({ timerId }, scheduledMs: number): void {
    this.#runs.add(`${timerId}@${scheduledMs}`);
  }

  /** Once all has settled and been checkpointed. */
  close(): void {
    const { world } = this;
    for (const [id, times] of this.owed) {
      if (this.#cancelled.has(id)) continue;
      for (const timeMs of times)
        world.demand(this.#runs.has(`${id}@${timeMs}`), `${id} never ran for ${timeMs - world.startMs}`);
    }
    const state = this.#replay();
    for (const id of this.executions) {
      const output = Buffer.from(state.execution.get(id)?.outcome?.output ?? []).toString();
      world.demand(output === `${id}++`, `${id} ended with ${JSON.stringify(output)}`);
    }
    world.demand(state.firing.size === 0, `firings are left: ${[...state.firing.keys()]}`);
    for (const kind of KINDS) {
      const rows = world.database.tables[kind];
      for (const id of new Set([...rows.keys(), ...state[kind].keys()])) {
        const isSame =
          rows.has(id) &&
          state[kind].has(id) &&
          Buffer.compare(rows.get(id), PackedRow.of(kind, state[kind].get(id)).record) === 0;
        world.demand(isSame, `the projection of ${kind} ${id} differs from the log`);
      }
    }
  }

  /** The state from the log alone. On the way, no one-shot timer may fire before one that is ahead of it. */
  #replay() {
    const tables = Object.fromEntries(KINDS.map((kind) => [kind, new Map()]));
    const state = {
      get: (kind, id) => tables[kind].get(id),
      put: (kind, id, record) => (record ? tables[kind].set(id, record) : tables[kind].delete(id)),
    };
    for (const { batch, position } of this.world.database.commits()) {
      for (const [event, stamp] of stampedEvents(batch, position)) {
        if (event.change.case === "timerFired" && event.queue === "timers")
          this.#checkOrder(tables.timer, event.timerId);
        apply(state, event, stamp);
      }
    }
    return tables;
  }

  #checkOrder(timers, firedId: string): void {
    const fired = timers.get(firedId);
    if (!fired?.next) return void this.world.demand(false, `the log fires ${firedId}, which was not waiting`);
    for (const { id, next, sequence, open, work } of timers.values()) {
      const isAhead =
        next &&
        work.queue === "timers" &&
        open.length === 0 &&
        (next.dueMs - fired.next.dueMs || sequence - fired.sequence) < 0;
      this.world.demand(!isAhead, `${firedId} fired before ${id}`);
    }
  }

  #isCommitted(id: string): boolean {
    for (const { batch, position } of this.world.database.commits(this.#position)) {
      this.#position = position;
      for (const { change, firingId, receipt } of batch.events) {
        if (receipt) this.#committed.add(receipt.requestId);
        if (change.case !== "attemptStarted") continue;
        const count = (this.#attemptCounts.get(firingId) ?? 0) + 1;
        this.#attemptCounts.set(firingId, count);
        this.#committed.add(`${firingId}#${count}`);
      }
    }
    return this.#committed.has(id);
  }
}
