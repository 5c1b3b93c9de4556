import type { Plain, Provenance as ProvenanceMessage } from "@belfry/protocol";
import { appended } from "./appended.js";

export type Provenance = Plain<ProvenanceMessage>;

/** How many commits back a subject's history reaches. */
export const MAX_HISTORY_COMMITS = 100;

/** Notes that the commit at `position` changed the subject. */
export function touched(provenance: Provenance | undefined, position: number): Provenance {
  if (!provenance) return { origin: position, positions: [position] };
  const { origin, positions } = provenance;
  if (positions[positions.length - 1] === position) return provenance;
  return { origin, positions: appended(positions, position, MAX_HISTORY_COMMITS) };
}
