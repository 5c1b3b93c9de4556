import {
  type CelEnv,
  type CelList,
  type CelResult,
  type CelValue,
  celEnv,
  celError,
  celList,
  isCelError,
  isCelList,
  isCelMap,
} from "@bufbuild/cel";
import { charge, heldBytes, releaseTo } from "./meter.js";
import { chargeComparison, contains, forgetPatterns, matches, sizeOf } from "./metered-text.js";

type Library = (target: CelValue | undefined, args: CelValue[]) => CelResult | undefined;
/** Gives undefined if no overload fits. `library` is the function that it stands in for. */
type Metered = (args: CelValue[], target: CelValue | undefined, library: Library) => CelResult | undefined;

const STANDARD = celEnv();
const ITEM_BYTES = 8;
/** For a list, a map or a message that is built. */
const OBJECT_BYTES = 200;

/** For each macro that is running, the bytes that were held before its current item. */
const marks = new Map<number, number>();
/** Whether the item that has just been dealt with left something large in its macro's result. */
let isItemKept = false;
/** The items of each list that a macro is building. */
const building = new WeakMap<CelList, CelValue[]>();
/** A sum of lists only points to its parts, so reading an item takes a step for each level. */
const depths = new WeakMap<CelList, number>();

/** Functions whose cost depends on their arguments. `instrument` charges for the rest, and calls those with an @. */
const METERED: Readonly<Record<string, Metered>> = {
  "@charge": ([steps]) => {
    charge(steps as number, steps as number);
    return true;
  },
  "@then": ([, value]) => value,
  "@enter": ([range, id]) => {
    const size = isCelList(range) || isCelMap(range) ? range.size : 0;
    charge(size * stepsAnItem(range), size * ITEM_BYTES);
    marks.set(id as number, heldBytes());
    isItemKept = false;
    return range;
  },
  "@next": ([goesOn, id, steps, buildsList]) => {
    if (buildsList && isItemKept) marks.set(id as number, heldBytes());
    else releaseTo(marks.get(id as number) as number);
    isItemKept = false;
    // A literal takes about as many bytes as steps.
    charge(steps as number, steps as number);
    return goesOn;
  },
  "@append": ([list, item]) => append(list as CelList, item as CelValue),
  "@copy": ([value]) => {
    chargeCopy(value as CelValue);
    return value;
  },
  "@part": (args) => add(args, true),
  "_+_": (args) => add(args, false),
  "_==_": ([left, right]) => isEqual(left as CelValue, right as CelValue),
  "_!=_": ([left, right]) => !isEqual(left as CelValue, right as CelValue),
  "@in": (args, target, library) => {
    const [wanted, list] = args as [CelValue, CelValue];
    if (!isCelList(list)) return library(target, args);
    const steps = stepsAnItem(list);
    for (let at = 0; at < list.size; at++) {
      charge(steps);
      if (isEqual(list.get(at) as CelValue, wanted)) return true;
    }
    return false;
  },
  size: (args, target, library) => {
    const text = target ?? args[0];
    return typeof text === "string" && args.length === (target === undefined ? 1 : 0)
      ? sizeOf(text)
      : library(target, args);
  },
  contains: onText(contains),
  matches: onText(matches),
  startsWith: onText((text, part) => isEqual(text.slice(0, part.length), part)),
  endsWith: onText((text, part) => isEqual(text.slice(Math.max(0, text.length - part.length)), part)),
};

/** The standard functions, each paying for its work. */
export const METERED_ENV: CelEnv = Object.create(STANDARD, {
  funcs: { value: { find: (name: string) => groupOf(name) } },
});

export function isStandardFunction(name: string): boolean {
  return STANDARD.funcs.find(name) !== undefined;
}

/** Drops what the last evaluation left. */
export function resetFunctions(): void {
  marks.clear();
  forgetPatterns();
}

function groupOf(
  name: string,
): { call(id: number, target: CelValue | undefined, args: CelValue[]): CelResult | undefined } | undefined {
  const standard = STANDARD.funcs.find(name);
  const library: Library = (target, args) => standard?.call(0, target, args);
  const metered = Object.hasOwn(METERED, name) ? METERED[name] : standard && byArguments(name);
  return metered && { call: (_, target, args) => metered(args, target, library) };
}

