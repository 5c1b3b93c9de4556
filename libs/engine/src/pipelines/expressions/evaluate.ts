import { MAX_PIPELINE_BYTES, toMs } from "@belfry/protocol";
import { type CelValue, celList, celMap, isCelError } from "@bufbuild/cel";
import { isReflectMessage } from "@bufbuild/protobuf/reflect";
import { type Timestamp, TimestampSchema } from "@bufbuild/protobuf/wkt";
import { parse as parseJson } from "lossless-json";
import type { Context } from "../../decision.js";
import { jsonOf } from "../json.js";
import { type FailureReason, NodeFailed } from "../node-failed.js";
import { compile, messageOf } from "./compile.js";
import { type Budget, charge, MAX_EXPRESSION_BYTES, MAX_EXPRESSION_STEPS, startMeter } from "./meter.js";
import { resetFunctions } from "./metered-functions.js";

/** About 10 ms, and so a value of up to 100 KB. What needs more is given up and made a job. */
const INLINE: Budget = { steps: 1_000_000, bytes: 8 * 1024 * 1024 };
const FULL: Budget = { steps: MAX_EXPRESSION_STEPS, bytes: MAX_EXPRESSION_BYTES };
const STEPS_TO_PARSE_A_BYTE = 10;

export interface EvaluationJob {
  readonly kind: "evaluation";
  readonly source: string;
  readonly value: Uint8Array;
  /** Whether a string that it gives is to be read as a timestamp. */
  readonly wantsTime: boolean;
}

/** As much of a result as a node can use. Anything else is undefined. */
export type Result = boolean | bigint | string | { readonly timeMs: number } | undefined;

export type Evaluation = { readonly steps: number } & (
  | { readonly result: Result }
  | { readonly reason: FailureReason; readonly message: string }
);

export interface Asked extends Omit<EvaluationJob, "kind" | "wantsTime"> {
  /** Tells this evaluation from all others in the partition, such as by the id of its node. */
  readonly key: string;
  readonly wantsTime?: boolean;
}

type Evaluator = Pick<Context, "answerTo" | "noteWork">;

/** Throws `NodeFailed`, or `AnswerPending` for an expression that is legal but slow. */
export function evaluate({ key, source, value, wantsTime = false }: Asked, context: Evaluator): Result {
  const job: EvaluationJob = { kind: "evaluation", source, value, wantsTime };
  const isTried = value.length * STEPS_TO_PARSE_A_BYTE < INLINE.steps && !compile(source).hasMessage;
  const quick = isTried ? within(INLINE, job) : undefined;
  context.noteWork(quick?.steps ?? 0);
  const isSlow = !quick || ("reason" in quick && quick.reason === "LIMIT_EXCEEDED");
  const evaluation = isSlow ? context.answerTo(key, job) : quick;
  if ("reason" in evaluation) throw new NodeFailed(evaluation.reason, evaluation.message);
  return evaluation.result;
}

export function holds(asked: Asked, context: Evaluator): boolean {
  const result = evaluate(asked, context);
  if (typeof result !== "boolean")
    throw new NodeFailed("EXPRESSION_FAILED", `\`${asked.source}\` gave neither true nor false`);
  return result;
}

export function evaluateInFull(job: EvaluationJob): Evaluation {
  return within(FULL, job);
}

function within(budget: Budget, job: EvaluationJob): Evaluation {
  const meter = startMeter(budget);
  const { stackTraceLimit } = Error;
  // An error is a value in CEL, and may be made for each item. Its stack would cost more than all the rest.
  Error.stackTraceLimit = 0;
  let outcome: { result: Result } | { reason: FailureReason; message: string };
  try {
    outcome = { result: resultOf(job) };
  } catch (error) {
    outcome =
      error instanceof NodeFailed
        ? { reason: error.reason, message: error.message }
        : { reason: "EXPRESSION_FAILED", message: `\`${job.source}\` failed: ${messageOf(error)}` };
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
    resetFunctions();
  }
  const steps = Math.min(meter.steps, budget.steps);
  if (!meter.over) return { steps, ...outcome };
  const message = `\`${job.source}\` needs more than ${budget[meter.over]} ${meter.over} on this value, which is the limit. Work this out in a step.`;
  return { steps, reason: "LIMIT_EXCEEDED", message };
}

function resultOf({ source, value, wantsTime }: EvaluationJob): Result {
  charge(value.length * STEPS_TO_PARSE_A_BYTE);
  const json = parseJson(jsonOf(value, "the value"), null, {
    parseNumber,
    onDuplicateKey: ({ newValue }) => newValue,
  });
  let result = run(source, toCel(json));
  if (wantsTime && typeof result === "string") result = run("timestamp(value)", result);
  if (typeof result === "boolean" || typeof result === "bigint") return result;
  // A string is only held against the keys of a switch, and none of those is so long.
  if (typeof result === "string")
    return result.length > MAX_PIPELINE_BYTES ? " ".repeat(MAX_PIPELINE_BYTES + 1) : result;
  return isReflectMessage(result, TimestampSchema)
    ? { timeMs: toMs(result.message as Timestamp) }
    : undefined;
}

function run(source: string, value: CelValue): CelValue {
  const compiled = compile(source);
  charge(compiled.steps);
  const result = compiled.run({ value });
  if (isCelError(result)) throw result;
  return result;
}

function parseNumber(text: string): bigint | number {
  const integer = /^-?\d{1,19}$/.test(text) ? BigInt(text) : undefined;
  return integer !== undefined && BigInt.asIntN(64, integer) === integer ? integer : Number(text);
}

/** Objects become maps, so that no field of a user's, such as `$typeName`, means anything to CEL. */
function toCel(json: unknown): CelValue {
  if (Array.isArray(json)) return celList(json.map(toCel));
  if (typeof json !== "object" || json === null) return json as CelValue;
  return celMap(new Members(Object.entries(json).map(([name, member]) => [name, toCel(member)])));
}

/** To find that a number is no key of a map, the library reads all the keys. */
class Members extends Map<string, CelValue> {
  override keys(): MapIterator<string> {
    charge(2 * this.size);
    return super.keys();
  }
}
