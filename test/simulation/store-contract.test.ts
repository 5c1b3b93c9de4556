import {
  FiringRecordSchema,
  FiringState,
  LogBatchSchema,
  QueueRecordSchema,
  TimerRecordSchema,
} from "@belfry/protocol";
import {
  Database,
  Fenced,
  Leases,
  LOG_START,
  migrate,
  PackedRow,
  PostgresPartitionStore,
} from "@belfry/store";
import { create } from "@bufbuild/protobuf";
import { describe, expect, inject, onTestFinished, test } from "vitest";
import { newSchema } from "../support/own-server.js";
import { MemoryDatabase } from "./memory-database.js";

const ME = { id: "me", address: "" };

/** Each gives a function that takes a new epoch of one empty partition. */
const STORES = {
  async simulated() {
    const database = new MemoryDatabase();
    return async () => database.claim();
  },
  async Postgres() {
    const database = new Database({ url: inject("databaseUrl"), schema: newSchema() });
    onTestFinished(() => database.close());
    await migrate(database);
    await new Leases(database).register(ME, "", 3000);
    return async () =>
      new PostgresPartitionStore(database.loop, 1, await new Leases(database).claim(1, "me"));
  },
};

const commit = (position, timerId) => ({
  position,
  batch: create(LogBatchSchema, { firstSequence: position, events: [{ timerId }] }),
});
const added = (kind, record) => ({ kind, id: record.id, record, isStored: false });
const timer = (id, dueMs, sequence, work = { queue: "q" }) =>
  added("timer", create(TimerRecordSchema, { id, sequence, work, next: { dueMs } }));
const firing = (id, state, dueMs, sequence) =>
  added(
    "firing",
    create(FiringRecordSchema, {
      id,
      state,
      dueMs,
      firstStartedMs: state === FiringState.RUNNING ? dueMs : undefined,
      sequence,
      work: { queue: "q" },
    }),
  );
const checkpoint = (position, changes, counts = []) => ({
  position,
  nextSequence: position + 1,
  timeMs: 5,
  changes,
  counts,
});
const idsOf = (entries) => entries.map(({ id }) => id);
const keys = (...ids) => ids.map((id) => ({ kind: "timer", id }));