/** Conversions, orderings and the parts of a time, which the library does as it is. */
function byArguments(name: string): Metered {
  const isOrdering = /^_[<>]/.test(name);
  const isCopy = name === "bytes" || name === "string";
  const isFree = name === "dyn" || name === "type";
  return (args, target, library) => {
    const [first, second] = args;
    if (typeof first === "string" || first instanceof Uint8Array) {
      // With a zone's name the library makes an Intl format each time.
      if (target !== undefined) charge(/^[+-]?\d\d:\d\d$/.test(String(first.slice(0, 7))) ? 300 : 20_000);
      else if (isOrdering && typeof first === "string" && typeof second === "string")
        chargeComparison(first, second);
      else if (isOrdering) charge(first.length / 8);
      else if (isCopy) charge(50 + first.length / 8, 3 * first.length);
      else if (!isFree) charge((name === "timestamp" || name === "duration" ? 500 : 20) + 20 * first.length);
    } else if (typeof (target ?? first) === "object") {
      charge(200);
    }
    return library(target, args);
  };
}

function onText(decide: (text: string, part: string) => boolean): Metered {
  return (args, text) => {
    const [part] = args;
    if (typeof text !== "string" || typeof part !== "string" || args.length > 1) return undefined;
    try {
      return decide(text, part);
    } catch (error) {
      // As a value, so that `||` can pass over a bad pattern. If the meter has run out, its next charge throws.
      return celError(error);
    }
  };
}

/** A sum of texts is only built when it is read, and so not at all if it is part of a longer sum. */
function add(args: CelValue[], isPart: boolean): CelResult | undefined {
  const [left, right] = args;
  if (typeof left === "string" && typeof right === "string") {
    const length = isPart ? 0 : left.length + right.length;
    charge(length / 64, length);
    return left + right;
  }
  if (left instanceof Uint8Array && right instanceof Uint8Array) {
    const length = left.length + right.length;
    charge(50 + length / 16, isPart ? Math.min(left.length, right.length) : length);
  } else if (typeof left === "object") {
    charge(200);
  }
  const sum = STANDARD.funcs.find("_+_")?.call(0, undefined, args);
  if (isCelList(sum)) depths.set(sum, 1 + Math.max(depthOf(left), depthOf(right)));
  return sum;
}

/** In place. The library would nest a list for each item, and take quadratic time to read the result. */
function append(list: CelList, item: CelValue): CelList {
  isItemKept = item !== null && (typeof item === "object" || typeof item === "string");
  charge(0, isItemKept ? OBJECT_BYTES / 4 : 0);
  const known = building.get(list);
  if (known?.push(item)) return list;
  const items = [item];
  const built = celList(items);
  building.set(built, items);
  return built;
}

/** The library's equality, which is asked only about what is not a list or a map, so that those pay by the item. */
function isEqual(left: CelValue, right: CelValue): boolean {
  if (typeof left === "string" && typeof right === "string" && left.length === right.length)
    chargeComparison(left, right);
  if (left === right) return true;
  if (typeof left !== "object" && typeof right !== "object") {
    const [isNumeric, otherIsNumeric] = [isNumber(left), isNumber(right)];
    return isNumeric && otherIsNumeric && left <= right && left >= right;
  }
  if (isCelList(left)) {
    if (!isCelList(right) || left.size !== right.size) return false;
    const steps = stepsAnItem(left) + stepsAnItem(right);
    for (let at = 0; at < left.size; at++) {
      charge(steps);
      if (!isEqual(left.get(at) as CelValue, right.get(at) as CelValue)) return false;
    }
    return true;
  }
  if (isCelMap(left)) {
    if (!isCelMap(right) || left.size !== right.size) return false;
    for (const [key, member] of left) {
      charge(20);
      const other = right.get(key);
      if (other === undefined || !isEqual(member, other)) return false;
    }
    return true;
  }
  if (left === null || right === null) return false;
  charge(left instanceof Uint8Array ? 30 + left.length / 8 : typeof left === typeof right ? 300 : 20);
  const verdict = STANDARD.funcs.find("_==_")?.call(0, undefined, [left, right]);
  return !isCelError(verdict) && verdict === true;
}

/** A message takes a deep copy of what it is given. */
function chargeCopy(value: CelValue): void {
  const length = typeof value === "string" || value instanceof Uint8Array ? value.length : 0;
  charge(300 + length / 4, OBJECT_BYTES + length);
  if (isCelList(value) || isCelMap(value)) for (const member of value.values()) chargeCopy(member);
}

function isNumber(value: CelValue): boolean {
  return typeof value === "bigint" || typeof value === "number";
}

function depthOf(list: CelValue | undefined): number {
  return (isCelList(list) && depths.get(list)) || 0;
}

function stepsAnItem(list: CelValue | undefined): number {
  return 4 * (1 + depthOf(list));
}
