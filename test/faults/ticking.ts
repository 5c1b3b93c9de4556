import { ownServer } from "../support/own-server.js";

const MAX_RESUMPTION_MS = 5000;

/** A server with a timer that fires ten times a second. */
export async function ticking(context, options) {
  const own = await ownServer(context, options);
  const belfry = own.connect({ timeout: "2m" });
  let lastDueMs = 0;
  await belfry.work("q", ({ scheduledTime }) => {
    lastDueMs = scheduledTime.getTime();
  }).ready;
  // An attempt whose commit was cut off waits out the workers' grace, and must not hold up the rest.
  await belfry.timers.schedule({ queue: "q", every: "100ms", overlap: "allow" });
  await context.expect.poll(() => lastDueMs).toBeGreaterThan(0);
  return {
    own,
    belfry,
    log: () => own.server.logs.join("\n"),
    resumes: (sinceMs = Date.now()) =>
      context.expect.poll(() => lastDueMs, { timeout: MAX_RESUMPTION_MS }).toBeGreaterThan(sinceMs),
  };
}
