import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { flow, NamespaceService } from "@belfry/client";
import { describe, test } from "vitest";
import { preload } from "../support/belfry-process.js";
import { ownServer } from "../support/own-server.js";

const THROW = 'throw new Error("a fault of the server")';
const DIE = 'process.kill(process.pid, "SIGKILL")';

/** A server with a fault that strikes in the middle of a cascade, on an item that says POISON, until it is mended. */
async function faultyServer(context, fault) {
  const directory = await mkdtemp(join(tmpdir(), "belfry-fault-"));
  context.onTestFinished(() => rm(directory, { recursive: true }));
  const mended = join(directory, "mended");
  const own = await ownServer(context, {
    env: preload(`
      import { existsSync } from "node:fs";
      const { encode } = TextEncoder.prototype;
      TextEncoder.prototype.encode = function (text) {
        if (text === '"POISON"' && !existsSync(${JSON.stringify(mended)})) ${fault};
        return encode.call(this, text);
      };`),
  });
  const belfry = own.connect({ timeout: "2m" });
  await belfry.pipelines.put(flow.pipeline("p", flow.forEach("each", flow.sequence("item"))));
  const rpc = belfry.rpc(NamespaceService);
  return {
    own,
    belfry,
    mend: () => writeFile(mended, ""),
    list: async () => (await rpc.listSetAside({})).items,
    retry: async (request) => (await rpc.retrySetAside(request)).count,
  };
}

const dueTogether = (delay) =>
  ["before", "POISON", "after"].map((id) => ({ id, pipeline: "p", delay, payload: [id] }));
const statesOf = (belfry, ...ids) => Promise.all(ids.map(async (id) => (await belfry.timers.wait(id)).state));

describe.concurrent("what ends its partition three times running", () => {
  test("is set aside in plain sight, also after a restart, and can be tried again", async (context) => {
    const { expect } = context;
    const { own, belfry, mend, list, retry } = await faultyServer(context, THROW);
    await belfry.timers.scheduleMany(dueTogether("1s"));
    expect(await statesOf(belfry, "before", "after")).toEqual(["succeeded", "succeeded"]);
    expect(own.server.logs.filter((line) => line.includes("a partition failed"))).toHaveLength(3);

    await own.restart();
    expect(await list()).toMatchObject([
      { kind: "timer", id: "POISON", command: "", cause: "a fault of the server" },
    ]);
    expect(await (await fetch(`http://${own.server.httpAddress}/metrics`)).text()).toContain(
      'belfry_set_aside{namespace="default",partition="0"} 1',
    );

    await mend();
    expect(await retry({ keys: [(await list())[0].key, "unknown"] })).toBe(1);
    expect([await statesOf(belfry, "POISON"), await list()]).toEqual([["succeeded"], []]);
    expect((await own.audit("verify")).code).toBe(0);
  });

  test("is found also if it kills the process each time", async (context) => {
    const { expect } = context;
    const { own, belfry, list } = await faultyServer(context, DIE);
    await belfry.timers.scheduleMany(dueTogether("1s"));
    let [deathCount, isOver] = [0, false];
    const isAlive = () =>
      fetch(`http://${own.server.httpAddress}/healthz`).then(
        () => true,
        () => false,
      );
    const done = statesOf(belfry, "before", "after").finally(() => {
      isOver = true;
    });
    for (;;) {
      await expect.poll(async () => isOver || !(await isAlive())).toBe(true);
      if (isOver) break;
      expect(++deathCount).toBeLessThanOrEqual(5);
      await own.restart();
    }
    expect(await done).toEqual(["succeeded", "succeeded"]);
    expect(await list()).toMatchObject([{ id: "POISON", cause: expect.stringContaining("process ended") }]);

    await belfry.timers.cancel("POISON");
    expect(await list()).toEqual([]);
    await expect.poll(() => own.sql("select from $.suspects")).toEqual([]);
  });

  test("is refused, if it is a command, and its neighbours in the batch are not", async (context) => {
    const { expect } = context;
    const { belfry, mend, list, retry } = await faultyServer(context, THROW);
    const start = (id) => belfry.executions.start("p", { id, input: [id] });
    const [before, poison, after] = await Promise.allSettled(["before", "POISON", "after"].map(start));
    expect([before.status, poison.reason?.reason, after.status]).toEqual([
      "fulfilled",
      "SET_ASIDE",
      "fulfilled",
    ]);
    expect(await list()).toMatchObject([{ kind: "execution", id: "POISON", command: "StartExecution" }]);
    await mend();
    await retry({ all: true });
    expect((await belfry.executions.wait((await start("POISON")).id)).state).toBe("succeeded");
  });

  test("takes no credit, if it is a worker's result, and is delivered again after a retry", async (context) => {
    const { expect } = context;
    const { belfry, mend, list, retry } = await faultyServer(context, THROW);
    await belfry.pipelines.put(
      flow.pipeline(
        "p",
        flow
          .sequence("all")
          .next(flow.step("s", "q"))
          .next(flow.forEach("each", flow.sequence("item"))),
      ),
    );
    belfry.work("q", ({ payload }) => [payload], { concurrency: 1 });
    for (const id of ["POISON", "after"]) await belfry.executions.start("p", { id, input: id });
    expect((await belfry.executions.wait("after")).state).toBe("succeeded");
    expect(await list()).toMatchObject([{ kind: "firing", command: "" }]);
    await mend();
    await retry({ all: true });
    expect((await belfry.executions.wait("POISON")).state).toBe("succeeded");
  });
});
