import { setMaxListeners } from "node:events";
import { shareOf } from "@belfry/engine";
import type { BelfryError, Hello, Init, Plain, SubscribeRequest, SubscribeResponse } from "@belfry/protocol";
import { type Firing, toDuration } from "@belfry/protocol";
import type { NamespaceInfo } from "@belfry/store";
import { partitionOfMadeId } from "../routing/partition-of.js";
import { thread } from "../sharing/thread-share.js";
import { type Borrower, CreditLender } from "./credit-lender.js";
import { bytesOfEnding, readResult } from "./read-result.js";
import type { Session } from "./serve-worker.js";
import type { WorkerLink } from "./subscriber.js";

type Message = Plain<SubscribeRequest>;

/** The way to one partition. */
export interface Leg extends Omit<Borrower, "setCredit"> {
  /** It opens without credit, so one that is given up before it has opened has started nothing. */
  open(hello: Plain<Hello>, link: WorkerLink, signal: AbortSignal): Promise<Session>;
}

const NOTHING: Message = { credits: [], heartbeats: [], sleeps: [], results: [] };
/** Up to this many messages wait for partitions that are between owners, before the stream is no longer read. */
const MAX_HELD_MESSAGES = 1000;
const MAX_HELD_BYTES = 64 * 1024 * 1024;
/** Each partition keeps apart its own firings that are lost again and again. From this many losses on, so does the stream. */
const ALONE_FROM_LOSSES = 4;
const COME_AGAIN = { case: "snoozed", value: { delay: toDuration(1000) } } as const;

/**
 * One worker's stream, over a leg to each partition of its namespace, here or elsewhere. When a leg
 * ends so does the stream, and the worker subscribes again and reclaims what it runs.
 */
export class FanOutSession implements Session {
  readonly #sessions: readonly Promise<Session | undefined>[];
  /** The partitions whose legs have yet to open. */
  readonly #opening: Set<number>;
  readonly #held = { count: 0, bytes: 0 };
  readonly #lender: CreditLender;
  readonly #over = new AbortController();
  #acknowledged: Promise<unknown> = Promise.resolve();
  /** A confirmation without a clock means the real one, so a virtual clock's first reading waits for it. */
  #firstClock: Init<SubscribeResponse>["clock"];
  #isSubscribed = false;
  /** The token of the one such firing that the worker runs. */
  #suspectToken: string | undefined;

