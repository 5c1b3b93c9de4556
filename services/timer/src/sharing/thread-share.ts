import { type Clock, steadyClock } from "@belfry/clock";

/** Long enough for a usual turn to run in one piece. */
const SLICE_MS = 20;

/** One tenant's way to keep to its part of the thread. */
export interface Pace {
  /** Whether the thread has worked for a slice since it last looked at its timers and sockets. */
  isSpent(steadyNowMs: number): boolean;
  /** Resolves in a slice that has time left. */
  giveWay(): Promise<void>;
}

/**
 * Cuts long work into slices. Each round of the event loop has one, so the lease and the sockets wait
 * for one slice however many partitions are busy. Tenants take turns, so a quiet one waits for one slice of each.
 */
export class ThreadShare {
  #sliceStartMs: number | undefined;
  /** The tenant whose turn is next comes first. */
  readonly #waiting = new Map<string, (() => void)[]>();

  constructor(private readonly clock: Clock) {}

  paceOf(tenant: string): Pace {
    return {
      isSpent: (nowMs) => nowMs - (this.#sliceStartMs ?? this.#beginSlice()) > SLICE_MS,
      giveWay: () =>
        new Promise((goOn) => {
          if (!this.#waiting.get(tenant)?.push(goOn)) this.#waiting.set(tenant, [goOn]);
          if (this.#sliceStartMs === undefined) this.#beginSlice();
        }),
    };
  }

  /** Gives a function to await between costly steps, which also ends the work once the signal has aborted. */
  pacerOf(tenant: string, signal?: AbortSignal): () => Promise<void> {
    const pace = this.paceOf(tenant);
    return async () => {
      if (pace.isSpent(this.clock.now())) await pace.giveWay();
      signal?.throwIfAborted();
    };
  }

  #beginSlice(): number {
    this.clock.after(0, () => this.#endSlice());
    this.#sliceStartMs = this.clock.now();
    return this.#sliceStartMs;
  }

  #endSlice(): void {
    this.#sliceStartMs = undefined;
    if (this.#waiting.size > 0) this.#wake(this.#beginSlice());
  }

  /** Wakes one after another for as long as the slice lasts. A tick that a microtask asks for comes after all of those. */
  #wake(startMs: number): void {
    takeInTurn(this.#waiting)?.();
    const wakeNext = (): void => {
      if (this.#waiting.size > 0 && this.clock.since(startMs) <= SLICE_MS) this.#wake(startMs);
    };
    queueMicrotask(() => process.nextTick(wakeNext));
  }
}

/** Takes the first item of the first tenant, which then goes to the back. */
export function takeInTurn<T>(lines: Map<string, T[]>): T | undefined {
  const [[tenant, line] = ["", []]] = lines;
  const item = line.shift();
  lines.delete(tenant);
  if (line.length > 0) lines.set(tenant, line);
  return item;
}

/** There is one, as there is one thread. */
export const thread = new ThreadShare(steadyClock);
