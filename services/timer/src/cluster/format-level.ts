import { steadyClock } from "@belfry/clock";
import { type Database, FORMAT, raiseFormat, readFormat } from "@belfry/store";
import type { Logger } from "pino";
import { LEASE_MS, RENEW_EVERY_MS } from "./lease.js";

/** Whatever kept this replica from Postgres for so long may have cost the others their leases. */
const OUTAGE_MS = LEASE_MS - 2 * RENEW_EVERY_MS;

/** Whether the database has reached this release's format. It does once every replica with a lease reads that. */
export class FormatLevel {
  isReached = false;
  #hasWaited = false;
  #raising: Promise<boolean> | undefined;
  #renewedMs: number | undefined;
  #heldUntilMs = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly database: Database,
    private readonly log: Logger,
  ) {}

  reach(): Promise<boolean> {
    if (this.isReached) return Promise.resolve(true);
    this.#raising ??= this.#raise().finally(() => {
      this.#raising = undefined;
    });
    return this.#raising;
  }

  /** A failover can take the database back to before the rise. */
  doubt(): void {
    this.isReached = false;
  }

  noteRenewal(): void {
    if (this.#isInOutage) this.#heldUntilMs = steadyClock.now() + LEASE_MS;
    this.#renewedMs = steadyClock.now();
  }

  get #isInOutage(): boolean {
    return this.#renewedMs !== undefined && steadyClock.since(this.#renewedMs) > OUTAGE_MS;
  }

  async #raise(): Promise<boolean> {
    // A rise cannot be undone, so after an outage the replicas of the release before get time to take new leases.
    const isHeld = this.#isInOutage || steadyClock.now() < this.#heldUntilMs;
    const level = await (isHeld ? readFormat : raiseFormat)(this.database.loop);
    this.isReached = level >= FORMAT;
    if (this.isReached && this.#hasWaited)
      this.log.info({ format: level }, "the database has reached this release's format");
    if (!this.isReached && !this.#hasWaited)
      this.log.info(
        { format: level },
        "replicas of an earlier release are running, so this one only forwards until they have gone",
      );
    this.#hasWaited = !this.isReached;
    return this.isReached;
  }
}
