import { BelfryError } from "@belfry/protocol";

export function hasReason(error: unknown, reason: string): boolean {
  return error instanceof BelfryError && error.reason === reason;
}
