// A series of 200 ms, worked in a process of its own so that the loud tenant's client cannot make it late. To each
// message it answers with the longest that it has waited for a firing that was due, since the message before,
// and the longest that a bare commit took meanwhile. That tells a slow disk from a busy server.
import { setTimeout as sleep } from "node:timers/promises";
import { Belfry } from "@belfry/client";
import pg from "pg";

const belfry = new Belfry({ address: process.argv[2] });
let [dueMs, worstMs, commitMs] = [Number.POSITIVE_INFINITY, 0, 0];
const note = (): void => {
  worstMs = Math.max(worstMs, Date.now() - dueMs);
};

await belfry.work("quiet", ({ scheduledTime }) => {
  note();
  dueMs = scheduledTime.getTime() + 200;
}).ready;
await belfry.timers.schedule({ queue: "quiet", every: "200ms" });
process.on("message", () => {
  note();
  process.send?.({ lateMs: worstMs, commitMs });
  [worstMs, commitMs] = [0, 0];
});
process.on("disconnect", () => process.exit());
process.send?.(0);

const postgres = new pg.Client(process.env.BENCH_DATABASE_URL);
await postgres.connect();
for (await postgres.query("create table if not exists bare ()"); ; await sleep(100)) {
  const startMs = performance.now();
  await postgres.query("insert into bare default values");
  commitMs = Math.max(commitMs, performance.now() - startMs);
}
