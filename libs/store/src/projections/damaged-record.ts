import type { Kind } from "@belfry/engine";
import { BelfryError, Code } from "@belfry/protocol";

/** A row of a projection whose record cannot be decoded. It fails only what needs that record. */
export class DamagedRecord extends BelfryError {
  constructor(kind: Kind, cause: unknown) {
    const message = `The stored record of a ${kind} is damaged. "belfry log verify" names it, and "belfry log rebuild" remakes it from the log.`;
    super({ code: Code.DATA_LOSS, reason: "RECORD_DAMAGED", message }, { cause });
  }
}
