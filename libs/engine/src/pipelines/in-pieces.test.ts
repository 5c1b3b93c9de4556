import fc from "fast-check";
import { expect, test } from "vitest";
import { AnswerPending } from "../index.js";
import { MemoryState } from "../world.fixture.js";
import { Flow, n } from "./flow.fixture.js";
import { Gates } from "./gates.js";
import { memberAt } from "./json.js";

const LARGE = JSON.stringify("x".repeat(1_000_000));
const steps = (count, make = n.step) => Array.from({ length: count }, (_, index) => make(`s${index}`));

test("a for_each fails as soon as its results pass the limit, and stops the rest", () => {
  const flow = new Flow(n.forEach("r", n.step("s")), "[1,2,3,4]");
  flow.ok("s[0]", LARGE);
  expect(flow.result()).toBeUndefined();
  flow.ok("s[2]", LARGE);
  expect([flow.result(), flow.leftovers()]).toEqual(["LIMIT_EXCEEDED at r", []]);
});

test("branches with large inputs are joined over several decisions, to the same output", () => {
  const flow = new Flow(n.collect("r", ...steps(20)), LARGE);
  flow.advance(0);
  const [first, ...rest] = flow.attempts();
  flow.fail(first);
  for (const [index, attempt] of rest.entries()) flow.succeed(attempt, `${index + 1}`);
  expect(flow.result()).toBeUndefined();
  flow.advance(0);
  const { results, errors } = JSON.parse(flow.result());
  expect(Object.entries(results)).toEqual(rest.map((_, index) => [`s${index + 1}`, index + 1]));
  expect(errors).toMatchObject({ s0: { reason: "STEP_FAILED", input: null } });
});

test("no step starts after a cancel that has yet to reach it, but one under a scaffold does", () => {
  const flow = new Flow(n.concurrent("r", ...steps(6), n.scaffold("later", n.step("kept"))), LARGE);
  flow.advance(0);
  flow.cancel();
  expect(flow.state.records.firing.size).toBeGreaterThan(2);
  expect(flow.attempts().map(({ nodePath }) => nodePath)).toEqual(["r/later/kept"]);
  flow.advance(0);
  expect(flow.result()).toBe("CANCELLED at r");
});

test("undoing passes over large children in pieces, and still reaches the first", () => {
  const failing = n.retry("again", 6, 0, n.undoable("b"));
  const flow = new Flow(n.sequence("r", n.undoable("a"), failing), "1");
  flow.ok("a", LARGE);
  for (let attempt = 0; attempt < 6; attempt++) flow.no(`again/b[${attempt}]`);
  expect(flow.attempts().map(({ nodePath }) => nodePath)).toEqual(["r/a/compensation"]);
});

test("a contest whose results are slow to judge is won by the first that holds", () => {
  const flow = new Flow(n.contest("r", "size(value) > 200000", ...steps(3)), "1");
  const [short, long, later] = [150_000, 300_000, 400_000].map((length) =>
    JSON.stringify("x".repeat(length)),
  );
  const { answerTo } = flow.context;
  flow.context.answerTo = (key, job) => {
    throw new AnswerPending(key, job);
  };
  const attempts = flow.attempts();
  for (const [index, result] of [
    [2, short],
    [1, long],
    [0, later],
  ])
    flow.succeed(attempts[index], result);
  expect(flow.result()).toBeUndefined();
  flow.context.answerTo = answerTo;
  flow.advance(0);
  expect(flow.result()).toBe(long);
});

test("a line keeps its order whoever leaves, and its first is found in a few reads", () => {
  const property = fc.property(fc.array(fc.tuple(fc.nat(9), fc.nat()), { size: "large" }), (moves) => {
    const [state, line] = [new MemoryState(), []];
    let readCount = 0;
    const counting = {
      get(kind, id) {
        readCount++;
        return state.get(kind, id);
      },
    };
    for (const [index, [move, place]] of moves.entries()) {
      const gates = new Gates(counting);
      readCount = 0;
      if (move < 5) line.push({ id: `n${index}`, ticket: gates.join("g", `n${index}`) });
      else if (move < 9)
        for (const { id, ticket } of line.splice(place % (line.length || 1), 1)) gates.leave("g", ticket, id);
      else expect(gates.takeFirst("g")).toBe(line.shift()?.id);
      expect(readCount).toBeLessThanOrEqual(5);
      for (const { value } of gates.changes) state.put("gate", value.id, value.gate);
      expect(state.records.gate.size).toBe(line.length && line.length + 1);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test("a member is found in one reading as it is by parsing", () => {
  const name = fc.constantFrom("a", "b", '":,{\\');
  const { text } = fc.letrec((tie) => ({
    text: fc.oneof(
      { depthSize: "large", maxDepth: 4 },
      fc.oneof(name, fc.nat(9)).map(JSON.stringify),
      fc.array(tie("text"), { maxLength: 2 }).map((items) => `[${items}]`),
      ...Array(3).fill(
        fc
          .array(fc.tuple(name, tie("text")), { maxLength: 4 })
          .map((members) => `{${members.map(([key, value]) => `${JSON.stringify(key)} : ${value} `)}}`),
      ),
    ),
  }));
  const property = fc.property(text, fc.array(name, { maxLength: 3 }), (json, names) => {
    const expected = names.reduce(
      (value, key) => (value?.constructor === Object ? value[key] : undefined),
      JSON.parse(json),
    );
    const found = memberAt(json, names);
    expect(found && JSON.parse(found)).toEqual(expected);
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test("a race's large result is not written again as each loser stops", () => {
  const flow = new Flow(n.race("r", ...steps(50)), "1");
  flow.ok("s0", LARGE);
  flow.advance(0);
  expect(flow.result()).toBe(LARGE);
  const loggedBytes = [...flow.log.values()].reduce((sum, batch) => sum + batch.length, 0);
  expect(loggedBytes / LARGE.length).toBeLessThan(7);
});
