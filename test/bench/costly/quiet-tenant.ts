// A series of 200 ms, worked in a process of its own so that the loud tenant's client cannot make it late. To each
// message it answers with the longest that it has waited for a firing that was due, since the message before.
import { Belfry } from "@belfry/client";

const belfry = new Belfry({ address: process.argv[2] });
let [dueMs, worstMs] = [Number.POSITIVE_INFINITY, 0];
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
  process.send?.(worstMs);
  worstMs = 0;
});
process.on("disconnect", () => process.exit());
process.send?.(0);
