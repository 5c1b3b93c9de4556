import { VirtualClock } from "@belfry/clock";
import { Random } from "../support/random.js";
import { MemoryDatabase } from "./memory-database.js";

/** What all the actors of one run share. Nothing else in a run tells the time or draws a number. */
export class World {
  readonly clock = new VirtualClock({ awaitCallbacks: false, maxSteps: 2_000_000 });
  readonly startMs = this.clock.now();
  readonly random: Random;
  readonly database: MemoryDatabase;
  /** The expiry of each lease, and the one that has the partition. */
  readonly leases = new Map<string, number>();
  owner: string | undefined;
  readonly trace: string[] = [];
  readonly problems: string[] = [];
  readonly faultCounts: Record<string, number> = {};
  isHealed = false;
  isOver = false;
  /** Runs differ in how rough they are. */
  readonly #roughness: number;

  constructor(seed: number, checksEpoch: boolean) {
    this.random = new Random(seed);
    this.database = new MemoryDatabase(checksEpoch, this.random.pick([300, 4 * 1024 * 1024]));
    this.#roughness = this.random.pick([0.3, 1, 3]);
  }

  note(line: string): void {
    this.trace.push(`${this.clock.since(this.startMs)} ${line}`);
  }

  demand(holds: unknown, problem: string): void {
    if (holds) return;
    this.problems.push(problem);
    this.note(`PROBLEM ${problem}`);
  }

  /** Whether a fault strikes now. None does once the world has healed. */
  strikes(fault: string, probability: number): boolean {
    if (this.isHealed || !this.random.chance(probability * this.#roughness)) return false;
    this.faultCounts[fault] = (this.faultCounts[fault] ?? 0) + 1;
    this.note(`fault: ${fault}`);
    return true;
  }

  wait(leastMs: number, mostMs: number): Promise<void> {
    return this.clock.sleep(leastMs + this.random.below(mostMs - leastMs + 1));
  }

  /** One hop over the network. */
  hop(): Promise<void> {
    return this.wait(0, this.random.chance(0.05) ? 200 : 8);
  }

  /** Starts an actor. One that throws has found a problem. */
  spawn(actor: () => Promise<unknown>): void {
    actor().catch((error) => this.demand(false, `an actor threw: ${error?.stack ?? error}`));
  }
}
