import { describe, test } from "vitest";
import { runProgram } from "../integration/sdk/program.fixture.js";
import { newNamespace } from "../support/new-namespace.js";

const BLOCK = "Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20_000);";
const PAUSE = "await new Promise((resolve) => setTimeout(resolve, 3000));";

/** A worker process whose handler runs `code`. It prints each run and each warning as JSON. */
function startWorker(context, { address, namespace }, code) {
  const { lines } = runProgram(
    `import { Belfry } from "belfry/client";
     const print = (fields, message) => console.log(JSON.stringify({ ...fields, message }));
     new Belfry({ logger: { warn: print, error: print } }).work("q", async ({ timerId, lostCount }) => {
       console.log(JSON.stringify({ ran: timerId, lostCount }));
       if (timerId === "slow") { ${code} }
       return "done";
     });`,
    { BELFRY_ADDRESS: address, BELFRY_NAMESPACE: namespace },
    context,
  );
  const printed = (field) => lines.map((line) => JSON.parse(line)).filter((line) => field in line);
  return { runs: () => printed("ran"), warnings: () => printed("message") };
}

describe.concurrent("a handler that holds its event loop for 20 s, with one attempt", () => {
  test.for([
    ["and returns", BLOCK, 1],
    ["and then awaits", BLOCK + PAUSE, 1],
    ["between two awaits", PAUSE + BLOCK + PAUSE, 1],
    ["in one of three partitions", BLOCK + PAUSE, 3],
  ])("%s runs once, succeeds, and is named in one warning", async ([, code, partitionCount], context) => {
    const { expect } = context;
    const belfry = await newNamespace(context, partitionCount);
    const worker = startWorker(context, belfry, code);
    await belfry.timers.schedule({ id: "slow", queue: "q", delay: 0, retry: { maxAttempts: 1 } });

    expect(await belfry.timers.wait("slow", { timeout: "90s" })).toMatchObject({
      state: "succeeded",
      result: "done",
    });
    expect((await belfry.timers.history("slow")).map(({ type }) => type)).toContain("attempt_lost");
    await belfry.timers.schedule({ id: "next", queue: "q", delay: "1s" });
    await expect.poll(worker.runs).toContainEqual({ ran: "next", lostCount: 0 });
    expect(worker.runs().map(({ ran }) => ran)).toEqual(["slow", "next"]);
    expect(worker.warnings()).toMatchObject([
      {
        message: expect.stringMatching(
          /^The event loop was blocked.* for about 2\d s\. Handlers that were running: "q" at "slow"\. /,
        ),
        handlers: [{ queue: "q", timerId: "slow", attempt: 1 }],
      },
    ]);
  });

  test("wins against the worker that was given its firing meanwhile, which is told to stop", async (context) => {
    const { expect } = context;
    const belfry = await newNamespace(context, 1);
    const worker = startWorker(context, belfry, BLOCK);
    await belfry.timers.schedule({ id: "slow", queue: "q", delay: 0, retry: { maxAttempts: 1 } });
    await expect.poll(async () => (await belfry.timers.get("slow")).state).toBe("running");
    const seen = [];
    belfry.work("q", ({ lostCount }, ctx) =>
      ctx.sleep("1h").catch(({ reason }) => seen.push({ lostCount, reason })),
    );

    expect(await belfry.timers.wait("slow", { timeout: "90s" })).toMatchObject({
      state: "succeeded",
      result: "done",
    });
    await expect.poll(() => seen).toEqual([{ lostCount: 1, reason: "stale" }]);
    expect(worker.runs()).toHaveLength(1);
  });
});
