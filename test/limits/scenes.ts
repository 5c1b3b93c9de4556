import assert from "node:assert/strict";
import {
  BelfryError,
  ClockService,
  codec,
  MAX_PAYLOAD_BYTES,
  MAX_REQUEST_BYTES,
  PipelineService,
  TimerService,
} from "@belfry/protocol";
import type { Database } from "@belfry/store";
import { fromJson } from "@bufbuild/protobuf";
import { WorkerSession } from "../../services/timer/dist/delivery/worker-session.js";
import { Listing } from "../../services/timer/dist/routing/listing.js";
import { clockHandlers } from "../../services/timer/dist/rpc/clock-handlers.js";
import { executionHandlers } from "../../services/timer/dist/rpc/execution-handlers.js";
import { listHandlers } from "../../services/timer/dist/rpc/list-handlers.js";
import { pipelineHandlers } from "../../services/timer/dist/rpc/pipeline-handlers.js";
import { REPLICA_HANDLERS } from "../../services/timer/dist/rpc/replica-handlers.js";
import { timerWrites } from "../../services/timer/dist/rpc/timer-writes.js";
import type { Random } from "../support/random.js";
import type { CountedPartition } from "./counted-partition.js";
import { Requests, times } from "./requests.js";

const METHODS = { ...TimerService.method, ...PipelineService.method, ...ClockService.method };
const CALL = { signal: new AbortController().signal, header() {} };
/** How much one scene may store. It bounds the length of a run, and lies above every bound that a piece of work has. */
const SCENE_BYTES = 150_000_000;

/** One tenant's doings, through the real handlers. Each scene throws if Belfry does not see its work through. */
export class Scenes {
  readonly #requests: Requests;
  readonly #handlers;

