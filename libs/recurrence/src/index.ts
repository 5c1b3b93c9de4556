export { OverBudget, withinBudget } from "./budget.js";
export { canonicalTimeZone } from "./canonical-time-zone.js";
export { compileRecurrence } from "./compile-recurrence.js";
export { MAX_COUNTED_OCCURRENCES, type Overdue, overdue } from "./overdue.js";
export type { Recurrence, RecurrenceSpec } from "./recurrence.js";
export { RecurrenceError, type RecurrenceField } from "./recurrence-error.js";
export { instantOfWallTime, type WallTime, wallTimeOf } from "./wall-time.js";
