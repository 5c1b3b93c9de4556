import {
  CatchUp,
  codec,
  LogBatchSchema,
  OnConflict,
  Overlap,
  SnapshotSchema,
  TimerState,
} from "@belfry/protocol";
import { timeOfEvent } from "./event.js";
import * as engine from "./index.js";

const BATCH = codec(LogBatchSchema);
const SNAPSHOT = codec(SnapshotSchema);

export const START_MS = Date.UTC(2030, 0, 1);

/** A whole partition's state, in maps. */
export class MemoryState {
  tallies = new engine.Tallies();
  records = Object.fromEntries(engine.KINDS.map((kind) => [kind, new Map()]));

  get = (kind, id) => this.records[kind].get(id);
  getIfLoaded = this.get;
  pipelineNames = () => [...this.records.pipeline.keys()];
  useOfQueue = (name) =>
    this.tallies.of(name).timers > 0 ||
    [...this.records.firing.values()].some(({ work }) => work.queue === name)
      ? "work"
      : undefined;
  queues = () => [...this.records.queue.values()];

  put(kind, id, record) {
    this.tallies.track(kind, this.get(kind, id), record);
    if (record) this.records[kind].set(id, record);
    else this.records[kind].delete(id);
  }

  entries() {
    return engine.KINDS.flatMap((kind) =>
      [...this.records[kind]].map(([id, record]) => ({ kind, id, record })),
    );
  }

  /** Every kept record as it would be stored, for comparing two states. */
  stored() {
    const { horizon } = engine.settingsOf(this);
    const kept = this.entries().filter(
      ({ kind, record }) => engine.SUBJECTS[kind].expiryOf(record) > horizon,
    );
    const decoded = ({ kind, record }) =>
      SNAPSHOT.decode(SNAPSHOT.encode({ record: { case: kind, value: record } }));
    return {
      records: Object.fromEntries(kept.map((entry) => [`${entry.kind}:${entry.id}`, decoded(entry)])),
      counts: Object.fromEntries(this.queues().map(({ id }) => [id, this.tallies.of(id)])),
    };
  }
}

/** The engine with the least that can drive it: one commit for each rule, and a scan in place of a heap. */
export class World {
  state = new MemoryState();
  /** Encoded batches by position. */
  log = new Map();
  position = 0;
  /** Leaves all stopping and undoing that a decision sets off to alarms. */
  isOversizeInCascades = false;
  context = {
    nowMs: START_MS,
    sequence: 1,
    firingPrefix: "f",
    resolutionMs: 1,
    random: () => 0,
    isCrowded: false,
    isOversize: false,
    noteWork() {},
    answerTo: (_, job) => engine.runJob(job),
    partitionIndex: 0,
    partitionCount: 1,
  };

  /** Milliseconds since the start. */
  get elapsedMs() {
    return this.context.nowMs - START_MS;
  }

  /** Gives the answer, or the refusal. */
  decide(rule) {
    const decision = rule(this.state, this.context);
    if (decision.kind === "rejected") return decision.refusal;
    const { context } = this;
    const batch = { firstSequence: context.sequence, timeMs: context.nowMs, events: [] };
    const position = this.position + 1;
    const consequences = [() => decision];
    for (const consequence of consequences) {
      context.isOversize = this.isOversizeInCascades && consequences[0] !== consequence;
      for (const event of consequence(this.state, context).events) {
        context.nowMs = timeOfEvent(event, context.nowMs);
        engine.apply(this.state, event, { position, sequence: context.sequence++, timeMs: context.nowMs });
        batch.events.push(event);
        consequences.push(...[engine.consequenceOf(event) ?? []].flat());
      }
    }
    context.isOversize = false;
    if (batch.events.length > 0) {
      this.log.set(++this.position, BATCH.encode(batch));
      this.afterCommit?.(batch);
    }
    return decision.answer;
  }

  /** Runs one of the engine's `(state, command, context)` functions. */
  run(decide, command) {
    return this.decide((state, context) => decide(state, { requestId: "", ...command }, context));
  }

  schedule(
    timerId,
    schedule,
    { requestId = "", onConflict = OnConflict.FAIL, rejectPast = false, ...work } = {},
  ) {
    return this.run(engine.scheduleTimer, {
      timerId,
      requestId,
      onConflict,
      rejectPast,
      schedule,
      work: workWith(work),
    });
  }

  timer(id) {
    return engine.timerOf(this.state, id);
  }

  /** The name of a timer's state, such as "RUNNING". */
  stateOf(id) {
    return this.timer(id) && TimerState[engine.stateOfTimer(this.timer(id))];
  }

