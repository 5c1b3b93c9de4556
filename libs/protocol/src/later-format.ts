import { BelfryError, Code } from "./belfry-error.js";

/** Stored data holds something that this release does not know. To go on without it would lose it. */
export class LaterFormat extends BelfryError {
  constructor(found: string) {
    const message = `Stored data is from a later format than this release reads, or is damaged: ${found}. Run the newer Belfry that wrote it.`;
    super({ code: Code.FAILED_PRECONDITION, reason: "LATER_FORMAT", message });
  }
}
