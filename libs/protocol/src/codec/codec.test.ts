import { create, fromBinary, ScalarType, toBinary } from "@bufbuild/protobuf";
import fc from "fast-check";
import { expect, test } from "vitest";
import * as protocol from "../index.js";

const { codec, LabelsSchema, ScheduleTimerRequestSchema, SeriesRecordSchema, TimerRecordSchema } = protocol;

const text = fc.oneof(
  fc.string(),
  fc.string({ unit: "binary" }),
  fc.string({ minLength: 120, maxLength: 140 }),
);
const SCALARS = {
  [ScalarType.BOOL]: fc.boolean(),
  [ScalarType.BYTES]: fc.oneof(
    fc.uint8Array(),
    fc.constantFrom(127, 128, 2049, 16_384).map((length) => new Uint8Array(length).fill(7)),
  ),
  [ScalarType.DOUBLE]: fc.double({ noNaN: true }),
  [ScalarType.INT32]: fc.integer(),
  [ScalarType.INT64]: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
  [ScalarType.STRING]: text,
  [ScalarType.UINT32]: fc.integer({ min: 0, max: 2 ** 32 - 1 }),
  [ScalarType.UINT64]: fc.bigInt(0n, 2n ** 64n - 1n),
};

/** Object literals for a message, with any fields left out. */
function literals(schema, depth = 3) {
  const one = (field) =>
    field.message
      ? fc.constant(0).chain(() => literals(field.message, depth - 1))
      : SCALARS[field.scalar ?? ScalarType.INT32];
  const member = (member) => {
    if (member.kind === "oneof")
      return fc.oneof(
        ...member.fields.map((field) => fc.record({ case: fc.constant(field.localName), value: one(field) })),
      );
    if (member.fieldKind === "list") return fc.array(one(member), { maxLength: 2 });
    if (member.fieldKind !== "map") return one(member);
    return fc.dictionary(
      text.filter((key) => key !== "__proto__"),
      one(member),
      { maxKeys: 2, noNullPrototype: true },
    );
  };
  const members = depth < 0 ? [] : schema.members;
  return fc.record(Object.fromEntries(members.map((each) => [each.localName, member(each)])), {
    requiredKeys: [],
    noNullPrototype: true,
  });
}

const SCHEMAS = Object.values(protocol).filter((value) => value?.kind === "message");

test("every message has the bytes and the shape that protobuf-es gives it", () => {
  expect(SCHEMAS.length).toBeGreaterThan(100);
  for (const schema of SCHEMAS) {
    const { encode, decode } = codec(schema);
    const property = fc.property(literals(schema), (literal) => {
      const bytes = toBinary(schema, create(schema, literal));
      expect(encode(literal).equals(bytes)).toBe(true);
      expect(decode(bytes)).toEqual(fromBinary(schema, bytes));
    });
    fc.assert(property, { seed: 7420, numRuns: 15 });
  }
});

test("a message cut short anywhere is refused or is a valid shorter one", () => {
  const { encode, decode } = codec(TimerRecordSchema);
  const property = fc.property(literals(TimerRecordSchema), fc.nat(), (literal, cut) => {
    const whole = encode(literal);
    const bytes = whole.subarray(0, cut % (whole.length + 1));
    const attempt = (read) => {
      try {
        return read();
      } catch {
        return "refused";
      }
    };
    expect(attempt(() => decode(bytes))).toEqual(
      attempt(() => fromBinary(TimerRecordSchema, new Uint8Array(bytes))),
    );
  });
  fc.assert(property, { seed: 7421, numRuns: 200 });
});

test("invalid UTF-8 becomes a lone surrogate, while a real U+FFFD and a byte-order mark stay", () => {
  const { encode, decode } = codec(ScheduleTimerRequestSchema);
  expect(decode(Buffer.from([0x12, 2, 0x61, 0xff])).timerId).toBe("a\udcfd");
  expect(decode(encode({ timerId: "\ufeff\ufffd" })).timerId).toBe("\ufeff\ufffd");
});

test("a recent string is not mistaken for other bytes", () => {
  const { encode, decode } = codec(ScheduleTimerRequestSchema);
  decode(encode({ timerId: "é" }));
  expect(decode(Buffer.from([0x12, 1, 0xe9])).timerId).toBe("\udcfd");
});

test("unknown fields are skipped, and unpacked numbers are read", () => {
  const unknown = [0xf8, 0x01, 0x81, 0x01, 0xfa, 0x01, 1, 0, 0xfd, 0x01, 0, 0, 0, 0];
  const bytes = Buffer.from([...unknown, 0x41, ...new Uint8Array(new Float64Array([5]).buffer)]);
  expect(codec(SeriesRecordSchema).decode(bytes).excludedMs).toEqual([5]);
});

test("a key named __proto__ is a key like any other", () => {
  const { encode, decode } = codec(LabelsSchema);
  const { values } = decode(encode({ values: JSON.parse('{"__proto__":"x"}') }));
  expect(Object.entries(values)).toEqual([["__proto__", "x"]]);
});

test("a payload does not share the memory of its request", () => {
  const { encode, decode } = codec(ScheduleTimerRequestSchema);
  const request = encode({ payload: Buffer.from("hi"), timerId: "x".repeat(100_000) });
  expect(decode(request).payload.buffer.byteLength).toBeLessThan(request.length / 10);
});

test("a oneof that names its case and no value holds the default", () => {
  const result = codec(protocol.ResultSchema);
  expect(result.decode(result.encode({ outcome: { case: "succeeded" } })).outcome.case).toBe("succeeded");
  const { encode, decode } = codec(protocol.ScheduleRecordSchema);
  expect(decode(encode({ rule: { case: "delayMs" } })).rule).toEqual({ case: "delayMs", value: 0 });
});

test("a message that is decoded in pieces is the same, also when its fields come twice", async () => {
  for (const schema of SCHEMAS) {
    const { encode, decode } = codec(schema);
    const property = fc.asyncProperty(
      literals(schema, 1),
      literals(schema, 1),
      fc.integer({ min: 1, max: 200 }),
      async (first, second, pieceBytes) => {
        const bytes = Buffer.concat([encode(first), encode(second)]);
        expect(await protocol.decodeInPieces(schema, bytes, pieceBytes, async () => {})).toEqual(
          decode(bytes),
        );
      },
    );
    await fc.assert(property, { seed: 7422, numRuns: 5 });
  }
});
