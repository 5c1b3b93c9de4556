import { describeDatabase } from "@belfry/store";

/** Says which Postgres a driver's error is about, without its password. Any other error passes as it is. */
export function explainDatabaseError(error: unknown, databaseUrl: string): unknown {
  if (!(error instanceof Error)) return error;
  const { code, severity, syscall } = error as { code?: string; severity?: string; syscall?: string };
  const isDriver =
    severity ||
    syscall === "connect" ||
    (code && syscall !== "listen") ||
    /Connection terminated|Postgres did not/.test(error.message);
  if (!isDriver) return error;
  const where = describeDatabase(databaseUrl);
  return new Error(`Postgres${where ? ` at ${where}` : ""}: ${error.message || code}`, { cause: error });
}
