import {
  apply,
  type Context,
  consequenceOf,
  type Decision,
  type Event,
  NotLoaded,
  type Rule,
  reject,
  subjectsOf,
  timeOfEvent,
  visitSubjects,
} from "@belfry/engine";
import { Code } from "@belfry/protocol";
import type { Commit, LogMark } from "@belfry/store";
import type { Applied, PartitionOptions } from "./partition-options.js";
import type { Waiter } from "./window/lane.js";
import type { WorkingSet } from "./window/working-set.js";

/** Due work stops in a turn that has this many events or changed bytes, and goes on in the next. Commands take far fewer. */
const MAX_TURN_EVENTS = 16_384;
const MAX_TURN_BYTES = 32 * 1024 * 1024;
/** A worker runs these while the next are decided. Given all its credit at once, it and the server would take turns. */
const MAX_TURN_ATTEMPTS = 500;
/** When the head of a lane needs a load, this many behind it are loaded with it. */
const LOAD_AHEAD = 512;

const INTERNAL = {
  code: Code.INTERNAL,
  reason: "INTERNAL",
  message: "The server failed on this request; its log has the cause.",
};

/**
 * One pass of the loop: the events of one commit, as they are decided and applied. Until that commit
 * the working set is ahead of the log, and nothing may be told of it.
 */
export class Turn implements Context {
  readonly applied: Applied[] = [];
  readonly firingPrefix: string;
  readonly resolutionMs: number;
  readonly random: () => number;
  readonly partitionIndex: number;
  readonly partitionCount: number;
  sequence: number;
  readonly #startMs: number;
  readonly #dirtyBytesBefore: number;
  /** What the events so far have set off, from `#nextConsequence` on still to be decided. */
  #consequences: Rule[] = [];
  #nextConsequence = 0;
  #attemptCount = 0;

  constructor(
    readonly set: WorkingSet,
    private readonly before: LogMark,
    public nowMs: number,
    private readonly options: PartitionOptions,
    private readonly onEvent: (event: Event) => void,
  ) {
    this.firingPrefix = options.firingPrefix;
    this.resolutionMs = options.resolutionMs;
    this.random = options.random;
    this.sequence = before.nextSequence;
    this.partitionIndex = options.partitionIndex;
    this.partitionCount = options.partitionCount;
    this.#startMs = nowMs;
    this.#dirtyBytesBefore = set.dirtyBytes;
  }

  get isFull(): boolean {
    return this.#attemptCount >= MAX_TURN_ATTEMPTS || this.#fullness >= 1;
  }

  /** From here on alarms and cascades wait, or a flood of them would leave no room for deliveries. */
  get isCrowded(): boolean {
    return this.#fullness >= 0.5;
  }

  get #fullness(): number {
    return Math.max(
      this.applied.length / MAX_TURN_EVENTS,
      (this.set.dirtyBytes - this.#dirtyBytesBefore) / MAX_TURN_BYTES,
    );
  }

  /** Undefined if nothing happened. */
  get commit(): Commit | undefined {
    if (this.applied.length === 0) return undefined;
    const events = this.applied.map(({ event }) => event);
    return {
      position: this.before.position + 1,
      batch: { firstSequence: this.before.nextSequence, timeMs: this.#startMs, events },
    };
  }

  /** Runs a stage, and again after each load that it asks for. A stage must pick up where it stopped. */
  async run<T>(stage: () => T): Promise<T> {
    for (;;) {
      try {
        this.settle();
        const result = stage();
        this.settle();
        return result;
      } catch (error) {
        if (!(error instanceof NotLoaded)) throw error;
        await this.set.load(error.keys);
      }
    }
  }

  /**
   * Runs a rule and applies its events: all of them, or none if it throws `NotLoaded`. What they set off
   * is decided before the next rule is, and before the stage ends.
   */
  decide<Answer>(rule: Rule<Answer>): Decision<Answer> {
    this.settle();
    const decision = this.#consult(rule);
    if (decision.kind === "accepted") this.#applyAll(decision.events);
    return decision;
  }

  /** Decides what the events so far have set off. A stage calls this before it looks at a lane again. */
  settle(): void {
    for (
      let rule = this.#consequences[this.#nextConsequence];
      rule;
      rule = this.#consequences[++this.#nextConsequence]
    ) {
      // Half a cascade must never commit, so an error here is left to end the loop.
      const decision = rule(this.set, this);
      if (decision.kind === "accepted") this.#applyAll(decision.events);
    }
    if (this.#nextConsequence > 0) [this.#consequences, this.#nextConsequence] = [[], 0];
  }

  /**
   * Decides about the due head of a lane, which must move it. One that will not move is set aside
   * until the partition is next loaded, so that it does not block all behind it.
   */
  decideHead<Answer>(head: Waiter, rule: Rule<Answer>): Answer | undefined {
    const { slot, lane } = head;
    try {
      const decision = this.decide(rule);
      if (decision.kind === "accepted" && lane.head !== head) return decision.answer;
    } catch (error) {
      if (!(error instanceof NotLoaded)) throw error;
      const alsoDue = lane.waiters(LOAD_AHEAD).filter((waiter) => waiter.dueMs <= this.nowMs);
      throw new NotLoaded([...error.keys, ...alsoDue.map((waiter) => waiter.slot)]);
    }
    this.options.log.error({ kind: slot.kind, id: slot.id }, "a due subject is stuck, and is set aside");
    this.set.lanes.remove(slot);
    return undefined;
  }

  /** A rule changes nothing, so one that fails harms only its own request. */
  #consult<Answer>(rule: Rule<Answer>): Decision<Answer> {
    try {
      return rule(this.set, this);
    } catch (error) {
      if (error instanceof NotLoaded) throw error;
      this.options.log.error({ err: error }, "a rule failed");
      return reject(INTERNAL);
    }
  }

  #applyAll(events: readonly Event[]): void {
    visitSubjects(events, (kind, id) => {
      if (!this.set.has({ kind, id })) throw new NotLoaded(subjectsOf(events));
    });
    for (const event of events) this.#apply(event);
    this.set.place();
  }

  #apply(event: Event): void {
    this.nowMs = timeOfEvent(event, this.nowMs);
    const firing = event.firingId ? this.set.getIfLoaded("firing", event.firingId) : undefined;
    const applied = {
      position: this.before.position + 1,
      sequence: this.sequence++,
      timeMs: this.nowMs,
      event,
      firing,
    };
    apply(this.set, event, applied);
    this.applied.push(applied);
    if (event.change.case === "attemptStarted") this.#attemptCount++;
    this.onEvent(event);
    const consequence = consequenceOf(event);
    if (consequence) this.#consequences.push(consequence);
  }
}
