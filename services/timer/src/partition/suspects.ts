import { hash } from "node:crypto";
import { type Event, type Key, nodeId } from "@belfry/engine";
import { Code, type Refusal } from "@belfry/protocol";
import { DamagedRecord, type Suspect } from "@belfry/store";
import { cleanText } from "../delivery/read-result.js";
import type { PartitionOptions } from "./partition-options.js";
import type { Recovered } from "./recover.js";

/** What ends its partition this many times running is set aside. */
const MAX_STRIKES = 3;
/** An owner that has lasted this long has shown that nothing which was due ends it. */
const PROVEN_MS = 5000;
/** After this many owners in a row have not, the next takes careful steps: so many, and twice that each further time. */
const CAREFUL_FROM_TAKEOVERS = 2;
const FIRST_CAREFUL_STEPS = 200;
/** Any more are passed over until the partition is next loaded, and only counted. */
export const MAX_SET_ASIDE = 10_000;
const MAX_CAUSE_CHARS = 500;
const NO_WORD = "the server's process ended, or lost its lease, while it worked on this";

/** One subject's due work, or one command for it, with all that it sets off. */
export interface Step extends Key {
  /** Empty for due work. */
  readonly command: string;
}

/** A careful step must be noted before it is taken. */
export class Unnoted extends Error {
  constructor(readonly step: Step) {
    super("a step has yet to be noted");
  }
}

/**
 * The last defence: finds what keeps ending a partition, and sets it aside so that the rest goes on.
 *
 * An error names its step, and so is a strike at once. A process that dies names nothing. So after two owners in a
 * row have gone within seconds, the next is careful: it takes one step in a turn, writes a strike against it first,
 * and takes that back after the commit.
 */
export class Suspects {
  /** Those beyond `MAX_SET_ASIDE`. */
  unlistedCount = 0;
  readonly #aside = new Map<string, Suspect>();
  readonly #struck = new Map<string, Suspect>();
  readonly #openedMs: number;
  #takeoverCount: number;
  #carefulStepsLeft: number;
  #noted:
    | { readonly key: string; readonly before: Suspect | undefined; readonly end: () => void }
    | undefined;
  /** The keys of rows that are no longer wanted. */
  #cleared: string[] = [];

