// What one stage of a turn may use: its commands, its alarms or its queues. Each has a budget of its own, so that
// a flood in one leaves room for the others. What is left over goes on in the next turn.
const MAX_MS = 50;
const MAX_EVENTS = 8192;
const MAX_CHANGED_BYTES = 8 * 1024 * 1024;
const MAX_LOADED_BYTES = 32 * 1024 * 1024;
const MAX_STEPS = 5_000_000;
/** While the replica is short of memory, a byte counts as this many. */
const WEIGHT_WHILE_SHORT = 4;

export class StageBudget {
  ms = 0;
  events = 0;
  changedBytes = 0;
  loadedBytes = 0;
  steps = 0;
  /** By counts alone, which are the same on every machine. So the course of a pipeline does not depend on its speed. */
  isOversize = false;
  isCrowded = false;
  isSpent = false;

  /** Only after a decision, so that one which had to wait for a load or a job is sure to be made. */
  judge(isShort: boolean): void {
    const weight = isShort ? WEIGHT_WHILE_SHORT : 1;
    this.isOversize =
      this.events >= MAX_EVENTS ||
      weight * this.changedBytes >= MAX_CHANGED_BYTES ||
      weight * this.loadedBytes >= MAX_LOADED_BYTES;
    this.isCrowded = this.isOversize || this.steps >= MAX_STEPS;
    this.isSpent = this.isCrowded || this.ms >= MAX_MS;
  }
}
