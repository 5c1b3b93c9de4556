import { expect, test } from "vitest";
import { repeat } from "./repeat.js";

/** What is logged when a chore has these outcomes, a second apart. */
async function logOf(outcomes: (string | undefined)[]): Promise<string[]> {
  const [lines, stopping] = [[], new AbortController()];
  let second = 0;
  const run = async () => {
    if (outcomes[second]) throw new Error(outcomes[second]);
  };
  const sleep = async () => void (++second === outcomes.length && stopping.abort());
  const log = { info: (line) => lines.push(line), warn: ({ err }) => lines.push(err.message) };
  await repeat({ name: "it", everyMs: 1000, run }, stopping.signal, log, { now: () => 1000 * second, sleep });
  return lines;
}

test("each new cause in a run of failures is logged, and so is the end of the run", async () => {
  expect(await logOf(["down", "down", "read-only", "read-only", undefined, undefined, "down"])).toEqual([
    "down",
    "read-only",
    "it works again",
    "down",
  ]);
});

test("a cause that lasts is logged once, though its numbers change", async () => {
  expect(await logOf(Array.from({ length: 300 }, (_, n) => `pid ${n} is stuck`))).toEqual(["pid 0 is stuck"]);
});

test("causes that take turns are logged once a minute", async () => {
  const outcomes = Array.from({ length: 120 }, (_, n) => (n % 2 ? "b" : "a"));
  expect(await logOf(outcomes)).toEqual(["a", "b", "a", "b"]);
});

test("no more than ten causes are logged in a minute, and one that had to wait is logged later", async () => {
  const lines = await logOf([..."abcdefghijklmnop", ...Array(60).fill("last")]);
  expect(lines).toEqual([..."abcdefghij", "last"]);
});
