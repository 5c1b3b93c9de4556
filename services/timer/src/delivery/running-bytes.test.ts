import { expect, test } from "vitest";
import { MAX_WORKER_BYTES, RunningBytes } from "./running-bytes.js";

const MIB = 1024 * 1024;

test("while the replica is short of memory, a queue that runs a megabyte gets no more, and another still does", () => {
  const memory = { isShort: false };
  const running = new RunningBytes(memory);
  const firing = { work: { queue: "large", payload: new Uint8Array(MIB) } };
  running.count(firing, 1);
  expect(running.allowanceFor("large")).toBe(MAX_WORKER_BYTES);

  memory.isShort = true;
  expect(["large", "other"].map(running.allowanceFor)).toEqual([0, MIB]);
  running.count(firing, -1);
  expect(running.allowanceFor("large")).toBe(MIB);
});
