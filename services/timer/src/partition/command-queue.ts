import type { Decision, Key, Rule } from "@belfry/engine";
import { BelfryError, Code } from "@belfry/protocol";
import type { TakenRow } from "@belfry/store";

/** Rules that one caller wants decided, in order and in one commit. */
export interface Commands<Answer> {
  readonly rules: readonly Rule<Answer>[];
  /** What they will read. Leaving a subject out costs a round trip of its own, but is not wrong. */
  readonly needs?: readonly Key[];
  /** The size of the payloads in them. */
  readonly bytes?: number;
  /** For rules that come from the inbox, the row of each. The commit removes those, and sets the rejected aside. */
  readonly inboxIds?: readonly number[];
}

export interface Submission<Answer = unknown> extends Commands<Answer> {
  /** Called after the commit, with a decision for each rule. */
  resolve(decisions: Decision<Answer>[]): void;
  reject(error: BelfryError): void;
}

export function needsOf(submissions: readonly Submission[]): Key[] {
  return ([] as Key[]).concat(...submissions.map(({ needs = [] }) => needs));
}

/** What a commit does to the inbox, given the decisions on each of its submissions. */
export function takenRows(
  submissions: readonly Submission[],
  decisions: readonly Decision<unknown>[][],
): TakenRow[] {
  return submissions.flatMap(({ inboxIds = [] }, submission) =>
    inboxIds.map((id, rule) => {
      const decision = decisions[submission]?.[rule];
      return { id, error: decision?.kind === "rejected" ? decision.refusal.message : undefined };
    }),
  );
}

export const MAX_WAITING_COMMANDS = 50_000;
export const MAX_WAITING_BYTES = 64 * 1024 * 1024;
const OVERLOAD_RETRY_MS = 100;
// A commit takes submissions until it has reached one of these. A larger one saves little, and answers all its
// callers at once: they and the server would then work in turn, where they could work side by side.
const COMMIT_COMMANDS = 500;
const COMMIT_BYTES = 4 * 1024 * 1024;

/** The commands that wait for a partition's next turn. */
export class CommandQueue {
  refusedCount = 0;
  readonly #waiting: Submission[] = [];
  #count = 0;
  #bytes = 0;

  get isEmpty(): boolean {
    return this.#waiting.length === 0;
  }

  /** Refuses new work if too much waits. Workers' results skip this, since they are what relieves the load. */
  checkRoom(): void {
    if (this.#count < MAX_WAITING_COMMANDS && this.#bytes < MAX_WAITING_BYTES) return;
    this.refusedCount++;
    throw new BelfryError({
      code: Code.RESOURCE_EXHAUSTED,
      reason: "OVERLOADED",
      message: `The partition has reached its limit of ${MAX_WAITING_COMMANDS} waiting commands or ${MAX_WAITING_BYTES} waiting bytes. Nothing was changed; try again shortly.`,
      retryDelayMs: OVERLOAD_RETRY_MS,
    });
  }

  add<Answer>(submission: Submission<Answer>): void {
    this.#waiting.push(submission);
    this.#count += submission.rules.length;
    this.#bytes += submission.bytes ?? 0;
  }

  /** The oldest submissions, as many as make one commit. */
  take(): Submission[] {
    let [taken, count, bytes] = [0, 0, 0];
    for (const submission of this.#waiting) {
      if (count >= COMMIT_COMMANDS || bytes >= COMMIT_BYTES) break;
      taken++;
      count += submission.rules.length;
      bytes += submission.bytes ?? 0;
    }
    this.#count -= count;
    this.#bytes -= bytes;
    return this.#waiting.splice(0, taken);
  }

  rejectAll(error: BelfryError): void {
    for (const submission of this.#waiting.splice(0)) submission.reject(error);
  }
}
