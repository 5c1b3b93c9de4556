import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import { openQueue } from "../contestants/belfry.ts";
import { cpuMs, machineMs, type Scenario } from "../scenario.ts";
import { percentile } from "../statistics.ts";
import { drainLoaded, load, newJob, rateOf, TOMORROW_MS } from "../workloads.ts";

const COUNT = 100_000;

/** Where the processor time goes, and what Postgres alone allows. Nothing else may run on the machine. */
export const run: Scenario = async (databaseUrl) => {
  const queue = await openQueue(databaseUrl);
  const figures: Record<string, number> = {};
  const read = (): number[] => [cpuMs(queue.server.pid), cpuMs(process.pid), machineMs().busy];
  async function measure(what: string, work: () => Promise<unknown>): Promise<void> {
    const before = read();
    await work();
    await queue.belfry.queues.deadLetters.list().toArray();
    const [server = 0, client = 0, all = 0] = read().map(
      (ms, index) => (1000 * (ms - (before[index] ?? 0))) / COUNT,
    );
    figures[`µs a timer to ${what} and project, in the server`] = server;
    figures[`µs a timer to ${what} and project, in the caller`] = client;
    figures[`µs a timer to ${what} and project, in Postgres`] = all - server - client;
  }

  // The second round's figures replace the first's.
  for (let round = 0; round < 2; round++) {
    await measure("schedule in batches", () => load(queue, COUNT, () => Date.now()));
    await queue.settle();
    await measure("drain", () => drainLoaded(queue, COUNT));
  }
  await measure("schedule singly", () => rateOf(COUNT, 64, (n) => queue.add(newJob(TOMORROW_MS + n))));
  await queue.close();
  return {
    ...figures,
    ...(await bareRows(databaseUrl)),
    "ms p99 lateness at 500 a second of a bare insert and commit": await bareLateness(databaseUrl),
  };
};

/** How fast one connection writes the rows of waiting timers, and then replaces them, with no server in the way. */
async function bareRows(databaseUrl: string): Promise<Record<string, number>> {
  const client = new pg.Client(databaseUrl);
  await client.connect();
  await client.query(`
    create table given as select * from belfry.timers where state = 'scheduled' order by sequence;
    create table written (like belfry.timers including indexes)`);
  async function rateOfRows(statement: string): Promise<number> {
    const startMs = performance.now();
    const { rowCount } = await client.query(statement);
    return (1000 * (rowCount ?? 0)) / (performance.now() - startMs);
  }
  const insert = "insert into written select * from given";
  const figures = {
    "rows a second that Postgres alone inserts": await rateOfRows(insert),
    "rows a second that Postgres alone replaces": await rateOfRows(`
      with deleted as (delete from written where ctid = any(array(
        select (select ctid from written where partition_id = given.partition_id and id = given.id) from given)) returning 1)
      ${insert} where (select count(*) from deleted) >= 0`),
  };
  await client.end();
  return figures;
}

/** The least that any system can be late which commits before it delivers. */
async function bareLateness(databaseUrl: string): Promise<number> {
  const client = new pg.Client(databaseUrl);
  await client.connect();
  await client.query("create table bare (position bigint primary key, events bytea)");
  const late: number[] = [];
  const startMs = performance.now();
  const dueMs = (): number => startMs + 2 * late.length;
  while (late.length < 15_000) {
    while (performance.now() < dueMs()) await sleep(1);
    const sentMs = performance.now();
    await client.query("insert into bare values ($1, $2)", [late.length, Buffer.alloc(200)]);
    while (dueMs() <= sentMs) late.push(performance.now() - dueMs());
  }
  await client.end();
  return percentile(late, 0.99);
}