  /** Starts the next attempt on a queue, as for a worker with credit. Undefined if there is none now. */
  take(queue = "q") {
    for (;;) {
      const head = this.#first((placement) => (placement.queue === queue ? placement.dueMs : undefined));
      if (!head) return undefined;
      const opensMs = engine.queueOpensAt(
        this.state.get("queue", queue),
        this.state.tallies.of(queue).running,
      );
      if (Math.max(head.dueMs, opensMs) > this.context.nowMs) return undefined;
      const firingId = this.decide((state, context) => engine.takeFromQueue(state, head, "worker", context));
      const firing = firingId && this.state.get("firing", firingId);
      if (firing) return { ...firing, token: engine.tokenOf(firing) };
    }
  }

  end({ token }, ending) {
    this.decide((state, context) => engine.endAttempt(state, token, ending, context));
  }

  succeed(attempt, value = "") {
    this.end(attempt, { kind: "succeeded", value: Buffer.from(value) });
  }

  fail(attempt, options = {}) {
    this.end(attempt, { kind: "failed", error: "boom", permanent: false, ...options });
  }

  /** Takes and succeeds all that is due, and gives those attempts. */
  drain(queue = "q") {
    const attempts = [];
    for (let attempt = this.take(queue); attempt; attempt = this.take(queue)) {
      attempts.push(attempt);
      this.succeed(attempt);
    }
    return attempts;
  }

  /** Lets time pass, ringing each alarm at its time. No worker takes anything. */
  advance(ms) {
    const targetMs = this.context.nowMs + ms;
    for (;;) {
      const head = this.#first((placement) => placement.alarmMs);
      if (!head || head.dueMs > targetMs) break;
      this.context.nowMs = Math.max(this.context.nowMs, head.dueMs);
      this.decide((state, context) => engine.ringAlarm(state, head, context));
    }
    this.context.nowMs = targetMs;
  }

  /** Retention up to a position. `between` runs between its steps, as other work would. */
  retain(horizon, between = () => {}) {
    this.decide((state) => engine.moveHorizon(state, horizon));
    for (const kind of engine.KINDS) {
      for (const [id, record] of [...this.state.records[kind]]) {
        between();
        const isExpired =
          this.state.get(kind, id) === record && engine.SUBJECTS[kind].expiryOf(record) <= horizon;
        if (isExpired) this.state.put(kind, id, undefined);
        else this.decide((state) => engine.snapshotSubject(state, { kind, id }));
      }
    }
    for (const position of this.log.keys()) if (position <= horizon) this.log.delete(position);
  }

  /** The state that the retained log gives. */
  replay() {
    const state = new MemoryState();
    for (const [position, bytes] of this.log) {
      for (const [event, stamp] of engine.stampedEvents(BATCH.decode(bytes), position))
        engine.apply(state, event, stamp);
    }
    return state;
  }

  #first(dueOf) {
    const waiting = this.state.entries().map(({ kind, id, record }) => {
      const placement = engine.SUBJECTS[kind].placementOf(record);
      return { kind, id, dueMs: dueOf(placement), sequence: placement.sequence };
    });
    return waiting
      .filter(({ dueMs }) => dueMs !== undefined)
      .sort((a, b) => a.dueMs - b.dueMs || a.sequence - b.sequence)[0];
  }
}

export function workWith({ payload = "", retry, timeouts, ...rest } = {}) {
  return {
    queue: "q",
    pipeline: "",
    payload: Buffer.from(payload),
    retry: retry && { ...engine.DEFAULT_RETRY, ...retry },
    timeouts: timeouts && { ...engine.DEFAULT_TIMEOUTS, ...timeouts },
    labels: {},
    executionId: "",
    pipelineId: "",
    ...rest,
  };
}

export function after(delayMs) {
  return { rule: { case: "delayMs", value: delayMs }, jitterMs: 0 };
}

export function at(fireMs) {
  return { rule: { case: "fireMs", value: fireMs }, jitterMs: 0 };
}

/** A recurring schedule: an interval in milliseconds, or a cron expression. */
export function every(rule, { jitterMs = 0, ...series } = {}) {
  return {
    rule: { case: typeof rule === "number" ? "intervalMs" : "cron", value: rule },
    jitterMs,
    series: {
      timeZone: "",
      maxCount: 0,
      catchUp: CatchUp.UNSPECIFIED,
      overlap: Overlap.UNSPECIFIED,
      excludedMs: [],
      ...series,
    },
  };
}
