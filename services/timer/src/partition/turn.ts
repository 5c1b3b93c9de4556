import {
  AnswerPending,
  type AnswerTo,
  apply,
  type Context,
  consequenceOf,
  type Decision,
  type Event,
  type Job,
  NotLoaded,
  type Rule,
  reject,
  subjectsOf,
  timeOfEvent,
  visitSubjects,
} from "@belfry/engine";
import { Code, LaterFormat } from "@belfry/protocol";
import { type Commit, DamagedRecord, type LogMark } from "@belfry/store";
import type { MemoryAccount } from "../sharing/memory-share.js";
import type { Doing } from "./command-queue.js";
import type { Evaluations } from "./evaluations.js";
import type { Applied, PartitionOptions } from "./partition-options.js";
import { StageBudget } from "./stage-budget.js";
import { type Step, type Suspects, Unnoted } from "./suspects.js";
import type { SubjectLoader } from "./window/subject-loader.js";
import type { WorkingSet } from "./window/working-set.js";

/** A worker runs these while the next are decided. Given all its credit at once, it and the server would take turns. */
const MAX_TURN_ATTEMPTS = 500;
const INTERNAL = {
  code: Code.INTERNAL,
  reason: "INTERNAL",
  message: "The server failed on this request; its log has the cause.",
};
const GIVE_WAY = new Error("the thread's slice is spent");

/** The parts of a partition that a turn works with. */
export interface TurnParts {
  readonly set: WorkingSet;
  readonly loader: SubjectLoader;
  readonly suspects: Suspects;
  readonly evaluations: Evaluations;
  readonly memory: MemoryAccount;
  readonly options: PartitionOptions;
  readonly ended: AbortSignal;
  onEvent(event: Event): void;
}

/**
 * One pass of the loop: the events of one commit, as they are decided and applied. Until that commit
 * the working set is ahead of the log, and nothing may be told of it.
 */
export class Turn implements Context {
  readonly applied: Applied[] = [];
  readonly set: WorkingSet;
  readonly firingPrefix: string;
  readonly resolutionMs: number;
  readonly random: () => number;
  readonly partitionIndex: number;
  readonly partitionCount: number;
  sequence: number;
  /** Set if it has failed in a way that one step is sure to have caused. */
  culprit: Step | undefined;
  readonly #startMs: number;
  readonly #stages = { commands: new StageBudget(), alarms: new StageBudget(), queues: new StageBudget() };
  #stage = this.#stages.commands;
  /** The readings up to which the stages have been charged. */
  readonly #charged: { ms: number; dirtyBytes: number; loadedBytes: number };
  #mustGiveWay = false;
  /** What the events so far have set off, from `#nextConsequence` on still to be decided. */
  #consequences: Rule[] = [];
  #nextConsequence = 0;
  #attemptCount = 0;
  /** What the last decision, and so its cascade, is about. */
  #doing: Doing | undefined;
  #doingIndex = 0;
  #hasTakenCarefulStep = false;
  /** The walks that it has waited for. They depend on its time, and so are of no use to the next. */
  #walks: Map<string, unknown> | undefined;

  constructor(
    private readonly parts: TurnParts,
    private readonly before: LogMark,
    public nowMs: number,
  ) {
    const { set, options } = parts;
    this.set = set;
    this.firingPrefix = options.firingPrefix;
    this.resolutionMs = options.resolutionMs;
    this.random = options.random;
    this.sequence = before.nextSequence;
    this.partitionIndex = options.partitionIndex;
    this.partitionCount = options.partitionCount;
    this.#startMs = nowMs;
    this.#charged = { ms: 0, dirtyBytes: set.dirtyBytes, loadedBytes: set.loadedBytes };
  }

  /** Whether the stage under way must leave the rest of its work to the next turn. */
  get isSpent(): boolean {
    return this.#stage.isSpent || this.#hasTakenCarefulStep || this.#attemptCount >= MAX_TURN_ATTEMPTS;
  }

  /** Whether any stage may have left some. */
  get isFull(): boolean {
    const { commands, alarms, queues } = this.#stages;
    return this.isSpent || commands.isSpent || alarms.isSpent || queues.isSpent;
  }

  get isCrowded(): boolean {
    return this.#stage.isCrowded;
  }

