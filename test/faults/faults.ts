import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import type { Random } from "../support/random.js";
import type { Cluster } from "./cluster.js";
import { until } from "./until.js";
import type { Workers } from "./workers.js";

export interface Scene {
  readonly cluster: Cluster;
  readonly workers: Workers;
  readonly random: Random;
  /** Waits until the cluster is whole, and delivers. */
  recovered(): Promise<void>;
  /** Notes the moment at which the database takes a write at its address. Delivery must resume soon after. */
  writableAgain(): Promise<void>;
}

const anyPath = ({ cluster, random }: Scene) =>
  random.pick([
    cluster.front,
    ...cluster.replicas.flatMap(({ toPostgres, fromPeers }) => [toPostgres, fromPeers]),
  ]);

/** Each does its harm and undoes it. Their sleeps are how long the harm lasts. */
export const FAULTS: Record<string, (scene: Scene) => Promise<void>> = {
  async SIGKILL({ cluster, random }) {
    const replica = random.pick(cluster.replicas);
    await replica.server.kill();
    await cluster.start(replica);
  },

  async SIGSTOP({ cluster, random }) {
    const { server } = random.pick(cluster.replicas);
    await server.kill("SIGSTOP");
    await sleep(1000 + random.below(5000));
    await server.kill("SIGCONT");
  },

  async "rolling restart"({ cluster }) {
    for (const replica of cluster.replicas) {
      const { code } = await replica.server.stop();
      if (code !== 0) throw new Error(`a replica ended with code ${code} on SIGTERM`);
      await cluster.start(replica);
      await cluster.balanced();
    }
  },

  "Postgres restart": ({ cluster, random }) => cluster.postgres.restart(random.pick(["immediate", "fast"])),

  async "dropped connections"(scene) {
    anyPath(scene).dropAll();
  },

  async "stalled connections"(scene) {
    const path = anyPath(scene);
    path.stall();
    await sleep(1000 + scene.random.below(5000));
    path.release();
  },

  /** It reaches Postgres only after another replica has taken over, and made checkpoints of its own. */
  async "late checkpoint"({ cluster }) {
    const [owner] = await cluster.owners("edited");
    await Promise.race([
      owner.toPostgres.stallAt("with fence", "edited:"),
      sleep(10_000, undefined, { ref: false }),
    ]);
    await until(
      "another replica has taken over",
      async () => ![owner, undefined].includes((await cluster.owners("edited"))[0]),
    );
    await sleep(2500);
    owner.toPostgres.release();
  },

  "clock step": ({ cluster, random }) => random.pick(cluster.replicas).server.kill("SIGUSR2"),

  async "worker death"({ workers }) {
    workers.killOldest();
    await workers.start();
  },
};

/** These take long, so a long run has each of them once. */
export const SLOW_FAULTS: typeof FAULTS = {
  async "30 s of swallowed traffic"({ cluster, random }) {
    const { toPostgres } = random.pick(cluster.replicas);
    toPostgres.isSwallowing = true;
    await sleep(30_000);
    toPostgres.isSwallowing = false;
  },

  async "30 s of an open transaction"({ cluster }) {
    const client = new pg.Client(cluster.postgres.url);
    await client.connect();
    await client.query(
      "begin isolation level repeatable read; select pg_current_xact_id(), count(*) from belfry.timers",
    );
    await sleep(30_000);
    await client.end();
  },
};