  constructor(
    private readonly recovered: Pick<Recovered, "set" | "failures">,
    private readonly options: PartitionOptions,
  ) {
    const { takeoverCount, suspects } = recovered.failures;
    for (const suspect of suspects)
      (suspect.strikes >= MAX_STRIKES ? this.#aside : this.#struck).set(suspect.key, suspect);
    for (const suspect of this.#aside.values()) this.#report(suspect);
    this.#openedMs = options.steadyClock.now();
    this.#takeoverCount = takeoverCount;
    const excess = takeoverCount - CAREFUL_FROM_TAKEOVERS;
    this.#carefulStepsLeft = excess < 0 ? 0 : FIRST_CAREFUL_STEPS * 2 ** excess;
    if (this.isCareful)
      options.log.warn(
        { takeoverCount },
        "the partition's last owners ended early, so it goes step by step at first",
      );
  }

  get isCareful(): boolean {
    return this.#carefulStepsLeft > 0;
  }

  /** Whether steps must be put to `admit`. */
  get isWatchful(): boolean {
    return this.#aside.size > 0 || this.isCareful;
  }

  get setAsideCount(): number {
    return this.#aside.size + this.unlistedCount;
  }

  /** How long until `afterTurn` has something to do. */
  get provenInMs(): number {
    const isProven = this.#takeoverCount === 0 && this.#struck.size === 0;
    return isProven
      ? Number.POSITIVE_INFINITY
      : PROVEN_MS * Math.max(1, this.#takeoverCount - 1) - this.options.steadyClock.since(this.#openedMs);
  }

  list(): Suspect[] {
    return [...this.#aside.values()];
  }

  /** Gives the refusal of a step that has been set aside. Throws `Unnoted`. */
  admit(step: Step): Refusal | undefined {
    const key = keyOf(step);
    const aside = this.#aside.get(key);
    if (aside) return refusalOf(aside);
    if (this.isCareful && this.#noted?.key !== key) throw new Unnoted(step);
    return undefined;
  }

  /** For a step that fails and harms nothing else. That is not stored, so the next owner tries it again. */
  setAside(step: Step, cause: unknown): Refusal {
    const suspect = this.#strike(step, cause);
    if (this.#aside.size < MAX_SET_ASIDE) this.#aside.set(suspect.key, suspect);
    else this.unlistedCount++;
    this.#report(suspect);
    return refusalOf(suspect);
  }

  /** Gives those of the keys that were set aside, and no longer are. */
  async release(keys: readonly string[]): Promise<Suspect[]> {
    const released = [...new Set(keys)].flatMap((key) => this.#aside.get(key) ?? []);
    if (released.length > 0) await this.options.suspectStore.delete(released.map(({ key }) => key));
    return released.filter(({ key }) => this.#aside.delete(key));
  }

  /** A subject that has been cancelled, or given other work, is no longer the one that was set aside. */
  observe({ change, timerId, firingId, generation, nodePath }: Event): void {
    if (this.#aside.size === 0) return;
    const clear = (kind: Key["kind"], id: string): void => {
      const key = keyOf({ kind, id, command: "" });
      if (this.#aside.delete(key)) this.#cleared.push(key);
    };
    if (change.case === "timerCancelled" || change.case === "timerUpdated") clear("timer", timerId);
    else if (change.case === "firingCancelled") clear("firing", firingId);
    else if (change.case === "nodeFinished" || change.case === "nodeStopped")
      clear("node", nodeId(generation, nodePath));
  }

  async note(step: Step): Promise<void> {
    // The turn can have come to another step while it waited.
    await this.#withdrawNote();
    const suspect = this.#strike(step, NO_WORD);
    this.#noted = {
      key: suspect.key,
      before: this.#struck.get(suspect.key),
      end: await this.options.carefulSteps.begin(),
    };
    await this.options.suspectStore.put(suspect);
  }

  /** After a commit. Undefined if there is nothing to write. */
  afterTurn(): Promise<void> | undefined {
    if (this.#noted) {
      this.#struck.delete(this.#noted.key);
      this.#cleared.push(this.#noted.key);
      this.#carefulStepsLeft--;
    }
    const isProven = this.provenInMs <= 0;
    return isProven || this.#cleared.length > 0 ? this.#clear(isProven) : undefined;
  }

  /** A clean stop proves as much as a long run does. */
  async stopped(): Promise<void> {
    if (this.#takeoverCount > 0) await this.options.suspectStore.setTakeoverCount(0);
  }

  /** The loop has failed. This waits for Postgres only if the fault is not that of Postgres. */
  async blame(error: unknown, culprit: Step | undefined): Promise<void> {
    const { suspectStore } = this.options;
    try {
      if (culprit) await suspectStore.put(this.#strike(culprit, error));
      else if (!isFaultOfData(error)) this.#withdrawNote().catch(() => {});
      else if (!this.#noted) await suspectStore.setTakeoverCount(this.#takeoverCount + 1);
    } finally {
      this.#endNote();
    }
  }

  async #clear(isProven: boolean): Promise<void> {
    const keys = this.#cleared.splice(0).concat(isProven ? [...this.#struck.keys()] : []);
    if (keys.length > 0) await this.options.suspectStore.delete(keys);
    this.#endNote();
    if (!isProven) return;
    await this.stopped();
    this.#struck.clear();
    this.#takeoverCount = 0;
    this.#carefulStepsLeft = 0;
  }

  async #withdrawNote(): Promise<void> {
    if (!this.#noted) return;
    const { key, before } = this.#noted;
    await (before ? this.options.suspectStore.put(before) : this.options.suspectStore.delete([key]));
    this.#endNote();
  }

  #endNote(): void {
    this.#noted?.end();
    this.#noted = undefined;
  }

  #strike(step: Step, cause: unknown): Suspect {
    const key = keyOf(step);
    const node = step.kind === "node" ? this.recovered.set.getIfLoaded("node", step.id) : undefined;
    return {
      ...step,
      key,
      executionId: node?.executionId ?? "",
      strikes: (this.#struck.get(key)?.strikes ?? 0) + 1,
      cause: cleanText(cause instanceof Error ? cause.message : String(cause), MAX_CAUSE_CHARS),
      struckMs: this.options.realNow(),
    };
  }

  #report({ kind, id, command, cause }: Suspect): void {
    this.options.log.error({ kind, id, command, cause }, "work that keeps failing is set aside");
  }
}

export const SET_ASIDE = "SET_ASIDE";

function keyOf({ kind, id, command }: Step): string {
  return hash("sha256", `${command} ${kind} ${id}`).slice(0, 20);
}

function refusalOf({ kind, id, key, cause }: Suspect): Refusal {
  const message = `This has been set aside for the ${kind} ${JSON.stringify(id)}, because the server kept failing on it: ${cause}. Nothing was changed. To allow it again, run "belfry set-aside retry ${key}".`;
  return { code: Code.FAILED_PRECONDITION, reason: SET_ASIDE, message };
}

/** A record that cannot be encoded or decoded, or a value that Postgres will never take. */
function isFaultOfData(error: unknown): boolean {
  const { code } = Object(error) as { code?: unknown };
  return (
    [TypeError, RangeError, DamagedRecord].some((kind) => error instanceof kind) ||
    /^(22|54)\w{3}$/.test(`${code}`)
  );
}
