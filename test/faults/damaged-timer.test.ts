import { test } from "vitest";
import { ownServer } from "../support/own-server.js";

test("a damaged timer holds up no other, fails only the calls that need it, and is remade by a rebuild", async (context) => {
  const { expect } = context;
  const own = await ownServer(context);
  const belfry = own.connect();
  await belfry.timers.scheduleMany(["bad", "good"].map((id) => ({ id, queue: "q", delay: 0 })));
  await belfry.timers.schedule({ id: "bad later", queue: "q", delay: "1h" });
  await own.restart("SIGTERM", () =>
    own.sql("update $.timers set record = substr(record, 1, 12) where id like 'bad%'"),
  );
  belfry.work("q", () => {});
  expect((await belfry.timers.wait("good")).state).toBe("succeeded");
  expect(await belfry.namespaces.listSetAside().toArray()).toMatchObject([{ kind: "timer", id: "bad" }]);

  for (const call of [
    belfry.timers.get("bad"),
    belfry.timers.get("bad later"),
    belfry.timers.cancel("bad"),
    belfry.timers.list().toArray(),
  ].map((each) => each.catch((error) => error)))
    expect(await call).toMatchObject({ reason: "RECORD_DAMAGED" });
  expect(own.server.logs.filter((line) => line.includes("a partition failed"))).toEqual([]);
  expect(await own.audit("verify")).toMatchObject({ code: 1, output: expect.stringContaining("bad") });

  expect((await own.audit("rebuild")).code).toBe(0);
  expect(await belfry.namespaces.retrySetAside({ all: true })).toBe(1);
  expect((await belfry.timers.wait("bad")).state).toBe("succeeded");
  expect(await belfry.namespaces.listSetAside().toArray()).toEqual([]);
});
