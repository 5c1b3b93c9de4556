import { RE2JS } from "@bufbuild/re2";
import { charge, heldBytes, releaseTo } from "./meter.js";

/** Up to this length V8 finds a text in linear time. Past it, a search can take the product of the two lengths. */
const MAX_LINEAR_NEEDLE = 250;
/** Two long texts that differ this early cost nothing to compare. */
const HEAD_CHARS = 64;
/** RE2 refuses repeats that multiply to more. */
const MAX_REPEAT = 1000;
const HIGH_SURROGATE = /[\ud800-\udbff]/;

/** The patterns that this evaluation has paid to compile. */
const patterns = new Map<string, RE2JS>();

export function forgetPatterns(): void {
  patterns.clear();
}

export function chargeComparison(left: string, right: string): void {
  const length = Math.min(left.length, right.length);
  if (length > HEAD_CHARS && left.startsWith(right.slice(0, HEAD_CHARS))) charge(length / 32);
}

/** In code points. The library spreads the text into an array, which takes 8 bytes for each. */
export function sizeOf(text: string): bigint {
  charge(text.length / 8);
  let size = text.length;
  if (HIGH_SURROGATE.test(text))
    for (let at = 0; at < text.length; at++) if ((text.codePointAt(at) as number) > 0xffff) size--;
  return BigInt(size);
}

export function contains(text: string, needle: string): boolean {
  const head = needle.slice(0, MAX_LINEAR_NEEDLE);
  for (let from = 0; ; ) {
    const at = text.indexOf(head, from);
    // Afterwards, since it stops at a match. No text is long enough for one search to matter.
    charge(10 + ((at < 0 ? text.length : at) - from) / (head.length === 1 ? 128 : 16));
    if (at < 0 || head.length === needle.length) return at >= 0;
    charge(needle.length / 32);
    if (text.slice(at, at + needle.length) === needle) return true;
    from = at + 1;
  }
}

export function matches(text: string, pattern: string): boolean {
  const compiled = patterns.get(pattern) ?? compile(pattern);
  charge(text.length * (2 + pattern.length / 200));
  const before = heldBytes();
  const isMatch = compiled.test(text);
  // Its automaton grows as it runs, and is kept only while that costs little.
  if (heldBytes() - before > 10_000) patterns.delete(pattern);
  releaseTo(before);
  return isMatch;
}

function compile(pattern: string): RE2JS {
  const before = heldBytes();
  const size = programSizeOf(pattern);
  const count = (part: RegExp): number => pattern.match(part)?.length ?? 0;
  // Folding the case of a range visits each of its characters.
  const wideRanges = /\(\?[a-zA-Z-]*i/.test(pattern) ? count(/-(?:\\x|[^\0-\x7f])/g) : 0;
  charge(2000 + 200 * size + 50_000 * count(/\\p/gi) + 1_000_000 * wideRanges, 200 * size);
  const compiled = RE2JS.compile(pattern);
  releaseTo(before);
  // All that matching does beyond reading the text is to visit the program's instructions.
  const { prog } = compiled.re2();
  const visit = prog.getInst.bind(prog);
  prog.getInst = (at) => {
    charge(10, 1);
    return visit(at);
  };
  if (patterns.size >= 8) patterns.clear();
  patterns.set(pattern, compiled);
  return compiled;
}

/** At least the number of its instructions: a counted repeat is compiled as so many copies. */
function programSizeOf(pattern: string): number {
  let [size, copies] = [pattern.length, 1];
  for (const [, before, least, most] of pattern.matchAll(/([)}]?)\{(\d{1,4}),?(\d{0,4})(?=\})/g)) {
    const count = Math.max(1, Number(most || least));
    if (before === ")") copies *= count;
    else size += 2 * count;
  }
  return size * Math.min(copies, MAX_REPEAT);
}
