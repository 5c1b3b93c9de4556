import { type Database, FORMAT, raiseFormat } from "@belfry/store";
import type { Logger } from "pino";

/** Whether the database has reached this release's format. It does once every replica with a lease reads that. */
export class FormatLevel {
  isReached = false;
  #hasWaited = false;
  #raising: Promise<boolean> | undefined;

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

  async #raise(): Promise<boolean> {
    const level = await raiseFormat(this.database.loop);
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
