// An evaluation is counted in steps, of about 10 ns each, and in the bytes of the strings and lists that it holds.
// Both follow from the expression and the value alone, so every machine gives the same verdict. An evaluation is
// synchronous and holds no other, so one count serves the thread.

export const MAX_EXPRESSION_STEPS = 1_000_000_000;
export const MAX_EXPRESSION_BYTES = 128 * 1024 * 1024;

export interface Budget {
  readonly steps: number;
  readonly bytes: number;
}

export interface Reading {
  steps: number;
  bytes: number;
  /** Which part of the budget ran out, if one did. */
  over: keyof Budget | undefined;
}

let budget: Budget = { steps: 0, bytes: 0 };
let reading: Reading = { steps: 0, bytes: 0, over: undefined };

/** Gives the reading, which goes on counting. Ask that for the verdict, since CEL can swallow an error. */
export function startMeter(given: Budget): Readonly<Reading> {
  budget = given;
  reading = { steps: 0, bytes: 0, over: undefined };
  return reading;
}

/** Comes before the work that it pays for, and throws if there is no room for that. */
export function charge(steps: number, bytes = 0): void {
  reading.steps += steps;
  reading.bytes += bytes;
  if (reading.steps > budget.steps) reading.over ??= "steps";
  if (reading.bytes > budget.bytes) reading.over ??= "bytes";
  if (reading.over) throw new Error(`out of ${reading.over}`);
}

export function heldBytes(): number {
  return reading.bytes;
}

/** Says that nothing is kept of what was made since `heldBytes` gave this. */
export function releaseTo(bytes: number): void {
  reading.bytes = bytes;
}
