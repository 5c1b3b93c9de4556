import { runJob } from "@belfry/engine";
import { Lease, RENEW_EVERY_MS } from "../../services/timer/src/cluster/lease.js";
import { Partition } from "../../services/timer/src/partition/partition.js";
import { CarefulSteps } from "../../services/timer/src/sharing/careful-steps.js";
import { MemoryShare } from "../../services/timer/src/sharing/memory-share.js";
import type { World } from "./world.js";

const NEVER = new Promise<never>(() => {});
const STORE_DEADLINE_MS = 1500;

/** One server process: the real lease and the real partition, which can be frozen or killed between any two steps. */
export class SimulatedReplica {
  partition: Partition | undefined;
  isDead = false;
  #thawed: Promise<unknown> = Promise.resolve();
  #lease: Lease | undefined;
  readonly #clocks;

  constructor(
    readonly name: string,
    private readonly world: World,
  ) {
    const { clock, random } = world;
    const skewMs = random.pick([0, 0, 5000, -5000]);
    const steady = {
      now: () => clock.now(),
      since: (ms) => clock.since(ms),
      until: (ms) => clock.until(ms),
      after: (ms, callback) => clock.after(ms, () => void this.running().then(callback)),
    };
    this.#clocks = { steady, wall: { ...steady, now: () => clock.now() + skewMs } };
    world.spawn(() => this.#keepLease());
  }

  /** All that reaches the process from outside waits for this. */
  async running(): Promise<void> {
    await this.#thawed;
    if (this.isDead) await NEVER;
  }

  freeze(): void {
    this.#thawed = Promise.all([this.#thawed, this.world.wait(100, 7000)]);
  }

  async stop(): Promise<void> {
    await this.running();
    await this.partition?.stop();
    await this.#lease?.resign().catch(() => {});
    this.isDead = true;
  }

  async #keepLease(): Promise<void> {
    const { clock, leases } = this.world;
    const extend = (id, leaseMs) => {
      leases.set(id, clock.now() + leaseMs);
      return clock.now();
    };
    const rows = {
      register: ({ id }, _, leaseMs) => this.#query(() => extend(id, leaseMs)),
      renew: (id, leaseMs) => this.#query(() => (leases.has(id) ? extend(id, leaseMs) : undefined)),
      resign: (id) => this.#query(() => void leases.delete(id)),
    };
    let opening: Promise<void> | undefined;
    for (; !this.world.isOver; await clock.sleep(RENEW_EVERY_MS)) {
      await this.running();
      try {
        if (this.#lease?.lost.aborted === false) await this.#lease.renew();
        if (this.#lease?.lost.aborted !== false) {
          this.partition?.abandon(new Error("the lease is lost"));
          this.#lease = await Lease.take(rows, this.name, this.#clocks);
        }
      } catch {
        continue;
      }
      if (this.partition || opening) continue;
      opening = this.#claim(this.#lease)
        .catch((error) => this.#noteFailure(error))
        .finally(() => {
          opening = undefined;
        });
    }
  }

  async #claim(lease: Lease): Promise<void> {
    const { world } = this;
    const stores = await this.#query(() => {
      for (const [id, expiryMs] of world.leases)
        if (id !== lease.id && expiryMs < world.clock.now()) world.leases.delete(id);
      if (world.owner !== lease.id && world.leases.has(world.owner)) return undefined;
      if (world.owner && world.owner !== lease.id) world.database.takeoverCount++;
      world.owner = lease.id;
      world.note(`${this.name} claims epoch ${world.database.epoch + 1}`);
      return [world.database.claim(), world.database.suspectStore()];
    });
    if (!stores) return;
    const [store, suspectStore] = stores.map((each) =>
      Object.fromEntries(
        Object.entries(each).map(([name, call]) => [
          name,
          (...args) => this.#query(() => call(...args), name),
        ]),
      ),
    );
    const log = {
      warn() {},
      error: (fields, message) =>
        world.demand(false, `${message}: ${fields.err?.stack ?? JSON.stringify(fields)}`),
    };
    const partition = await Partition.open({
      namespace: "default",
      firingPrefix: "f-0-",
      partitionIndex: 0,
      partitionCount: 1,
      virtualStartMs: undefined,
      resolutionMs: 1,
      store,
      suspectStore,
      // No time passes while code runs here, so a turn is broken off at random.
      pace: {
        isSpent: () => world.random.next() < 0.05,
        giveWay: () => world.hop().then(() => this.running()),
      },
      memory: new MemoryShare(),
      carefulSteps: new CarefulSteps(),
      runJob: (job) => this.#query(() => runJob(job), "job"),
      tenure: lease,
      steadyClock: this.#clocks.steady,
      realNow: () => lease.now(),
      random: world.random.next,
      observer: { committed() {}, traceOf() {} },
      log,
    });
    if (lease.lost.aborted) return partition.abandon(lease.lost.reason);
    this.partition = partition;
    partition.ended.addEventListener("abort", () => {
      this.partition = undefined;
      this.#noteFailure(partition.ended.reason.cause);
    });
  }

  /** A partition may fail for the faults that were injected, and for nothing else. */
  #noteFailure(error: Error | undefined): void {
    const isExpected =
      !error || /^(no answer|the lease is lost|the partition has another owner)/.test(error.message);
    this.world.demand(isExpected, `${this.name}'s partition failed: ${error?.message}`);
  }

  /** A statement's way to the database and back. */
  async #query<T>(execute: () => T, name = "lease"): Promise<Awaited<T>> {
    const { world } = this;
    const isWrite = name === "append" || name === "writeCheckpoint";
    const odds = name === "writeCheckpoint" ? 0.03 : 0.002;
    const unanswered = async () => {
      await world.clock.sleep(STORE_DEADLINE_MS);
      await this.running();
      throw new Error(`no answer to ${name}`);
    };
    // It is dropped with its process.
    if (isWrite && world.strikes("crash before a commit", odds)) this.isDead = true;
    if (this.isDead) return NEVER;
    if (world.strikes("lost request", odds)) return unanswered();
    if (isWrite && world.strikes("late write", odds)) {
      world
        .wait(STORE_DEADLINE_MS, 8000)
        .then(execute)
        .catch(() => {});
      return unanswered();
    }

    await world.hop();
    const outcome = (async () => execute())();
    await outcome.catch(() => {});
    if (isWrite) world.note(`${this.name} ${name}, log at ${world.database.log.length}`);
    if (isWrite && world.strikes("crash after a commit", odds)) this.isDead = true;
    if (isWrite && world.strikes("owner frozen after a commit", odds)) this.freeze();
    if (world.strikes("lost reply", odds)) return unanswered();
    await world.hop();
    await this.running();
    return outcome;
  }
}
