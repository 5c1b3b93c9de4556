import { setTimeout as sleep } from "node:timers/promises";
import { Belfry, PipelineService } from "@belfry/client";
import type { Random } from "../support/random.js";

export const SERIES_MS = 1000;
export const SERIES_IDS = Array.from({ length: 12 }, (_, n) => `series:${n}`);
const TIMERS_A_TICK = 4;
const EDIT_EVERY_TICKS = 5;

const step = (name) => ({ name, kind: { case: "step", value: { queue: "steps" } } });
const NAP = {
  name: "nap",
  kind: { case: "sleep", value: { until: { case: "duration", value: { seconds: 1n } } } },
};
const PIPELINE = {
  name: "count",
  root: { name: "all", kind: { case: "sequence", value: { nodes: [step("one"), NAP, step("two")] } } },
};

/** The callers, and their own records of what they asked and were told. */
export class Load {
  readonly belfry: Belfry;
  /** A namespace whose timers are only ever changed. Nothing but the epoch keeps a late checkpoint out of it. */
  readonly edited: Belfry;
  readonly timers = new Map<string, { dueMs: number; answeredMs: number; cancelledMs?: number }>();
  readonly seriesStarts = new Map<string, number>();
  /** The input of each. */
  readonly executions = new Map<string, number>();
  /** The last payload that was answered for each of the edited timers. */
  readonly edits = new Map<string, string>();
  readonly failedCalls: string[] = [];
  readonly #pending = new Set<Promise<unknown>>();
  readonly #tickMs: number;
  #ticker: NodeJS.Timeout | undefined;
  #editableCount = 0;

  constructor(
    address: string,
    private readonly random: Random,
    timersASecond: number,
  ) {
    this.#tickMs = (1000 * TIMERS_A_TICK) / timersASecond;
    this.belfry = new Belfry({ address, namespace: "load", timeout: "60s" });
    this.edited = new Belfry({ address, namespace: "edited", timeout: "60s" });
  }

  /** With `default` there are nine partitions. */
  async prepare(seconds: number): Promise<void> {
    await this.belfry.namespaces.create("load", { partitionCount: 7 });
    await this.belfry.namespaces.create("edited");
    await this.belfry.rpc(PipelineService).putPipeline({ pipeline: PIPELINE });
    this.#editableCount = Math.ceil((3 * seconds * 1000) / (this.#tickMs * EDIT_EVERY_TICKS));
    await this.edited.timers.scheduleMany(
      Array.from({ length: this.#editableCount }, (_, n) => ({
        id: `edited:${n}`,
        queue: "never",
        delay: "30d",
      })),
    );
  }

  async start(): Promise<void> {
    for (const [index, id] of SERIES_IDS.entries()) {
      const rule = index % 2 ? { cron: "* * * * * *" } : { every: SERIES_MS };
      const { nextFireTime } = await this.belfry.timers.schedule({ id, queue: "series", ...rule });
      this.seriesStarts.set(id, nextFireTime.getTime());
    }
    let tick = 0;
    this.#ticker = setInterval(() => {
      for (let n = 0; n < TIMERS_A_TICK; n++) this.#track(this.#timer(`timer:${tick}:${n}`));
      if (tick % 10 === 0) this.#track(this.#execution(tick));
      if (tick % 25 === 0) this.#track(this.#hang(`hang:${tick}`));
      if (tick % EDIT_EVERY_TICKS === 0)
        this.#track(this.#edit(`edited:${(tick / EDIT_EVERY_TICKS) % this.#editableCount}`));
      tick++;
    }, this.#tickMs);
  }

  async stop(): Promise<void> {
    clearInterval(this.#ticker);
    await Promise.all(this.#pending);
  }

  async #timer(id: string): Promise<void> {
    const { random } = this;
    const runMs = random.chance(0.05) ? 1500 : 0;
    await this.#schedule({ id, queue: "timers", delay: random.below(5000), payload: { runMs } });
    if (random.chance(0.1)) await this.#cancel(id, random.below(3000));
  }

  /** Its handler runs until it is told to stop. */
  async #hang(id: string): Promise<void> {
    await this.#schedule({ id, queue: "hangs", delay: 0, timeouts: { attempt: "1d" } });
    await this.#cancel(id, 1000);
  }

  async #execution(input: number): Promise<void> {
    this.executions.set(
      (await this.belfry.executions.start("count", { id: `run:${input}`, input })).id,
      input,
    );
  }

  async #edit(id: string): Promise<void> {
    for (const version of ["first", "second"]) {
      await this.edited.timers.schedule({
        id,
        queue: "never",
        delay: "30d",
        payload: version,
        onConflict: "replace",
      });
      this.edits.set(id, version);
      if (version === "first") await sleep(3000);
    }
  }

  async #schedule(timer): Promise<void> {
    const { nextFireTime } = await this.belfry.timers.schedule(timer);
    this.timers.set(timer.id, { dueMs: nextFireTime.getTime(), answeredMs: Date.now() });
  }

  async #cancel(id: string, afterMs: number): Promise<void> {
    await sleep(afterMs);
    if (await this.belfry.timers.cancel(id)) this.timers.get(id).cancelledMs = Date.now();
  }

  #track(story: Promise<void>): void {
    const tracked = story
      .catch((error) => this.failedCalls.push(error.message))
      .finally(() => this.#pending.delete(tracked));
    this.#pending.add(tracked);
  }
}
