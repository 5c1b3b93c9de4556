import { expect } from "vitest";
import { OLD } from "./releases.js";

const { flow, PipelineService } = OLD.sdk;

/** Adds 1. */
const now = (name, options?) => flow.step(name, "now", options);
/** Adds 10, and has no worker until the end. */
const later = (name, options?) => flow.step(name, "later", options);
const fails = (name) => flow.step(name, "fails");
const inTurn = (...nodes) => nodes.reduce((all, node) => all.next(node), flow.sequence("all"));
const gives = (output) => ({ state: "succeeded", output });
const failsWith = (reason) => ({ state: "failed", failure: { reason } });

/** Each starts on 1 unless it has an input, and stops in the middle of the node that it is named for. */
const HALTED = {
  step: [later("a"), gives(11)],
  sequence: [inTurn(now("a"), later("b"), now("c")), gives(13)],
  concurrent: [flow.concurrent("all", [now("a"), later("b"), now("c")]), gives({ a: 2, b: 11, c: 2 })],
  collect: [
    flow.collect("all", [now("a"), fails("b"), later("c")]),
    gives({ results: { a: 2, c: 11 }, errors: { b: { reason: "STEP_FAILED", input: 1 } } }),
  ],
  forEach: [
    flow.forEach("each", flow.switch("by", "value > 2", { true: later("b") }, now("a")), { maxParallel: 2 }),
    gives([2, 13, 3, 14, 15, 2]),
    [1, 3, 2, 4, 5, 1],
  ],
  race: [flow.race("any", [fails("a"), later("b"), flow.sleep("c", "5d")]), gives(11)],
  contest: [flow.contest("best", "value > 5", [now("a"), later("b")]), gives(11)],
  lostContest: [flow.contest("best", "value > 50", [now("a"), later("b")]), failsWith("NO_WINNER")],
  fallback: [flow.fallback("either", [fails("a"), later("b")]), gives(11)],
  filter: [flow.filter("if", "value == 1", later("a")), gives(11)],
  retry: [
    flow.retry("again", { maxAttempts: 2, initialDelay: "2d", maxDelay: "2d" }, flow.step("a", "once down")),
    gives("up"),
  ],
  timeout: [flow.timeout("limit", "2d", flow.sleep("a", "3d")), failsWith("TIMED_OUT")],
  handle: [flow.handle("try", fails("a"), flow.step("b", "undo later")), failsWith("STEP_FAILED")],
  circuitBreaker: [flow.circuitBreaker("fuse", { failureThreshold: 1 }, later("a")), gives(11)],
  sleep: [inTurn(flow.sleep("a", "2d"), now("b")), gives(2)],
  waitSignal: [flow.waitSignal("go"), gives("went")],
  include: [flow.include("other", flow.pipeline("inner", inTurn(now("a"), later("b")))), gives(12)],
  saga: [
    inTurn(
      now("a", { compensate: "undo" }),
      now("b", { compensate: "undo later" }),
      now("c", { compensate: "undo" }),
      fails("d"),
    ),
    failsWith("STEP_FAILED"),
  ],
  keptSignals: [
    inTurn(
      flow.sleep("a", "1d"),
      flow.waitSignal("b", { signal: "go", into: "b" }),
      flow.waitSignal("c", { signal: "go", into: "c" }),
    ),
    gives({ b: "one", c: "two" }),
    {},
  ],
};
const OTHERS = {
  scaffold: flow.scaffold("aside", [flow.step("a", "undo later")]),
  pool: flow.workerPool("pool", { size: 1 }, [flow.step("a", "pooled")]),
  bucket: flow.rateLimit("bucket", { count: 1, period: "1d" }, now("a")),
  tripped: flow.circuitBreaker("fuse", { failureThreshold: 1, resetTimeout: "30d" }, fails("a")),
};
const LINE = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9];
const LEFT_BEFORE = [2, 3, 6, 9];
/** Each stands beside a gap that release 1 left, of which the line has no note. */
const LEFT_AFTER = [4, 8];

