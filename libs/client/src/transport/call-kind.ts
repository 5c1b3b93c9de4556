/** A `wait` stays open until something happens, and a `long` call until its own work is done. */
export type CallKind = "quick" | "long" | "wait";

export function kindOf({ path }: { readonly path: string }): CallKind {
  if (/\/(Wait|Watch)/.test(path)) return "wait";
  return /\/(Advance|SetClock|RunClock|Redrive|Delete|CancelTimers)/.test(path) ? "long" : "quick";
}
