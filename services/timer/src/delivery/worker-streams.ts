import { shuttingDown } from "../transport/transport-errors.js";
import type { WorkerLink } from "./subscriber.js";

/** The streams that workers themselves have opened to this replica, whoever owns their partitions. */
export class WorkerStreams {
  readonly #open = new Map<WorkerLink, Promise<unknown>>();
  #isDismissed = false;

  /** Throws once the replica is leaving, so that the worker tries another. */
  add(link: WorkerLink, ended: Promise<unknown>): void {
    if (this.#isDismissed) throw shuttingDown();
    const forget = (): boolean => this.#open.delete(link);
    this.#open.set(link, ended.then(forget, forget));
  }

  /** Tells every worker to move, and resolves once each has been sent what was on its way. */
  async dismissAll(): Promise<void> {
    this.#isDismissed = true;
    for (const link of this.#open.keys()) {
      link.send({ move: true });
      link.close(shuttingDown());
    }
    await Promise.all(this.#open.values());
  }
}
