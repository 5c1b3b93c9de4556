import { BelfryError, Code } from "@belfry/protocol";

/** The answers of the partitions that have a subject. It is NOT_FOUND only if none has. All are awaited, also after a failure. */
export async function whereverFound<T>(asked: readonly Promise<T>[]): Promise<T[]> {
  const settled = await Promise.allSettled(asked);
  const errors = settled.flatMap((each): unknown[] => (each.status === "rejected" ? [each.reason] : []));
  const failure = errors.find((error) => !isNotFound(error));
  if (failure || errors.length === asked.length) throw failure ?? errors[0];
  return settled.flatMap((each) => (each.status === "fulfilled" ? [each.value] : []));
}

function isNotFound(error: unknown): boolean {
  return error instanceof BelfryError && error.code === Code.NOT_FOUND;
}
