import { LaterFormat } from "@belfry/protocol";
import {
  BrokenLog,
  Catalog,
  type Database,
  type NamespaceInfo,
  rebuildProjections,
  type Verification,
  verifyLog,
} from "@belfry/store";
import { printable } from "../output/printable.js";
import { type DirectFlags, withDatabase } from "./with-database.js";

export interface AuditFlags extends DirectFlags {
  readonly namespace?: string;
}

const NAMESPACE_PAGE = 100;

/** Verifies or rebuilds each partition in turn, and prints a line for each. */
export async function auditLog(verb: "verify" | "rebuild", flags: AuditFlags): Promise<void> {
  let failedCount = 0;
  await withDatabase(flags, async (database) => {
    for await (const namespace of namespacesOf(new Catalog(database), flags.namespace)) {
      for (const { id, index } of namespace.partitions) {
        const result = verb === "verify" ? await verifyLog(database, id) : await rebuild(database, id);
        if (result.problems.length > 0) failedCount++;
        process.stdout.write(`${(flags.json ? asJson : asText)(namespace.name, index, result, verb)}\n`);
      }
    }
  });
  if (failedCount === 0) return;
  const advice =
    verb === "verify"
      ? 'If the log is whole and of no later format, "belfry log rebuild" remakes the tables from it.'
      : "Those were left as they were.";
  throw new Error(`${failedCount} partition(s) failed. ${advice}`);
}

async function* namespacesOf(catalog: Catalog, name: string | undefined): AsyncGenerator<NamespaceInfo> {
  if (name !== undefined) {
    const namespace = await catalog.find(name || "default");
    if (!namespace) throw new Error(`there is no namespace ${JSON.stringify(name)}.`);
    return yield namespace;
  }
  for (
    let page = await catalog.list("", NAMESPACE_PAGE);
    page.length > 0;
    page = await catalog.list(page.at(-1)?.name ?? "", NAMESPACE_PAGE)
  ) {
    yield* page;
  }
}

async function rebuild(database: Database, partitionId: number): Promise<Verification> {
  try {
    return { replayed: await rebuildProjections(database, partitionId), problems: [] };
  } catch (error) {
    if (error instanceof BrokenLog || error instanceof LaterFormat)
      return { replayed: undefined, problems: [error.message] };
    throw error;
  }
}

function asJson(namespace: string, partition: number, { replayed, problems }: Verification): string {
  const { position, commitCount, eventCount } = replayed ?? {};
  return JSON.stringify({
    namespace,
    partition,
    ok: problems.length === 0,
    position,
    commitCount,
    eventCount,
    problems,
  });
}

function asText(
  namespace: string,
  partition: number,
  { replayed, problems }: Verification,
  verb: string,
): string {
  const outcome = problems.length > 0 ? "FAILED" : verb === "verify" ? "ok" : "rebuilt";
  const extent = replayed
    ? `, ${replayed.eventCount} events in ${replayed.commitCount} commits, up to position ${replayed.position}`
    : "";
  return [
    `${namespace}/${partition}: ${outcome}${extent}`,
    ...problems.map((problem) => `  ${printable(problem)}`),
  ].join("\n");
}
