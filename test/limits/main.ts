import { parseArgs } from "node:util";
import { Catalog, Database, migrate, verifyLog } from "@belfry/store";
import { startDisposablePostgres } from "../support/database.js";
import { Random } from "../support/random.js";
import { BOUNDS, CountedPartition, type Peaks, TIMED_BOUNDS } from "./counted-partition.js";
import { Scenes } from "./scenes.js";

const SCENES = ["expressions", "rules", "trees", "payloads"] as const;

const { values } = parseArgs({
  options: {
    from: { type: "string", default: "1" },
    count: { type: "string", default: "16" },
    minutes: { type: "string" },
  },
});
const [from, count, minutes] = [values.from, values.count, values.minutes ?? 1].map(Number);
if (!Number.isSafeInteger(from) || !(count >= 1 && minutes > 0))
  throw new Error("--from, --count and --minutes take numbers.");
const bounds = { ...BOUNDS, ...(values.minutes && TIMED_BOUNDS) };
const endMs = Date.now() + 60_000 * minutes;

const postgres = await startDisposablePostgres();
const database = new Database({ url: postgres.url, schema: "belfry" });
await migrate(database);

const highest: Peaks = {};
let [passedCount, failedCount] = [0, 0];
for (let seed = from; values.minutes ? Date.now() < endMs : seed < from + count; seed++) {
  const [scene, peaks] = [SCENES[seed % SCENES.length], {}];
  const problems = await play(scene, new Random(seed), peaks);
  for (const [what, bound] of Object.entries(bounds)) {
    highest[what] = Math.max(highest[what] ?? 0, peaks[what] ?? 0);
    if (peaks[what] > bound) problems.push(`${Math.ceil(peaks[what])} ${what}, over ${bound}`);
  }
  if (problems.length > 0) console.log(`seed ${seed}, ${scene}: ${problems.slice(0, 3).join("; ")}`);
  if (problems.length > 0) failedCount++;
  else passedCount++;
}
console.table(
  Object.fromEntries(
    Object.entries(bounds).map(([what, bound]) => [what, { highest: Math.ceil(highest[what]), bound }]),
  ),
);
console.log(`seeds: ${passedCount} passed, ${failedCount} failed`);
await database.close();
await postgres.stop();
process.exit(failedCount > 0 ? 1 : 0);

async function play(scene: (typeof SCENES)[number], random: Random, peaks: Peaks): Promise<string[]> {
  const counted = new CountedPartition(database, peaks);
  await counted.open();
  await new Scenes(database, counted, random)
    [scene]()
    .catch((error) => counted.problems.push(`${error.message} ${error.cause?.stack ?? ""}`));
  const { partition, namespace, info } = counted.hosted;
  await partition.stop();
  const { problems } = await verifyLog(database, info.id);
  const catalog = new Catalog(database);
  await catalog.delete(namespace.id);
  await catalog.purge(new AbortController().signal);
  return [...counted.problems, ...problems];
}
