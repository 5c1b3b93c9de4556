import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { check, stillHanging } from "../faults/check.js";
import { freePorts, startHaproxy } from "../faults/daemons.js";
import { Load, SERIES_IDS } from "../faults/load.js";
import { type Injected, summarize } from "../faults/summarize.js";
import { Workers } from "../faults/workers.js";
import { Random } from "../support/random.js";
import { newInstallation } from "./installation.js";
import { countLaterCommits } from "./later-commits.js";
import { NEW, OLD, type Release } from "./releases.js";

const TIMERS_A_SECOND = 100;
/** Each stage lasts until this many more timers have been answered, so that all of them are under load. */
const TIMERS_A_STAGE = 200;
const MAX_SECONDS = 60;

test("a rolling upgrade under load loses nothing, and a replica that was frozen through it is kept out", async (context) => {
  const site = await newInstallation(context);
  const directory = await mkdtemp(join(tmpdir(), "belfry-upgrade-"));
  context.onTestFinished(() => rm(directory, { recursive: true }));
  const [frontPort, ...ports] = await freePorts(7);
  const places = [0, 2, 4].map((at) => ({ port: ports[at], httpPort: ports[at + 1] }));
  const start = (release: Release, index: number) =>
    site.start(release, { port: places[index].port, args: ["--http-port", `${places[index].httpPort}`] });
  const [first, second, frozen] = await Promise.all(places.map((_, index) => start(OLD, index)));
  const haproxy = await startHaproxy(directory, frontPort, places);
  context.onTestFinished(() => void haproxy.stop());
  const ownersAre = (...servers) =>
    expect.poll(site.owners).toEqual(servers.map(({ address }) => address).sort());

  const load = new Load(`127.0.0.1:${frontPort}`, new Random(1), TIMERS_A_SECOND);
  const workers = new Workers(`127.0.0.1:${frontPort}`, directory);
  context.onTestFinished(async () => {
    workers.killAll();
    await Promise.all([load.stop(), load.belfry.close(), load.edited.close()]);
  });
  await load.prepare(MAX_SECONDS);
  await Promise.all([workers.start(), workers.start(), ownersAre(first, second, frozen)]);
  await load.start();

  const stages: Injected[] = [];
  async function stage(name: string, change: () => Promise<unknown>): Promise<void> {
    const startMs = Date.now();
    await change();
    const count = load.timers.size + TIMERS_A_STAGE;
    await expect.poll(() => load.timers.size).toBeGreaterThan(count);
    stages.push({ name, startMs, endMs: Date.now() });
  }

  await stage("release 1 alone", async () => {});
  await stage("one is frozen", async () => {
    await frozen.kill("SIGSTOP");
    await ownersAre(first, second);
    // A worker whose stream led through it takes longer to notice, and that pause belongs to this stage too.
    const takenOverMs = Date.now();
    const isServed = ({ records }) => records.some(({ dueMs }) => dueMs > takenOverMs);
    await expect.poll(() => workers.journals().every(isServed), { interval: 250 }).toBe(true);
  });
  await stage("the first is replaced", async () => {
    expect((await first.stop()).code).toBe(0);
    await start(NEW, 0);
  });
  expect([await site.level(), await site.owners()]).toEqual([1, [second.address]]);
  expect(await countLaterCommits(site)).toBe(0);
  await stage("the last is replaced", async () => {
    expect((await second.stop()).code).toBe(0);
    await start(NEW, 1);
    await ownersAre(first, second);
  });
  expect(await site.level()).toBe(2);
  await stage("the frozen one wakes", async () => {
    await frozen.kill("SIGCONT");
    await expect
      .poll(() => frozen.logs.join("\n"))
      .toContain("this database is at format 2, and this release reads only format 1");
  });
  expect(Object.keys(await site.leases()).sort()).toEqual([first.address, second.address]);
  await ownersAre(first, second);

  const endMs = Date.now();
  await load.stop();
  await settled(load, workers, endMs);
  const breaches = Object.entries(await check(load, workers.journals(), endMs, site.url));
  expect(breaches.filter(([, found]) => found.length > 0)).toEqual([]);

  // Past the console, which shows nothing of a test that passes.
  const { kinds, firingCount, duplicateCount } = summarize(stages, workers.journals());
  const pauses = stages.map(({ name }) => `  ${name}: ${kinds[name].longestPauseMs} ms\n`);
  process.stdout.write(
    `${firingCount} firings, ${duplicateCount} duplicates. The longest pause in a partition's deliveries:\n${pauses.join("")}`,
  );
});

async function settled({ belfry }: Load, workers: Workers, endMs: number): Promise<void> {
  await expect.poll(() => belfry.queues.get("timers")).toMatchObject({ timerCount: 0 });
  for (const id of SERIES_IDS)
    await expect
      .poll(() => belfry.timers.get(id))
      .toSatisfy(({ state, nextFireTime }) => state === "scheduled" && nextFireTime > endMs);
  await expect.poll(() => workers.journals().flatMap(stillHanging)).toEqual([]);
}
