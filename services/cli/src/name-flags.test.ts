import { expect, test } from "vitest";
import { nameFlags } from "./name-flags.js";

const FLAGS = ["--on-conflict", "--max-attempts", "--burst", "--concurrency"];

test.each([
  ["timer_id: it is live. Set on_conflict to KEEP.", "timer_id: it is live. Set --on-conflict to KEEP."],
  ["rate_limit.burst: 3 is too small a burst.", "--burst: 3 is too small a burst."],
  ["concurrency_limit: 3 is too small.", "--concurrency: 3 is too small."],
  ["retry.max_attempts: 0 is too few.", "--max-attempts: 0 is too few."],
  ['"a \\" on_conflict" is live. Set on_conflict.', '"a \\" on_conflict" is live. Set --on-conflict.'],
])("%s", (message, expected) => {
  expect(nameFlags(message, FLAGS)).toBe(expected);
});
