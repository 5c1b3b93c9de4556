import type { parse } from "@bufbuild/cel";

export type Expr = ReturnType<typeof parse>["expr"];

const CALL_STEPS = 30;
const NODE_STEPS = 8;
const LAZY_OPERATORS = ["_&&_", "_||_", "_?_:_"];

/** An expression's parts. Those of a macro are its range, and then what runs for each item. */
export function operandsOf({ exprKind: kind }: Expr): Expr[] {
  const present = (all: (Expr | undefined)[]): Expr[] => all.filter((each) => each !== undefined);
  switch (kind.case) {
    case "callExpr":
      return present([kind.value.target, ...kind.value.args]);
    case "selectExpr":
      return present([kind.value.operand]);
    case "listExpr":
      return kind.value.elements;
    case "structExpr":
      return present(
        kind.value.entries.flatMap(({ keyKind: key, value }) => [
          key.case === "mapKey" ? key.value : undefined,
          value,
        ]),
      );
    case "comprehensionExpr":
      return present([kind.value.iterRange, kind.value.loopStep]);
    default:
      return [];
  }
}

/**
 * The library has no meter, so calls that feed one are put into the parsed expression, in place. No user can write
 * their names, and `metered-functions.ts` has what they do. Gives the steps of all that is sure to run, once.
 */
export function instrument(expr: Expr, accumulator = ""): number {
  const { exprKind: kind } = expr;
  if (kind.case === "comprehensionExpr") {
    const { iterRange, loopCondition, loopStep, accuVar } = kind.value;
    if (!iterRange || !loopCondition || !loopStep) return 0;
    const steps = instrument(iterRange);
    kind.value.iterRange = call("@enter", [iterRange, number(Number(expr.id))]);
    const buildsList = kind.value.accuInit?.exprKind.case === "listExpr";
    const stepsAnItem = 2 * CALL_STEPS + instrument(loopStep, accuVar);
    kind.value.loopCondition = call("@next", [
      loopCondition,
      number(Number(expr.id)),
      number(stepsAnItem),
      number(Number(buildsList)),
    ]);
    return CALL_STEPS + steps;
  }
  if (kind.case === "callExpr" && LAZY_OPERATORS.includes(kind.value.function)) {
    const [first, ...rest] = kind.value.args as [Expr, ...Expr[]];
    let steps = CALL_STEPS + instrument(first, accumulator);
    const chargedIfRun = (operand: Expr): Expr => {
      const own = instrument(operand, accumulator);
      if (own > 4 * CALL_STEPS) return call("@then", [call("@charge", [number(own)]), operand]);
      steps += own;
      return operand;
    };
    kind.value.args = [first, ...rest.map(chargedIfRun)];
    return steps;
  }
  if (kind.case === "callExpr" && kind.value.function === "_+_") nameAddition(kind.value, accumulator);
  const steps = operandsOf(expr).reduce((sum, operand) => sum + instrument(operand, accumulator), 0);
  if (kind.case === "structExpr" && kind.value.messageName)
    for (const entry of kind.value.entries) entry.value &&= call("@copy", [entry.value]);
  const isDear = kind.case === "callExpr" || kind.case === "listExpr" || kind.case === "structExpr";
  return steps + (isDear ? CALL_STEPS : NODE_STEPS);
}

type Call = Extract<Expr["exprKind"], { case: "callExpr" }>["value"];

/** In `a + b + c` the first sum is never built by itself. And `map` and `filter` add an item to a list of their own. */
function nameAddition(addition: Call, accumulator: string): void {
  const [left, right] = addition.args.map(({ exprKind }) => exprKind);
  if (left?.case === "identExpr" && left.value.name === accumulator && right?.case === "listExpr") {
    addition.function = "@append";
    addition.args = [addition.args[0] as Expr, ...right.value.elements];
    return;
  }
  for (const operand of [left, right]) {
    if (operand?.case !== "callExpr" || operand.value.function !== "_+_") continue;
    nameAddition(operand.value, "");
    operand.value.function = "@part";
  }
}

function call(name: string, args: Expr[]): Expr {
  return node({ case: "callExpr", value: { $typeName: "cel.expr.Expr.Call", function: name, args } });
}

function number(value: number): Expr {
  return node({
    case: "constExpr",
    value: { $typeName: "cel.expr.Constant", constantKind: { case: "doubleValue", value } },
  });
}

function node(exprKind: Expr["exprKind"]): Expr {
  return { $typeName: "cel.expr.Expr", id: 0n, exprKind };
}
