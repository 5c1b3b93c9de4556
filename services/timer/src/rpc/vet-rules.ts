import { BelfryError, type Plain, type ScheduleTimerRequest } from "@belfry/protocol";
import type { Partition } from "../partition/partition.js";
import { previewSchedule } from "./preview-schedule.js";
import { readSchedule } from "./read/read-schedule.js";

type Scheduled = Partial<Pick<Plain<ScheduleTimerRequest>, "schedule">>;

/**
 * The errors of a batch's RRULEs, by index. Proving that one never fires can take a tenth of a second,
 * and a batch of those must not keep the partition's loop waiting for that.
 */
export async function vetRules(
  partition: Partition,
  timers: readonly Scheduled[],
  signal: AbortSignal,
): Promise<ReadonlyMap<number, BelfryError>> {
  const errors = new Map<number, BelfryError>();
  if (!timers.some(hasRrule)) return errors;
  const nowMs = await partition.read((_, context) => context.nowMs);

  for (const [index, timer] of timers.entries()) {
    if (!hasRrule(timer)) continue;
    try {
      await previewSchedule(readSchedule(timer.schedule), nowMs, 1, { tenant: partition.namespace, signal });
    } catch (error) {
      if (!(error instanceof BelfryError)) throw error;
      errors.set(index, error);
    }
    signal.throwIfAborted();
  }
  return errors;
}

function hasRrule({ schedule }: Scheduled): boolean {
  return schedule?.rule.case === "rrule";
}