  constructor(
    database: Database,
    private readonly counted: CountedPartition,
    private readonly random: Random,
  ) {
    this.#requests = new Requests(random);
    const listing = new Listing({ fresh: () => counted.hosted.namespace }, () =>
      REPLICA_HANDLERS.syncPartition(counted.hosted),
    );
    const { listTimers } = listHandlers(database, listing);
    this.#handlers = {
      ...timerWrites(database),
      ...pipelineHandlers(database),
      ...executionHandlers(database),
      ...clockHandlers({
        virtualClocks: true,
        host: { realNow: Date.now },
        intake: { takeAll: async () => {} },
      }),
      listTimers: (_, request, call) => listTimers(request, call),
    };
  }

  async expressions(): Promise<void> {
    for (let index = 0; index < 5; index++) {
      const root = {
        name: "r",
        filter: { condition: this.#requests.condition(), node: { name: "n", sequence: {} } },
      };
      await this.#call("putPipeline", { pipeline: { name: "p", root } });
      await this.#call("startExecution", {
        executionId: `e${index}`,
        pipeline: "p",
        input: this.#requests.value().toString("base64"),
      });
      await this.#call("waitExecution", { executionId: `e${index}` });
    }
  }

  async rules(): Promise<void> {
    const timers = times(this.#requests.upTo(12), (index) => ({
      timerId: `t${index}`,
      queue: "q0",
      schedule: this.#requests.schedule(),
    }));
    const { results } = await this.#call("scheduleTimers", { timers });
    for (const { error } of results) assert.match(error?.message ?? "never fires", /never fires/);
    const year = (number) => `${`${number}`.padStart(4, "0")}-06-01T00:00:00Z`;
    await this.#call(
      "backfillTimer",
      { timerId: "t0", startTime: year(2030 - this.#requests.upTo(2029)) },
      /NOT_FOUND|RANGE/,
    );
    await this.#call("pauseTimer", { timerId: "t0" }, /NOT_FOUND/);
    await this.#call("setClock", { time: year(2029 + this.#requests.upTo(7900)) });
    await this.#work(["q0"], () => ({ case: "succeeded", value: { value: new Uint8Array() } }));
    await this.#call("advanceClock", { duration: "0s", realTimeout: "3600s" });
  }

  async trees(): Promise<void> {
    const [requests, random] = [this.#requests, this.random];
    const isWide = random.chance(0.4);
    const itemCount = isWide ? 10_001 - requests.upTo(9000) : requests.upTo(10_000);
    const input = requests.value(MAX_PAYLOAD_BYTES, itemCount);
    const resultBytes = requests.upTo(isWide ? Math.floor(SCENE_BYTES / itemCount) : MAX_PAYLOAD_BYTES - 2);
    const runCount = Math.min(12_000, SCENE_BYTES / Math.max(input.length, resultBytes));
    const tree = (repeats = 1) => requests.tree(requests.upTo(450), runCount / repeats, itemCount);
    // A tree that is drawn freely is seldom wide.
    const wide = () => ({
      forEach: {
        items: "items",
        maxParallel: random.pick([0, 0, 1000]),
        node: { ...tree(itemCount), name: "n" },
      },
    });
    const root = { ...(isWide ? wide() : tree()), name: "r" };
    if (!(await this.#call("putPipeline", { pipeline: { name: "p", root } }, /LIMIT_EXCEEDED/))) return;
    await this.#call("startExecution", { executionId: "e", pipeline: "p", input: input.toString("base64") });
    await this.#call("advanceClock", { duration: "0s", realTimeout: "3600s" });
    if (random.chance(0.5)) await this.counted.open();
    if (random.chance(0.3)) await this.#call("cancelExecution", { executionId: "e" });

    const [failing, value] = [
      random.pick([0, 0, 0.001, 0.5, 1]),
      Buffer.from(JSON.stringify("x".repeat(resultBytes))),
    ];
    await this.#work(["q0"], () =>
      random.chance(failing)
        ? { case: "failed", value: { message: "€".repeat(4096), permanent: false } }
        : { case: "succeeded", value: { value } },
    );
    await this.#call(
      "advanceClock",
      { untilIdle: true, maxSteps: 1_000_000, realTimeout: "3600s" },
      /STEP_LIMIT/,
    );
    await this.#call("waitExecution", { executionId: "e" });
    await this.#call("getExecution", { executionId: "e", includeNodes: true });
  }

  async payloads(): Promise<void> {
    const [requests, random] = [this.#requests, this.random];
    const payload = Buffer.alloc(requests.upTo(MAX_PAYLOAD_BYTES), "x").toString("base64");
    const [queues, labels] = [
      times(requests.upTo(1000), (index) => requests.id(`q${index}`)),
      requests.labels(),
    ];
    const bytesEach = payload.length + JSON.stringify(labels).length + 1000;
    const timers = times(requests.upTo(Math.min(3000, Math.floor(SCENE_BYTES / bytesEach))), (index) => ({
      timerId: requests.id(`t${index}.`),
      queue: random.pick(queues),
      payload,
      labels,
      schedule: { delay: "0s" },
    }));
    const batchCount = Math.min(1000, Math.floor(MAX_REQUEST_BYTES / bytesEach));
    for (let at = 0; at < timers.length; at += batchCount)
      await this.#call("scheduleTimers", { timers: timers.slice(at, at + batchCount) });
    await this.#call("listTimers", { filter: { labels }, pageSize: 1000, includePayloads: true });
    await this.counted.open();
    await this.#call("listTimers", {
      filter: requests.filter(),
      pageSize: requests.upTo(1000),
      includePayloads: true,
    });

    const filter = random.chance(0.3) ? { labels } : requests.filter();
    const cancels = random.chance(0.5)
      ? { filter, all: true, requestId: "r" }
      : { timers: timers.slice(0, requests.upTo(1000)).map(({ timerId }) => ({ timerId })) };
    const { cancelledCount } = await this.#call("cancelTimers", cancels);
    const value = new Uint8Array(Math.min(requests.upTo(MAX_PAYLOAD_BYTES), SCENE_BYTES / timers.length));
    const worked = await this.#work(queues, () => ({ case: "succeeded", value: { value } }));
    await this.#call("advanceClock", { duration: "0s", realTimeout: "3600s" });
    assert.equal(worked.count + cancelledCount, timers.length);
  }

  /** Gives undefined for a refusal whose reason is allowed. */
  async #call(name: string, json: object, allowed = /^$/) {
    const { input, output } = METHODS[name];
    try {
      const response = await this.#handlers[name](this.counted.hosted, fromJson(input, json), CALL);
      this.counted.note("bytes in an answer", codec(output).encode(response).length);
      return response;
    } catch (error) {
      if (!(error instanceof BelfryError && allowed.test(error.reason))) throw error;
    }
  }

  async #work(queues: readonly string[], outcomeOf: () => object): Promise<{ count: number }> {
    const worked = { count: 0 };
    const nothing = { credits: [], heartbeats: [], sleeps: [], results: [] };
    const send = ({ firings = [] }) => {
      worked.count += firings.length;
      for (const { token } of firings)
        void session.receive({ ...nothing, results: [{ token, outcome: outcomeOf() }] });
      return true;
    };
    const session = new WorkerSession(
      this.counted.hosted.partition,
      { workerName: "", runningTokens: [] },
      { send, close() {} },
    );
    const count = this.#requests.upTo(10_000);
    await session.receive({ ...nothing, credits: queues.map((queue) => ({ queue, count })) });
    return worked;
  }
}
