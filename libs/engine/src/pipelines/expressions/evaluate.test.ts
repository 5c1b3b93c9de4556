import { isCelError, run } from "@bufbuild/cel";
import fc from "fast-check";
import { expect, test } from "vitest";
import { AnswerPending } from "../../decision.js";
import { evaluate, evaluateInFull } from "./evaluate.js";
import { randomCondition, randomValue } from "./expressions.fixture.js";

const json = (value) => Buffer.from(JSON.stringify(value));
const inFull = (source, value) =>
  evaluateInFull({ kind: "evaluation", source, value: json(value), wantsTime: false });
const numbers = (count) => Array.from({ length: count }, (_, index) => index);

test("the meter changes no result of the library's", () => {
  const forLibrary = (value) => {
    if (Array.isArray(value)) return value.map(forLibrary);
    if (typeof value === "object")
      return new Map(Object.entries(value).map(([name, member]) => [name, forLibrary(member)]));
    return Number.isInteger(value) ? BigInt(value) : value;
  };
  const seen = { true: 0, false: 0, failed: 0 };
  const property = fc.property(fc.noShrink(fc.infiniteStream(fc.noBias(fc.nat()))), (dice) => {
    const below = (limit) => Math.floor((dice.next().value / 2 ** 31) * limit);
    const [source, value] = [randomCondition(below), randomValue(below, 30 + below(3))];
    const expected = run(source, { value: forLibrary(value) });
    const { result, reason } = inFull(source, value);
    if (isCelError(expected)) expect(reason, source).toBe("EXPRESSION_FAILED");
    else
      expect([reason, result], source).toEqual([
        undefined,
        typeof expected === "boolean" ? expected : undefined,
      ]);
    seen[isCelError(expected) ? "failed" : expected]++;
  });
  fc.assert(property, { seed: 1, numRuns: 1500 });
  expect(Math.min(seen.true, seen.false, seen.failed)).toBeGreaterThan(150);
});

test("the count of steps is the same whatever ran before", () => {
  const source = 'value.all(a, string(a).matches("^[0-9]+$") && a in value)';
  expect(inFull(source, numbers(300))).toEqual(inFull(source, numbers(300)));
});

test("a quick expression is answered at once, and a slow one becomes a job", () => {
  const context = {
    noteWork() {},
    answerTo(key, job) {
      throw new AnswerPending(key, job);
    },
  };
  const on = (count) => () =>
    evaluate({ key: "k", source: "value.all(a, a in value)", value: json(numbers(count)) }, context);
  expect(on(100)()).toBe(true);
  expect(on(4500)).toThrow(AnswerPending);
});

test.each([
  ["each of 4,500 numbers among them", "value.all(a, a in value)", numbers(4500)],
  ["a sum of 100 texts of 1 MB", `size(${Array(100).fill("value").join("+")}) > 0`, "x".repeat(1e6)],
  [
    "2 GB of texts, made and dropped one by one",
    'value.xs.all(a, value.s + string(a) != "")',
    { xs: numbers(4000), s: "x".repeat(5e5) },
  ],
  [
    "a pattern of 200 words on 1 MB",
    `!value.matches("${numbers(200)
      .map((n) => `w${n}`)
      .join("|")}")`,
    "w".repeat(1e6),
  ],
  [
    "a map and a filter of 100,000 numbers",
    "size(value.map(a, a + 1).filter(b, b > 0)) == 100000",
    numbers(100_000),
  ],
])("%s is within the limits", (_, source, value) => {
  expect(inFull(source, value)).toMatchObject({ result: true });
});

test("a sum of 160 texts of 1 MB fails at the limit of bytes", () => {
  expect(inFull(`size(${Array(160).fill("value").join("+")}) > 0`, "x".repeat(1e6))).toMatchObject({
    reason: "LIMIT_EXCEEDED",
    message: expect.stringContaining("bytes on this value"),
  });
});

test.each([
  ["texts that a map keeps", "size(value.xs.map(a, value.s + string(a))) > 0", "bytes"],
  ["a limit that is met in front of an or", "size(value.xs.map(a, bytes(value.s))) > 0 || true", "bytes"],
  ["a pattern that is compiled to millions of copies", 'value.s.matches("(" + value.s + "){1000}")', "steps"],
  [
    "a long needle that nearly fits everywhere",
    'value.xs.all(a, !(value.s + value.s).contains(value.s + "y"))',
    "steps",
  ],
])("%s fails at the limit", (_, source, part) => {
  expect(inFull(source, { xs: numbers(4000), s: "x".repeat(5e5) })).toMatchObject({
    reason: "LIMIT_EXCEEDED",
    message: expect.stringContaining(`${part} on this value`),
  });
});
