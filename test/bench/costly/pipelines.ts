import assert from "node:assert/strict";
import {
  type CostlyInput,
  concurrent,
  expectEnd,
  filter,
  forEach,
  noise,
  put,
  sequence,
  step,
  type Tree,
  times,
  until,
} from "./costly-input.ts";

const MEGABYTE = 1_000_000;
const numbers = (count: number): number[] => times(count, (index) => index);

export const PIPELINE_INPUTS: readonly CostlyInput[] = [
  {
    name: "12 filters on 4,500 numbers, due together",
    async run({ belfry }) {
      await put(belfry, filter("value.xs.all(a, a in value.xs)"));
      const timers = times(12, (index) => ({
        id: `t${index}`,
        pipeline: "p",
        delay: "1s",
        payload: { xs: numbers(4500) },
      }));
      await belfry.timers.scheduleMany(timers);
      for (const { id } of timers) assert.equal((await belfry.timers.wait(id)).state, "succeeded");
    },
  },
  {
    name: "sums of a 1 MB string, within the limit and past it",
    async run({ belfry }) {
      const sum = (count: number): Tree => filter(`size(${times(count, () => "value").join("+")}) > 0`);
      await expectEnd(belfry, sum(160), "x".repeat(MEGABYTE), "LIMIT_EXCEEDED");
      await expectEnd(belfry, sum(128), `€${"x".repeat(MEGABYTE)}`, "succeeded");
    },
  },
  {
    name: "expressions that use all their steps or bytes",
    async run({ belfry }) {
      const value = { xs: numbers(100_000), text: noise(300_000) };
      for (const condition of [
        "value.xs.all(a, value.xs.all(b, a + b >= 0))",
        "size(value.xs.map(a, value.xs.map(b, [a, b]))) > 0",
        'value.xs.all(a, !value.text.matches("[a-z].{40}[A-Z].{40}!$|é"))',
        'value.xs.all(a, timestamp(a).getHours("Europe/Oslo") >= 0)',
      ])
        await expectEnd(belfry, filter(condition), value, "LIMIT_EXCEEDED");
    },
  },
  {
    name: "a for_each whose 1,100 steps each return 1,000 KiB",
    async run({ belfry }) {
      const result = noise(1000 * 1024);
      belfry.work("q", () => result);
      await expectEnd(belfry, forEach("all", step("s")), numbers(1100), "LIMIT_EXCEEDED");
    },
  },
  {
    name: "999 branches with a copy of 1 MB each, joined",
    async run({ belfry }) {
      belfry.work("q", () => 1);
      await expectEnd(
        belfry,
        concurrent(
          "all",
          times(999, (index) => step(`s${index}`)),
        ),
        noise(MEGABYTE),
        "succeeded",
      );
    },
  },
  {
    name: "999 branches with a copy of 1 MB each, cancelled after a failover",
    async run({ belfry, reload }) {
      await put(
        belfry,
        concurrent(
          "all",
          times(999, (index) => step(`s${index}`)),
        ),
      );
      const { id } = await belfry.executions.start("p", { input: noise(MEGABYTE) });
      await until(async () => (await belfry.queues.get("q").catch(() => undefined))?.dueCount === 999);
      await reload();
      await belfry.executions.cancel(id);
      assert.equal((await belfry.executions.wait(id)).state, "cancelled");
    },
  },
  {
    name: "a race of 999 branches, won with 1 MB",
    async run({ belfry }) {
      const result = noise(MEGABYTE);
      belfry.work("q", () => result);
      const nodes = times(999, (index) => step(`s${index}`, index === 0 ? "q" : "idle"));
      await expectEnd(belfry, { name: "race", kind: { case: "race", value: { nodes } } }, 0, "succeeded");
    },
  },
  {
    name: "40,000 waiting steps, cancelled",
    async run({ belfry }) {
      await put(belfry, forEach("outer", forEach("inner", step("s"))));
      const { id } = await belfry.executions.start("p", { input: times(4, () => numbers(10_000)) });
      await until(async () => (await belfry.queues.get("q").catch(() => undefined))?.dueCount === 40_000);
      await belfry.executions.cancel(id);
      assert.equal((await belfry.executions.wait(id)).state, "cancelled");
    },
  },
  {
    name: "1 MB through a tree 32 deep, and a list 127 fields down",
    async run({ belfry }) {
      const nested = (depth: number): Tree => (depth === 1 ? step("s") : sequence("s", nested(depth - 1)));
      belfry.work("q", ({ payload }) => payload);
      await Promise.all(times(4, () => expectEnd(belfry, nested(32), noise(MEGABYTE), "succeeded")));
      const value = times(127, () => 0).reduce<unknown>(
        (inner) => ({ a: inner }),
        [times(330_000, () => [])],
      );
      await expectEnd(
        belfry,
        forEach("each", sequence("s"), times(127, () => "a").join(".")),
        value,
        "succeeded",
      );
    },
  },
  {
    name: "1,000 pipelines of 999 nodes and 240 KB, listed after a failover",
    async run({ belfry, reload }) {
      const root = concurrent(
        "all",
        times(998, (index) => ({ ...step(`s${index}`), description: noise(220) })),
      );
      for (let index = 0; index < 1000; index++) await put(belfry, root, `p${index}`);
      await reload();
      assert.equal((await belfry.pipelines.list({ pageSize: 1000 }).toArray()).length, 1000);
    },
  },
  {
    name: "a tree of 250 expressions of 1,000 characters",
    async run({ belfry }) {
      const condition = (index: number): string =>
        `${"(".repeat(10)}${times(120, () => "value.a").join("+")}${")".repeat(10)}>${index}`;
      await put(
        belfry,
        concurrent(
          "all",
          times(250, (index) => ({ ...filter(condition(index)), name: `f${index}` })),
        ),
      );
    },
  },
  {
    name: "one wait for 1,000 outputs of 1 MB",
    async run({ belfry }) {
      await put(belfry, step("s"));
      const output = noise(MEGABYTE);
      const ids = times(1000, (index) => `e${index}`);
      await Promise.all(ids.map((id) => belfry.executions.start("p", { id })));
      await belfry.work("q", () => output).ready;
      await belfry.queues.waitIdle("q");
      const waits = ids.map(async (id) => (await belfry.executions.wait(id)).state);
      assert.deepEqual(new Set(await Promise.all(waits)), new Set(["succeeded"]));
    },
  },
];
