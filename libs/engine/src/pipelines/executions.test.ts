import { Overlap } from "@belfry/protocol";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { cancelTimer, executionOf, problemOfExpression, warningsOf } from "../index.js";
import { after, every } from "../world.fixture.js";
import { Flow, n } from "./flow.fixture.js";

test("the same tree is stored once, and an execution keeps the version that it started with", () => {
  const flow = new Flow(n.sequence("r", n.step("a"), n.step("old")), "");
  expect(flow.put(n.sequence("r", n.step("a"), n.step("old")))).toMatchObject({
    created: false,
    pipeline: { version: 1 },
  });
  flow.put(n.sequence("r", n.step("a"), n.step("new")));
  flow.ok("a");
  expect(flow.running).toEqual(["old()"]);
});

test("an id starts one execution, and is free again after retention, with none of its nodes left", () => {
  const flow = new Flow(n.sequence("r", n.step("a")), "x");
  flow.ok("a");
  expect([flow.start("e", "x"), flow.start("e", "y").reason]).toEqual([false, "EXECUTION_EXISTS"]);
  flow.retain(flow.position);
  expect([executionOf(flow.state, "e"), flow.state.records.node.size]).toEqual([undefined, 0]);
  expect([flow.start("e", "y"), flow.running]).toEqual([true, ["a(y)"]]);
});

test("an execution that reaches its limit of events fails, and still compensates", () => {
  const flow = new Flow(n.sequence("r", n.undoable("a"), n.retry("again", 5, 0, n.step("b"))), "");
  flow.ok("a");
  flow.state.put("execution", "e", { ...flow.state.get("execution", "e"), eventCount: 100_000 });
  flow.no("again/b[0]");
  flow.ok("a/compensation");
  expect(flow.result()).toBe("LIMIT_EXCEEDED at r/again/b[1]");
});

test.each([
  ["value.a >", "found"],
  ["amount > 5", "there is no variable amount; write value.amount"],
  ["value.all(x, y)", "there is no variable y"],
  ["launch(value)", "there is no function launch"],
  [`value${".map(x, x + x)".repeat(5)}`, "more than 4 macros"],
])("the expression %s is refused", (source, problem) => {
  expect(problemOfExpression(source)).toContain(problem);
});

test("an expression is bounded by what it does and not by what it might, and sees large integers exactly", () => {
  const filter = (condition, input) => new Flow(n.filter("r", condition, n.step("a")), input);
  expect(
    filter("value.all(x, value.exists(y, x == y))", JSON.stringify(Array(500).fill(1))).running,
  ).toHaveLength(1);
  expect(
    filter(`size(${Array(160).fill("value").join("+")}) > 0`, `"${"x".repeat(1_000_000)}"`).result(),
  ).toBe("LIMIT_EXCEEDED at r");
  expect(filter("value.exists(x, x == 9007199254740993)", "[9007199254740992]").running).toEqual([]);
  expect(filter("value.exists(x, x == 9007199254740993)", "[9007199254740993]").running).toHaveLength(1);
});

test("a timeout that cannot be reached draws a warning, but not beneath a scaffold", () => {
  const inner = n.timeout("inner", 2000, n.step("a"));
  expect(
    warningsOf(n.timeout("r", 1000, n.concurrent("c", inner, n.scaffold("bg", inner), n.undoable("u")))),
  ).toEqual([
    "r/c/inner: its timeout of 2s can never be reached, because r ends it within 1s.",
    "r/c/u: its compensation will not run unless a sequence encloses it.",
  ]);
});

describe("a timer that starts a pipeline", () => {
  const target = { queue: "", pipeline: "p", payload: "in" };
  const tree = n.sequence("r", n.sleep("s", 2500), n.step("a"));

  test("ends with its execution, and its cancel stops that", () => {
    const flow = new Flow(tree);
    for (const id of ["done", "cancelled"]) flow.schedule(id, after(10), target);
    flow.advance(2510);
    flow.run(cancelTimer, { timerId: "cancelled" });
    expect(flow.attempts()).toHaveLength(1);
    flow.succeed(flow.attempts()[0], "out");
    expect([flow.stateOf("done"), String(flow.timer("done").result), flow.leftovers()]).toEqual([
      "SUCCEEDED",
      "out",
      [],
    ]);
    expect(flow.schedule("x", after(0), { ...target, pipeline: "absent" }).reason).toBe("PIPELINE_NOT_FOUND");
  });

  test.each([
    ["WAIT", [undefined]],
    ["SKIP", [undefined]],
    ["ALLOW", [undefined, undefined, undefined]],
    ["REPLACE", ["CANCELLED at r", "CANCELLED at r", undefined]],
  ])("applies overlap %s to the whole execution", (overlap, results) => {
    const flow = new Flow(tree);
    flow.schedule("t", every(1000, { overlap: Overlap[overlap] }), target);
    flow.advance(3000);
    expect([...flow.state.records.execution.keys()].map((id) => flow.result(id))).toEqual(results);
  });
});

