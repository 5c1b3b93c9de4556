import type { DescField, DescMessage } from "@bufbuild/protobuf";
import { FeatureSet_FieldPresence } from "@bufbuild/protobuf/wkt";
import { compiler, type Nest, scalarOf, tagOf, WIRE } from "./compiler.js";
import type { Reader } from "./reader.js";

/** Above the deepest pipeline, each of whose levels is up to three messages; far below the stack's limit. */
const MAX_DEPTH = 500;

/**
 * Reads a message's fields up to `end`. Every message of one type gets the same keys in the same
 * order. A message field that comes twice takes its last value, where protobuf would merge the two.
 */
export const decoderOf = compiler<[reader: Reader, end: number, depth: number]>(
  (schema: DescMessage, nest) => {
    const members = schema.members.map((member) => ({
      name: member.localName,
      zero: member.kind === "oneof" ? "undefined" : zeroOf(member),
      member,
    }));
    const properties = members.map(
      ({ name, member }) => `${name}: $${name}${member.kind === "oneof" ? " ?? { case: undefined }" : ""}`,
    );
    const preamble = schema.fields.map((field) =>
      field.enum
        ? `const known${field.number} = new Set([${field.enum.values.map(({ number }) => number)}]);`
        : `let recent${field.number} = "";`,
    );
    return `${preamble.join(" ")}
  return function decode${schema.name}(reader, end, depth) {
    if (depth > ${MAX_DEPTH}) throw new RangeError("the message is nested more than ${MAX_DEPTH} deep");
    reader.countObject();
    ${members.map(({ name, zero }) => `let $${name} = ${zero};`).join(" ")}
    while (reader.position < end) {
      const tag = reader.uint32();
      switch (tag) {
        ${schema.fields.map((field) => readField(field, nest)).join("\n")}
        default: reader.skip(tag, "${schema.name}");
      }
    }
    reader.expectAt(end);
    return { $typeName: "${schema.typeName}", ${properties.join(", ")} };
  }`;
  },
);

function zeroOf(field: DescField): string {
  if (field.fieldKind === "list") return "[]";
  if (field.fieldKind === "map") return "{}";
  return field.message || field.presence !== FeatureSet_FieldPresence.IMPLICIT
    ? "undefined"
    : scalarOf(field, field.scalar).zero;
}

function readField(field: DescField, nest: Nest): string {
  const scalar = field.message ? undefined : scalarOf(field, field.scalar);
  const wire = scalar?.wire ?? WIRE.delimited;
  const value = readValue(field, nest);
  const on = (number: number, wireType: number, body: string): string =>
    `case ${tagOf(number, wireType)}: { ${body} break; }`;
  const target = `$${field.localName}`;

  if (field.oneof)
    return on(
      field.number,
      wire,
      `$${field.oneof.localName} = { case: "${field.localName}", value: ${value} };`,
    );
  if (field.fieldKind === "list") {
    // A push onto an empty list makes room for 17, and most lists have one item.
    const push = `{ const item = ${value}; if (${target}.length === 0) ${target} = [item]; else { reader.countItem(${target}.length, "${field.name}"); ${target}.push(item); } }`;
    // A reader must take numbers both packed and not.
    const packed = on(
      field.number,
      WIRE.delimited,
      `const last = reader.delimit(); while (reader.position < last) ${push} reader.expectAt(last);`,
    );
    return on(field.number, wire, push) + (wire === WIRE.delimited ? "" : packed);
  }
  if (field.fieldKind !== "map") return on(field.number, wire, `${target} = ${value};`);

  const key = scalarOf(field, field.mapKey);
  const empty = field.message ? `${nest(field.message)}(reader, last, depth + 1)` : scalar?.zero;
  return on(
    field.number,
    WIRE.delimited,
    `const last = reader.delimit();
    reader.countObject();
    let key = ${key.zero}, value;
    while (reader.position < last) {
      const tag = reader.uint32();
      switch (tag) {
        ${on(1, key.wire, `key = reader.${key.method}();`)}
        ${on(2, wire, `value = ${value};`)}
        default: reader.skip(tag, "map entry");
      }
    }
    reader.expectAt(last);
    value ??= ${empty};
    if (key === "__proto__") Object.defineProperty(${target}, key, { value, enumerable: true, writable: true, configurable: true });
    else ${target}[key] = value;`,
  );
}

function readValue(field: DescField, nest: Nest): string {
  if (field.message) return `${nest(field.message)}(reader, reader.delimit(), depth + 1)`;
  if (field.enum) return `reader.oneOf(known${field.number}, "${field.enum.name}")`;
  const { method } = scalarOf(field, field.scalar);
  return method === "string"
    ? `(recent${field.number} = reader.string(recent${field.number}))`
    : `reader.${method}()`;
}
