import { expect, test } from "vitest";
import { nameFlags } from "./name-flags.js";

const FLAGS = ["--on-conflict", "--max-attempts"];

test.each([
  ["timer_id: it is live. Set on_conflict to KEEP.", "timer_id: it is live. Set --on-conflict to KEEP."],
  ["retry.max_attempts: 0 is too few.", "--max-attempts: 0 is too few."],
  ['"a \\" on_conflict" is live. Set on_conflict.', '"a \\" on_conflict" is live. Set --on-conflict.'],
])("%s", (message, expected) => {
  expect(nameFlags(message, FLAGS)).toBe(expected);
});
