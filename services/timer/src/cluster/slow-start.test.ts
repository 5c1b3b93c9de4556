import { expect, test } from "vitest";
import { SlowStart } from "./slow-start.js";

test("a newcomer gets nothing for a second, then one partition, then as many as it has", () => {
  const slowStart = new SlowStart();
  const admitted = (partitionCount, nowMs) => {
    const taker = { id: "new", address: "", isDraining: false, partitionCount };
    return slowStart.admit(Array(10).fill(taker), [taker], nowMs).length;
  };
  expect([
    admitted(0, 5000),
    admitted(0, 5999),
    admitted(0, 6000),
    admitted(4, 6250),
    admitted(20, 6500),
  ]).toEqual([0, 0, 1, 4, 10]);
});
