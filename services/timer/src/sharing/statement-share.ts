import type { PartitionStore } from "@belfry/store";

/** Of the 9 connections that all partitions share. The rest are there for other tenants. */
const MAX_AT_ONCE = 5;

/** Lets only a few of one tenant's partitions use Postgres at once. The others wait before they have encoded anything. */
export class StatementShare {
  readonly #tenants = new Map<string, { runningCount: number; readonly waiting: (() => void)[] }>();

  limit(tenant: string, store: PartitionStore): PartitionStore {
    return {
      readCheckpoint: () => this.#run(tenant, () => store.readCheckpoint()),
      readLog: (position) => this.#run(tenant, () => store.readLog(position)),
      load: (keys) => this.#run(tenant, () => store.load(keys)),
      readPage: (request) => this.#run(tenant, () => store.readPage(request)),
      append: (commit, taken) => this.#run(tenant, () => store.append(commit, taken)),
      writeCheckpoint: (write) => this.#run(tenant, () => store.writeCheckpoint(write)),
    };
  }

  async #run<T>(tenant: string, statement: () => Promise<T>): Promise<T> {
    const own = this.#tenants.get(tenant) ?? { runningCount: 0, waiting: [] };
    this.#tenants.set(tenant, own);
    if (own.runningCount < MAX_AT_ONCE) own.runningCount++;
    else await new Promise<void>((resolve) => own.waiting.push(resolve));
    try {
      return await statement();
    } finally {
      const next = own.waiting.shift();
      if (next) next();
      else if (--own.runningCount === 0) this.#tenants.delete(tenant);
    }
  }
}