  get isOversize(): boolean {
    return this.#stage.isOversize;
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

  /** From here on, work is charged to this stage. */
  enter(stage: "alarms" | "queues"): void {
    this.settle();
    this.#stage = this.#stages[stage];
  }

  noteWork(steps: number): void {
    this.#stage.steps += steps;
  }

  answerTo<J extends Job>(key: string, job: J): AnswerTo<J> {
    const answer = job.kind === "walk" ? this.#walks?.get(key) : this.parts.evaluations.answerTo(key);
    if (!answer) throw new AnswerPending(key, job);
    return answer as AnswerTo<J>;
  }

  /**
   * Runs some work, and again after each thing that it has to wait for: a load, a walk, or its turn on the thread.
   * It can be broken off before any rule, and must pick up where it stopped.
   */
  async run(work: () => void): Promise<void> {
    const { pace, steadyClock } = this.parts.options;
    for (;;) {
      this.#charged.ms = steadyClock.now();
      this.#mustGiveWay = pace.isSpent(this.#charged.ms);
      try {
        this.settle();
        work();
        this.settle();
        this.#mustGiveWay = false;
        return;
      } catch (error) {
        await this.#waitOut(error);
        this.parts.ended.throwIfAborted();
      }
    }
  }

  /**
   * Runs a rule and applies its events: all of them, or none if it is broken off. What they set off
   * is decided before the next rule is, and before the work ends.
   */
  decide<Answer>(rule: Rule<Answer>, doing?: Doing, index = 0): Decision<Answer> {
    this.settle();
    if (this.#mustGiveWay) throw GIVE_WAY;
    this.#doing = doing;
    this.#doingIndex = index;
    const { suspects } = this.parts;
    const step = suspects.isWatchful ? this.#step : undefined;
    const refusal = step && suspects.admit(step);
    const decision = refusal ? reject(refusal) : this.#consult(rule);
    if (decision.kind === "accepted") this.#applyAll(decision.events);
    this.#hasTakenCarefulStep ||= step !== undefined && !refusal && suspects.isCareful;
    this.#charge();
    return decision;
  }

  /** Decides what the events so far have set off. A stage calls this before it looks at a lane again. */
  settle(): void {
    for (
      let rule = this.#consequences[this.#nextConsequence];
      rule;
      rule = this.#consequences[++this.#nextConsequence]
    ) {
      if (this.#mustGiveWay) throw GIVE_WAY;
      // Half a cascade must never commit, so an error here is left to end the loop.
      const decision = rule(this.set, this);
      if (decision.kind === "accepted") this.#applyAll(decision.events);
      this.#charge();
    }
    if (this.#nextConsequence > 0) [this.#consequences, this.#nextConsequence] = [[], 0];
  }

  get #step(): Step | undefined {
    const subject = this.#doing?.subjectOf(this.#doingIndex);
    return subject && { kind: subject.kind, id: subject.id, command: this.#doing?.command ?? "" };
  }

  async #waitOut(error: unknown): Promise<void> {
    const { loader, suspects, memory, options, ended } = this.parts;
    memory.hold(this.set.bytes);
    if (error === GIVE_WAY) return options.pace.giveWay();
    if (error instanceof Unnoted) return suspects.note(error.step);
    // A careful step reads nothing but its own, or it could be blamed for another's record.
    if (error instanceof NotLoaded)
      return suspects.isCareful ? loader.load(error.keys) : loader.loadAhead(error.keys, error.ahead);
    try {
      if (!(error instanceof AnswerPending)) throw error;
      const answer = await options.runJob(error.job, ended);
      this.#walks = (this.#walks ?? new Map()).set(error.key, answer);
      this.#stage.ms += options.steadyClock.since(this.#charged.ms);
    } catch (fault) {
      if (!(fault instanceof LaterFormat)) this.culprit = this.#step;
      throw fault;
    }
  }

  #charge(): void {
    const { set, memory, options } = this.parts;
    const stage = this.#stage;
    const charged = this.#charged;
    const nowMs = options.steadyClock.now();
    stage.ms += nowMs - charged.ms;
    stage.changedBytes += Math.max(0, set.dirtyBytes - charged.dirtyBytes);
    stage.loadedBytes += set.loadedBytes - charged.loadedBytes;
    stage.judge(memory.isShort);
    charged.ms = nowMs;
    charged.dirtyBytes = set.dirtyBytes;
    charged.loadedBytes = set.loadedBytes;
    this.#mustGiveWay = options.pace.isSpent(nowMs);
  }

  /** A rule changes nothing, so one that fails harms only its own request, or its own subject. */
  #consult<Answer>(rule: Rule<Answer>): Decision<Answer> {
    try {
      return rule(this.set, this);
    } catch (error) {
      if (error instanceof NotLoaded || error instanceof AnswerPending || error instanceof LaterFormat)
        throw error;
      const step = this.#step;
      const isDamage = error instanceof DamagedRecord;
      if (!isDamage) this.parts.options.log.error({ err: error }, "a rule failed");
      if (step?.command === "") return reject(this.parts.suspects.setAside(step, error));
      return reject(isDamage ? error : INTERNAL);
    }
  }

  #applyAll(events: readonly Event[]): void {
    visitSubjects(events, (kind, id) => {
      if (!this.set.has({ kind, id })) throw new NotLoaded(subjectsOf(events));
    });
    for (const event of events) this.#apply(event);
    this.set.place();
    this.#stage.events += events.length;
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
    this.parts.onEvent(event);
    const consequence = consequenceOf(event);
    if (consequence) this.#consequences.push(consequence);
  }
}