describe.for(Object.entries(STORES))("the %s store", ([, open]) => {
  test("is empty at first", async () => {
    const store = await (await open())();
    expect(await store.readCheckpoint()).toEqual({ ...LOG_START, counts: [], pinned: [] });
    expect([await store.readLog(0), await store.load(keys("a"))]).toEqual([[], []]);
  });

  test("gives its log back in order, and refuses a position that is taken", async () => {
    const store = await (await open())();
    for (let position = 1; position <= 40; position++)
      await store.append(commit(position, `t${position}`), []);
    await expect(store.append(commit(40, "again"), [])).rejects.toThrow("duplicate key");
    const read = [];
    for (let page = await store.readLog(2); page.length > 0; page = await store.readLog(page.at(-1).position))
      read.push(...page);
    expect(read.map(({ position, batch }) => [position, batch.events[0].timerId])).toEqual(
      Array.from({ length: 38 }, (_, n) => [n + 3, `t${n + 3}`]),
    );
  });

  test("takes no write from an earlier epoch", async () => {
    const claim = await open();
    const [old, current] = [await claim(), await claim()];
    await expect(old.append(commit(1, "a"), [])).rejects.toThrow(Fenced);
    await expect(old.writeCheckpoint(checkpoint(1, [timer("a", 1, 1)]))).rejects.toThrow(Fenced);
    expect([
      await current.readLog(0),
      await current.load(keys("a")),
      (await current.readCheckpoint()).position,
    ]).toEqual([[], [], 0]);
  });

  test("inserts, updates and deletes in a checkpoint, which keeps what it does not name", async () => {
    const store = await (await open())();
    const counts = [{ queue: "q", timers: 3, running: 1, dead: 0 }];
    const pinned = [
      added("queue", create(QueueRecordSchema, { id: "q" })),
      firing("running", FiringState.RUNNING, 1, 4),
    ];
    await store.writeCheckpoint(
      checkpoint(
        1,
        [
          timer("a", 1, 1),
          timer("b", 2, 2),
          timer("c", 3, 3),
          firing("dead", FiringState.DEAD, 1, 5),
          ...pinned,
        ],
        counts,
      ),
    );
    const packed = PackedRow.of("timer", timer("a", 9, 1).record);
    await store.writeCheckpoint(
      checkpoint(2, [
        { kind: "timer", id: "a", record: packed, isStored: true },
        { kind: "timer", id: "b", record: undefined, isStored: true },
      ]),
    );

    expect((await store.load(keys("a", "b", "c"))).map(({ id, record }) => [id, record.next.dueMs])).toEqual([
      ["a", 9],
      ["c", 3],
    ]);
    const read = await store.readCheckpoint();
    expect({ ...read, pinned: idsOf(read.pinned) }).toEqual({
      position: 2,
      nextSequence: 3,
      timeMs: 5,
      counts,
      pinned: ["q", "running"],
    });
  });

  test("replaces many rows at once, and writes one that retention has taken meanwhile", async () => {
    const store = await (await open())();
    const ids = Array.from({ length: 300 }, (_, n) => `t${n}`);
    await store.writeCheckpoint(
      checkpoint(
        1,
        ids.slice(1).map((id, n) => timer(id, 1, n)),
      ),
    );
    await store.writeCheckpoint(
      checkpoint(
        2,
        ids.map((id, n) => ({ ...timer(id, 2, n), isStored: true })),
      ),
    );
    const loaded = await store.load(keys(...ids));
    expect(loaded.map(({ record }) => record.next.dueMs)).toEqual(ids.map(() => 2));
  });

  test("writes all of a checkpoint or none", async () => {
    const store = await (await open())();
    await store.writeCheckpoint(checkpoint(1, [timer("a", 1, 1)]));
    await expect(store.writeCheckpoint(checkpoint(2, [timer("b", 2, 2), timer("a", 3, 3)]))).rejects.toThrow(
      "duplicate key",
    );
    expect([await store.load(keys("b")), (await store.readCheckpoint()).position]).toEqual([[], 1]);
  });

  test("pages a lane by due time and then sequence, within a count and a size", async () => {
    const store = await (await open())();
    const waiting = [
      timer("c", 20, 9),
      timer("a", 10, 8),
      firing("b", FiringState.WAITING, 20, 7),
      timer("d", 30, 1),
    ];
    const others = [
      timer("elsewhere", 1, 2, { queue: "it's \\\\ 日本" }),
      timer("alarm", 5, 3, { pipeline: "p" }),
      firing("running", FiringState.RUNNING, 1, 4),
    ];
    await store.writeCheckpoint(checkpoint(1, [...waiting, ...others]));
    const page = async (request) => {
      const { entries, isLast } = await store.readPage({
        queue: "q",
        after: undefined,
        maxCount: 10,
        maxBytes: 10_000,
        ...request,
      });
      return [idsOf(entries), isLast];
    };
    const { entries } = await store.readPage({ queue: "q", after: undefined, maxCount: 1, maxBytes: 10_000 });
    expect(entries.map((entry) => ({ ...entry, packed: Buffer.from(entry.packed) }))).toEqual([
      {
        kind: "timer",
        id: "a",
        dueMs: 10,
        sequence: 8,
        packed: PackedRow.of("timer", waiting[1].record).record,
      },
    ]);
    expect(await page({})).toEqual([["a", "b", "c", "d"], true]);
    expect(await page({ maxCount: 2 })).toEqual([["a", "b"], false]);
    expect(await page({ after: { dueMs: 20, sequence: 7 } })).toEqual([["c", "d"], true]);
    expect(await page({ queue: "it's \\\\ 日本" })).toEqual([["elsewhere"], true]);
    expect(await page({ queue: "none" })).toEqual([[], true]);
    expect(await page({ maxBytes: 1 })).toEqual([["a"], false]);
    expect(await page({ queue: undefined })).toEqual([["alarm", "running"], true]);
  });
});

test("a column is written the same whether its rows agree or differ", async () => {
  const database = new Database({ url: inject("databaseUrl"), schema: newSchema() });
  onTestFinished(() => database.close());
  await migrate(database);
  await new Leases(database).register(ME, "", 3000);
  const store = new PostgresPartitionStore(database.loop, 1, await new Leases(database).claim(1, "me"));
  const odd = { queue: "é'", labels: { k: '"' } };
  await store.writeCheckpoint(checkpoint(1, [timer("a", 2 ** 40, 1, odd), timer("b", 2 ** 40, 2, odd)]));
  await store.writeCheckpoint(checkpoint(2, [timer("c", 2 ** 40, 3, odd), timer("d", -1, 4)]));

  const columns = ["id", "queue", "labels", "due_ms", "alarm_ms"];
  const rows = await database.reads.db.selectFrom("timers").select(columns).orderBy("id").execute();
  expect(rows.map(Object.values)).toEqual([
    ...["a", "b", "c"].map((id) => [id, "é'", { k: '"' }, 2 ** 40, null]),
    ["d", "q", null, -1, null],
  ]);
});