test("random trees end the same with a restart from the log after every commit, and leave nothing behind", () => {
  const { tree } = fc.letrec((tie) => {
    const child = tie("tree");
    const children = fc
      .array(child, { minLength: 1, maxLength: 3 })
      .map((all) => all.map((each, index) => ({ ...each, name: `n${index}` })));
    const ms = fc.constantFrom(10, 30, 100);
    const of = (build, ...parts) => fc.tuple(...parts).map((values) => build("n", ...values.flat()));
    return {
      tree: fc.oneof(
        { maxDepth: 4, depthSize: "large" },
        fc.oneof(
          fc.constant(n.undoable("n")),
          fc.constant(n.step("n")),
          fc.constant(n.signal("n")),
          of(n.sleep, ms),
        ),
        ...[n.sequence, n.sequence, n.sequence, n.concurrent, n.collect, n.race, n.fallback, n.scaffold].map(
          (build) => of(build, children),
        ),
        of(n.contest, fc.constant("value == [1, 2]"), children),
        of(n.pool, fc.constantFrom(1, 2), fc.constantFrom(undefined, 30), children),
        of(n.forEach, child, fc.record({ maxParallel: fc.nat(1) })),
        of(n.retry, fc.constant(2), fc.constantFrom(0, 10), child),
        of(n.timeout, ms, child),
        of(n.limit, ms, child, fc.boolean()),
        of(n.breaker, fc.constant(1), ms, child),
        of(n.filter, fc.constantFrom("true", "false"), child),
        fc.tuple(child, child).map(([body, handler]) => n.handle("n", body, { ...handler, name: "handler" })),
        fc
          .tuple(child, child)
          .map(([one, other]) =>
            n.switch("n", "type(value) == list", { true: one }, { ...other, name: "other" }),
          ),
      ),
    };
  });
  const IDS = ["e", "f"];

  function play(root, dice, { restarts, isCrowded }) {
    const flow = new Flow();
    flow.context.isCrowded = isCrowded;
    flow.isOversizeInCascades = isCrowded && dice[0] % 2 === 0;
    const finishedSteps = new Set();
    flow.afterCommit = () => {
      if (restarts) flow.state = flow.replay();
    };
    flow.put(root);
    for (const id of IDS) flow.start(id, "[1,2]");
    for (let turn = 0; flow.leftovers().length > 0; turn++) {
      if (turn > 2000) throw new Error(`it does not end: ${flow.leftovers()}`);
      const die = dice[turn % dice.length];
      const attempts = flow.attempts();
      const attempt = attempts[die % attempts.length];
      if (die % 31 === 0) flow.cancel(IDS[die % 2]);
      if (die % 17 === 0 && turn < 20) flow.retain(flow.position);
      if (turn % 3 === 2 || !attempt) {
        for (const executionId of IDS) flow.signal("", { executionId });
        flow.advance(10);
      } else if (flow.state.get("firing", attempt.id)) {
        const step = `${attempt.work.executionId} ${attempt.nodePath}`;
        expect(finishedSteps.has(step)).toBe(false);
        finishedSteps.add(step);
        if (die % 4 === 0) flow.fail(attempt);
        else flow.succeed(attempt, "[1,2]");
      }
    }
    expect(flow.replay().stored()).toEqual(flow.state.stored());
    return { steps: [...finishedSteps], state: flow.state.stored() };
  }

  const kindsOfStep = new Set();
  const property = fc.property(
    tree,
    fc.array(fc.nat(1000), { minLength: 20, maxLength: 20 }),
    fc.boolean(),
    (root, dice, isCrowded) => {
      const straight = play(root, dice, { restarts: false, isCrowded });
      fc.pre(straight.steps.length <= 25);
      expect(play(root, dice, { restarts: true, isCrowded })).toEqual(straight);
      for (const step of straight.steps) kindsOfStep.add(step.split("/").at(-1));
    },
  );
  fc.assert(property, { seed: 20_300_105, numRuns: 150 });
  expect([...kindsOfStep]).toEqual(expect.arrayContaining(["compensation", "handler", "n[1]"]));
});
