import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { openArena, RELEASE_1 } from "./arena.ts";
import { chart } from "./chart.ts";
import { machineMs } from "./scenario.ts";
import { median, rounded, summary } from "./statistics.ts";

const QUEUE_PEERS = ["graphile-worker", "pg-boss", "bullmq"];
const RACES: Record<string, { title: string; peers: string[]; lowerWins?: boolean }> = {
  drain: { title: "Drain 100,000 timers due at once, a second", peers: QUEUE_PEERS },
  batch: { title: "Schedule in batches of 1,000, a second", peers: QUEUE_PEERS },
  single: { title: "Schedule singly, 64 callers, a second", peers: QUEUE_PEERS },
  lateness: {
    title: "p99 lateness at 500 timers a second, ms (less is better)",
    peers: QUEUE_PEERS,
    lowerWins: true,
  },
  executions: { title: "Three-step executions, 64 in flight, a second", peers: ["dbos"] },
};
const SCENARIOS = [
  "costs",
  "virtual-time",
  "backlog",
  "cron",
  "tracing",
  "forwarding",
  "overload",
  "costliest",
  "idle",
  "scale",
  "soak",
];
const USAGE = `npm run bench -- [--peers] [--only NAME,...] [--runs N] [--json FILE] [--chart FILE] [--alone | --release-1]
  --peers  only the comparison with other systems: ${Object.keys(RACES).join(", ")}
  --only   any of those, or of: ${SCENARIOS.join(", ")}
  --runs   how often each contestant runs, in turn (default 3)
  --chart  draw the comparison as an SVG
  --alone  leave the other systems out
  --release-1  compare with release 1 instead of the other systems`;

const text = { type: "string" } as const;
const flag = { type: "boolean" } as const;
const { values } = parseArgs({
  options: {
    peers: flag,
    alone: flag,
    "release-1": flag,
    help: flag,
    only: text,
    json: text,
    chart: text,
    runs: { ...text, default: "3" },
  },
});
const names = values.only?.split(",") ?? [
  ...Object.keys(RACES),
  ...(values.peers || values[RELEASE_1] ? [] : SCENARIOS),
];
if (
  values.help ||
  !(Number(values.runs) >= 1) ||
  names.some((name) => !RACES[name] && !SCENARIOS.includes(name))
) {
  console.error(USAGE);
  process.exit(values.help ? 0 : 2);
}

const redis = /v=(\S+)/.exec(
  spawnSync("redis-server", ["--version"], { encoding: "utf8" }).stdout ?? "",
)?.[1];
if (!redis) console.error("There is no redis-server on the PATH, so BullMQ is left out.");

const arena = await openArena();
const { dependencies } = JSON.parse(readFileSync(new URL("package.json", import.meta.url), "utf8"));
const results = {
  machine: { cpu: cpus()[0]?.model, cores: cpus().length },
  versions: { ...dependencies, postgres: arena.postgresVersion, redis },
  ratios: {} as Record<string, number>,
  runs: {} as Record<string, Record<string, number[]>>,
  stolenShares: {} as Record<string, number>,
  scenarios: {} as Record<string, Record<string, number>>,
};

async function race(work: string, { title, peers, lowerWins }: (typeof RACES)[string]): Promise<void> {
  const present = peers.filter((peer) => !values.alone && (redis || peer !== "bullmq"));
  const entrants = ["belfry", ...(values[RELEASE_1] ? [RELEASE_1] : present)];
  const runs = Object.fromEntries(entrants.map((name): [string, number[]] => [name, []]));
  for (let run = 0; run < Number(values.runs); run++)
    for (const name of entrants) runs[name]?.push(await arena.trial(name, work));
  results.runs[work] = runs;

  console.log(`\n${title}`);
  for (const [name, figures] of Object.entries(runs)) console.log(`  ${name.padEnd(16)} ${summary(figures)}`);
  const [own = Number.NaN, ...others] = Object.values(runs).map(median);
  if (others.length === 0) return;
  results.ratios[work] = lowerWins ? Math.min(...others) / own : own / Math.max(...others);
  console.log(`  ${"advantage".padEnd(16)} ${rounded(results.ratios[work])}×`);
}

async function scenario(name: string): Promise<void> {
  const figures = await arena.trial<Record<string, number>>("scenario", name);
  results.scenarios[name] = figures;
  console.log(`\n${name}`);
  for (const [what, figure] of Object.entries(figures))
    console.log(`  ${rounded(figure).padStart(10)}  ${what}`);
}

/** On a virtual machine, figures mean little while the host takes the processors away. Only Linux tells. */
async function notingTheft(name: string, work: () => Promise<void>): Promise<void> {
  if (process.platform !== "linux") return work();
  const [startMs, stolenMs] = [performance.now(), machineMs().stolen];
  await work();
  const share = (machineMs().stolen - stolenMs) / (performance.now() - startMs) / cpus().length;
  results.stolenShares[name] = share;
  console.log(`  (the host took ${(100 * share).toFixed(1)}% of the processors' time)`);
}

try {
  for (const name of names) {
    await notingTheft(name, () => (RACES[name] ? race(name, RACES[name]) : scenario(name)));
    if (values.json) writeFileSync(values.json, `${JSON.stringify(results, null, 2)}\n`);
  }
  const panels = Object.entries(results.runs).map(([work, runs]) => ({
    title: RACES[work]?.title ?? work,
    runs,
  }));
  if (values.chart) writeFileSync(values.chart, chart(panels));
} finally {
  await arena.close();
}
