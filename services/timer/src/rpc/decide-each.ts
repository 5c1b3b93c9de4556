import { answerOf, type Decision, type Key, type Rule, reject } from "@belfry/engine";
import { BelfryError, type Init, type ItemError } from "@belfry/protocol";
import type { Partition } from "../partition/partition.js";
import { invalid } from "./read/invalid.js";

export interface Item<Answer> {
  readonly key: Key;
  readonly rule: Rule<Answer>;
  readonly bytes?: number;
}

/** Decides a batch in order. An item that `read` refuses is rejected, and harms no other. */
export function decideEach<Request, Answer>(
  partition: Partition,
  command: string,
  requests: readonly Request[],
  read: (request: Request, index: number) => Item<Answer>,
): Promise<Decision<Answer>[]> {
  const needs: Key[] = [];
  const subjects: Key[] = [];
  let bytes = 0;
  const rules = requests.map((request, index): Rule<Answer> => {
    try {
      const item = read(request, index);
      needs.push(item.key);
      subjects[index] = item.key;
      bytes += item.bytes ?? 0;
      return item.rule;
    } catch (error) {
      if (error instanceof BelfryError) return () => reject(error);
      throw error;
    }
  });
  return partition.submit({ rules, needs, bytes, doing: { command, subjectOf: (index) => subjects[index] } });
}

export function itemError(decision: Decision<unknown>): Init<ItemError> | undefined {
  if (decision.kind === "accepted") return undefined;
  const { code, reason, message } = decision.refusal;
  return { code, reason, message };
}

export function checkItemNamespace(item: { readonly namespace: string }, partition: Partition): void {
  if (item.namespace && item.namespace !== partition.namespace)
    throw invalid("namespace", "differs from the batch's. Leave it empty.");
}

/** For a walk over all that match, which has no way to answer for each. So a refusal is thrown. */
export function countChanged(decisions: readonly Decision<boolean>[]): number {
  return decisions.filter(answerOf).length;
}
