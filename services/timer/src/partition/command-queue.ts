import type { Decision, Key, Rule } from "@belfry/engine";
import { BelfryError, Code } from "@belfry/protocol";
import type { TakenRow } from "@belfry/store";
import type { MemoryAccount } from "../sharing/memory-share.js";

/** What some rules are, by which one that ends the partition is known again: see `Suspects`. */
export interface Doing {
  /** The name of the RPC. Empty for a subject's own course, such as the result of an attempt. */
  readonly command: string;
  subjectOf(index: number): Key | undefined;
}

/** Rules that one caller wants decided, in order. They share a commit, unless they are too much for one turn. */
export interface Commands<Answer> {
  /** Reads go without. */
  readonly doing?: Doing | undefined;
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

/** A submission that a turn has taken up. */
export interface Taken {
  readonly submission: Submission;
  readonly decisions: Decision<unknown>[];
  /** How many of those are in earlier commits. */
  committedCount: number;
}

export const MAX_WAITING_COMMANDS = 50_000;
export const MAX_WAITING_BYTES = 64 * 1024 * 1024;
const WAITING_BYTES_WHILE_SHORT = 4 * 1024 * 1024;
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
  /** Those of the turn under way, or those that the last one left unfinished. */
  #taken: Taken[] = [];

  constructor(private readonly memory: MemoryAccount) {}

  get isEmpty(): boolean {
    return this.#waiting.length === 0 && this.#taken.length === 0;
  }

  get bytes(): number {
    return this.#bytes;
  }

  /** Refuses new work if too much waits. Workers' results skip this, since they are what relieves the load. */
  checkRoom(): void {
    const maxBytes = this.memory.isShort ? WAITING_BYTES_WHILE_SHORT : MAX_WAITING_BYTES;
    if (this.#count < MAX_WAITING_COMMANDS && this.#bytes < maxBytes) return;
    this.refusedCount++;
    throw new BelfryError({
      code: Code.RESOURCE_EXHAUSTED,
      reason: "OVERLOADED",
      message: `The partition has reached its limit of ${MAX_WAITING_COMMANDS} waiting commands or ${maxBytes} waiting bytes. Nothing was changed; try again shortly.`,
      retryDelayMs: OVERLOAD_RETRY_MS,
    });
  }

  add<Answer>(submission: Submission<Answer>): void {
    this.#waiting.push(submission);
    this.#count += submission.rules.length;
    this.#bytes += submission.bytes ?? 0;
  }

  /** The oldest submissions, as many as make one commit. */
  take(): readonly Taken[] {
    if (this.#taken.length > 0) return this.#taken;
    let [taken, count, bytes] = [0, 0, 0];
    for (const submission of this.#waiting) {
      if (count >= COMMIT_COMMANDS || bytes >= COMMIT_BYTES) break;
      taken++;
      count += submission.rules.length;
      bytes += submission.bytes ?? 0;
    }
    this.#count -= count;
    this.#bytes -= bytes;
    this.#taken = this.#waiting
      .splice(0, taken)
      .map((submission) => ({ submission, decisions: [], committedCount: 0 }));
    return this.#taken;
  }

  /** What the rules that are left to the turn will read, as far as that can be told. */
  get needs(): Key[] {
    const left = ({ submission: { needs = [], rules }, decisions }: Taken): readonly Key[] =>
      decisions.length > 0 && needs.length === rules.length ? needs.slice(decisions.length) : needs;
    return ([] as Key[]).concat(...this.#taken.map(left));
  }

  /** What the turn's commit does to the inbox. */
  get inboxRows(): TakenRow[] {
    return this.#taken.flatMap(({ submission: { inboxIds = [] }, decisions, committedCount }) =>
      inboxIds.slice(committedCount, decisions.length).map((id, offset) => {
        const decision = decisions[committedCount + offset];
        return { id, error: decision?.kind === "rejected" ? decision.refusal.message : undefined };
      }),
    );
  }

  /** After the commit. Answers the submissions up to the first that has a rule left, and keeps the rest. */
  answerDecided(): void {
    const unfinished = this.#taken.findIndex(
      ({ submission, decisions }) => decisions.length < submission.rules.length,
    );
    const decided = this.#taken.splice(0, unfinished < 0 ? this.#taken.length : unfinished);
    for (const taken of this.#taken) taken.committedCount = taken.decisions.length;
    for (const { submission, decisions } of decided) submission.resolve(decisions);
  }

  rejectAll(error: BelfryError): void {
    for (const { submission } of this.#taken.splice(0)) submission.reject(error);
    for (const submission of this.#waiting.splice(0)) submission.reject(error);
  }
}
