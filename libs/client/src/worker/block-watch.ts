import { steadyClock, type Timer } from "@belfry/clock";
import { type Firing, RECLAIM_GRACE_MS, STREAM_SILENCE_MS } from "@belfry/protocol";
import type { Logger } from "../logger.js";

const TICK_MS = 500;
/** Half of what the server bears, so that a block is heard of before one costs anything. */
const LONG_BLOCK_MS = STREAM_SILENCE_MS / 2;
const MAX_NAMED_HANDLERS = 5;

/** Logs one warning for each long block of the event loop, which shows as a tick that comes late. */
export class BlockWatch {
  readonly #logger: Logger;
  readonly #running: () => Firing[];
  readonly #ticker: Timer;
  #dueMs = steadyClock.now() + TICK_MS;
  /** Those that have run since the tick became overdue. The first of them most likely held it up. */
  readonly #suspects = new Set<Firing>();

  constructor(logger: Logger, running: () => Firing[]) {
    this.#logger = logger;
    this.#running = running;
    this.#ticker = steadyClock.after(TICK_MS, () => this.#tick(), { unref: true });
  }

  /** A handler has just given up the thread. If that was its end, the tick would no longer find it running. */
  passed(firing: Firing): void {
    if (steadyClock.now() - this.#dueMs >= LONG_BLOCK_MS) this.#suspects.add(firing);
  }

  stop(): void {
    this.#tick();
    this.#ticker.stop();
  }

  #tick(): void {
    const lateMs = steadyClock.since(this.#dueMs);
    if (lateMs >= LONG_BLOCK_MS) this.#warn(Math.round(lateMs + TICK_MS / 2));
    this.#suspects.clear();
    this.#dueMs = steadyClock.now() + TICK_MS;
    this.#ticker.reset(TICK_MS);
  }

  #warn(blockedMs: number): void {
    const firings = [...new Set([...this.#suspects, ...this.#running()])];
    const handlers = firings
      .slice(0, MAX_NAMED_HANDLERS)
      .map(({ queue, timerId, firingId, attempt }) => ({ queue, timerId, firingId, attempt }));
    const names = handlers.map(
      ({ queue, timerId, firingId }) => `${JSON.stringify(queue)} at ${JSON.stringify(timerId || firingId)}`,
    );
    if (firings.length > handlers.length) names.push(`and ${firings.length - handlers.length} more`);
    const message = [
      `The event loop was blocked, or the process was paused, for about ${Math.round(blockedMs / 1000)} s.`,
      names.length > 0
        ? `Handlers that were running: ${names.join(", ")}.`
        : "No handler of this worker was running.",
      `The server gives up a worker that is silent for ${STREAM_SILENCE_MS / 1000} s, and ${RECLAIM_GRACE_MS / 1000} s later may give its firings to another, so they can run twice.`,
      "A late result counts unless the firing has ended meanwhile.",
      "Move long synchronous work to a worker thread or a child process.",
    ].join(" ");
    this.#logger.warn({ blockedMs, handlers, handlerCount: firings.length }, message);
  }
}
