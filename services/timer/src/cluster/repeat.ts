import { type Clock, steadyClock } from "@belfry/clock";
import type { Logger } from "pino";

/** Causes that take turns, or whose text is never the same, are logged only so often. */
const MAX_CAUSES_A_PERIOD = 10;
const PERIOD_MS = 60_000;

export interface Chore {
  /** For the log, such as "renewing the lease". */
  readonly name: string;
  readonly everyMs: number;
  run(): Promise<void>;
}

/** Runs a chore now and again until the signal aborts. Each new cause in a run of failures is logged, and its end. */
export async function repeat(
  { name, everyMs, run }: Chore,
  signal: AbortSignal,
  log: Pick<Logger, "info" | "warn">,
  clock: Pick<Clock, "now" | "sleep"> = steadyClock,
): Promise<void> {
  let lastLogged: string | undefined;
  /** When each cause of this run was logged, for a period. */
  const recent = new Map<string, number>();
  while (!signal.aborted) {
    try {
      await run();
      if (lastLogged !== undefined) log.info(`${name} works again`);
      lastLogged = undefined;
      recent.clear();
    } catch (error) {
      for (const [cause, atMs] of recent) if (clock.now() - atMs >= PERIOD_MS) recent.delete(cause);
      const cause = causeOf(error);
      if (
        cause !== lastLogged &&
        !recent.has(cause) &&
        recent.size < MAX_CAUSES_A_PERIOD &&
        !signal.aborted
      ) {
        log.warn({ err: error }, `${name} failed, and will be tried again`);
        recent.set(cause, clock.now());
        lastLogged = cause;
      }
    }
    await clock.sleep(everyMs, { signal }).catch(() => {});
  }
}

/** Without its numbers, such as pids and positions, which differ from one try to the next. */
function causeOf(error: unknown): string {
  const texts = [error, (error as Error | undefined)?.cause].map((each) => {
    const { code = "", message = each } = Object(each);
    return `${code} ${String(message).replace(/\d+/g, "")}`;
  });
  return texts.join();
}
