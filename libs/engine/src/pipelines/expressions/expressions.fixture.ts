/** Draws from 0, inclusive, to a limit. */
type Below = (limit: number) => number;

/** An object with a member of each type, whose lists and texts have up to `size` items. */
export function randomValue(below: Below, size: number) {
  const list = (count, make) => Array.from({ length: count }, (_, index) => make(index));
  const alphabet = ["a", "ab", "abcdefghij0123456789", "a€😀"][below(4)];
  const text = (length) => list(length, () => [...alphabet][below([...alphabet].length)]).join("");
  return {
    n: below(5),
    s: text(below(size + 1)),
    t: text(below(Math.min(size, 600) + 1)),
    xs: list(below(size / 4 + 1), (index) => [index, below(3), index + 0.5][size % 3]),
    ss: list(below(size / 16 + 1), () => text(below(4))),
    m: Object.fromEntries(list(below(size / 16 + 1), (index) => [`k${index}`, below(2) ? index : [index]])),
  };
}

/** A condition on such a value, with up to four macros. Now and then a part has the wrong type, or fails. */
export function randomCondition(below: Below): string {
  const pick = (...choices) => choices[below(choices.length)]();
  let macroCount = 0;
  const macro = (depth, names, verb, body) => {
    if (macroCount++ >= 4) return undefined;
    const name = `v${macroCount}`;
    const [range, type] = pick(
      () => [make.list(depth, names), "int"],
      () => ["value.ss", "text"],
      () => ["value.m", "text"],
    );
    return `${range}.${verb}(${name}, ${make[body](depth, [...names, [name, type]])})`;
  };
  const leaf = (names, type, ...texts) => {
    const all = [...texts, ...names.flatMap(([name, its]) => (its === type ? [name, name] : []))];
    return all[below(all.length)];
  };
  const maker = (type, leaves, branches) => (depth, names) => {
    if (below(60) === 0)
      return pick(
        () => "value.absent",
        () => "null",
        () => "value.m",
      );
    const e = Object.fromEntries(Object.keys(make).map((name) => [name, () => make[name](depth - 1, names)]));
    const inner = (verb, body) => macro(depth - 1, names, verb, body);
    return (depth > 0 && below(6) > 0 && pick(...branches(e, inner))) || leaf(names, type, ...leaves);
  };
  const sum = (term) => `(${Array.from({ length: 2 + below(below(8) ? 2 : 30) }, term).join(" + ")})`;
  const patterns = [
    "^a+$",
    "(a|b)*c",
    "a.{20}b",
    "(?i)[A-€]j",
    "\\\\pL{3}9",
    "(a{10}){50}",
    "(",
    "\\\\bab\\\\b",
  ];
  const make = {
    bool: maker("bool", ["true", "false", "has(value.s)"], (e, inner) => [
      () =>
        `(${e.bool()} ${pick(
          () => "&&",
          () => "||",
        )} ${e.bool()})`,
      () => `!${e.bool()}`,
      () => `(${e.bool()} ? ${e.bool()} : ${e.bool()})`,
      ...["int", "text", "list", "bytes"].map(
        (type) => () =>
          `(${e[type]()} ${pick(
            () => "==",
            () => "!=",
          )} ${e[type]()})`,
      ),
      ...["int", "text", "bytes"].map((type) => () => `(${e[type]()} < ${e[type]()})`),
      () => `(${e.int()} in ${pick(e.list, () => "value.m")})`,
      () =>
        `(${e.text()} in ${pick(
          () => "value.ss",
          () => "value.m",
        )})`,
      () => `({"a": ${e.list()}, "m": value.m} == {"a": ${e.list()}, "m": value.m})`,
      () => `(double(${e.int()}) == uint(${e.int()}))`,
      () => `(google.protobuf.ListValue{values: ${e.list()}} == ${e.list()})`,
      ...["contains", "startsWith", "endsWith"].map((name) => () => `${e.text()}.${name}(${e.text()})`),
      () =>
        `${e.text()}.matches(${pick(
          () => `"${patterns[below(patterns.length)]}"`,
          () => "value.t",
        )})`,
      ...["all", "all", "all", "exists", "exists", "exists_one"].map((verb) => () => inner(verb, "bool")),
    ]),
    int: maker("int", ["0", "1", "value.n"], (e) => [
      () => `(${e.int()} ${"+-*/%"[below(5)]} ${e.int()})`,
      ...["text", "list", "bytes"].map(
        (type) => () =>
          pick(
            () => `size(${e[type]()})`,
            () => `${e[type]()}.size()`,
          ),
      ),
      () => `${e.list()}[${e.int()}]`,
      () => `value.m[${pick(e.text, e.int)}]`,
      () => `int(${e.text()})`,
      () =>
        `(timestamp(${e.int()}) + duration("1h")).getHours(${pick(
          () => "",
          () => '"+02:00"',
          () => '"Asia/Tokyo"',
        )})`,
    ]),
    text: maker("text", ['"a"', '""', "value.s", "value.s", "value.t"], (e) => [
      () => sum(e.text),
      () => `string(${pick(e.int, e.bytes)})`,
    ]),
    bytes: maker("bytes", ['b"a"'], (e) => [() => `bytes(${e.text()})`, () => sum(e.bytes)]),
    list: maker("list", ["value.xs", "value.xs", "[1, 2]", "[]"], (e, inner) => [
      () => sum(e.list),
      () => `[${e.int()}, ${e.int()}]`,
      () => inner("filter", "bool"),
      ...["int", "text", "list"].map((type) => () => inner("map", type)),
    ]),
  };
  for (;;) {
    macroCount = 0;
    const condition = make.bool(2 + below(4), []);
    if (condition.length <= 1000) return condition;
  }
}
