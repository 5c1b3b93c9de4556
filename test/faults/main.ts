import { chmod, mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { Random } from "../support/random.js";
import { check, resumptionMs, stillHanging } from "./check.js";
import { startCluster } from "./cluster.js";
import { DATABASE_FAULTS } from "./database-faults.js";
import { FAULTS, SLOW_FAULTS } from "./faults.js";
import { Load, SERIES_IDS } from "./load.js";
import { type Injected, summarize } from "./summarize.js";
import { until } from "./until.js";
import { Workers } from "./workers.js";

/** Long enough for the slowest handler that began before a fault ended. */
const CALM_MS = 2000;
/** From the database being writable at its address. */
const MAX_RESUMPTION_MS = 5000;
const SLOW_FAULTS_FROM_ROUNDS = 5;

const { values } = parseArgs({
  options: {
    rounds: { type: "string", default: "1" },
    seed: { type: "string", default: "1" },
    rate: { type: "string", default: "200" },
    only: { type: "string" },
    keep: { type: "boolean", default: false },
    pgbouncer: { type: "boolean", default: false },
  },
});
const [rounds, random] = [Number(values.rounds), new Random(Number(values.seed))];
const rate = Number(values.rate);
const kinds = values.only?.split(",") ?? Object.keys({ ...FAULTS, ...DATABASE_FAULTS });
const all = { ...FAULTS, ...DATABASE_FAULTS, ...SLOW_FAULTS };
if (!(rounds >= 1 && rounds <= 1000 && rate >= 10 && rate <= 2000) || !kinds.every((kind) => kind in all)) {
  throw new Error(
    `--rounds takes 1 to 1000, --rate 10 to 2000, and --only any of: ${Object.keys(all).join(", ")}.`,
  );
}
const shuffled = () =>
  kinds
    .map((name) => [random.next(), name])
    .sort(([a], [b]) => a - b)
    .map(([, name]) => name);
const plan = Array.from({ length: rounds }, shuffled).flat();
if (rounds >= SLOW_FAULTS_FROM_ROUNDS && !values.only)
  plan.splice(plan.length >> 1, 0, ...Object.keys(SLOW_FAULTS));

const directory = await mkdtemp(join(tmpdir(), "belfry-faults-"));
await chmod(directory, 0o711);
const cleanUps = [];
let hasPassed = false;
try {
  hasPassed = await run((cleanUp) => cleanUps.push(cleanUp));
} catch (error) {
  console.error(error);
}
for (const cleanUp of cleanUps.reverse()) await cleanUp();
if (hasPassed && !values.keep) await rm(directory, { recursive: true });
else console.log(`The replicas' logs and the workers' journals are in ${directory}`);
process.exit(hasPassed ? 0 : 1);

async function run(onEnd): Promise<boolean> {
  const cluster = await startCluster(directory, values.pgbouncer, onEnd);
  onEnd(() => writeFile(join(directory, "replicas.log"), cluster.logs.flat().join("\n")));
  const [load, workers] = [
    new Load(cluster.address, new Random(random.below(2 ** 31)), rate),
    new Workers(cluster.address, directory),
  ];
  onEnd(() => workers.killAll());
  await load.prepare(10 * plan.length);
  await Promise.all([workers.start(), workers.start(), cluster.balanced()]);
  await load.start();

  const startMs = Date.now();
  const faults: Injected[] = [];
  const outages: { name: string; writableMs: number }[] = [];
  for (const name of plan) {
    await sleep(CALM_MS);
    const faultMs = Date.now();
    await all[name]({
      cluster,
      workers,
      random,
      recovered: () => recovered(cluster, load),
      writableAgain: async () => void outages.push({ name, writableMs: await cluster.postgres.writable() }),
    });
    await recovered(cluster, load);
    faults.push({ name, startMs: faultMs, endMs: Date.now() });
    console.log(`${new Date(faultMs).toISOString()} ${name}: whole again after ${Date.now() - faultMs} ms`);
  }
  await sleep(CALM_MS);
  const endMs = Date.now();
  await load.stop();
  await settled(load, workers, endMs).catch((error) => console.error(error.message));

  const journals = workers.journals();
  const { kinds, firingCount, duplicateCount } = summarize(faults, journals);
  const resumptions = outages.map(({ name, writableMs }) => ({
    name,
    ms: resumptionMs(journals, writableMs),
  }));
  const breaches = Object.entries({
    ...(await check(load, journals, endMs, cluster.postgres.url)),
    "handlers run twice in a rolling restart": Array(kinds["rolling restart"]?.duplicates ?? 0).fill("one"),
    "deliveries that resumed over 5 s after the database": resumptions
      .filter(({ ms }) => ms > MAX_RESUMPTION_MS)
      .map(({ name }) => name),
  });
  console.table(kinds);
  for (const { name, ms } of resumptions)
    console.log(`${name}: every partition delivered within ${ms} ms of the database being writable`);
  console.log(
    `${Math.round((endMs - startMs) / 1000)} s, ${faults.length} faults, ${load.timers.size} timers, ${load.executions.size} executions, ${firingCount} firings, ${duplicateCount} duplicates`,
  );
  for (const [what, found] of breaches)
    console.log(`${what}: ${found.length} ${found.slice(0, 5).join(", ")}`);
  const failedCount = breaches.filter(([, found]) => found.length > 0).length;
  console.log(`checks: ${breaches.length - failedCount} passed, ${failedCount} failed`);
  return failedCount === 0;
}

/** Waits until the replicas are balanced, and timers that are scheduled after that have been delivered. */
async function recovered(cluster, { belfry }: Load): Promise<void> {
  await cluster.balanced();
  const probes = await belfry.timers.scheduleMany(
    Array.from({ length: 30 }, () => ({ queue: "timers", delay: 0 })),
  );
  await Promise.all(probes.map(({ id }) => belfry.timers.wait(id, { timeout: "60s" })));
}

async function settled({ belfry }: Load, workers: Workers, endMs: number): Promise<void> {
  await until("every timer has finished", async () => (await belfry.queues.get("timers")).timerCount === 0);
  await until("every series has passed the end", async () => {
    const timers = await Promise.all(SERIES_IDS.map((id) => belfry.timers.get(id)));
    return timers.every(({ state, nextFireTime }) => state === "scheduled" && nextFireTime > endMs);
  });
  await until("no handler hangs", async () =>
    workers.journals().every((journal) => journal.wasKilled || stillHanging(journal).length === 0),
  );
}
