import { describe, expect, test } from "vitest";
import { type OwnServer, ownServer } from "../../support/own-server.js";

/** A field numbered 1,000, which no message has. */
const UNKNOWN_FIELD = "c03e01";
/** One more of a LogBatch's events, which has nothing but that field. */
const UNKNOWN_EVENT = `1a03${UNKNOWN_FIELD}`;
const LATER = `(select partitions.id from $.partitions join $.namespaces on namespaces.id = namespace_id where name = 'later')`;
const REFUSAL = { reason: "LATER_FORMAT", message: expect.stringContaining("has a field numbered 1000") };

/** A server whose namespace `later` has one timer, and was changed by these statements while it was down. */
async function afterChange(context, statements: string) {
  const own = await ownServer(context);
  const later = own.connect({ namespace: "later" });
  await later.namespaces.create("later");
  await later.timers.schedule({ id: "t", queue: "q", delay: 0 });
  let before: unknown;
  await own.restart("SIGTERM", async () => {
    await own.sql(statements);
    before = await stored(own);
  });
  return { own, later, before };
}

function stored(own: OwnServer) {
  const tables = ["log", "checkpoints", "timers"];
  return Promise.all(tables.map((name) => own.sql(`select * from $.${name} where partition_id = ${LATER}`)));
}

async function expectStopped(own: OwnServer, context): Promise<void> {
  await context.expect
    .poll(() => own.server.logs.filter((line) => line.includes('"namespace":"later"')).join("\n"))
    .toContain("a partition is stopped, because this release cannot read its data");
  const other = own.connect();
  other.work("q", () => "served");
  await other.timers.schedule({ id: "t", queue: "q", delay: 0 });
  expect(await other.timers.wait("t")).toMatchObject({ result: "served" });
}

async function expectAuditsToFail(own: OwnServer): Promise<void> {
  for (const verb of ["verify", "rebuild"])
    expect(await own.audit(verb)).toEqual({
      code: 1,
      output: expect.stringMatching(
        /default\/0: (ok|rebuilt).*later\/0: FAILED.*a LogEvent has a field numbered 1000/s,
      ),
    });
}

describe.concurrent("data from a later format", () => {
  test("an unknown event after the checkpoint stops its partition alone, and is never passed", async (context) => {
    const { own, later, before } = await afterChange(
      context,
      `insert into $.log (partition_id, position, events)
       select partition_id, position + 1, '\\x${UNKNOWN_EVENT}' from $.checkpoints where partition_id = ${LATER}`,
    );
    await expect(later.timers.schedule({ queue: "q", delay: 0 })).rejects.toMatchObject(REFUSAL);
    await expectStopped(own, context);
    await expectAuditsToFail(own);
    await own.server.stop();
    expect(await stored(own)).toEqual(before);
  });

  test("an unknown event before the checkpoint fails whatever reads it, and nothing is rebuilt", async (context) => {
    const { own, later, before } = await afterChange(
      context,
      `update $.log set events = events || '\\x${UNKNOWN_EVENT}' where partition_id = ${LATER}`,
    );
    await expect(later.events.list().toArray()).rejects.toMatchObject(REFUSAL);
    await expect(later.timers.history("t")).rejects.toMatchObject(REFUSAL);
    await expectAuditsToFail(own);
    expect(await stored(own)).toEqual(before);
  });

  test("an unknown field in a record stops its partition alone, until a rebuild from a sound log", async (context) => {
    const { own, later, before } = await afterChange(
      context,
      `update $.timers set record = record || '\\x${UNKNOWN_FIELD}'`,
    );
    await expect(later.timers.cancel("t")).rejects.toMatchObject(REFUSAL);
    await expectStopped(own, context);
    expect(await own.audit("verify")).toEqual({
      code: 1,
      output: expect.stringContaining("later/0: FAILED"),
    });
    expect(await stored(own)).toEqual(before);

    expect((await own.audit("rebuild")).code).toBe(0);
    await context.expect.poll(() => later.timers.cancel("t"), { interval: 200 }).toBe(true);
  });

  test("a database at a higher level is refused by the server and by both audits", async (context) => {
    const own = await ownServer(context);
    const refusal = "this database is at format 3, and this release reads only format 2";
    await expect(own.restart("SIGTERM", () => own.sql("update $.format set level = 3"))).rejects.toThrow(
      refusal,
    );
    for (const verb of ["verify", "rebuild"])
      expect(await own.audit(verb)).toEqual({ code: 1, output: expect.stringContaining(refusal) });
    expect(await own.sql("select from $.replicas")).toEqual([]);
  });
});
