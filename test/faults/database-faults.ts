import { setTimeout as sleep } from "node:timers/promises";
import { query } from "../support/query.js";
import { openDisk } from "./disk.js";
import type { Scene } from "./faults.js";
import { until } from "./until.js";

const MAX_BACKENDS_A_REPLICA = 16;
/** Past the deadline of a commit, so that every kind of statement is given up at least once. */
const STANDBY_DOWN_MS = 15_000;
const BUSIEST_REPLICA = `
  select count(*)::int from pg_stat_activity where application_name like 'replica-%'
  group by application_name order by 1 desc limit 1`;

/** Each adds a synchronous standby and leaves a lone primary. Their sleeps are how long the harm lasts. */
export const DATABASE_FAULTS: Record<string, (scene: Scene) => Promise<void>> = {
  /** The checks at the end find any answered write that the standby lacked. */
  async promotion({ cluster: { postgres }, writableAgain }) {
    await postgres.addStandby();
    await sleep(1000);
    await postgres.failOver(writableAgain);
  },

  /** The old primary stays up until delivery is back, so that no connection to it is cut. */
  async switchover({ cluster: { postgres }, writableAgain, recovered }) {
    await postgres.addStandby();
    await postgres.switchOver();
    await sleep(3000);
    postgres.moveAddress();
    await writableAgain();
    await recovered();
    await postgres.removeStandby();
  },

  async "standby down"({ cluster: { postgres }, writableAgain, recovered }) {
    const standby = await postgres.addStandby();
    let mostBackends = 0;
    await standby.restart("immediate", async () => {
      for (const endMs = Date.now() + STANDBY_DOWN_MS; Date.now() < endMs; await sleep(250)) {
        const [busiest] = await query(postgres.url, BUSIEST_REPLICA);
        mostBackends = Math.max(mostBackends, busiest?.count ?? 0);
      }
    });
    await writableAgain();
    console.log(`standby down: a replica had at most ${mostBackends} backends`);
    if (mostBackends > MAX_BACKENDS_A_REPLICA) throw new Error(`a replica had ${mostBackends} backends`);
    await recovered();
    await postgres.removeStandby();
  },

  /** The database moves to a disk that can be filled, and back. First its tables cannot grow, and then its WAL. */
  async "full disk"({ cluster: { postgres }, writableAgain, recovered }) {
    const disk = openDisk();
    console.log(`full disk: ${disk.kind}`);
    try {
      await postgres.addStandby(disk.dir);
      await postgres.failOver();
      await recovered();
      await disk.fill(postgres.primary);
      await sleep(3000);
      await until("Postgres cannot write its WAL", () =>
        query(postgres.url, "select pg_switch_wal(), pg_current_xact_id()").then(
          () => false,
          () => true,
        ),
      );
      await sleep(3000);
      disk.free();
      await writableAgain();
      await recovered();
      await postgres.addStandby();
      await postgres.failOver();
    } finally {
      disk.remove();
    }
  },
};