/** Leaves an execution in the middle of every kind of node. Gives what takes them all to their ends. */
export async function storeExecutions(belfry) {
  const { pipelines, executions, clock } = belfry;
  const [undone, pooled, servedLate] = [[], [], []];
  const undo = ({ executionId, payload }) => void (executionId === "saga" && undone.push(payload));
  const work = (handlers) => belfry.work(handlers).ready;
  const steps = [];
  let isDown = true;
  await work({
    now: ({ executionId, nodePath, payload }) => steps.push(`${executionId} ${nodePath}`) && payload + 1,
    fails: () => Promise.reject(new Error("no")),
    "once down": () => (isDown ? Promise.reject(new Error("down")) : "up"),
    undo,
  });

  for (const [name, [root, , input = 1]] of Object.entries(HALTED)) {
    await pipelines.put(flow.pipeline(name, root));
    await executions.start(name, { id: name, input });
  }
  for (const [name, root] of Object.entries(OTHERS)) await pipelines.put(flow.pipeline(name, root));
  for (const name of ["scaffold", "tripped"]) await executions.start(name, { id: name, input: 1 });
  for (const input of [0, 1, 2]) await executions.start("bucket", { id: `bucket:${input}`, input });
  for (const input of LINE) await executions.start("pool", { id: `pool:${input}`, input });
  for (const place of LEFT_BEFORE) await executions.cancel(`pool:${place}`);
  for (const version of [1, 2, 3]) {
    const nodes = Array.from({ length: version }, (_, n) => later(`s${n}`));
    await pipelines.put(flow.pipeline("versions", inTurn(...nodes)));
    await executions.start("versions", { id: `version:${version}`, input: 0 });
  }
  await belfry.timers.schedule({ id: "starter", pipeline: "versions", delay: 0, payload: 100 });
  const signal = (text: string) =>
    belfry.rpc(PipelineService).signalExecution({
      executionId: "keptSignals",
      signal: "go",
      payload: Buffer.from(JSON.stringify(text)),
      requestId: `signal:${text}`,
    });
  await signal("one");
  await clock.settle();
  expect(undone).toEqual([4]);

  async function finish(): Promise<void> {
    // Its receipt answers, so it is not kept twice.
    await signal("one");
    await signal("two");
    await executions.signal("waitSignal", "go", "went");
    for (const place of LEFT_AFTER) await executions.cancel(`pool:${place}`);
    await executions.start("pool", { id: "pool:10", input: 10 });
    await executions.start("tripped", { id: "refused", input: 1 });
    isDown = false;
    await work({
      later: ({ payload }) => payload + 10,
      pooled: ({ payload }) => pooled.push(payload),
      "undo later": (firing) => servedLate.push(firing.executionId) && undo(firing),
    });
    await clock.settle();
  }

  /** Once the clock has moved on by some days. */
  async function check(): Promise<void> {
    const expected = {
      ...Object.fromEntries(Object.entries(HALTED).map(([name, [, end]]) => [name, end])),
      ...{ "version:1": gives(10), "version:2": gives(20), "version:3": gives(30) },
      ...{ "bucket:1": gives(2), "bucket:2": gives(3), refused: failsWith("BREAKER_OPEN") },
    };
    const ends = await Promise.all(Object.keys(expected).map(async (id) => [id, await executions.get(id)]));
    expect(Object.fromEntries(ends)).toMatchObject(expected);
    expect(await belfry.timers.get("starter")).toMatchObject({ state: "succeeded", result: 130 });
    expect(undone).toEqual([4, 3, 2]);
    expect(pooled).toEqual([0, 1, 5, 7, 10]);
    expect(servedLate.sort()).toEqual(["handle", "saga", "scaffold"]);
    expect(steps).toEqual([...new Set(steps)]);
    expect((await executions.list().toArray()).filter(({ state }) => state === "running")).toEqual([]);
  }

  return { finish, check };
}
