import { type CelInput, type CelResult, parse, plan } from "@bufbuild/cel";
import { type Expr, instrument, operandsOf } from "./instrument.js";
import { isStandardFunction, METERED_ENV } from "./metered-functions.js";

export const MAX_EXPRESSION_CHARS = 1000;
export const MAX_MACROS = 4;

/** A compiled expression takes some hundred bytes for each of its characters. */
const MAX_CACHED_CHARS = 200_000;
const MAX_MESSAGE_CHARS = 500;
const TYPE_NAMES = ["bool", "bytes", "double", "int", "list", "map", "null_type", "string", "type", "uint"];

export interface Compiled {
  readonly run: (bindings: { value: CelInput }) => CelResult;
  /** What it costs before any macro or function has charged for itself. */
  readonly steps: number;
  /** Whether it builds a protobuf message, whose fields the library converts at each use, past the meter. */
  readonly hasMessage: boolean;
}

const cache = new Map<string, Compiled>();
let cachedChars = 0;

/** Why an expression cannot be stored, if it cannot. */
export function problemOfExpression(source: string): string | undefined {
  try {
    compile(source);
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

export function compile(source: string): Compiled {
  const known = cache.get(source);
  if (known) return known;
  if (source.length > MAX_EXPRESSION_CHARS)
    throw new Error(`it has more than ${MAX_EXPRESSION_CHARS} characters`);
  const parsed = parse(source);
  const found = { macroCount: 0, hasMessage: false };
  check(parsed.expr, ["value", ...TYPE_NAMES], found);
  if (found.macroCount > MAX_MACROS) throw new Error(`it has more than ${MAX_MACROS} macros`);
  const compiled = {
    steps: instrument(parsed.expr),
    run: plan(METERED_ENV, parsed),
    hasMessage: found.hasMessage,
  };
  if (cachedChars > MAX_CACHED_CHARS) {
    cache.clear();
    cachedChars = 0;
  }
  cachedChars += source.length;
  cache.set(source, compiled);
  return compiled;
}

/** The message may quote the value, which must not bring along what Postgres cannot store. */
export function messageOf(error: unknown): string {
  return (error instanceof Error ? error.message : String(error))
    .slice(0, MAX_MESSAGE_CHARS)
    .replace(/[\p{Cc}\p{Cs}]/gu, " ");
}

/** Walks an expression, refusing unknown names. */
function check(
  expr: Expr,
  names: readonly string[],
  found: { macroCount: number; hasMessage: boolean },
): void {
  const { exprKind: kind } = expr;
  if (kind.case === "identExpr" && !names.includes(kind.value.name))
    throw new Error(`there is no variable ${kind.value.name}; write value.${kind.value.name}`);
  if (
    kind.case === "callExpr" &&
    /^\w+$/.test(kind.value.function) &&
    !isStandardFunction(kind.value.function)
  )
    throw new Error(`there is no function ${kind.value.function}`);
  if (kind.case === "structExpr") found.hasMessage ||= kind.value.messageName !== "";
  if (kind.case === "comprehensionExpr") found.macroCount++;
  for (const operand of operandsOf(expr)) {
    const isLoop = kind.case === "comprehensionExpr" && operand === kind.value.loopStep;
    check(operand, isLoop ? [...names, kind.value.iterVar, kind.value.accuVar] : names, found);
  }
}
