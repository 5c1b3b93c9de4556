// A walk is counted in steps of about 10 ns, so that a caller can stop one that would hold its thread.

let stepsLeft = Number.POSITIVE_INFINITY;

/** A walk ran past the budget that `withinBudget` gave it. */
export class OverBudget extends Error {}

/** Runs a walk, and throws `OverBudget` if it takes more steps. Elsewhere a walk takes as long as it takes. */
export function withinBudget<T>(steps: number, walk: () => T): T {
  stepsLeft = steps;
  try {
    return walk();
  } finally {
    stepsLeft = Number.POSITIVE_INFINITY;
  }
}

/** For each turn of a loop. */
export function spend(steps: number): void {
  stepsLeft -= steps;
  if (stepsLeft < 0) throw new OverBudget();
}

/** For the making of a cache's entry. It stops the walk only at the next `spend`, so that the entry is kept. */
export function owe(steps: number): void {
  stepsLeft -= steps;
}
