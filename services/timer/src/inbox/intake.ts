import type { Key } from "@belfry/engine";
import { BelfryError } from "@belfry/protocol";
import type { Inbox, InboxRow } from "@belfry/store";
import type { Logger } from "pino";
import type { Hosted, PartitionHost } from "../cluster/partition-host.js";
import { vetRules } from "../rpc/vet-rules.js";
import { thread } from "../sharing/thread-share.js";
import type { RowRequest } from "./read-row.js";
import { requestOf, ruleOf } from "./read-row.js";

export const INTAKE_EVERY_MS = 100;
/** A thousand shorter ones are read within a slice. */
const PACED_FROM_CHARS = 200;

/** Takes the calls of the SQL functions into the logs of this replica's partitions. */
export class Intake {
  rejectedCount = 0;
  /**
   * By open partition, and so by epoch: rows are read only after every earlier owner's commit has
   * landed or been fenced, and after this owner's last, so none is seen again once it is taken.
   */
  readonly #lastRuns = new WeakMap<Hosted, Promise<void>>();

  constructor(
    private readonly inbox: Inbox,
    private readonly host: PartitionHost,
    private readonly log: Logger,
  ) {}

  /** Starts on each partition that has rows. One that is slow holds up no other. */
  async poll(): Promise<void> {
    for (const id of await this.inbox.waiting()) {
      const hosted = this.host.find(id);
      if (!hosted || this.#lastRuns.has(hosted)) continue;
      this.takeAll(hosted).catch((error: unknown) => {
        if (!hosted.partition.ended.aborted)
          this.log.warn({ err: error }, "taking the inbox failed, and will be tried again");
      });
    }
  }

  /** Resolves once every call that was committed before this one is in the log. */
  takeAll(hosted: Hosted): Promise<void> {
    const take = async (): Promise<void> => {
      const read = (): Promise<InboxRow[]> => this.inbox.read(hosted.info.id);
      for (let rows = await read(); rows.length > 0; rows = await read()) await this.#take(hosted, rows);
    };
    const run = (this.#lastRuns.get(hosted) ?? Promise.resolve()).then(take, take).finally(() => {
      if (this.#lastRuns.get(hosted) === run) this.#lastRuns.delete(hosted);
    });
    this.#lastRuns.set(hosted, run);
    return run;
  }

  async #take({ partition, namespace }: Hosted, rows: readonly InboxRow[]): Promise<void> {
    const requests: RowRequest[] = [];
    const pace = thread.pacerOf(namespace.name, partition.ended);
    for (const row of rows) {
      if (row.request && row.request.length > PACED_FROM_CHARS) await pace();
      requests.push(requestOf(row, namespace.virtual !== null));
    }
    const badRules = await vetRules(
      partition,
      requests.map((request) => (request instanceof BelfryError ? {} : { ...request })),
      partition.ended,
    );
    const needs = rows.map(({ timerId }): Key => ({ kind: "timer", id: timerId }));
    const decisions = await partition.submit({
      rules: rows.map((row, index) => ruleOf(row, badRules.get(index) ?? requests[index])),
      needs,
      doing: { command: "SQL", subjectOf: (index) => needs[index] },
      bytes: rows.reduce((bytes, { payload }) => bytes + (payload?.length ?? 0), 0),
      inboxIds: rows.map(({ id }) => id),
    });
    const count = decisions.filter(({ kind }) => kind === "rejected").length;
    this.rejectedCount += count;
    if (count > 0)
      this.log.warn(
        { namespace: namespace.name, count },
        "calls from SQL were set aside in the table inbox_rejects",
      );
  }
}
