import type { TestServer } from "@belfry/testing";
import { expect, test } from "vitest";
import { freePorts } from "../faults/daemons.js";
import { type Installation, newInstallation } from "./installation.js";
import { NEW, OLD } from "./releases.js";

const { flow } = OLD.sdk;
/** A small heap lets a small input do what a large one does to the usual heap. */
const SMALL_HEAP = { env: { NODE_OPTIONS: "--max-old-space-size=128" } };
const ITEM_COUNT = 40;

test("a filter that exhausts release 1's heap at every start fails at its limit", async (context) => {
  const site = await newInstallation(context);
  const old = await site.start(OLD, SMALL_HEAP);
  const belfry = site.connect(OLD, old);
  const condition = `size(${Array(160).fill("value").join("+")}) > 0`;
  await belfry.pipelines.put(flow.pipeline("p", flow.filter("huge", condition, flow.step("a", "q"))));
  await belfry.timers.schedule({ id: "t", pipeline: "p", delay: "1s", payload: "x".repeat(1_000_000) });
  await runsOutOfMemory(old);
  await runsOutOfMemory(await site.start(OLD, SMALL_HEAP));

  await failsAtLimit(site, await site.start(NEW, SMALL_HEAP), "huge");
});

// Release 1 is stuck only near a gigabyte, which it cannot load within its deadline. A smaller heap does not bring that
// nearer, so it is stopped where it would stick: with all results stored but the last.
test("a for_each with more results than can be joined fails at its limit", async (context) => {
  const site = await newInstallation(context);
  const [port] = await freePorts(1);
  const old = await site.start(OLD, { port });
  const belfry = site.connect(OLD, old);
  await belfry.pipelines.put(flow.pipeline("p", flow.forEach("each", flow.step("a", "q"))));
  await belfry.executions.start("p", { id: "e", input: Array.from({ length: ITEM_COUNT }, (_, n) => n) });
  const result = "x".repeat(1000 * 1024);
  let release: () => void;
  const released = new Promise<void>((resolve) => (release = resolve));
  belfry.work("q", ({ payload }) => (payload === 0 ? released : result));
  const succeededCount = async () =>
    (await belfry.executions.nodes("e").toArray()).filter(({ state }) => state === "succeeded").length;
  await expect.poll(succeededCount, { interval: 500 }).toBe(ITEM_COUNT - 1);
  await old.stop();
  release();

  await failsAtLimit(site, await site.start(NEW, { port, ...SMALL_HEAP }), "each");
});

function runsOutOfMemory(server: TestServer): Promise<void> {
  return expect.poll(() => server.logs.join("\n")).toContain("heap out of memory");
}

async function failsAtLimit(site: Installation, server: TestServer, path: string): Promise<void> {
  const belfry = site.connect(NEW, server);
  await expect
    .poll(() => belfry.executions.list().toArray())
    .toMatchObject([{ state: "failed", failure: { reason: "LIMIT_EXCEEDED", path } }]);
  expect(await server.stop()).toEqual({ code: 0, signal: null });
  expect(await site.run(NEW, "log", "verify")).toMatchObject({ code: 0 });
}
