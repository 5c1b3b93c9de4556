import { describe, test } from "vitest";
import { ownServer } from "../support/own-server.js";

/** A server that has set aside the timer `bad`, whose record cannot be decoded, and has run the timer `good`. */
async function withDamagedTimer(context) {
  const own = await ownServer(context);
  const belfry = own.connect();
  await belfry.timers.scheduleMany(["bad", "good"].map((id) => ({ id, queue: "q", delay: 0 })));
  await own.restart("SIGTERM", () => own.sql("update $.timers set record = '\\x0affff' where id = 'bad'"));
  belfry.work("q", () => {});
  await belfry.timers.wait("good");
  await context.expect.poll(() => belfry.namespaces.listSetAside().toArray()).toMatchObject([{ id: "bad" }]);
  const failureCount = () => own.server.logs.filter((line) => line.includes("a partition failed")).length;
  return { belfry: own.connect({ timeout: "10s" }), failureCount };
}

describe.concurrent("once a timer with a damaged record is set aside", () => {
  test("reading it is refused, and does not end its partition again", async (context) => {
    const { belfry, failureCount } = await withDamagedTimer(context);
    const before = failureCount();
    const error = await belfry.timers.get("bad").catch((thrown) => thrown);
    context.expect([error.reason, failureCount() - before]).toEqual(["SET_ASIDE", 0]);
  });

  test("the other timers can be listed", async (context) => {
    const { belfry } = await withDamagedTimer(context);
    context.expect((await belfry.timers.list().toArray()).map(({ id }) => id)).toContain("good");
  });
});