  constructor(
    private readonly namespace: NamespaceInfo,
    hello: Plain<Hello>,
    private readonly link: WorkerLink,
    legs: readonly Leg[],
  ) {
    const fail = (error: unknown): undefined => {
      if (!this.#over.signal.aborted) link.close(error as BelfryError);
      this.#stop();
    };
    const borrowers = legs.map(
      (leg, index): Borrower => ({
        ...leg,
        setCredit: (queue, count) => this.#send(index, { ...NOTHING, credits: [{ queue, count }] }),
      }),
    );
    this.#lender = new CreditLender(borrowers, fail, thread.pacerOf(namespace.name));
    this.#opening = new Set(legs.keys());
    setMaxListeners(0, this.#over.signal);
    const tokensByIndex = this.#grouped(hello.runningTokens, (token) => token);
    // Each leg opens by itself, so that a partition between owners does not cost the others their grace.
    this.#sessions = legs.map((leg, index) => {
      const runningTokens = tokensByIndex[index] ?? [];
      for (const token of runningTokens) this.#lender.started(token, index);
      const legLink: WorkerLink = { send: (response) => this.#pass(index, response), close: fail };
      return leg
        .open({ ...hello, runningTokens }, legLink, this.#over.signal)
        .catch(fail)
        .finally(() => this.#opening.delete(index));
    });
  }

  /** Resolves when the open legs have committed, so that a partition between owners does not hold up the others. */
  async receive(message: Message): Promise<void> {
    const { hello, credits, results } = message;
    const parts = this.#partsOf(message).flatMap((part, index) => {
      const isNeeded =
        hello || credits.length + part.heartbeats.length + part.sleeps.length + part.results.length > 0;
      return isNeeded ? { part, isHeld: this.#hold(index, part), committed: this.#send(index, part) } : [];
    });
    for (const { queue, count } of credits)
      this.#lender.lend(queue, count < this.#sessions.length ? count : 0);
    for (const { token } of results) this.#ended(token);
    if (hello)
      void Promise.race(parts.map(({ committed }) => committed)).then(
        () => this.#over.signal.aborted || this.#confirm(),
      );
    if (results.length > 0) {
      const settling = parts.filter(({ part }) => part.results.length > 0).map(({ committed }) => committed);
      this.#acknowledged = Promise.all([this.#acknowledged, ...settling]).then(
        () => this.#over.signal.aborted || this.link.send({ acknowledgedCount: results.length }),
      );
    }
    await Promise.all(parts.filter(({ isHeld }) => !isHeld).map(({ committed }) => committed));
  }

  drained(): void {
    for (const opening of this.#sessions) void opening.then((session) => session?.drained());
  }

  async finish(): Promise<void> {
    this.#stop();
    const open = this.#sessions.filter((_, index) => !this.#opening.has(index));
    await Promise.all(open.map(async (session) => (await session)?.finish()));
  }

  close(): void {
    this.#stop();
    for (const opening of this.#sessions) void opening.then((session) => session?.close());
  }

  /** From here on nothing is sent to a leg or acknowledged, but what the legs still deliver is passed on. */
  #stop(): void {
    this.#over.abort();
    this.#lender.close();
  }

  /** One for each partition. */
  #partsOf({ credits, heartbeats, sleeps, results }: Message): Message[] {
    const partitionCount = this.#sessions.length;
    const byToken = <Item extends { readonly token: string }>(items: readonly Item[]): Item[][] =>
      this.#grouped(items, ({ token }) => token);
    const own = { heartbeats: byToken(heartbeats), sleeps: byToken(sleeps), results: byToken(results) };
    return this.#sessions.map((_, partitionIndex) => ({
      credits: credits.map(({ queue, count }) => ({
        queue,
        count: count < partitionCount ? 0 : shareOf(count, { partitionIndex, partitionCount }),
      })),
      heartbeats: own.heartbeats[partitionIndex] ?? [],
      sleeps: own.sleeps[partitionIndex] ?? [],
      results: own.results[partitionIndex] ?? [],
    }));
  }

  /** By the index of the partition. */
  #grouped<Item>(items: readonly Item[], tokenOf: (item: Item) => string): Item[][] {
    const groups: Item[][] = [];
    for (const item of items) {
      const index = this.#indexOf(tokenOf(item));
      if (!groups[index]?.push(item)) groups[index] = [item];
    }
    return groups;
  }

  /** Says whether a firing may go to the worker. If not, it is handed back to come again shortly. */
  #admits(index: number, { token = "", lostCount = 0 }: Init<Firing>): boolean {
    if (lostCount < ALONE_FROM_LOSSES) return true;
    this.#suspectToken ??= token;
    if (this.#suspectToken !== token)
      void this.#send(index, { ...NOTHING, results: [{ token, outcome: COME_AGAIN }] });
    return this.#suspectToken === token;
  }

  #ended(token: string): void {
    this.#lender.ended(token);
    if (this.#suspectToken === token) this.#suspectToken = undefined;
  }

  /** Says whether a message will wait for its leg to open, within what may be held for that. */
  #hold(index: number, { heartbeats, results }: Message): boolean {
    if (!this.#opening.has(index)) return false;
    this.#held.count++;
    for (const { progress } of heartbeats) this.#held.bytes += progress?.length ?? 0;
    for (const result of results) this.#held.bytes += bytesOfEnding(readResult(result));
    return this.#held.count <= MAX_HELD_MESSAGES && this.#held.bytes <= MAX_HELD_BYTES;
  }

  async #send(index: number, message: Message): Promise<void> {
    const session = await this.#sessions[index];
    if (!this.#over.signal.aborted) await session?.receive(message);
  }

  /** Passes a leg's news on. Confirmation and acknowledgements are this session's own to give. */
  #pass(
    index: number,
    { clock, aborts = [], wokenTokens = [], firings: offered = [], move }: Init<SubscribeResponse>,
  ): boolean {
    const firings = offered.filter((firing) => this.#admits(index, firing));
    if (!this.#isSubscribed) this.#firstClock = clock ?? this.#firstClock;
    if (!(clock && this.#isSubscribed) && !move && aborts.length + wokenTokens.length + firings.length === 0)
      return true;
    for (const { token = "", queue } of firings) this.#lender.started(token, index, queue);
    for (const { token = "" } of aborts) this.#ended(token);
    if (firings.length > 0) this.#confirm();
    return this.link.send({ clock, aborts, wokenTokens, firings, move });
  }

  #confirm(): void {
    if (!this.#isSubscribed) this.link.send({ subscribed: true, clock: this.#firstClock });
    this.#isSubscribed = true;
  }

  #indexOf(token: string): number {
    return this.namespace.partitionCount === 1 ? 0 : partitionOfMadeId(this.namespace, token);
  }
}
